// WebGL 2: lit surfaces with the edges of their cells, strokes, and glass. The light is that of the pictures.

const PRELUDE = `#version 300 es
  precision highp float;
  uniform mat3 axes;
  uniform vec3 centre;
  uniform vec2 size;
  uniform float scale, pen;
  uniform vec4 plane;
  vec3 seen(vec3 point) { return scale * ((point - centre) * axes); }
  vec4 clip(vec3 pixels) { return vec4(2.0 * pixels.xy / size, -pixels.z / (4.0 * scale), 1.0); }
`;

const SURFACE = [
  `layout(location = 0) in vec3 position;
  layout(location = 1) in vec3 normal;
  layout(location = 2) in vec3 values;
  out vec3 turned;
  out vec2 carried;
  out vec2 within;
  void main() {
    turned = normal * axes;
    within = values.xy;
    carried = vec2(values.z, dot(plane, vec4(position, 1.0)));
    gl_Position = clip(seen(position));
  }`,
  `uniform vec3 ramp[7];
  uniform bool isGlass, isZebra;
  in vec3 turned;
  in vec2 carried;
  in vec2 within;
  out vec4 result;
  void main() {
    vec2 slopes = max(sqrt(dFdx(within) * dFdx(within) + dFdy(within) * dFdy(within)), 1e-6);
    if (carried.y > 0.0) discard;
    vec3 n = normalize(turned + vec3(0.0, 0.0, 1e-9));
    n *= n.z < 0.0 ? -1.0 : 1.0;
    float along = 6.0 * clamp(carried.x, 0.0, 1.0);
    int stop = min(int(along), 5);
    vec3 colour = mix(ramp[stop], ramp[stop + 1], along - float(stop));
    float light = 0.52 + 0.3 * max(dot(n, vec3(-0.45, 0.6, 0.66)), 0.0) + 0.22 * n.z;
    if (isZebra && sin(24.0 * asin(clamp(2.0 * n.z * n.y, -1.0, 1.0))) < 0.0) light = 0.1;
    float gloss = 0.094 * pow(max(dot(n, vec3(-0.25, 0.33, 0.91)), 0.0), 40.0);
    vec2 toEdge = min(within, 1.0 - within) / slopes;
    float ink = clamp(0.4 * pen + 0.5 - min(toEdge.x, toEdge.y), 0.0, 1.0);
    ink *= 0.7 * min(0.1 / (pen * min(slopes.x, slopes.y)), 1.0);
    result = vec4(mix(light * colour + gloss, vec3(0.125, 0.157, 0.212), ink), 1.0);
    if (isGlass) result = vec4(0.33, 0.42, 0.55, 0.06 + 0.3 * (1.0 - n.z) * (1.0 - n.z));
  }`,
];

// Each segment is a rectangle that faces the eye, a little nearer than it is so that its surface does not hide it.
const STROKE = [
  `layout(location = 0) in vec3 from;
  layout(location = 1) in vec3 to;
  uniform float radius;
  out vec3 place;
  void main() {
    vec3 a = seen(from), b = seen(to);
    float span = distance(a.xy, b.xy), end = float(gl_VertexID / 2);
    vec2 along = span > 1e-3 ? (b.xy - a.xy) / span : vec2(1.0, 0.0);
    vec2 outward = radius * (2.0 * vec2(end, gl_VertexID % 2) - 1.0);
    place = vec3(outward + vec2(end * span, 0.0), span);
    gl_Position = clip(mix(a, b, end) + vec3(outward.x * along + outward.y * vec2(-along.y, along.x), 4.0 * radius));
    if (dot(plane, vec4(0.5 * (from + to), 1.0)) > 0.0) gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
  }`,
  `uniform float radius;
  uniform vec3 colour;
  in vec3 place;
  out vec4 result;
  void main() {
    float away = length(vec2(place.x - clamp(place.x, 0.0, place.z), place.y));
    if (away > radius) discard;
    result = vec4(colour * (0.7 + 0.3 * sqrt(1.0 - away * away / (radius * radius))), min(radius - away + 0.3, 1.0));
  }`,
];

