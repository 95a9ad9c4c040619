//! A copy of the surface in labelled pieces, which can be cut along level sets.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use tsolid_base::{DisjointSets, intern};
use tsolid_mesh::{Point, Surface, TriangleTree, triangle_edges};

/// A triangle of the mosaic.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub corners: [u32; 3],
    /// The triangle of the surface that it is part of.
    pub source: usize,
    pub piece: usize,
}

/// A chain of edges between the same two pieces.
#[derive(Clone, Debug)]
pub struct Seam {
    /// A closed seam repeats the first at the end.
    pub vertices: Vec<u32>,
    /// A tile to its left and one to its right.
    pub tiles: [Tile; 2],
    /// Whether it is closed and has no stop.
    pub is_loop: bool,
}

#[derive(Clone, Debug)]
pub struct Mosaic {
    pub vertices: Vec<Point>,
    pub tiles: Vec<Tile>,
}

impl Mosaic {
    /// All of `surface` as piece 0.
    pub fn new(surface: &Surface) -> Self {
        let tile = |(source, &corners)| Tile { corners, source, piece: 0 };
        Self {
            vertices: surface.vertices().to_vec(),
            tiles: surface.triangles().iter().enumerate().map(tile).collect(),
        }
    }

    pub fn piece(&self, piece: usize) -> impl Iterator<Item = &Tile> + Clone {
        self.tiles.iter().filter(move |tile| tile.piece == piece)
    }

    pub fn points(&self, tile: &Tile) -> [Point; 3] {
        tile.corners.map(|vertex| self.vertices[vertex as usize])
    }

    /// The outward normal of a tile, as long as its area.
    pub fn area(&self, tile: &Tile) -> Point {
        let [a, b, c] = self.points(tile);
        (b - a).cross(&(c - a)) / 2.0
    }

    pub fn tree(&self, piece: usize) -> TriangleTree {
        TriangleTree::new(&self.vertices, &Vec::from_iter(self.piece(piece).map(|tile| tile.corners)))
    }

    /// The Euler characteristic of a piece.
    pub fn euler(&self, piece: usize) -> i64 {
        let edges = self.piece(piece).flat_map(|tile| triangle_edges(tile.corners));
        let edges = FxHashSet::from_iter(edges.map(|[a, b]| [a.min(b), a.max(b)]));
        let vertices = FxHashSet::from_iter(edges.iter().flatten());
        (vertices.len() + self.piece(piece).count()) as i64 - edges.len() as i64
    }

    /// Each edge in both directions, with the tiles to its left and to its right.
    pub fn hinges(&self) -> Vec<([u32; 2], [usize; 2])> {
        let edges = || self.tiles.iter().enumerate().flat_map(|(n, tile)| triangle_edges(tile.corners).map(|e| (e, n)));
        let lefts = FxHashMap::from_iter(edges());
        edges().filter_map(|([a, b], left)| Some(([a, b], [left, *lefts.get(&[b, a])?]))).collect()
    }

    /// The number of connected sets of tiles that have one `key`, and the set of each tile.
    pub fn components<K: PartialEq>(&self, key: impl Fn(&Tile) -> K) -> (usize, Vec<usize>) {
        let pairs = self.hinges().into_iter().map(|hinge| hinge.1);
        let alike = pairs.filter(|&[a, b]| a < b && key(&self.tiles[a]) == key(&self.tiles[b]));
        DisjointSets::joining(self.tiles.len(), alike).labels()
    }

    /// Gives the part of `piece` where the `levels` of the vertices are positive to the piece `above`.
    pub fn cut(&mut self, piece: usize, levels: &[f64], above: usize) {
        let (mut crossings, level) =
            (FxHashMap::default(), |vertex: u32| levels.get(vertex as usize).map_or(0.0, |&l| l));
        for [a, b] in self.tiles.iter().filter(|tile| tile.piece == piece).flat_map(|tile| triangle_edges(tile.corners))
        {
            if level(a) * level(b) < 0.0 {
                let point =
                    self.vertices[a as usize].lerp(&self.vertices[b as usize], level(a) / (level(a) - level(b)));
                intern(&mut crossings, &mut self.vertices, [a.min(b), a.max(b)], || point);
            }
        }
        // Each split uses up a crossed edge of its tile.
        let mut open = std::mem::take(&mut self.tiles);
        while let Some(tile) = open.pop() {
            let crossed = |n: usize| {
                let [a, b, c] = [0, 1, 2].map(|step| tile.corners[(n + step) % 3]);
                crossings.get(&[a.min(b), a.max(b)]).map(|&middle| [[a, middle, c], [middle, b, c]])
            };
            if let Some(halves) = (0..3).find_map(crossed) {
                open.extend(halves.map(|corners| Tile { corners, ..tile }));
            } else {
                let is_above = tile.piece == piece && tile.corners.map(level).iter().sum::<f64>() > 0.0;
                self.tiles.push(Tile { piece: if is_above { above } else { tile.piece }, ..tile });
            }
        }
    }

    /// The seams that have a piece from `first` on to their left and a lower one to their right.
    ///
    /// They end where three pieces meet, and where `is_stop` holds for a vertex between two others and the piece to the right.
    pub fn seams(&self, first: usize, is_stop: impl Fn([Point; 3], usize) -> bool) -> Vec<Seam> {
        let (mut onward, mut beside) = (BTreeMap::new(), FxHashMap::<u32, Vec<_>>::default());
        for (edge, tiles) in self.hinges() {
            let tiles @ [left, right] = tiles.map(|tile| self.tiles[tile]);
            if left.piece >= first && left.piece > right.piece {
                onward.insert(edge, tiles);
                (0..2).for_each(|n| beside.entry(edge[n]).or_default().push((edge[1 - n], right.piece)));
            }
        }
        let is_end = |vertex: u32| match beside[&vertex][..] {
            [(before, piece), (after, _)] => is_stop([before, vertex, after].map(|v| self.vertices[v as usize]), piece),
            _ => true,
        };
        let mut starts = Vec::from_iter(onward.keys().copied());
        starts.sort_by_key(|edge| !is_end(edge[0]));
        let seam = |start: [u32; 2]| {
            let tiles = onward.remove(&start)?;
            let next = |&from: &u32| {
                let (&edge, _) = onward.range([from, 0]..=[from, u32::MAX]).next().filter(|_| !is_end(from))?;
                onward.remove(&edge).map(|_| edge[1])
            };
            let vertices = [start[0]].into_iter().chain(std::iter::successors(Some(start[1]), next)).collect();
            Some(Seam { vertices, tiles, is_loop: !is_end(start[0]) })
        };
        starts.into_iter().filter_map(seam).collect()
    }
}
