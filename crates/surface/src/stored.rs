//! A T-spline as JSON, which people write too.

use crate::mesh::{Coordinates, ONE};
use crate::spline::Stored;
use crate::{Error, Scheme, Segment, TMesh, TSpline};

impl From<TSpline> for Stored {
    fn from(TSpline { mesh, scheme, points, raised }: TSpline) -> Self {
        let indices = |knots: [i64; 7]| knots[..mesh.degree + 2].iter().map(|&at| at as f64 / ONE as f64).collect();
        let anchors = mesh.anchors().into_iter().enumerate();
        Self {
            degree: mesh.degree,
            knots: mesh.knots().map(<[f64]>::to_vec),
            segments: Some(mesh.segments().map(|own| (own.axis, own.line, own.span[0], own.span[1])).collect()),
            scheme,
            points: points.into_iter().map(Vec::from).collect(),
            kept: anchors.filter_map(|(n, anchor)| Some((n, mesh.kept.get(&anchor)?.map(indices)))).collect(),
            raised,
        }
    }
}

fn coordinates(mesh: &TMesh, indices: &[Vec<f64>; 2]) -> Option<Coordinates> {
    let mut all = Coordinates::default();
    for ((axis, indices), knots) in mesh.axes.iter().zip(indices).zip(&mut all) {
        let own: Vec<i64> = indices.iter().map(|&index| axis.at_index(index)).collect::<Option<_>>()?;
        if own.len() != mesh.degree + 2 || !own.is_sorted_by(|a, b| a < b) {
            return None;
        }
        knots[..own.len()].copy_from_slice(&own);
    }
    Some(all)
}

impl TryFrom<Stored> for TSpline {
    type Error = Error;

    fn try_from(Stored { degree, knots, segments, scheme, points, kept, raised }: Stored) -> Result<Self, Error> {
        let (knots, segment) =
            ([&knots[0][..], &knots[1][..]], |(axis, line, from, to)| Segment { axis, line, span: [from, to] });
        let mesh = match segments {
            Some(segments) => TMesh::from_segments(degree, knots, segments.into_iter().map(segment))?,
            None => TMesh::grid(degree, knots)?,
        };
        let point = |(n, given): (usize, &Vec<f64>)| match given[..] {
            [x, y] => Ok([x, y, 0.0, 1.0]),
            [x, y, z] => Ok([x, y, z, 1.0]),
            [x, y, z, w] => Ok([x, y, z, w]),
            _ => invalid!("control point {n} is not x, y and perhaps z and a weight; correct it"),
        };
        let mut spline = Self::new(mesh, scheme, points.iter().enumerate().map(point).collect::<Result<_, _>>()?)?;
        let anchors = spline.mesh.anchors();
        for (n, indices) in kept {
            let entry = anchors.get(n).filter(|_| scheme == Scheme::Truncated).zip(coordinates(&spline.mesh, &indices));
            let Some((&anchor, knots)) = entry else {
                let cause = format!("the kept knots of control point {n} are not those of a truncated function");
                return invalid!("{cause}; correct them");
            };
            spline.mesh.kept.insert(anchor, knots);
        }
        spline.raise(raised);
        Ok(spline)
    }
}
