//! Puts the page together from its sources and the scene.

pub mod packing;

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::Scene;
use crate::colouring::{Colour, PLAIN};
use crate::scene::View;

/// What a page has near its start, by which it is known as ours.
pub const PAGE_MARK: &str = r#"<meta name="format" content="tsolid-view">"#;

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(
    include_str!("data.js"),
    include_str!("geometry.js"),
    include_str!("camera.js"),
    include_str!("renderer.js"),
    include_str!("panel.js"),
    include_str!("main.js"),
);

#[derive(Serialize)]
struct Data<'a> {
    format: &'static str,
    version: u32,
    scene: &'a Scene,
    plain: Colour,
    overview: View,
    opening: View,
    /// One for each fault.
    close_ups: Vec<Option<View>>,
}

/// The source by which a Content-Security-Policy allows exactly this text. A browser reads CR LF as LF.
fn allowed(text: &str) -> String {
    format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(text.replace("\r\n", "\n"))))
}

impl Scene {
    /// Writes one HTML file that needs no other, and may load none. The scene must have a layer.
    pub fn page(&self, out: &mut dyn Write) -> io::Result<()> {
        let data = Data {
            format: "tsolid-view",
            version: 1,
            scene: self,
            plain: PLAIN,
            overview: Self::overview(0),
            opening: self.opening(),
            close_ups: self.faults.iter().map(|fault| self.close_up(fault)).collect(),
        };
        // Without this sign, no text of the user's can end the element that holds the data.
        let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
        let sources = format!("script-src {}; style-src {}", allowed(SCRIPT), allowed(STYLE));
        TEMPLATE.split('@').try_for_each(|part| {
            let text = match part {
                "MARK" => PAGE_MARK,
                "SOURCES" => &sources,
                "STYLE" => STYLE,
                "DATA" => &data,
                "SCRIPT" => SCRIPT,
                markup => markup,
            };
            out.write_all(text.as_bytes())
        })
    }
}
