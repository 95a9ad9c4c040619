//! Tests against identities and slow, plain twins.

mod crossings;
mod holes;
mod inspection;
mod queries;
mod refinement;
mod widths;

use tsolid_fixtures::Mesh;
use tsolid_mesh::{Point, Soup, Surface, inspect};

fn soup(mesh: Mesh) -> Soup {
    Soup { vertices: mesh.vertices.into_iter().map(Point::from).collect(), triangles: mesh.triangles }
}

fn surface(mesh: Mesh) -> Surface {
    inspect(soup(mesh)).surface.unwrap()
}

fn corners(vertices: &[Point], triangle: [u32; 3]) -> [Point; 3] {
    triangle.map(|v| vertices[v as usize])
}

/// Gives every triangle vertices of its own.
fn unwelded(triangles: impl IntoIterator<Item = [Point; 3]>) -> Soup {
    let vertices: Vec<Point> = triangles.into_iter().flatten().collect();
    Soup { triangles: (0..vertices.len() as u32 / 3).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect(), vertices }
}

/// A linear congruential generator.
struct Random(u64);

impl Random {
    fn fraction(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn point(&mut self, reach: f64) -> Point {
        Point::from_fn(|_, _| reach * (2.0 * self.fraction() - 1.0))
    }

    fn on(&mut self, [a, b, c]: [Point; 3]) -> Point {
        a.lerp(&b.lerp(&c, self.fraction()), self.fraction().sqrt())
    }
}
