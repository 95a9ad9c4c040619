//! `tsolid view`.

use std::path::PathBuf;

use serde_json::json;
use tsolid::{Error, PictureOptions, Viewer};

use super::flags::point;
use super::output;
use super::terminal::Terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory of a build, finished or not
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// Where the page goes [default: DIR/report.html]
    #[arg(short, long, value_name = "FILE", conflicts_with = "png")]
    output: Option<PathBuf>,
    /// Draw a picture instead, with no browser or display
    #[arg(long, value_name = "FILE", help_heading = "Picture")]
    png: Option<PathBuf>,
    /// The name of a .vtu file in DIR, such as mesh, polycube, singular or bezier [default: what failed, or the last]
    #[arg(long, value_name = "NAME", requires = "png", help_heading = "Picture")]
    stage: Option<String>,
    /// What to colour by, such as jacobian, distance, stress, zebra or none
    #[arg(long, alias = "color", value_name = "NAME", requires = "png", help_heading = "Picture")]
    colour: Option<String>,
    /// Cut away the near side of a plane, at a share of the bounding box: x, y=0.3
    #[arg(long, value_name = "AXIS[=SHARE]", value_parser = cut, requires = "png", help_heading = "Picture")]
    cut: Option<(usize, f64)>,
    /// From the solid to the eye [default: 0.5,-1,0.9]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "png", help_heading = "Picture")]
    direction: Option<[f64; 3]>,
    /// What points up [default: 0,0,1]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "png", help_heading = "Picture")]
    up: Option<[f64; 3]>,
    /// In pixels [default: 1200x900]
    #[arg(long, value_name = "WxH", value_parser = size, requires = "png", help_heading = "Picture")]
    size: Option<[usize; 2]>,
}

fn size(text: &str) -> Result<[usize; 2], &'static str> {
    let sides = text.split_once('x').and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    sides.ok_or("expected a width and a height, such as 800x600")
}

fn cut(text: &str) -> Result<(usize, f64), &'static str> {
    let (axis, share) = text.split_once('=').unwrap_or((text, "0.5"));
    let axis = ["x", "y", "z"].iter().position(|name| name.eq_ignore_ascii_case(axis));
    axis.zip(share.parse().ok()).ok_or("expected x, y or z, alone or with a share as in y=0.3")
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let Arguments { directory, output, png, stage, colour, cut, direction, up, size } = arguments;
    let (mut options, terminal) = (PictureOptions::default(), Terminal::default());
    (options.stage, options.colour, options.cut, options.direction) = (stage, colour, cut, direction);
    (options.up, options.size) = (up.unwrap_or(options.up), size.unwrap_or(options.size));
    let viewer = Viewer::new(directory).observed_by(&terminal);
    let path = match (png, output) {
        (Some(path), _) => viewer.picture(&path, &options).map(|()| path),
        (None, Some(path)) => viewer.page(&path).map(|()| path),
        (None, None) => viewer.report(),
    }?;
    output::show("written", &json!({"path": path.to_string_lossy()}), &format!("written: {}", path.display()));
    Ok(())
}
