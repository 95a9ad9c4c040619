//! Compiles a formula to postfix order, by precedence climbing.

use super::operations::{ALL, Operation};
use super::{Scope, Step, VARIABLES};

/// Bounds the recursion.
const DEEPEST: usize = 100;
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SIGN: u8 = 7;
const POWER: u8 = 8;

/// A column, counted in characters from 1, and what is wrong there.
type Mistake = (usize, String);

struct Parser {
    /// Each token's column and text. The last is empty.
    tokens: Vec<(usize, String)>,
    next: usize,
    scope: Scope,
    program: Vec<Step>,
}

pub fn compile(text: &str, scope: Scope) -> Result<Vec<Step>, Mistake> {
    let mut parser = Parser { tokens: tokens(text), next: 0, scope, program: Vec::new() };
    parser.expression(0, 0)?;
    parser.expect("", "an operator")?;
    Ok(parser.program)
}

fn tokens(text: &str) -> Vec<(usize, String)> {
    let (letters, mut tokens, mut start) = (text.chars().collect::<Vec<_>>(), Vec::new(), 0);
    while let Some(&first) = letters.get(start) {
        let goes_on = |&end: &usize| match (first, letters[end - 1], letters[end]) {
            ('0'..='9' | '.', _, '0'..='9' | '.' | 'e' | 'E') | ('0'..='9' | '.', 'e' | 'E', '+' | '-') => true,
            ('a'..='z' | 'A'..='Z' | '_', _, next) => next.is_ascii_alphanumeric() || next == '_',
            ('<' | '>' | '=' | '!', _, '=') | ('*', _, '*') | ('&', _, '&') | ('|', _, '|') => end == start + 1,
            _ => false,
        };
        let end = start + 1 + (start + 1..letters.len()).take_while(goes_on).count();
        let token: String = letters[start..end].iter().collect();
        let alias = [("**", "^"), ("&&", "and"), ("||", "or"), ("!", "not")].into_iter().find(|pair| pair.0 == token);
        if !first.is_whitespace() {
            tokens.push((start + 1, alias.map_or(token, |pair| pair.1.into())));
        }
        start = end;
    }
    tokens.push((letters.len() + 1, String::new()));
    tokens
}

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "or" => 1,
        "and" => 2,
        "<" | "<=" | ">" | ">=" | "==" | "!=" => COMPARISON,
        "+" | "-" => 5,
        "*" | "/" => 6,
        "^" => POWER,
        _ => return None,
    })
}

impl Parser {
    fn peek(&self) -> &str {
        &self.tokens[self.next].1
    }

    fn take(&mut self) -> (usize, String) {
        let token = self.tokens[self.next].clone();
        self.next = (self.next + 1).min(self.tokens.len() - 1);
        token
    }

    fn expect(&mut self, token: &str, wanted: &str) -> Result<(), Mistake> {
        let found = self.take();
        if found.1 == token { Ok(()) } else { Err(unexpected(found, wanted)) }
    }

    fn emit(&mut self, name: &str, arity: usize) {
        self.program.extend(Operation::named(name, arity).map(Step::Apply));
    }

    /// Reads operands for as long as the operators between them bind more tightly than `floor`.
    fn expression(&mut self, floor: u8, depth: usize) -> Result<(), Mistake> {
        self.operand(depth)?;
        // `a < b < c` is `a < b and b < c`, so the middle operand's steps are needed twice.
        let mut compared: Option<std::ops::Range<usize>> = None;
        while let Some(level) = precedence(self.peek()).filter(|&level| level > floor) {
            let (column, operator) = self.take();
            let middle = compared.take().filter(|_| level == COMPARISON);
            if let Some(middle) = middle.clone() {
                // Copying a copy would double the program at each level of nesting.
                if self.program.len() > 4 * self.tokens.len() {
                    return Err((column, "too many chained comparisons; join them with `and`".into()));
                }
                self.program.extend_from_within(middle);
            }
            let start = self.program.len();
            self.expression(if level == POWER { SIGN } else { level }, depth + 1)?;
            compared = (level == COMPARISON).then_some(start..self.program.len());
            self.emit(&operator, 2);
            if middle.is_some() {
                self.emit("and", 2);
            }
        }
        Ok(())
    }

    fn operand(&mut self, depth: usize) -> Result<(), Mistake> {
        let (column, token) = self.take();
        if depth > DEEPEST {
            return Err((column, format!("the formula is nested more than {DEEPEST} deep")));
        }
        let function = ALL.iter().find(|operation| operation.is_function() && operation.name == token);
        match (&token[..], VARIABLES.iter().position(|&name| name == token), function) {
            ("(", ..) => {
                self.expression(0, depth + 1)?;
                self.expect(")", "an operator or `)`")?;
            }
            ("+" | "-" | "not", ..) => {
                self.expression(if token == "not" { NOT } else { SIGN }, depth + 1)?;
                self.emit(&token, 1);
            }
            ("pi", ..) => self.program.push(Step::Number(std::f64::consts::PI)),
            ("e", ..) => self.program.push(Step::Number(std::f64::consts::E)),
            (_, Some(3..), _) if self.scope == Scope::Inside => {
                return Err((column, format!("`{token}` is part of the normal, which exists only on the boundary")));
            }
            (_, Some(variable), _) => self.program.push(Step::Variable(variable)),
            (_, _, Some(function)) => {
                for separator in std::iter::once("(").chain(std::iter::repeat_n(",", function.arity - 1)) {
                    self.expect(separator, &format!("`{separator}`, since `{token}` takes {}", function.arity))?;
                    self.expression(0, depth + 1)?;
                }
                self.expect(")", &format!("`)`, since `{token}` takes {}", function.arity))?;
                self.program.push(Step::Apply(function));
            }
            _ if token.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
                let number = token.parse().ok().filter(|number: &f64| number.is_finite());
                self.program.push(Step::Number(number.ok_or((column, format!("`{token}` is not a number")))?));
            }
            _ if token.starts_with(|c: char| c.is_ascii_alphabetic()) && precedence(&token).is_none() => {
                let functions = ALL.iter().filter(|operation| operation.is_function()).map(|function| function.name);
                let names: Vec<&str> = VARIABLES.into_iter().chain(["pi", "e"]).chain(functions).collect();
                return Err((column, format!("`{token}` is unknown; the names are {}", names.join(" "))));
            }
            _ => return Err(unexpected((column, token), "a number, a name or `(`")),
        }
        Ok(())
    }
}

fn unexpected((column, token): (usize, String), wanted: &str) -> Mistake {
    let found = match &token[..] {
        "" => "the end".into(),
        "=" => "`=` (equality is `==`)".into(),
        _ => format!("`{token}`"),
    };
    (column, format!("found {found}, but expected {wanted}"))
}
