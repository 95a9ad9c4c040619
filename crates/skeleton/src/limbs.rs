//! The skeleton as limbs, which run from one joint to the next. A joint is a tip or a junction.

use tsolid_base::{arc_lengths, sorted_unique};
use tsolid_mesh::Point;

use crate::Skeleton;

/// A limb is split into branches wherever its direction has turned by this many degrees (Liu 2015, §4.2.1).
pub const TURN_DEGREES: f64 = 30.0;

#[derive(Clone)]
pub struct Limb {
    /// From joint to joint. A ring repeats its first point.
    pub points: Vec<Point>,
    /// Its joints, unless it is a ring without any.
    pub ends: Option<[usize; 2]>,
}

impl Limb {
    pub fn length(&self) -> f64 {
        arc_lengths(&self.points)[self.points.len() - 1]
    }

    /// The point at each arc length, which wraps round a ring and stops at a joint.
    pub fn walker(&self) -> impl Fn(f64) -> Point + '_ {
        let along = arc_lengths(&self.points);
        move |at| {
            let length = along[along.len() - 1].max(f64::MIN_POSITIVE);
            let at = if self.ends.is_none() { at.rem_euclid(length) } else { at.clamp(0.0, length) };
            let n = along.partition_point(|&start| start <= at).clamp(1, along.len() - 1);
            self.points[n - 1].lerp(&self.points[n], (at - along[n - 1]) / (along[n] - along[n - 1]).max(1e-300))
        }
    }

    /// The same path in equal steps of about `spacing`.
    pub fn resampled(&self, spacing: f64) -> Self {
        let (length, at) = (self.length(), self.walker());
        let count = (length / spacing).ceil().clamp(4.0, 5000.0);
        let inner = (0..count as usize).map(|n| at(length * n as f64 / count));
        Self { points: inner.chain(self.points.last().copied()).collect(), ends: self.ends }
    }

    pub fn reverse(&mut self) {
        self.points.reverse();
        self.ends.iter_mut().for_each(|ends| ends.reverse());
    }
}

pub struct Limbs {
    pub limbs: Vec<Limb>,
    /// The bodies that have no limb.
    pub lone_nodes: Vec<Point>,
    /// For each joint, whether it is a junction however few limbs meet there.
    pub is_forced: Vec<bool>,
}

impl Limbs {
    pub fn new(skeleton: &Skeleton) -> Self {
        let limb = |ends: [usize; 2]| Limb { points: ends.map(|node| skeleton.nodes[node]).to_vec(), ends: Some(ends) };
        let degrees = skeleton.degrees();
        let lone = sorted_unique(skeleton.branches.iter().flatten().copied().filter(|&n| degrees[n as usize] == 0));
        let lone_nodes = lone.into_iter().map(|node| skeleton.nodes[node as usize]).collect();
        let mut this = Self {
            limbs: skeleton.edges().map(limb).collect(),
            lone_nodes,
            is_forced: vec![false; skeleton.nodes.len()],
        };
        this.chain();
        this
    }

    /// For each joint, the limbs that end there, and with which end.
    pub fn stars(&self) -> Vec<Vec<(usize, usize)>> {
        let mut stars = vec![Vec::new(); self.is_forced.len()];
        for (n, ends) in self.limbs.iter().enumerate().filter_map(|(n, limb)| Some((n, limb.ends?))) {
            (0..2).for_each(|end| stars[ends[end]].push((n, end)));
        }
        stars
    }

    /// For each limb, whether each end is at a junction.
    pub fn joined(&self) -> Vec<[bool; 2]> {
        let stars = self.stars();
        let is_junction = |joint: usize| stars[joint].len() > 1 || self.is_forced[joint];
        self.limbs.iter().map(|limb| limb.ends.map_or([false; 2], |ends| ends.map(is_junction))).collect()
    }

    /// Makes a junction of an inner point of a limb. The part beyond it becomes the last limb.
    pub fn cut(&mut self, limb: usize, point: usize) {
        let (joint, Limb { points, ends }) = (self.is_forced.len(), self.limbs[limb].clone());
        if points.len() < 3 {
            return;
        }
        let point = point.clamp(1, points.len() - 2);
        self.is_forced.push(true);
        self.limbs[limb] = match ends {
            None => Limb { points: [&points[point..], &points[1..=point]].concat(), ends: Some([joint; 2]) },
            Some([start, end]) => {
                self.limbs.push(Limb { points: points[point..].to_vec(), ends: Some([joint, end]) });
                Limb { points: points[..=point].to_vec(), ends: Some([start, joint]) }
            }
        };
    }

    /// Joins limbs that meet two at a joint.
    pub fn chain(&mut self) {
        let (stars, mut is_used) = (self.stars(), vec![false; self.limbs.len()]);
        let at_joints = stars.iter().filter(|star| star.len() != 2).flatten().copied();
        let mut chains = Vec::new();
        for start in at_joints.chain((0..self.limbs.len()).map(|n| (n, 0))) {
            let next = |&(n, end): &(usize, usize)| {
                let star = &stars[self.limbs[n].ends?[1 - end]];
                star.iter().copied().find(|&other| star.len() == 2 && other != (n, 1 - end))
            };
            let is_new = |&(n, _): &(usize, usize)| !std::mem::replace(&mut is_used[n], true);
            let pieces = std::iter::successors(Some(start), next).take_while(is_new).map(|(n, end)| {
                let mut piece = self.limbs[n].clone();
                (0..end).for_each(|_| piece.reverse());
                piece
            });
            chains.extend(pieces.reduce(|mut chain, piece| {
                chain.points.extend(&piece.points[1..]);
                chain.ends = chain.ends.zip(piece.ends).map(|(first, last)| [first[0], last[1]]);
                chain
            }));
        }
        chains.iter_mut().for_each(|chain| chain.ends = chain.ends.filter(|ends| stars[ends[0]].len() != 2));
        self.limbs = chains;
    }

    /// The graph, with each limb split where it has turned by [`TURN_DEGREES`].
    pub fn split(&self) -> Skeleton {
        let mut skeleton = Skeleton { nodes: self.lone_nodes.clone(), branches: Vec::new() };
        skeleton.branches.extend((0..self.lone_nodes.len() as u32).map(|node| vec![node]));
        let mut joints = vec![None; self.is_forced.len()];
        for Limb { points, ends } in &self.limbs {
            let mut node = |n: usize| {
                let joint =
                    ends.and_then(|ends| [0, points.len() - 1].iter().position(|&end| end == n).map(|end| ends[end]));
                let mut add = || {
                    skeleton.nodes.push(points[n]);
                    skeleton.nodes.len() as u32 - 1
                };
                match joint {
                    Some(joint) => *joints[joint].get_or_insert_with(add),
                    None => add(),
                }
            };
            let mut nodes: Vec<u32> = (0..points.len() - usize::from(ends.is_none())).map(&mut node).collect();
            nodes.extend(ends.is_none().then_some(nodes[0]));
            let (direction, mut start) = (|n: usize| points[n + 1] - points[n], 0);
            for n in 1..points.len() {
                if n + 1 == points.len() || direction(start).angle(&direction(n)).to_degrees() > TURN_DEGREES {
                    skeleton.branches.push(nodes[start..=n].to_vec());
                    start = n;
                }
            }
        }
        skeleton
    }
}
