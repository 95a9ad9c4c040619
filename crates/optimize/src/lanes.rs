//! Sixteen numbers that move together, on whichever vector instructions the machine has.
//!
//! Everything here must be inlined into a function that `pulp` dispatches, which is why it avoids closures.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use pulp::Simd;

pub const WIDTH: usize = 16;

/// Sixteen numbers in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Sixteen(pub [f32; WIDTH]);

/// A position or a direction in single precision.
pub type Single = nalgebra::Vector3<f32>;

/// Three coordinates and a fourth number, which together fill the shortest machine vector.
pub type Quad = [f32; 4];

/// One quad for each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Quads(pub [Quad; WIDTH]);

/// Sixteen numbers with the instruction set to work on them.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<S>(pub [f32; WIDTH], pub S);

/// One vector in space for each lane.
pub type Vectors<S> = [Lanes<S>; 3];

/// Evaluates an expression on each machine vector of some lanes, in which `simd` and the lanes' names stand for one.
macro_rules! lanewise {
    ($simd:ident, $first:ident $(, $other:ident)* => $value:expr) => {{
        let (mut out, $simd) = ($first, $first.1);
        let vectors = S::as_mut_simd_f32s(&mut out.0).0;
        for i in 0..vectors.len() {
            let $first = vectors[i];
            $(let $other = S::as_simd_f32s(&$other.0).0[i];)*
            vectors[i] = $value;
        }
        out
    }};
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        let lanes = Self([0.0; WIDTH], simd);
        lanewise!(simd, lanes => { let _ = lanes; simd.splat_f32s(value) })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let x = self;
        lanewise!(simd, x => simd.sqrt_f32s(x))
    }

    #[inline(always)]
    pub fn min(self, y: Self) -> Self {
        let x = self;
        lanewise!(simd, x, y => simd.min_f32s(x, y))
    }

    #[inline(always)]
    pub fn max(self, y: Self) -> Self {
        let x = self;
        lanewise!(simd, x, y => simd.max_f32s(x, y))
    }

    /// `self * y + z`.
    #[inline(always)]
    pub fn mul_add(self, y: Self, z: Self) -> Self {
        let x = self;
        lanewise!(simd, x, y, z => simd.mul_add_e_f32s(x, y, z))
    }

    /// `positive` where this is above zero, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn select(self, positive: Self, otherwise: Self) -> Self {
        let x = self;
        lanewise!(simd, x, positive, otherwise => simd.select_f32s(simd.greater_than_f32s(x, simd.splat_f32s(0.0)), positive, otherwise))
    }

    #[inline(always)]
    pub fn total(self) -> f32 {
        let vectors = S::as_simd_f32s(&self.0).0;
        let mut sum = vectors[0];
        for i in 1..WIDTH / S::F32_LANES {
            sum = self.1.add_f32s(sum, vectors[i]);
        }
        self.1.reduce_sum_f32s(sum)
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        let vectors = S::as_simd_f32s(&self.0).0;
        let mut least = vectors[0];
        for i in 1..WIDTH / S::F32_LANES {
            least = self.1.min_f32s(least, vectors[i]);
        }
        self.1.reduce_min_f32s(least)
    }

    /// The lanes that hold at most `limit`, as a set.
    #[inline(always)]
    pub fn at_most(self, limit: f32) -> u32 {
        let mut set = 0_u16;
        for lane in 0..WIDTH {
            set |= u16::from(self.0[lane] <= limit) << lane;
        }
        u32::from(set)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, y: Self) -> Self {
                let x = self;
                lanewise!(simd, x, y => simd.$instruction(x, y))
            }
        }

        impl<S: Simd> $operator<f32> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, y: f32) -> Self {
                self.$method(Self::splat(self.1, y))
            }
        }
    )*};
}
operators!(Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s);

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// The first three of `v` in every lane.
#[inline(always)]
pub fn splat<S: Simd, const C: usize>(simd: S, v: &[f32; C]) -> Vectors<S> {
    [Lanes::splat(simd, v[0]), Lanes::splat(simd, v[1]), Lanes::splat(simd, v[2])]
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, v: &[Sixteen; 3]) -> Vectors<S> {
    [Lanes(v[0].0, simd), Lanes(v[1].0, simd), Lanes(v[2].0, simd)]
}

