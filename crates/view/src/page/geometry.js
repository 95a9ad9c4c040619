// The triangles that show a layer from outside, or at a cut. surface.rs does the same for pictures.

// A vertex has a position, a normal, the two parameters on its face, and its place on the colour ramp.
const FLOATS = 9;
// The faces are cut into about this many quadrilaterals in all, but each into at most 8×8.
const QUADRILATERALS = 40000;
// The step of the differences that give tangents.
const NUDGE = 1e-3;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const plus = (a, b, factor) => [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
const normalized = (a) => plus([0, 0, 0], a, 1 / (Math.hypot(a[0], a[1], a[2]) || 1));
const range = (count, item) => Array.from({ length: count }, (_, n) => item(n));

// A point p is hidden if dot(plane, p) + plane[3] is positive.
function planeOf(cut) {
  return cut ? [...range(3, (axis) => (axis === cut.axis ? cut.sign : 0)), -cut.sign * cut.at - 1e-4] : [0, 0, 0, -1];
}

function facets({ points, triangles, normals }, colouring) {
  const vertices = new Float32Array(FLOATS * triangles.length).fill(0.5);
  for (let first = 0; first < triangles.length; first += 3) {
    const corners = [0, 1, 2].map((n) => points.subarray(3 * triangles[first + n], 3 * triangles[first + n] + 3));
    const normal = normalized(cross(plus(corners[1], corners[0], -1), plus(corners[2], corners[0], -1)));
    for (let n = first; n < first + 3; n++) {
      vertices.set(corners[n - first], FLOATS * n);
      vertices.set(normals.length ? normals.subarray(3 * triangles[n], 3 * triangles[n] + 3) : normal, FLOATS * n + 3);
      vertices[FLOATS * n + 8] = colouring?.shares[triangles[n]] ?? 0;
    }
  }
  return { vertices, indices: new Uint32Array(triangles.length).map((_, n) => n) };
}

// Each face, as 6 × cell + side, that has a kept cell behind it and none known in front.
function exposed(layer, plane) {
  const { points, across } = layer;
  const size = layer.order ** 3;
  if (!layer.centres) {
    layer.centres = new Float64Array(across.length / 2);
    points.forEach((x, n) => (layer.centres[3 * Math.floor(n / (3 * size)) + (n % 3)] += x / size));
  }
  const height = (cell) => dot(plane, layer.centres.subarray(3 * cell, 3 * cell + 3)) + plane[3];
  const isKept = new Uint8Array(across.length / 6).map((_, cell) => height(cell) <= 0);
  const faces = [];
  across.forEach((step, face) => {
    const cell = Math.floor(face / 6);
    if (isKept[cell] && (step === 0 || !isKept[cell + step])) faces.push(face);
  });
  return faces;
}

// The weights of a face's nodes at the parameters u and v.
function weightsAt(order, u, v) {
  const factor = (t, i, j) => (i === j ? 1 : (t * (order - 1) - j) / (i - j));
  const lagrange = (t, i) => range(order, (j) => factor(t, i, j)).reduce((a, b) => a * b);
  return range(order * order, (k) => lagrange(u, k % order) * lagrange(v, Math.floor(k / order)));
}

function sideNodes(order, side) {
  const [along, u, v] = range(3, (turn) => order ** (((side >> 1) + turn) % 3));
  return range(order * order, (k) => (side % 2) * (order - 1) * along + (k % order) * u + Math.floor(k / order) * v);
}

function patches(layer, colouring, plane) {
  const { points, order } = layer;
  const faces = exposed(layer, plane);
  const steps = Math.max(order - 1, Math.min(8, Math.floor(Math.sqrt(QUADRILATERALS / faces.length))));
  const row = steps + 1;
  const lattice = range(row * row, (n) => {
    const [u, v] = [(n % row) / steps, Math.floor(n / row) / steps];
    return { u, v, here: weightsAt(order, u, v), east: weightsAt(order, u + NUDGE, v), north: weightsAt(order, u, v + NUDGE) };
  });
  const corners = range(steps * steps, (n) => Math.floor(n / steps) * row + (n % steps));
  const pattern = corners.flatMap((first) => [0, 1, row + 1, 0, row + 1, row].map((offset) => first + offset));
  const sides = range(6, (side) => sideNodes(order, side));
  const vertices = new Float32Array(FLOATS * lattice.length * faces.length);
  const indices = new Uint32Array(pattern.length * faces.length);
  const sums = new Float64Array(FLOATS);
  faces.forEach((face, count) => {
    const [cell, nodes] = [Math.floor(face / 6), sides[face % 6]];
    lattice.forEach(({ u, v, here, east, north }, n) => {
      let share = 0;
      sums.fill(0);
      for (let k = 0; k < nodes.length; k++) {
        const node = cell * order * order * order + nodes[k];
        if (colouring) share += here[k] * (colouring.shares[colouring.is_per_cell ? cell : node] ?? 0);
        for (let axis = 0; axis < 3; axis++) {
          sums[axis] += here[k] * points[3 * node + axis];
          sums[3 + axis] += (east[k] - here[k]) * points[3 * node + axis];
          sums[6 + axis] += (north[k] - here[k]) * points[3 * node + axis];
        }
      }
      const normal = normalized(cross([sums[3], sums[4], sums[5]], [sums[6], sums[7], sums[8]]));
      for (let axis = 0; axis < 3; axis++) sums[3 + axis] = normal[axis];
      [sums[6], sums[7], sums[8]] = [u, v, share];
      vertices.set(sums, FLOATS * (count * lattice.length + n));
    });
    pattern.forEach((vertex, n) => (indices[count * pattern.length + n] = count * lattice.length + vertex));
  });
  return { vertices, indices };
}

// Cells are kept or hidden whole. Triangles are left for the renderer to cut.
function visible(layer, colouring, plane) {
  return layer.order ? patches(layer, colouring, plane) : facets(layer, colouring);
}
