"""The solid that the readers are given, and an evaluation of its spline.json that shares no code with tsolid."""

import json
import math
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# An exact export agrees to this share of the solid's size.
EXACT = 1e-9
SIZE = 2.0
CENTRE = np.array([31.0, -17.0, 5.0])


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"failed: {complaint}")


def agree(what: str, error: float, allowed: float = EXACT) -> None:
    require(error <= allowed, f"{what}: {error:.1e} is over {allowed:.0e}")
    print(f"{what}: {error:.1e}")


def bernstein(at: Array, degree: int = 3, slope: int = -1) -> Array:
    """The tensor basis at each row of `at`, first parameter fastest, or its derivative along the axis `slope`."""

    def line(t: Array, p: int) -> Array:
        return np.stack([math.comb(p, i) * t**i * (1 - t) ** (p - i) for i in range(p + 1)], axis=1)

    u, v, w = (
        -degree * np.diff(line(t, degree - 1), prepend=0, append=0) if axis == slope else line(t, degree)
        for axis, t in enumerate(at.T)
    )
    return np.asarray(np.einsum("ni,nj,nk->nkji", u, v, w).reshape(len(at), -1))


def lattice(steps: Array) -> Array:
    return np.array([(u, v, w) for w in steps for v in steps for u in steps])


def write_mesh(path: Path) -> None:
    """The fixture of a ball, away from the origin."""
    lines = (Path(__file__).parents[2] / "fixtures/ball.off").read_text().splitlines()
    for n in range(2, 2 + int(lines[1].split()[0])):
        lines[n] = " ".join(map(str, np.array(lines[n].split(), float) + CENTRE))
    path.write_text("\n".join(lines))


def dense_rows(spline: dict[str, Any]) -> Array:
    return np.array([np.einsum("i,j,k->kji", *row).ravel() if len(row) == 3 else row for row in spline["rows"]])


def roughen(path: Path) -> None:
    """Gives a spline uneven weights, functions that do not sum to one, and hanging faces.

    A build has these only where it refines locally, which takes a larger solid and depends on the processor.
    """
    spline, random = json.loads(path.read_text()), np.random.default_rng(0)
    points, given = np.array(spline["points"]), dense_rows(spline)
    scales = random.uniform(0.8, 1.25, len(points))
    points[:, 3] *= random.uniform(0.95, 1.05, len(points)) / scales
    lower = np.array([[math.comb(i, j) / 2**i for j in range(4)] for i in range(4)])
    rows: list[list[float]] = []
    elements = []
    for number, element in enumerate(spline["elements"]):
        parts = [given[element["rows"]] * scales[element["functions"], None]]
        for axis in {0: [0, 1, 2], 5: [0], 6: [1], 11: [2, 2]}.get(number % 23, []):
            halves = [np.kron(np.kron(np.eye(16 // 4**axis), h), np.eye(4**axis)) for h in [lower, lower[::-1, ::-1]]]
            parts = [part @ half.T for part in parts for half in halves]
        for part in parts:
            elements.append({**element, "rows": list(range(len(rows), len(rows) + len(part)))})
            rows += part.tolist()
    path.write_text(json.dumps({**spline, "points": points.tolist(), "rows": rows, "elements": elements}))


class Case:
    """The build in `folder/out`, which is made unless it exists."""

    def __init__(self, tsolid: str, folder: Path) -> None:
        self.tsolid, self.folder = tsolid, folder
        if not (folder / "out").exists():
            write_mesh(folder / "ball.off")
            self.run("build", "ball.off", "-o", "out", "--method", "harmonic", "--tolerance", "0.03")
            roughen(folder / "out/spline.json")
        spline = json.loads((folder / "out/spline.json").read_text())
        rows, points = dense_rows(spline), np.array(spline["points"])
        points[:, :3] *= points[:, 3:]
        self.nets = np.array([rows[element["rows"]].T @ points[element["functions"]] for element in spline["elements"]])
        require(np.ptp(self.nets[..., 3]) > 1e-3, "the case is not rational")
        nodes, weights = np.polynomial.legendre.leggauss(6)
        at, weights = lattice(nodes + 1) / 2, lattice(weights / 2).prod(axis=1)
        jacobians = (self.jet(np.full(len(at), element), at)[1] for element in range(len(self.nets)))
        self.volume = float(sum(np.linalg.det(matrices) @ weights for matrices in jacobians))

    def run(self, *words: str) -> Any:  # noqa: ANN401
        done = subprocess.run([self.tsolid, *words, "--json", "-q"], cwd=self.folder, stdout=subprocess.PIPE)
        require(done.returncode == 0, f"tsolid {' '.join(words)}")
        return json.loads(done.stdout)

    def export(self, name: str, flags: str = "") -> tuple[str, dict[str, Any]]:
        """The file's path, and the figures that tsolid gives for it."""
        return str(self.folder / name), self.run("export", "out", "-o", name, *flags.split())

    def jet(self, elements: Array, at: Array) -> tuple[Array, Array]:
        """Positions and Jacobian matrices, one for each element and row of parameters."""
        nets = self.nets[elements]
        value, *slopes = ((bernstein(at, slope=axis)[:, None] @ nets)[:, 0] for axis in range(-1, 3))
        x = value[:, :3] / value[:, 3:]
        return x, np.stack([(d[:, :3] - x * d[:, 3:]) / value[:, 3:] for d in slopes], axis=2)

    def locate(self, points: Array) -> tuple[Array, Array]:
        """The element that holds each point, and the parameters there, by Newton's method in each likely one."""
        hulls = self.nets[..., :3] / self.nets[..., 3:]
        is_near = (hulls.min(axis=1) - 1e-6 <= points[:, None]) & (points[:, None] <= hulls.max(axis=1) + 1e-6)
        owners, elements = np.nonzero(is_near.all(axis=2))
        at = np.full((len(owners), 3), 0.5)
        for _ in range(10):
            x, jacobians = self.jet(elements, at)
            at = np.clip(at + np.linalg.solve(jacobians, (points[owners] - x)[..., None])[..., 0], 0, 1)
        order = np.lexsort((np.linalg.norm(self.jet(elements, at)[0] - points[owners], axis=1), owners))
        best = order[np.unique(owners[order], return_index=True)[1]]
        require(len(best) == len(points), "a point is outside the solid")
        return elements[best], at[best]

    def miss(self, points: Array, elements: Array, at: Array) -> float:
        return float(np.abs(self.jet(elements, at)[0] - points).max()) / SIZE

    def miss_boxes(self, samples: Array, at: Array, centres: Array) -> float:
        """How far cells are from the spline, if each is a box of parameters that comes from halving an element.

        `samples[c, n]` is the position of cell `c` at `at[n]`, or NaN to skip it. `centres[c]` is its position in the
        middle, which tells the box.
        """
        elements, middle = self.locate(centres)
        middle = np.round(middle * 64).astype(int)
        half = (middle & -middle) / 64
        own = (middle / 64)[:, None] + (2 * at - 1) * half[:, None]
        kept = ~np.isnan(samples).any(axis=2)
        return self.miss(samples[kept], elements[np.nonzero(kept)[0]], own[kept])
