//! The torus primitive, and its union with the cubes where rings meet (Liu 2015, §3.3.2 and figure 3.5).

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use nalgebra::{Matrix3, Rotation3};
use tsolid_base::running_sums;
use tsolid_field::Field;
use tsolid_mesh::{Point, Surface, TriangleTree};

use super::Boolean;
use super::sections::{Arm, Section, arms};
use crate::{Complex, Error, Polycube, corner_offset, side_corners};

/// The length of a cube along a ring, over the ring's girth. Shorter than wide, they follow a tight bend.
const STRIDE: f64 = 0.16;

/// The vertices of a face between two cubes, anticlockwise as seen from ahead.
type Square = [u32; 4];

#[derive(Default)]
struct Builder {
    vertices: Vec<Point>,
    blocks: Vec<[u32; 8]>,
    primitives: Vec<Boolean>,
}

fn side_normal(side: usize) -> Point {
    Point::ith(side / 2, if side % 2 == 1 { 1.0 } else { -1.0 })
}

/// The rotation of a cube, and a different side for each direction, that turn those sides most nearly those ways.
fn best_sides(directions: &[Point]) -> Option<(Matrix3<f64>, Vec<usize>)> {
    let count = directions.len();
    let choices = (0..6_usize.pow(count as u32 - 1))
        .map(|code| (0..count as u32).map(|n| code / 6_usize.pow(n) % 6).collect::<Vec<_>>());
    let fit = |sides: Vec<usize>| {
        let moment: Matrix3<f64> =
            directions.iter().zip(&sides).map(|(direction, &side)| direction * side_normal(side).transpose()).sum();
        let svd = moment.try_svd(true, true, f64::EPSILON, 200)?;
        let (mut left, right) = (svd.u?, svd.v_t?);
        let mirror = (left * right).determinant();
        left.column_mut(2).scale_mut(mirror);
        Some(((left * right).dot(&moment), left * right, sides))
    };
    let distinct = choices.filter(|sides| (1..count).all(|n| !sides[..n].contains(&sides[n])));
    distinct.filter_map(fit).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, axes, sides)| (axes, sides))
}

/// Turns `direction` as little as it takes to follow a change of normal.
fn carried(direction: Point, from: Point, to: Point) -> Point {
    Rotation3::rotation_between(&from, &to).unwrap_or_default() * direction
}

impl Builder {
    fn add<const N: usize>(&mut self, points: [Point; N]) -> [u32; N] {
        self.vertices.extend(points);
        std::array::from_fn(|n| (self.vertices.len() - N + n) as u32)
    }

    /// Adds the cube where arms that end in `tips` meet, and returns the face that looks towards each.
    fn junction(&mut self, tips: &[&Section], tree: &TriangleTree) -> Result<Vec<Square>, Error> {
        let centre = tips.iter().map(|tip| tip.centre).sum::<Point>() / tips.len() as f64;
        let directions: Vec<Point> = tips.iter().map(|tip| (tip.centre - centre).normalize()).collect();
        let fitted = (3..=6).contains(&tips.len()).then(|| best_sides(&directions)).flatten();
        let (axes, sides) = fitted.ok_or(Error::Primitives("more rings meet than a cube has sides"))?;
        let reach = tips.iter().map(|tip| tip.girth).sum::<f64>() / tips.len() as f64 / 3.0;
        let corners: [Point; 8] = std::array::from_fn(|corner| {
            let direction = axes * Point::from(corner_offset(corner).map(|x| f64::from(2 * x - 1))).normalize();
            tree.ray(centre, direction, reach).map_or(centre + direction * reach, |hit| hit.point)
        });
        let block = self.add(corners);
        self.blocks.push(block);
        self.primitives.push(Boolean::Cube { corners: Box::new(corners) });
        Ok(sides.into_iter().map(|side| [0, 1, 3, 2].map(|n| block[side_corners(side)[n]])).collect())
    }

    /// A face's normal, and the direction across it to its first corner.
    fn frame(&self, square: Square) -> (Point, Point) {
        let [a, b, c, d] = square.map(|v| self.vertices[v as usize]);
        ((c - a).cross(&(d - b)).normalize(), (a - c).normalize())
    }

