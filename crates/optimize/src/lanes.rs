//! Sixteen numbers that move together, so that plain arithmetic compiles to vector instructions.
//!
//! Each lane is rounded as a scalar would be, so results do not depend on the instruction set.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const WIDTH: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f32; WIDTH]);

/// One vector in space for each lane.
pub type Vectors = [Lanes; 3];

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for i in 0..WIDTH {
            self.0[i] = combine(self.0[i], other.0[i]);
        }
        self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.zip(self, |x, _| x.sqrt())
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    /// `positive` where this is above zero, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn select(self, positive: Self, mut otherwise: Self) -> Self {
        for i in 0..WIDTH {
            otherwise.0[i] = if self.0[i] > 0.0 { positive.0[i] } else { otherwise.0[i] };
        }
        otherwise
    }

    /// The sums of the lanes of three vectors, which share their last steps.
    #[inline(always)]
    pub fn totals(vectors: Vectors) -> [f32; 3] {
        let mut quarters = [[0.0; 4]; 3];
        for c in 0..3 {
            let x = &vectors[c].0;
            for i in 0..4 {
                quarters[c][i] = (x[i] + x[i + 8]) + (x[i + 4] + x[i + 12]);
            }
        }
        // Without this barrier the compiler vectorises across the three sums, with gathers.
        let [x, y, z] = std::hint::black_box(quarters);
        [(x[0] + x[2]) + (x[1] + x[3]), (y[0] + y[2]) + (y[1] + y[3]), (z[0] + z[2]) + (z[1] + z[3])]
    }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }

        impl $operator<f32> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.zip(Self::splat(other), f32::$method)
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[inline(always)]
pub fn dot(a: &Vectors, b: &Vectors) -> Lanes {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub fn cross(a: &Vectors, b: &Vectors) -> Vectors {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub fn scaled(v: &Vectors, factor: Lanes) -> Vectors {
    [v[0] * factor, v[1] * factor, v[2] * factor]
}

/// `sum += v * factor`.
#[inline(always)]
pub fn accumulate(sum: &mut Vectors, v: &Vectors, factor: Lanes) {
    *sum = [sum[0] + v[0] * factor, sum[1] + v[1] * factor, sum[2] + v[2] * factor];
}
