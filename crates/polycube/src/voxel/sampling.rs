//! Which voxels a shell encloses, such that no wall and no gap is too thin to show.

use tsolid_mesh::Surface;

use super::grid::Grid;

/// Where a line of voxel centres crosses the shell.
struct Crossing {
    /// The offset of the line's first voxel.
    line: usize,
    /// In voxels from that one's centre.
    distance: f64,
}

/// The crossings of all lines along `axis`, in order. The shell is in voxel units.
fn crossings(shell: &Surface, grid: &Grid<bool>, axis: usize) -> Vec<Crossing> {
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut found = Vec::new();
    for triangle in shell.triangles() {
        let corners = triangle.map(|n| shell.vertices()[n as usize].add_scalar(-0.5));
        // Neighbouring triangles evaluate their edge in the same direction, so a line hits exactly one of them.
        let side = |n: usize, s: f64, t: f64| {
            let (from, to) = ((n + 1) % 3, (n + 2) % 3);
            let is_reversed = triangle[from] > triangle[to];
            let (a, b) = if is_reversed { (corners[to], corners[from]) } else { (corners[from], corners[to]) };
            let area = (b[u] - a[u]) * (t - a[v]) - (b[v] - a[v]) * (s - a[u]);
            ((area >= 0.0) != is_reversed, area.abs())
        };
        let range = |a: usize| {
            let (low, high) =
                corners.iter().fold((f64::INFINITY, 0.0_f64), |(low, high), p| (low.min(p[a]), high.max(p[a])));
            low.ceil() as usize..=(high as usize).min(grid.counts[a] - 1)
        };
        for (s, t) in range(u).flat_map(|s| range(v).map(move |t| (s, t))) {
            let sides = [0, 1, 2].map(|n| side(n, s as f64, t as f64));
            if sides[0].0 == sides[1].0 && sides[1].0 == sides[2].0 {
                let total = sides.iter().map(|side| side.1).sum::<f64>();
                let blended = (0..3).map(|n| sides[n].1 / total * corners[n][axis]);
                let distance = if total > 0.0 { blended.sum() } else { corners[0][axis] };
                found.push(Crossing { line: s * grid.strides()[u] + t * grid.strides()[v], distance });
            }
        }
    }
    found.sort_by(|a, b| a.line.cmp(&b.line).then(a.distance.total_cmp(&b.distance)));
    found
}

/// The voxels whose centres `shell` encloses, plus those beside a wall and less those in a gap that passes between centres.
pub fn sample(shell: &Surface, counts: [usize; 3]) -> Grid<bool> {
    let mut inside = Grid::filled(counts, false);
    let mut gaps = Vec::new();
    for axis in 0..3 {
        let stride = inside.strides()[axis];
        for line in crossings(shell, &inside, axis).chunk_by(|a, b| a.line == b.line) {
            let voxel = |n: usize| line[0].line + n.clamp(1, counts[axis] - 2) * stride;
            for (n, pair) in line.windows(2).enumerate() {
                let (first, end) = (pair[0].distance as usize + 1, pair[1].distance as usize + 1);
                match (n % 2 == 0, first == end) {
                    // Both neighbours, so that a slanted wall is connected through faces.
                    (true, true) => [first - 1, first].into_iter().for_each(|n| inside.values[voxel(n)] = true),
                    (true, false) if axis == 0 => (first..end).for_each(|n| inside.values[voxel(n)] = true),
                    (false, true) => gaps.push(voxel((0.5 * (pair[0].distance + pair[1].distance)).round() as usize)),
                    _ => {}
                }
            }
        }
    }
    gaps.into_iter().for_each(|voxel| inside.values[voxel] = false);
    inside
}