    /// Adds cubes along `sections`, between the faces `ends` or else in a closed ring.
    fn torus(&mut self, sections: &[Section], ends: Option<[Square; 2]>) {
        let strides = |pair: &[Section]| (pair[1].centre - pair[0].centre).norm() / (STRIDE * pair[0].girth);
        let along = running_sums(sections.windows(2).map(strides));
        let length = along[along.len() - 1];
        let count = (length.round() as usize).clamp(4, sections.len().max(4));
        let middle = |n: usize| along.partition_point(|&at| at < length * (n as f64 + 0.5) / count as f64);
        let stations: Vec<&Section> = (0..count).map(|n| &sections[middle(n).min(sections.len() - 1)]).collect();

        // Corners follow the ring without twisting, but for the least turn that makes them meet the far face's.
        let normals: Vec<Point> = stations.iter().map(|station| station.normal()).collect();
        let own = (normals[0], normals[0].cross(&Point::ith(normals[0].iamin(), 1.0)).normalize());
        let [(mut normal, mut direction), (far_normal, far_direction)] =
            ends.map_or([own; 2], |ends| ends.map(|end| self.frame(end)));
        let mut directions = Vec::new();
        for &next in normals.iter().chain([&far_normal]) {
            (normal, direction) = (next, carried(direction, normal, next));
            directions.push(direction);
        }
        let quarters = direction.cross(&far_direction).dot(&normal).atan2(direction.dot(&far_direction)) / FRAC_PI_2;
        let mut squares: Vec<Square> = ends.map(|ends| ends[0]).into_iter().collect();
        for (n, station) in stations.iter().enumerate() {
            let corner = |k: usize| {
                let turn = k as f64 + (quarters - quarters.round()) * (n as f64 + 0.5) / count as f64;
                let wanted = Rotation3::new(normals[n] * (FRAC_PI_2 * turn)) * directions[n];
                let cosine = |point: &&Point| (*point - station.centre).normalize().dot(&wanted);
                station.points.iter().max_by(|a, b| cosine(a).total_cmp(&cosine(b))).copied().unwrap_or(station.centre)
            };
            squares.push(self.add(std::array::from_fn(corner)));
        }
        let mut last = ends.map_or(squares[0], |ends| ends[1]);
        last.rotate_right((quarters.round() as i32).rem_euclid(4) as usize);
        squares.push(last);
        self.blocks.extend(squares.windows(2).map(|pair| std::array::from_fn(|c| pair[c / 4][[0, 1, 3, 2][c % 4]])));
        let sections = squares.iter().map(|square| square.map(|v| self.vertices[v as usize])).collect();
        self.primitives.push(Boolean::Torus { sections });
    }
}

/// Cuts a solid that is made of rings into tori and the cubes where they meet, for cells of about `cell_size`.
///
/// A lone torus has no extraordinary point, and each further handle adds eight, which is the fewest possible.
pub fn ring_polycube(surface: &Surface, field: &Field, cell_size: f64) -> Result<Polycube, Error> {
    let (arms, mut builder): (Vec<Arm>, _) = (arms(surface, field)?, Builder::default());
    let mut by_piece: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    arms.iter().enumerate().for_each(|(n, arm)| by_piece.entry(arm.piece).or_default().push(n));
    let (tree, mut faces) = (surface.tree(), BTreeMap::new());
    for members in by_piece.values().filter(|members| members.len() != 2) {
        let tips: Vec<&Section> = members.iter().filter_map(|&n| arms[n].sections.last()).collect();
        faces.extend(members.iter().copied().zip(builder.junction(&tips, &tree)?));
    }

    // A ring comes back along one arm to its cut, and goes on along the other.
    let mut is_used = vec![false; arms.len()];
    for first in faces.keys().copied().chain(0..arms.len()) {
        let next = |&arm: &usize| {
            let mut members = by_piece[&arms[arm ^ 1].piece].iter().copied();
            members.find(|&other| other != arm ^ 1 && !faces.contains_key(&other))
        };
        let is_new = |&arm: &usize| !std::mem::replace(&mut is_used[arm & !1], true);
        let chain: Vec<usize> = std::iter::successors(Some(first), next).take_while(is_new).collect();
        let Some(&last) = chain.last() else { continue };
        let across = |&arm: &usize| {
            arms[arm].sections.iter().rev().map(Section::reversed).chain(arms[arm ^ 1].sections.iter().cloned())
        };
        let ends = faces.get(&first).zip(faces.get(&(last ^ 1))).map(|(&start, &[a, b, c, d])| [start, [d, c, b, a]]);
        builder.torus(&chain.iter().flat_map(across).collect::<Vec<_>>(), ends);
    }
    let blocks = Complex::try_from(builder.blocks)?;
    if blocks.boundary_euler() != surface.euler() || !builder.vertices.iter().all(|p| p.sum().is_finite()) {
        return Err(Error::Primitives("the rings have another genus than the surface"));
    }
    let tree = Some(Boolean::Union { operands: builder.primitives });
    Ok(Polycube { tree, ..Polycube::new(blocks, builder.vertices, cell_size) })
}
