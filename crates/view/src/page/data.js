// The scene, and the inverse of packing.rs.

const data = JSON.parse(document.getElementById("data").textContent);

async function unpack({ unit, stride, data: text }) {
  const letters = atob(text);
  const deflated = new Uint8Array(letters.length).map((_, n) => letters.charCodeAt(n));
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const values = new (unit === 1 ? Int32Array : Float32Array)(bytes.reduce((count, byte) => count + (byte < 128), 0));
  const before = new Float64Array(stride);
  for (let n = 0, at = 0; n < values.length; n++) {
    let code = 0;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) {
      byte = bytes[at++];
      code += scale * (byte & 127);
    }
    before[n % stride] += code % 2 ? -(code + 1) / 2 : code / 2;
    values[n] = unit * before[n % stride];
  }
  return values;
}

// A copy of `value` with arrays in place of everything packed.
async function unpacked(value) {
  if (value === null || typeof value !== "object") return value;
  if ("stride" in value) return unpack(value);
  if (Array.isArray(value)) return Promise.all(value.map(unpacked));
  const entries = Object.entries(value).map(async ([key, part]) => [key, await unpacked(part)]);
  return Object.fromEntries(await Promise.all(entries));
}

const loaded = [];

// A layer is unpacked when it is first shown.
function load(index) {
  return (loaded[index] ??= unpacked(data.scene.layers[index]));
}