class Renderer {
  constructor(canvas) {
    // A drawing that is kept can be saved from the browser's menu or printed.
    const gl = (this.gl = canvas.getContext("webgl2", { alpha: false, preserveDrawingBuffer: true }));
    if (!gl) throw new Error("this browser has no WebGL 2");
    [this.surface, this.stroke] = [SURFACE, STROKE].map((sources) => this.link(sources));
    [this.buffers, this.parts] = [[], []];
    gl.enable(gl.DEPTH_TEST);
    gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
    gl.clearColor(1, 1, 1, 1);
  }

  link(sources) {
    const { gl } = this;
    const program = gl.createProgram();
    const logs = [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].map((kind, n) => {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, PRELUDE + sources[n]);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      return gl.getShaderInfoLog(shader);
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(logs.join("") + gl.getProgramInfoLog(program));
    return program;
  }

  upload(target, array) {
    const { gl } = this;
    this.buffers.push(gl.createBuffer());
    gl.bindBuffer(target, this.buffers.at(-1));
    gl.bufferData(target, array, gl.STATIC_DRAW);
  }

  // Replaces what is drawn. A part has `vertices` and `indices`, or the `ends` of strokes.
  show(parts) {
    const { gl } = this;
    this.buffers.splice(0).forEach((buffer) => gl.deleteBuffer(buffer));
    this.parts.forEach((part) => gl.deleteVertexArray(part.array));
    this.parts = parts.map(({ vertices, indices, ends, ...style }) => {
      const [array, triples] = [gl.createVertexArray(), ends ? 2 : FLOATS / 3];
      gl.bindVertexArray(array);
      this.upload(gl.ARRAY_BUFFER, ends ?? vertices);
      if (indices) this.upload(gl.ELEMENT_ARRAY_BUFFER, indices);
      for (let n = 0; n < triples; n++) {
        gl.enableVertexAttribArray(n);
        gl.vertexAttribPointer(n, 3, gl.FLOAT, false, 12 * triples, 12 * n);
        gl.vertexAttribDivisor(n, ends ? 1 : 0);
      }
      return { ...style, array, count: ends ? ends.length / 6 : indices.length };
    });
  }

  draw(camera) {
    const { gl } = this;
    const [canvas, pen] = [gl.canvas, devicePixelRatio];
    const size = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(1, Math.round(pen * side)));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    gl.viewport(0, 0, ...size);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    for (const { array, count, plane, ramp, colour, radius, isGlass, isZebra } of this.parts.filter((part) => part.count)) {
      const program = radius ? this.stroke : this.surface;
      const at = (name) => gl.getUniformLocation(program, name);
      const shares = (channels) => channels.flat().map((channel) => channel / 255);
      gl.useProgram(program);
      gl.bindVertexArray(array);
      gl.depthMask(!isGlass);
      gl[radius || isGlass ? "enable" : "disable"](gl.BLEND);
      gl.uniformMatrix3fv(at("axes"), false, [camera.right, camera.up, camera.toward].flat());
      gl.uniform3fv(at("centre"), camera.centre);
      gl.uniform2fv(at("size"), size);
      gl.uniform1f(at("scale"), pen * camera.scale);
      gl.uniform1f(at("pen"), pen);
      gl.uniform4fv(at("plane"), plane);
      if (radius) {
        gl.uniform1f(at("radius"), pen * (radius + 0.3));
        gl.uniform3fv(at("colour"), shares(colour));
        gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, count);
      } else {
        gl.uniform3fv(at("ramp"), shares(ramp));
        gl.uniform1i(at("isGlass"), isGlass);
        gl.uniform1i(at("isZebra"), isZebra);
        gl.drawElements(gl.TRIANGLES, count, gl.UNSIGNED_INT, 0);
      }
    }
  }
}