#[inline(always)]
pub fn store<S: Simd>(v: &Vectors<S>) -> [Sixteen; 3] {
    [Sixteen(v[0].0), Sixteen(v[1].0), Sixteen(v[2].0)]
}

/// The four components of sixteen quads. Which quad gets which lane depends on the machine: see [`lane_order`].
#[inline(always)]
pub fn unzip<S: Simd>(simd: S, quads: &Quads) -> [Lanes<S>; 4] {
    let (from, mut lanes) = (S::as_simd_f32s(quads.0.as_flattened()).0, [Lanes::splat(simd, 0.0); 4]);
    for i in 0..WIDTH / S::F32_LANES {
        let parted = simd.deinterleave_shfl_f32s([from[4 * i], from[4 * i + 1], from[4 * i + 2], from[4 * i + 3]]);
        for c in 0..4 {
            S::as_mut_simd_f32s(&mut lanes[c].0).0[i] = parted[c];
        }
    }
    lanes
}

/// The first three components of [`unzip`].
#[inline(always)]
pub fn unzip_vectors<S: Simd>(simd: S, quads: &Quads) -> Vectors<S> {
    let [x, y, z, _] = unzip(simd, quads);
    [x, y, z]
}

/// The inverse of [`unzip_vectors`], with zeros for the fourth component.
#[inline(always)]
pub fn zip<S: Simd>(v: &Vectors<S>) -> Quads {
    let (simd, mut quads) = (v[0].1, Quads([[0.0; 4]; WIDTH]));
    let to = S::as_mut_simd_f32s(quads.0.as_flattened_mut()).0;
    let (x, y, z) = (S::as_simd_f32s(&v[0].0).0, S::as_simd_f32s(&v[1].0).0, S::as_simd_f32s(&v[2].0).0);
    for i in 0..WIDTH / S::F32_LANES {
        let joined = simd.interleave_shfl_f32s([x[i], y[i], z[i], simd.splat_f32s(0.0)]);
        for c in 0..4 {
            to[4 * i + c] = joined[c];
        }
    }
    quads
}

/// For each lane, the quad that [`unzip`] puts there.
pub fn lane_order() -> [usize; WIDTH] {
    struct Probe;
    impl pulp::WithSimd for Probe {
        type Output = [f32; WIDTH];
        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            unzip(simd, &Quads(std::array::from_fn(|n| [n as f32; 4])))[0].0
        }
    }
    pulp::Arch::new().dispatch(Probe).map(|n| n as usize)
}

/// The sum of the sixteen vectors.
#[inline(always)]
pub fn totals<S: Simd>(v: &Vectors<S>) -> Quad {
    let (simd, quads) = (v[0].1, zip(v));
    let parts = quads.0.as_flattened().as_chunks::<WIDTH>().0;
    let sums = (Lanes(parts[0], simd) + Lanes(parts[1], simd)) + (Lanes(parts[2], simd) + Lanes(parts[3], simd));
    let sums = sums.0.as_chunks::<4>().0;
    plus(plus(sums[0], sums[2]), plus(sums[1], sums[3]))
}

#[inline(always)]
pub fn plus(a: Quad, b: Quad) -> Quad {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
}

#[inline(always)]
pub fn times(a: Quad, factor: f32) -> Quad {
    [a[0] * factor, a[1] * factor, a[2] * factor, a[3] * factor]
}

#[inline(always)]
pub fn difference<S: Simd>(a: &Vectors<S>, b: &Vectors<S>) -> Vectors<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn dot<S: Simd>(a: &Vectors<S>, b: &Vectors<S>) -> Lanes<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

#[inline(always)]
pub fn cross<S: Simd>(a: &Vectors<S>, b: &Vectors<S>) -> Vectors<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub fn scaled<S: Simd>(v: &Vectors<S>, factor: Lanes<S>) -> Vectors<S> {
    [v[0] * factor, v[1] * factor, v[2] * factor]
}

/// `sum += v * factor`.
#[inline(always)]
pub fn accumulate<S: Simd>(sum: &mut Vectors<S>, v: &Vectors<S>, factor: Lanes<S>) {
    *sum = [v[0].mul_add(factor, sum[0]), v[1].mul_add(factor, sum[1]), v[2].mul_add(factor, sum[2])];
}
