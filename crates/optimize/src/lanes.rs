//! Numbers that move together, on whichever vector instructions the machine has.
//!
//! Memory holds them sixteen at a time. They are worked on one machine vector at a time, so that sums stay in registers.
//! Everything here must be inlined into a function that `pulp` dispatches, which is why it avoids closures.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use pulp::Simd;
pub use tsolid_base::lbfgs::{Quad, WIDTH, plus, times};

/// Sixteen numbers in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Sixteen(pub [f32; WIDTH]);

/// A position or a direction in single precision.
pub type Single = nalgebra::Vector3<f32>;

/// Sixteen quads in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Quads(pub [Quad; WIDTH]);

/// One machine vector, with the instruction set to work on it.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(S::f32s, pub S);

/// One vector in space for each lane.
pub type Vectors<S> = [Lanes<S>; 3];

/// How many machine vectors hold sixteen numbers.
#[inline(always)]
pub const fn pieces<S: Simd>() -> usize {
    WIDTH / S::F32_LANES
}

impl Sixteen {
    /// One of its [`pieces`].
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, piece: usize) -> Lanes<S> {
        Lanes(S::as_simd_f32s(&self.0).0[piece % pieces::<S>()], simd)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, piece: usize, lanes: Lanes<S>) {
        S::as_mut_simd_f32s(&mut self.0).0[piece % pieces::<S>()] = lanes.0;
    }

    /// The places that hold at most `limit`, as a set.
    #[inline(always)]
    pub fn at_most(&self, limit: f32) -> u32 {
        let mut set = 0_u16;
        for lane in 0..WIDTH {
            set |= u16::from(self.0[lane] <= limit) << lane;
        }
        u32::from(set)
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(simd.splat_f32s(value), simd)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.1.sqrt_f32s(self.0), self.1)
    }

    #[inline(always)]
    pub fn min(self, y: Self) -> Self {
        Self(self.1.min_f32s(self.0, y.0), self.1)
    }

    #[inline(always)]
    pub fn max(self, y: Self) -> Self {
        Self(self.1.max_f32s(self.0, y.0), self.1)
    }

    /// `self * y + z`.
    #[inline(always)]
    pub fn mul_add(self, y: Self, z: Self) -> Self {
        Self(self.1.mul_add_e_f32s(self.0, y.0, z.0), self.1)
    }

    /// `positive` where this is above zero, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn select(self, positive: Self, otherwise: Self) -> Self {
        let Self(x, simd) = self;
        Self(simd.select_f32s(simd.greater_than_f32s(x, simd.splat_f32s(0.0)), positive.0, otherwise.0), simd)
    }

    #[inline(always)]
    pub fn total(self) -> f32 {
        self.1.reduce_sum_f32s(self.0)
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        self.1.reduce_min_f32s(self.0)
    }

    /// Its numbers, followed by the largest number.
    #[inline(always)]
    pub fn numbers(self) -> Sixteen {
        let mut numbers = Sixteen([f32::MAX; WIDTH]);
        numbers.set(0, self);
        numbers
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, y: Self) -> Self {
                Self(self.1.$instruction(self.0, y.0), self.1)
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
pub fn load<S: Simd>(simd: S, v: &[Sixteen; 3], piece: usize) -> Vectors<S> {
    [v[0].get(simd, piece), v[1].get(simd, piece), v[2].get(simd, piece)]
}

#[inline(always)]
pub fn store<S: Simd>(to: &mut [Sixteen; 3], piece: usize, v: &Vectors<S>) {
    for c in 0..3 {
        to[c].set(piece, v[c]);
    }
}

/// The four components of the quads of one piece. Which quad gets which lane depends on the machine: see [`lane_order`].
#[inline(always)]
pub fn unzip<S: Simd>(simd: S, quads: &Quads, piece: usize) -> [Lanes<S>; 4] {
    let from = S::as_simd_f32s(quads.0.as_flattened()).0.as_chunks::<4>().0[piece % pieces::<S>()];
    let [x, y, z, w] = simd.deinterleave_shfl_f32s(from);
    [Lanes(x, simd), Lanes(y, simd), Lanes(z, simd), Lanes(w, simd)]
}

/// The first three components of [`unzip`].
#[inline(always)]
pub fn unzip_vectors<S: Simd>(simd: S, quads: &Quads, piece: usize) -> Vectors<S> {
    let [x, y, z, _] = unzip(simd, quads, piece);
    [x, y, z]
}

#[inline(always)]
fn interleaved<S: Simd>([x, y, z]: &Vectors<S>) -> [S::f32s; 4] {
    x.1.interleave_shfl_f32s([x.0, y.0, z.0, x.1.splat_f32s(0.0)])
}

/// The inverse of [`unzip_vectors`], with zeros for the fourth component.
#[inline(always)]
pub fn zip<S: Simd>(quads: &mut Quads, piece: usize, v: &Vectors<S>) {
    S::as_mut_simd_f32s(quads.0.as_flattened_mut()).0.as_chunks_mut().0[piece % pieces::<S>()] = interleaved(v);
}

/// For each of sixteen places, the quad that [`unzip`] puts there.
pub fn lane_order() -> [usize; WIDTH] {
    struct Probe;
    impl pulp::WithSimd for Probe {
        type Output = Sixteen;
        fn with_simd<S: Simd>(self, simd: S) -> Sixteen {
            let (quads, mut order) = (Quads(std::array::from_fn(|n| [n as f32; 4])), Sixteen::default());
            (0..pieces::<S>()).for_each(|piece| order.set(piece, unzip(simd, &quads, piece)[0]));
            order
        }
    }
    pulp::Arch::new().dispatch(Probe).0.map(|n| n as usize)
}

/// The sum of the lanes' vectors.
#[inline(always)]
pub fn totals<S: Simd>(v: &Vectors<S>) -> Quad {
    if S::F32_LANES < 4 {
        return [v[0].total(), v[1].total(), v[2].total(), 0.0];
    }
    let (simd, [a, b, c, d]) = (v[0].1, interleaved(v));
    let sums = Lanes(simd.add_f32s(simd.add_f32s(a, b), simd.add_f32s(c, d)), simd).numbers();
    let quads = sums.0.as_chunks::<4>().0;
    let mut total = quads[0];
    for n in 1..S::F32_LANES / 4 {
        total = plus(total, quads[n]);
    }
    total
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

/// [`accumulate`] with the same factor in every lane.
#[inline(always)]
pub fn add_scaled<S: Simd>(sum: &mut Vectors<S>, v: &Vectors<S>, factor: f32) {
    accumulate(sum, v, Lanes::splat(v[0].1, factor));
}
