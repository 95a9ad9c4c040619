//! The operators and functions, each with its partial derivatives.

/// An operator or a function. Truth is 1 and falsehood 0.
#[derive(Debug)]
pub struct Operation {
    pub name: &'static str,
    pub arity: usize,
    /// The value, and its slope by each argument.
    pub apply: fn([f64; 3]) -> (f64, [f64; 3]),
}

impl Operation {
    pub fn named(name: &str, arity: usize) -> Option<&'static Self> {
        ALL.iter().find(|operation| operation.name == name && operation.arity == arity)
    }

    pub fn is_function(&self) -> bool {
        self.name.starts_with(char::is_alphabetic) && !["and", "or", "not"].contains(&self.name)
    }
}

/// An undefined argument makes the result undefined, so that a comparison cannot hide it.
fn strict(arguments: &[f64], value: f64) -> f64 {
    if arguments.iter().any(|a| a.is_nan()) { f64::NAN } else { value }
}

fn padded(slopes: &[f64]) -> [f64; 3] {
    std::array::from_fn(|n| slopes.get(n).copied().unwrap_or(0.0))
}

macro_rules! operations {
    ($($name:literal ($($argument:ident),*) => $value:expr $(, $slope:expr)*;)*) => {&[$(
        Operation {
            name: $name,
            arity: [$(stringify!($argument)),*].len(),
            apply: |[$($argument,)* ..]| ($value, padded(&[$($slope),*])),
        }
    ),*]};
}

pub static ALL: &[Operation] = operations! {
    "+" (a, b) => a + b, 1.0, 1.0;
    "-" (a, b) => a - b, 1.0, -1.0;
    "*" (a, b) => a * b, b, a;
    "/" (a, b) => a / b, 1.0 / b, -a / (b * b);
    "^" (a, b) => a.powf(b), b * a.powf(b - 1.0), a.powf(b) * a.ln();
    "+" (a) => a, 1.0;
    "-" (a) => -a, -1.0;
    "<" (a, b) => strict(&[a, b], f64::from(a < b));
    "<=" (a, b) => strict(&[a, b], f64::from(a <= b));
    ">" (a, b) => strict(&[a, b], f64::from(a > b));
    ">=" (a, b) => strict(&[a, b], f64::from(a >= b));
    "==" (a, b) => strict(&[a, b], f64::from(a == b));
    "!=" (a, b) => strict(&[a, b], f64::from(a != b));
    "and" (a, b) => if a == 0.0 { 0.0 } else { strict(&[a, b], f64::from(b != 0.0)) };
    "or" (a, b) => strict(&[a], if a == 0.0 { strict(&[b], f64::from(b != 0.0)) } else { 1.0 });
    "not" (a) => strict(&[a], f64::from(a == 0.0));
    "if" (a, b, c) => strict(&[a], if a == 0.0 { c } else { b }), 0.0, f64::from(a != 0.0), f64::from(a == 0.0);
    "min" (a, b) => strict(&[a, b], a.min(b)), f64::from(a <= b), f64::from(a > b);
    "max" (a, b) => strict(&[a, b], a.max(b)), f64::from(a >= b), f64::from(a < b);
    "pow" (a, b) => a.powf(b), b * a.powf(b - 1.0), a.powf(b) * a.ln();
    "hypot" (a, b) => a.hypot(b), a / a.hypot(b), b / a.hypot(b);
    "atan2" (a, b) => a.atan2(b), b / (a * a + b * b), -a / (a * a + b * b);
    "sqrt" (a) => a.sqrt(), 0.5 / a.sqrt();
    "cbrt" (a) => a.cbrt(), a.cbrt() / (3.0 * a);
    "abs" (a) => a.abs(), a.signum();
    "sign" (a) => if a == 0.0 { 0.0 } else { a.signum() };
    "floor" (a) => a.floor();
    "ceil" (a) => a.ceil();
    "exp" (a) => a.exp(), a.exp();
    "ln" (a) => a.ln(), 1.0 / a;
    "log" (a) => a.ln(), 1.0 / a;
    "log10" (a) => a.log10(), std::f64::consts::LOG10_E / a;
    "sin" (a) => a.sin(), a.cos();
    "cos" (a) => a.cos(), -a.sin();
    "tan" (a) => a.tan(), a.cos().powi(-2);
    "asin" (a) => a.asin(), 1.0 / (1.0 - a * a).sqrt();
    "acos" (a) => a.acos(), -1.0 / (1.0 - a * a).sqrt();
    "atan" (a) => a.atan(), 1.0 / (1.0 + a * a);
    "sinh" (a) => a.sinh(), a.cosh();
    "cosh" (a) => a.cosh(), a.sinh();
    "tanh" (a) => a.tanh(), a.cosh().powi(-2);
};
