//! Tests against identities and slow, plain twins.

mod crossings;
mod details;
mod holes;
mod inspection;
mod queries;
mod refinement;
mod segments;
mod widths;

use tsolid_fixtures::Mesh;
use tsolid_mesh::{Point, Soup, Surface, inspect};

fn soup(mesh: Mesh) -> Soup {
    Soup::new(mesh.vertices, mesh.triangles)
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

/// Random points.
struct Random(tsolid_base::Random);

impl Random {
    fn point(&mut self, reach: f64) -> Point {
        Point::from_fn(|_, _| reach * self.0.signed())
    }

    fn on(&mut self, [a, b, c]: [Point; 3]) -> Point {
        a.lerp(&b.lerp(&c, self.0.fraction()), self.0.fraction().sqrt())
    }
}
