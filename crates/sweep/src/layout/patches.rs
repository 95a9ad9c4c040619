//! The patches of a divided graph, and the arcs between its nodes.

use std::f64::consts::PI;

use super::border::{quarters, stops};
use super::graph::{Graph, Role};
use super::outline::Track;

/// A stretch of outline or cut from one node to the next.
pub struct Arc {
    /// Vertices of the graph.
    pub ends: [usize; 2],
    pub path: Track,
    /// The graph's track that it is part of, unless it is part of a cut.
    pub track: Option<usize>,
}

pub struct Patch {
    pub region: usize,
    /// Anticlockwise: the arcs of each side, and whether each runs backwards.
    pub sides: Vec<Vec<(usize, bool)>>,
}

pub struct Patches {
    pub arcs: Vec<Arc>,
    pub patches: Vec<Patch>,
}

impl Patches {
    /// Each of the `faces` is a region's number and a half-edge of the patch.
    pub fn new(graph: &Graph, faces: &[(usize, usize)]) -> Self {
        let (mut arcs, mut arc_of) = (Vec::new(), vec![None; graph.track_of.len()]);
        let mut side = |start: usize, end: usize| {
            let edges = Vec::from_iter(graph.circuit(start).take_while(|&edge| edge != end));
            let runs = edges.chunk_by(|_, &next| graph.role(next) == Role::Shape);
            Vec::from_iter(runs.map(|run| {
                arc_of[run[0] / 2].map(|known| (known, true)).unwrap_or_else(|| {
                    run.iter().for_each(|edge| arc_of[edge / 2] = Some(arcs.len()));
                    let ends = [run[0], run[run.len() - 1] ^ 1].map(|edge| graph.origins[edge]);
                    arcs.push(Arc { ends, path: graph.track(run), track: graph.track_of[run[0] / 2] });
                    (arcs.len() - 1, false)
                })
            }))
        };
        let patch = |&(region, start): &(usize, usize)| {
            let corners = stops(graph, start, PI).into_iter().filter(|stop| quarters(stop.angle) == 1);
            let corners = Vec::from_iter(corners.map(|stop| stop.edge));
            let sides = (0..corners.len()).map(|n| side(corners[n], corners[(n + 1) % corners.len()])).collect();
            Patch { region, sides }
        };
        let patches = faces.iter().map(patch).collect();
        Self { arcs, patches }
    }
}
