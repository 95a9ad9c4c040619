//! Formulas in position and normal, with their exact gradients.

mod operations;
mod parser;

use tsolid_base::coordinates;
use tsolid_bezier::Point;

use self::operations::Operation;
use crate::Error;

/// The variables, of which the last three exist only on the boundary.
const VARIABLES: [&str; 6] = ["x", "y", "z", "nx", "ny", "nz"];

/// One step of a program in postfix order.
#[derive(Clone, Copy, Debug)]
enum Step {
    Number(f64),
    Variable(usize),
    Apply(&'static Operation),
}

/// Where a formula is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Anywhere in the solid.
    Inside,
    /// Where there is a normal.
    Boundary,
}

/// A compiled formula.
#[derive(Clone, Debug)]
pub struct Expression {
    /// Its place in the problem file.
    pub key: String,
    program: Vec<Step>,
}

impl Expression {
    pub(crate) fn number(key: &str, value: f64) -> Self {
        Self { key: key.into(), program: vec![Step::Number(value)] }
    }

    /// Compiles `text`, which stands at `key` in the problem file.
    pub fn parse(key: &str, text: &str, scope: Scope) -> Result<Self, Error> {
        match parser::compile(text, scope) {
            Ok(program) => Ok(Self { key: key.into(), program }),
            Err((column, cause)) => Err(Error::at(key, format!("column {column} of {text:?}: {cause}"))),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.program[..], [Step::Number(0.0)])
    }

    /// The value, which must be finite.
    pub fn value(&self, at: Point, normal: Point) -> Result<f64, Error> {
        let value = if let [Step::Number(value)] = self.program[..] { value } else { self.run(at, normal).0 };
        if value.is_finite() { Ok(value) } else { Err(self.not_finite("value", at)) }
    }

    /// The value and the gradient by position, which must be finite.
    pub fn jet(&self, at: Point) -> Result<(f64, Point), Error> {
        let (value, gradient) = self.run(at, Point::zeros());
        if (value + gradient.sum()).is_finite() { Ok((value, gradient)) } else { Err(self.not_finite("slope", at)) }
    }

    fn not_finite(&self, what: &str, at: Point) -> Error {
        Error::at(&self.key, format!("the {what} is not finite at {}; guard it with if(…) or max(…)", coordinates(at)))
    }

    fn run(&self, at: Point, normal: Point) -> (f64, Point) {
        let mut stack: Vec<(f64, Point)> = Vec::with_capacity(8);
        for &step in &self.program {
            let result = match step {
                Step::Number(value) => (value, Point::zeros()),
                Step::Variable(axis @ 0..3) => (at[axis], Point::ith(axis, 1.0)),
                Step::Variable(n) => (normal[n - 3], Point::zeros()),
                Step::Apply(operation) => {
                    let first = stack.len() - operation.arity;
                    let (value, slopes) =
                        (operation.apply)(std::array::from_fn(|n| stack.get(first + n).map_or(0.0, |term| term.0)));
                    // A constant exponent or an untaken branch must not spoil the sum with its undefined slope.
                    let terms = stack.drain(first..).zip(slopes);
                    let live = terms.filter(|(term, slope)| *slope != 0.0 && term.1 != Point::zeros());
                    (value, live.map(|(term, slope)| term.1 * slope).sum())
                }
            };
            stack.push(result);
        }
        stack.pop().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AT: Point = Point::new(0.3, 0.7, -1.2);

    fn parse(text: &str) -> Result<Expression, Error> {
        Expression::parse("key", text, Scope::Boundary)
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        for (text, expected) in [
            ("-2^2", -4.0),
            ("2^3^2", 512.0),
            ("2**-1", 0.5),
            ("1 - 2 - 3 + 8 / 4 / 2", -3.0),
            ("-9.81 * 2.7E3", -9.81 * 2700.0),
            ("(1 + .5) * +2.", 3.0),
            ("1 < 2 and 2 >= 3 or not 1 == 2", 1.0),
            ("not 1 > 2 and 0", 0.0),
            ("nz > 0.9 && z != 0", 1.0),
            ("0 < x < 0.5", 1.0),
            ("0 < y < 0.5", 0.0),
            ("if(z > 0, sqrt(z), max(x, y))", 0.7),
            ("cos(pi) + ln(e)", 0.0),
        ] {
            assert_eq!(parse(text).unwrap().value(AT, Point::z()).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn gradients_match_central_differences() {
        for operation in operations::ALL {
            let arguments = ["x * y", "y - z", "z * x"][..operation.arity].join(", ");
            let text = match operation.name {
                name if operation.is_function() => format!("{name}({arguments})"),
                name if operation.arity == 2 => format!("(x * y) {name} (y - z)"),
                name => format!("{name} z^3"),
            };
            let expression = parse(&text).unwrap();
            for axis in 0..3 {
                let [ahead, behind] = [1e-6, -1e-6].map(|h| expression.jet(AT + Point::ith(axis, h)).unwrap().0);
                assert!(((ahead - behind) / 2e-6 - expression.jet(AT).unwrap().1[axis]).abs() < 1e-7, "{text}");
            }
        }
    }

    #[test]
    fn mistakes_are_reported_with_their_column() {
        let deep = "(".repeat(10_000);
        for (text, expected) in [
            ("", "column 1 "),
            ("x + * 2", "column 5 "),
            ("2 x", "column 3 "),
            ("sin(x", "column 6 "),
            ("x + sinus(y)", "column 5 "),
            ("max(1)", "takes 2"),
            ("1e+", "column 1 "),
            ("z = 0", "=="),
            ("x² + 1", "column 2 "),
            (&deep, "nested"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.starts_with("key: ") && message.contains(expected), "{message}");
        }
        assert!(Expression::parse("key", "nx", Scope::Inside).unwrap_err().to_string().contains("boundary"));
        assert!(parse("max(sqrt(z), 0)").unwrap().value(AT, AT).is_err());
        assert!(parse("sqrt(z) > 1").unwrap().value(AT, AT).is_err());
    }
}
