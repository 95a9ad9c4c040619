//! A parallel projection onto the samples of a picture.

use tsolid_mesh::Point;

use crate::layer::bounds;
use crate::scene::View;

/// The share of the room that the solid fills.
const FILL: f64 = 0.92;

pub struct Camera {
    /// Right, up and towards the eye.
    axes: [Point; 3],
    /// What is in the middle of the room, in those axes.
    centre: Point,
    scale: f64,
    room: [f64; 2],
}

impl Camera {
    /// Fits `points` into the upper left `room` of a picture.
    pub fn fitting(points: impl Iterator<Item = Point>, view: &View, up: Point, room: [f64; 2]) -> Self {
        let toward = view.direction.normalize();
        let rights = [up.normalize(), Point::y(), Point::z()].map(|up| up.cross(&toward).try_normalize(1e-6));
        let right = rights.into_iter().flatten().next().unwrap_or_else(Point::x);
        let camera = Self { axes: [right, toward.cross(&right), toward], centre: Point::zeros(), scale: 1.0, room };
        let [low, high] = bounds(points.map(|point| camera.turn(point)));
        let extent = (high - low).map(|length| length.max(1e-3));
        let (centre, scale) = match view.marker {
            Some(marker) => (camera.turn(marker), 0.75 * view.zoom * room[0].min(room[1])),
            None => ((low + high) / 2.0, FILL * (room[0] / extent.x).min(room[1] / extent.y)),
        };
        Self { centre, scale, ..camera }
    }

    pub fn turn(&self, vector: Point) -> Point {
        self.axes.map(|axis| axis.dot(&vector)).into()
    }

    /// The column, the row and the nearness to the eye, all in samples.
    pub fn project(&self, point: Point) -> Point {
        let seen = self.scale * (self.turn(point) - self.centre);
        Point::new(self.room[0] / 2.0 + seen.x, self.room[1] / 2.0 - seen.y, seen.z)
    }
}
