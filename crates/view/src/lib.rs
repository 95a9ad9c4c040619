//! Shows the stages of a build: on a page with WebGL, or in a picture drawn without a display.
//!
//! A VTK grid becomes a [`Layer`]. A [`Scene`] holds the layers and the figures, and gives a [`page`](Scene::page) or a
//! [`picture`](Scene::picture). Both draw the same things in the same way, in a parallel projection.

mod cells;
mod colouring;
pub mod grids;
mod layer;
mod page;
mod picture;
mod scene;
mod strokes;

pub use layer::Layer;
pub use page::PAGE_MARK;
pub use picture::{PNG_MARK, PictureOptions};
pub use scene::{Fault, Scene, Table};
