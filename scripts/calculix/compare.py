"""Solves one problem with tsolid and with CalculiX, each ever more finely, and compares them at the same points.

Needs `gmsh` and `ccx`, which are Debian's gmsh and calculix-ccx.
Exits 1 unless the finest displacements agree within 1%.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import ccx
import tetrahedra
from tetrahedra import Vector

AGREEMENT = 0.01
PROBES = 200


@dataclass
class Run:
    name: str
    unknowns: int
    meshing: float
    solving: float
    displacements: list[Vector]
    stresses: list[Vector]


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def difference(ours: list[Vector], reference: list[Vector]) -> float:
    """The root mean square over the probes, relative to the reference's."""
    return math.hypot(*map(math.dist, ours, reference)) / math.hypot(*(x for value in reference for x in value))


def choose_probes(folder: Path, size: float) -> list[Vector]:
    """Points spread by volume: the centres of coarse tetrahedra that have no face on the boundary."""
    tetrahedra.generate(folder, size)
    mesh = tetrahedra.read(folder)
    faces = {frozenset(nodes[:3]) for nodes, _, _ in mesh.boundary()}
    inner = [e for e in mesh.elements if not any(frozenset(e[c] for c in face) in faces for face in tetrahedra.FACES)]
    corners = [mesh.corners(element) for element in inner]
    chosen = random.Random(1).choices(corners, [tetrahedra.volume(*c) for c in corners], k=PROBES)
    return [tetrahedra.mean(c) for c in chosen]


def run_calculix(folder: Path, problem: dict[str, Any], size: float, threads: int) -> Run:
    meshing = timed(lambda: tetrahedra.generate(folder, size))
    mesh = tetrahedra.read(folder)
    unknowns = ccx.write_deck(folder, mesh, problem)
    solving = timed(lambda: ccx.solve(folder, threads))
    shapes = mesh.weights(problem["probes"], 2 * size)

    def at_probes(name: str) -> list[Vector]:
        field = ccx.read_field(folder, name)
        terms = ([[weight * x for x in field[node]] for node, weight in shape.items()] for shape in shapes)
        return [[sum(column) for column in zip(*rows, strict=True)] for rows in terms]

    return Run(f"CalculiX, size {size:.3g}", unknowns, meshing, solving, at_probes("DISP"), at_probes("STRESS"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tsolid", type=Path)
    parser.add_argument("mesh", type=Path)
    parser.add_argument("problem", type=Path, help="elasticity with a constant body force and clamped faces")
    parser.add_argument("--tolerances", type=float, nargs="+", default=[0.01, 0.005, 0.003, 0.0015])
    parser.add_argument("--sizes", type=float, nargs="+", default=[0.04, 0.028, 0.02, 0.014], help="over the solid's")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()

    def tsolid(*words: object) -> None:
        command = [options.tsolid, *words, "--threads", options.threads]
        subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL, timeout=3600)

    with tempfile.TemporaryDirectory() as name:
        folder, problem = Path(name), json.loads(options.problem.read_text())
        tsolid("mesh", options.mesh, "-o", folder)
        surface = json.loads((folder / "mesh.json").read_text())
        tetrahedra.write_stl(folder, surface["result"]["vertices"], surface["result"]["triangles"])
        sizes = [share * surface["summary"]["frame"]["size"] for share in options.sizes]
        problem["probes"] = choose_probes(folder, sizes[0])
        (folder / "problem.json").write_text(json.dumps(problem))
        theirs, ours = [run_calculix(folder, problem, size, options.threads) for size in sizes], []
        for tolerance in options.tolerances:
            flags = ["--tolerance", tolerance, "--method", options.method, "--basis", "truncated"]
            meshing = timed(partial(tsolid, "build", options.mesh, "-o", folder, *flags))
            solving = timed(partial(tsolid, "solve", folder, "--problem", folder / "problem.json"))
            solution = json.loads((folder / "solution.json").read_text())
            values, stresses = ([probe[key] for probe in solution["probes"]] for key in ("value", "stress"))
            ours.append(Run(f"tsolid, tolerance {tolerance}", solution["unknowns"], meshing, solving, values, stresses))

    print("| Run | Unknowns | Meshing, s | Solving, s | Displacement | Stress |\n|---|--:|--:|--:|--:|--:|")
    for run in theirs + ours:
        errors = difference(run.displacements, theirs[-1].displacements), difference(run.stresses, theirs[-1].stresses)
        cells = [run.name, f"{run.unknowns:,}", f"{run.meshing:.1f}", f"{run.solving:.1f}"]
        print("|", " | ".join(cells + [f"{error:.2%}" for error in errors]), "|")
    return int(difference(ours[-1].displacements, theirs[-1].displacements) > AGREEMENT)


if __name__ == "__main__":
    sys.exit(main())
