"""Opens two BEXT files of other programs, exports them again, and solves Lamé's problem on the second.

    samples.py TSOLID FOLDER    where FOLDER holds cube2.bext, cube2.vtk and PressurizedCyl3d_Patch1_8Elem.bxt

The files are compared by a reader of this script's own. Exits 1 on the first figure that is out of bounds.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

# The cylinder's radii, and what is done to it.
INNER, OUTER = 0.6, 1.0
PRESSURE, YOUNG, POISSON = 1.0, 1000.0, 0.3


@dataclass
class Element:
    degrees: list[int]
    rows: dict[int, list[float]]

    def basis(self, at: list[float]) -> dict[int, float]:
        u, v, w = (
            [math.comb(p, i) * t**i * (1 - t) ** (p - i) for i in range(p + 1)]
            for p, t in zip(self.degrees, at, strict=True)
        )
        products = [a * b * c for c in w for b in v for a in u]
        return {n: sum(a * b for a, b in zip(row, products, strict=True)) for n, row in self.rows.items()}


@dataclass
class Spline:
    points: list[list[float]]
    elements: list[Element]

    def position(self, basis: dict[int, float]) -> list[float]:
        weighted = {n: self.points[n][3] * value for n, value in basis.items()}
        return [sum(self.points[n][c] * x for n, x in weighted.items()) / sum(weighted.values()) for c in range(3)]


def take(words: Iterator[str], kind: Callable[[str], T], count: int) -> list[T]:
    return [kind(next(words)) for _ in range(count)]


def read_bext(words: Iterator[str]) -> Spline:
    def row(columns: int) -> list[float]:
        if next(words) == "d":
            return take(words, float, columns)
        entries = {int(next(words)): float(next(words)) for _ in range(int(next(words)))}
        return [entries.get(column, 0.0) for column in range(columns)]

    def element() -> Element:
        count, *degrees = map(int, take(words, str, 5)[1:])
        return Element(degrees, {n: row(math.prod(p + 1 for p in degrees)) for n in take(words, int, count)})

    points, elements = map(int, take(words, str, 6)[3::2])
    return Spline([[*map(float, take(words, str, 5)[1:])] for _ in range(points)], [element() for _ in range(elements)])


def read_bext2(words: Iterator[str]) -> Spline:
    points = [take(words, float, 4) for _ in range(take(words, int, 5)[1])]
    blocks = [take(words, int, 7) for _ in range(int(next(words)))]
    listed = [(b[4:], take(words, int, b[2]), take(words, int, b[3])) for b in blocks for _ in range(b[1])]
    sizes = [take(words, int, 2) for _ in range(take(words, int, 2)[0])]
    table = [take(words, float, length) for count, length in sizes for _ in range(count)]
    elements = [Element(p, {n - 1: table[v - 1] for n, v in zip(ns, vs, strict=True)}) for p, ns, vs in listed]
    return Spline(points, elements)


def read(path: Path) -> Spline:
    heading, *lines = (line for line in path.read_text().splitlines() if not line.startswith("$"))
    return (read_bext2 if "2.0" in heading else read_bext)(iter(" ".join(lines).split()))


def hold(name: str, value: float, bound: float) -> None:
    print(f"  {name}: {value:.1e}")
    if not value <= bound:
        sys.exit(f"that is more than {bound:.0e}")


def tsolid(*words: str | Path) -> dict[str, Any]:
    done = subprocess.run([sys.argv[1], *words, "--json"], stdout=subprocess.PIPE, check=True, timeout=300)
    return dict(json.loads(done.stdout))


def round_trip(path: Path, copy: Path, form: str) -> None:
    tsolid("export", path, "--format", form, "-o", copy)
    tsolid("check", copy)
    theirs, ours, dice = read(path), read(copy), random.Random(1)
    if theirs.points != ours.points:
        sys.exit(f"as {form}, the points have changed")
    basis = geometry = 0.0
    for before, after in 20 * list(zip(theirs.elements, ours.elements, strict=True)):
        at = [dice.random() for _ in range(3)]
        old, new = before.basis(at), after.basis(at)
        basis = max(basis, *(abs(old.get(n, 0) - new.get(n, 0)) for n in old | new))
        geometry = max(geometry, math.dist(theirs.position(old), ours.position(new)))
    hold(f"as {form}, the basis changes by", basis, 1e-14)
    hold(f"as {form}, the geometry changes by", geometry, 1e-14)


def lame(path: Path, folder: Path) -> None:
    """A quarter of a thick tube under inner pressure, in plane strain."""
    mean = PRESSURE * INNER**2 / (OUTER**2 - INNER**2)
    stretch = f"{(1 + POISSON) * mean / YOUNG} * ({1 - 2 * POISSON} + {OUTER**2} / (x^2 + y^2))"
    problem = {
        "physics": "elasticity",
        "material": {"young": YOUNG, "poisson": POISSON},
        "boundary": [
            {"where": "x < 1e-6", "displacement": [0, None, None]},
            {"where": "y < 1e-6", "displacement": [None, 0, None]},
            {"where": "abs(nz) > 0.9", "displacement": [None, None, 0]},
            {"where": f"hypot(x, y) < {INNER + 1e-6}", "pressure": PRESSURE},
        ],
        "exact": [f"x * {stretch}", f"y * {stretch}", 0],
        "probes": [[INNER, 0, 0]],
    }
    (folder / "lame.json").write_text(json.dumps(problem))
    for refine, bound in [(0, 1e-2), (1, 2e-3)]:
        solution = tsolid("solve", path, "--problem", folder / "lame.json", "-o", folder, "--refine", str(refine))
        hoop = solution["probes"][0]["stress"][1] / (mean * (1 + OUTER**2 / INNER**2))
        print(f"  against Lamé, with {solution['unknowns']} unknowns")
        hold("  error in L2", solution["error"]["l2"], bound / 20)
        hold("  error in H1", solution["error"]["h1"], bound)
        hold("  error of the inner hoop stress", abs(hoop - 1), bound)


def main(samples: Path, folder: Path) -> None:
    cube, cylinder = samples / "cube2.bext", samples / "PressurizedCyl3d_Patch1_8Elem.bxt"
    # Rounding to d digits changes a sum of 1 by at most 5 units of digit d.
    for path, digits, flags in [(cube, 6, ["--mesh", str(samples / "cube2.vtk")]), (cylinder, 16, [])]:
        print(path.name)
        hold("the partition of unity is off by", tsolid("check", path, *flags)["partition_of_unity"], 5 * 0.1**digits)
        round_trip(path, folder / "copy", "bext")
    lame(cylinder, folder)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[2]), Path(temporary))
