// Ties the controls to the view. The canvas is `aria-busy` until it shows what they say.

const { layers } = data.scene;
const canvas = byId("canvas");
const camera = new Camera(canvas, () => update(false));
let [view, renderer, isStale, isDrawing] = [null, null, false, false];

async function parts({ layer: index, colouring: choice, cut }) {
  const [layer, plane] = [await load(index), planeOf(cut)];
  const surface = (source, colouring, isGlass) => ({
    ...visible(source, colouring, plane),
    plane: source.order ? planeOf(null) : plane,
    isZebra: colouring?.name === "zebra",
    ramp: colouring?.ramp ?? range(7, () => data.plain),
    isGlass,
  });
  const glass = layer.is_in_glass ? [surface(await load(0), undefined, true)] : [];
  return [surface(layer, layer.colourings[choice], false), ...layer.strokes.map((all) => ({ ...all, plane })), ...glass];
}

// Changes that come faster than they can be drawn are drawn as one.
async function update(isNewGeometry) {
  isStale ||= isNewGeometry;
  if (isDrawing) return;
  isDrawing = true;
  canvas.setAttribute("aria-busy", true);
  try {
    await new Promise(requestAnimationFrame);
    renderer ??= new Renderer(canvas);
    while (isStale) {
      isStale = false;
      renderer.show(await parts(view));
    }
    renderer.draw(camera);
    const [left, top] = camera.project(view.marker ?? [0, 0, 0]).map((pixels) => `${pixels}px`);
    Object.assign(byId("marker").style, { left, top });
    byId("trouble").hidden = true;
  } catch (error) {
    const textContent = `The stage cannot be drawn: ${error.message}. \`tsolid view --png\` needs no browser.`;
    Object.assign(byId("trouble"), { textContent, hidden: false });
    console.error(error);
  }
  isDrawing = false;
  canvas.setAttribute("aria-busy", false);
}

const extent = (axis) => layers[view.layer].bounds.map((corner) => corner[axis]);

function change(changes) {
  view = { ...view, ...changes };
  const [layer, { cut }] = [layers[view.layer], view];
  [...byId("stages").children].forEach((button, n) => button.setAttribute("aria-pressed", n === view.layer));
  if ("layer" in changes) {
    const names = [...layer.colourings.map(({ name }) => name), "none"];
    byId("colouring").replaceChildren(...names.map((name) => element("option", {}, name)));
  }
  byId("colouring").selectedIndex = view.colouring;
  byId("axis").value = cut?.axis ?? "";
  byId("plane").disabled = byId("flip").disabled = !cut;
  const [low, high] = extent(cut?.axis ?? 0);
  byId("plane").value = cut ? (cut.at - low) / (high - low) : 0.5;
  byId("marker").hidden = !view.marker;
  showLegend(layer, layer.colourings[view.colouring]);
  update(true);
}

function look(wanted) {
  camera.look(wanted, layers[wanted.layer].bounds);
  change(wanted);
}

function chooseStage(layer) {
  // A refused mesh has nothing to do with the other stages.
  const isElsewhere = [layer, view.layer].some((index) => layers[index].name === "defects");
  if (isElsewhere) look({ ...data.overview, layer });
  else change({ layer, colouring: 0 });
}

byId("stages").append(...layers.map(({ title }, n) => element("button", { onclick: () => chooseStage(n) }, title)));
byId("colouring").onchange = ({ target }) => change({ colouring: target.selectedIndex });
byId("axis").onchange = ({ target }) => {
  const axis = Number(target.value);
  change({ cut: target.value ? { axis, sign: camera.toward[axis] < 0 ? -1 : 1, at: 0 } : null });
};
byId("plane").oninput = ({ target }) => {
  const [low, high] = extent(view.cut.axis);
  change({ cut: { ...view.cut, at: low + target.value * (high - low) } });
};
byId("flip").onclick = () => change({ cut: { ...view.cut, sign: -view.cut.sign } });
byId("reset").onclick = () => look({ ...data.overview, layer: view.layer, colouring: view.colouring });
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
canvas.addEventListener("webglcontextrestored", () => {
  renderer = null;
  update(true);
});

showFigures(data.scene, data.close_ups, look);
look(data.opening);
new ResizeObserver(() => update(false)).observe(canvas);
