//! Arrays as short text: rounded, differenced, in bytes of seven bits, deflated and in base64. `data.js` undoes it.

use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::deflate::compress_to_vec_zlib;
use serde::{Serialize, Serializer};
use tsolid_mesh::Point;

/// Positions are rounded to this share of the solid's size, which is a pixel at a magnification of some hundreds.
const POSITION: f64 = 1.0 / (1 << 18) as f64;
/// Finer than the colours of a ramp.
const SHARE: f64 = 1.0 / 2048.0;

#[derive(Serialize)]
struct Packed {
    unit: f64,
    /// Each number is stored as its difference from the one so many places before.
    stride: usize,
    data: String,
}

fn pack<S: Serializer>(values: impl Iterator<Item = f64>, stride: usize, unit: f64, out: S) -> Result<S::Ok, S::Error> {
    let (mut bytes, mut before) = (Vec::new(), vec![0_i64; stride]);
    for (value, place) in values.zip((0..stride).cycle()) {
        let rounded = i64::from((value / unit).round() as i32);
        let step = rounded - std::mem::replace(&mut before[place], rounded);
        let mut code = (step << 1) ^ (step >> 63);
        while code >= 128 {
            bytes.push(code as u8 | 128);
            code >>= 7;
        }
        bytes.push(code as u8);
    }
    let data = BASE64_STANDARD.encode(compress_to_vec_zlib(&bytes, 2));
    Packed { unit, stride, data }.serialize(out)
}

pub fn points<S: Serializer>(points: &[Point], out: S) -> Result<S::Ok, S::Error> {
    pack(points.iter().flat_map(|point| [point.x, point.y, point.z]), 3, POSITION, out)
}

pub fn triangles<S: Serializer>(triangles: &[[u32; 3]], out: S) -> Result<S::Ok, S::Error> {
    pack(triangles.as_flattened().iter().map(|&node| f64::from(node)), 1, 1.0, out)
}

pub fn steps<S: Serializer>(steps: &[[i32; 6]], out: S) -> Result<S::Ok, S::Error> {
    pack(steps.as_flattened().iter().map(|&step| f64::from(step)), 6, 1.0, out)
}

pub fn shares<S: Serializer>(shares: &[f64], out: S) -> Result<S::Ok, S::Error> {
    pack(shares.iter().copied(), 1, SHARE, out)
}
