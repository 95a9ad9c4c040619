"""Uses the pages of a finished, a failed and a refused build in Chromium, and keeps screenshots.

Usage: check.py TSOLID SCREENSHOTS
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from devtools import Tab

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
MARKUP = "</script><img src=x onerror=\"document.title='run'\"><!-- & @DATA@"
CANTILEVER = {
    "physics": "elasticity",
    "material": {"young": 1e9, "poisson": 0.3},
    "body_force": [0, 0, -1e4],
    "boundary": [{"where": "x < -0.8", "displacement": [0, 0, 0]}],
}
# Waits for the drawing, and gives the share of its pixels that are not white and of those that have changed.
MEASURE = """(async () => {
  const canvas = document.getElementById("canvas");
  do await new Promise(requestAnimationFrame); while (canvas.getAttribute("aria-busy") === "true");
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", { willReadFrequently: true });
  copy.drawImage(canvas, 0, 0);
  const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  const share = (test) => pixels.reduce((count, pixel, n) => count + test(pixel, n), 0) / pixels.length;
  const shares = [share((pixel) => pixel !== 0xffffffff), share((pixel, n) => pixel !== window.earlier?.[n])];
  window.earlier = pixels;
  return shares;
})()"""


def expect(holds: object, complaint: object) -> None:
    if not holds:
        raise AssertionError(complaint)


class Page:
    def __init__(self, tab: Tab, path: Path, screenshots: Path) -> None:
        self.tab, self.path, self.screenshots = tab, path, screenshots
        tab.open(path)

    def get(self, name: str, member: str) -> object:
        return self.tab.evaluate(f"document.getElementById('{name}').{member}")

    def choose(self, name: str, value: str) -> None:
        self.get(name, f"value = '{value}'")
        for event in ["input", "change"]:
            self.get(name, f"dispatchEvent(new Event('{event}'))")

    def box(self, name: str) -> dict[str, float]:
        return dict(self.tab.evaluate(f"document.getElementById('{name}').getBoundingClientRect().toJSON()"))

    def point(self, name: str, share: float = 0.5) -> tuple[float, float]:
        box = self.box(name)
        return box["x"] + share * box["width"], box["y"] + box["height"] / 2

    def expect_change(self, name: str) -> float:
        """Gives the share of the canvas that is covered."""
        covered, changed = self.tab.evaluate(MEASURE)
        self.tab.screenshot(self.screenshots / f"{name}.png")
        self.expect_quiet()
        expect(0.001 < covered < 0.99 and changed > 0.001, f"{name}: {covered:.2%} covered, {changed:.2%} changed")
        return float(covered)

    def expect_quiet(self) -> None:
        kinds = ["Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled"]
        messages = [event for kind in kinds for event in self.tab.reported(kind)]
        expect(not messages, messages)
        requests = [event["request"]["url"] for event in self.tab.reported("Network.requestWillBeSent")]
        expect(requests == [self.path.as_uri()], requests)

    def expect_marker(self) -> None:
        offsets = [abs(a - b) for a, b in zip(self.point("marker"), self.point("canvas"), strict=True)]
        expect(self.box("marker")["width"] and max(offsets) < 2, f"the marker is {offsets} off the middle")


def use_finished(page: Page) -> None:
    page.expect_change("opening")
    expect(page.tab.evaluate(MEASURE)[1] == 0, "the canvas changes by itself")
    expect(page.get("verdict", "textContent") == "certified" and page.get("marker", "hidden"), "it seems failed")
    expect(page.get("figures", "querySelector('.histogram').childElementCount") == 20, "there is no histogram")
    stages = page.tab.evaluate("[...document.querySelectorAll('nav button')].map((button) => button.textContent)")
    needed = {"Input", "Field", "Skeleton", "Blocks", "T-mesh", "Singular graph", "Bézier elements", "Solution"}
    expect(needed <= set(stages), stages)
    for n, stage in enumerate(stages):
        page.get("stages", f"children[{n}].click()")
        page.expect_change(f"stage-{n}-{stage.split()[0].lower()}")
    expect("von Mises stress" in str(page.get("legend", "textContent")), "the solution is not coloured by stress")

    page.get("stages", f"children[{stages.index('Bézier elements')}].click()")
    whole = page.expect_change("whole")
    page.choose("axis", "0")
    half = page.expect_change("cut")
    page.tab.drag(page.point("plane"), page.point("plane", 0.25))
    quarter = page.expect_change("cut-moved")
    expect(whole > half > quarter, f"the cuts leave {whole}, {half} and {quarter}")
    page.get("flip", "click()")
    page.expect_change("cut-flipped")
    page.choose("colouring", "distance")
    page.expect_change("distance")
    page.tab.drag(page.point("canvas"), page.point("canvas", 0.7))
    turned = page.expect_change("turned")
    page.tab.drag(page.point("canvas"), page.point("canvas", 0.45), shift=True)
    page.expect_change("moved")
    x, y = page.point("canvas")
    page.tab.call("Input.dispatchMouseEvent", type="mouseWheel", x=x, y=y, deltaX=0, deltaY=300)
    expect(page.expect_change("zoomed") < 0.7 * turned, "the wheel does not zoom out")


def use_failed(page: Page) -> None:
    page.expect_change("failed")
    page.expect_marker()
    expect(page.get("stages", "querySelector('[aria-pressed=true]').textContent") == "Bézier elements", "wrong stage")
    expect(page.get("colouring", "value") == "distance" and page.get("axis", "value"), "the fault is not laid open")
    expect(page.get("title", "textContent") == page.path.parent.name, "the name has changed")
    expect(MARKUP in str(page.get("faults", "textContent")), "the message has changed")
    expect(page.tab.evaluate("document.images.length") == 0, "text has become markup")


def use_refused(page: Page) -> None:
    page.expect_change("refused")
    page.expect_marker()
    expect(page.get("verdict", "textContent") == "refused", "the verdict is wrong")


def make_pages(tsolid: Path, folder: Path) -> list[Path]:
    def run(code: int, *words: str | Path) -> None:
        done = subprocess.run([tsolid, *words], cwd=folder, capture_output=True, text=True, timeout=600)
        expect(done.returncode == code, done)

    finished, failed, refused = "torus", '<b>"it\'s" &amp; <script>', "open"
    run(0, "mesh", FIXTURES / "torus.off", "-o", finished, "--tolerance", "0.03", "--method", "harmonic")
    for stage in ["field", "skeleton", "polycube", "tmesh", "optimize", "extract", "fit"]:
        run(0, stage, finished)
    (folder / "problem.json").write_text(json.dumps(CANTILEVER))
    run(0, "solve", finished, "--problem", "problem.json")

    shutil.copytree(folder / finished, folder / failed)
    report = json.loads((folder / failed / "report.json").read_text())
    run(4, "fit", failed, "--tolerance", "0.0002", "--max-elements", str(report["elements"]))
    report = json.loads((folder / failed / "report.json").read_text())
    report["faults"][-1]["cause"] += MARKUP
    (folder / failed / "report.json").write_text(json.dumps(report))

    (folder / "open.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\n")
    run(3, "build", "open.obj", "-o", refused)
    for name in [finished, failed, refused]:
        run(0, "view", name)
    return [folder / name / "report.html" for name in [finished, failed, refused]]


def main() -> None:
    tsolid, screenshots = (Path(argument).resolve() for argument in sys.argv[1:])
    screenshots.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        pages = make_pages(tsolid, Path(scratch))
        with Tab(Path(scratch) / "profile", screenshots / "chromium.log") as tab:
            for use, path in zip([use_finished, use_failed, use_refused], pages, strict=True):
                use(Page(tab, path, screenshots))
    print(f"the pages work; the screenshots are in {screenshots}")


if __name__ == "__main__":
    main()
