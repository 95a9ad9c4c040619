// A parallel projection, and the mouse, fingers and keys that move it.

// Radians for each pixel that is dragged.
const TURN = 0.008;

class Camera {
  constructor(canvas, onChange) {
    this.canvas = canvas;
    const pointers = new Map();
    const listen = (type, handle) =>
      canvas.addEventListener(type, (event) => handle(event) && (event.preventDefault(), onChange()), { passive: false });
    listen("pointerdown", (event) => {
      pointers.set(event.pointerId, event);
      canvas.setPointerCapture(event.pointerId);
    });
    listen("lostpointercapture", (event) => void pointers.delete(event.pointerId));
    listen("contextmenu", () => true);
    listen("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return false;
      const other = [...pointers.values()].find((pointer) => pointer !== last);
      const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
      pointers.set(event.pointerId, event);
      if (other) {
        const gap = (pointer) => 1 + Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY);
        this.magnify(gap(event) / gap(last));
        return this.pan(right / 2, down / 2);
      }
      return event.shiftKey || event.buttons > 1 ? this.pan(right, down) : this.orbit(right, down);
    });
    listen("wheel", (event) => this.magnify(Math.exp(-event.deltaY * (event.deltaMode ? 0.04 : 0.0015))));
    listen("keydown", ({ key, shiftKey, ctrlKey, metaKey }) => {
      const step = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[key];
      const factor = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 }[key];
      if (step) return shiftKey ? this.pan(...step) : this.orbit(...step);
      return factor && !ctrlKey && !metaKey && this.magnify(factor);
    });
  }

  // Without a marker, it takes in the box `bounds`.
  look({ direction, marker, zoom }, bounds) {
    this.square([0, 0, 1], direction);
    this.centre = marker ?? [0, 0, 0];
    const reach = (axis) => dot(axis.map(Math.abs), plus(bounds[1], bounds[0], -1));
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const fit = Math.min(width / reach(this.right), height / reach(this.up)) / Math.min(width, height);
    this.zoom = marker ? 0.75 * zoom : Math.min(fit || 1, 1.6) * 0.92;
  }

  // Makes the three axes orthonormal.
  square(up, toward) {
    this.toward = normalized(toward);
    this.right = normalized(cross(up, this.toward));
    this.up = cross(this.toward, this.right);
  }

  // The pixels that the solid's size takes.
  get scale() {
    return this.zoom * Math.min(this.canvas.clientWidth, this.canvas.clientHeight);
  }

  orbit(right, down) {
    const [yaw, pitch] = [Math.atan(TURN * right), Math.atan(TURN * down)];
    this.square(plus(this.up, this.toward, -pitch), plus(plus(this.toward, this.right, -yaw), this.up, pitch));
    return true;
  }

  pan(right, down) {
    this.centre = plus(plus(this.centre, this.right, -right / this.scale), this.up, down / this.scale);
    return true;
  }

  magnify(factor) {
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.05), 500);
    return true;
  }

  // In pixels from the canvas's upper left corner.
  project(point) {
    const [x, y] = [this.right, this.up].map((axis) => this.scale * dot(axis, plus(point, this.centre, -1)));
    return [this.canvas.clientWidth / 2 + x, this.canvas.clientHeight / 2 - y];
  }
}
