"""Runs CalculiX on a problem file that has a constant body force and clamped faces."""

import math
import os
import subprocess
from pathlib import Path
from typing import Any

from tetrahedra import Tetrahedra, Vector

Field = dict[int, list[float]]


def is_picked(where: str, centre: Vector, normal: Vector) -> bool:
    """But for its power sign, a `where` is a Python expression."""
    names = dict(zip(["x", "y", "z", "nx", "ny", "nz"], [*centre, *normal], strict=True))
    return bool(eval(where.replace("^", "**"), {**vars(math), **names}))


def write_deck(folder: Path, mesh: Tetrahedra, problem: dict[str, Any]) -> int:
    """Returns the number of unknowns."""
    boundary = problem["boundary"]
    if any(set(entry) != {"where", "displacement"} or entry["displacement"] != [0] * 3 for entry in boundary):
        raise SystemExit("only clamped faces can be compared: give each boundary a displacement of [0, 0, 0]")
    clamped = {
        node
        for nodes, centre, normal in mesh.boundary()
        if any(is_picked(entry["where"], centre, normal) for entry in boundary)
        for node in nodes
    }
    material, force = problem["material"], problem["body_force"]
    strength = math.hypot(*force)
    lines = [
        "*NODE, NSET=NALL",
        *(f"{node}, {x:.12g}, {y:.12g}, {z:.12g}" for node, (x, y, z) in mesh.nodes.items()),
        "*ELEMENT, TYPE=C3D10, ELSET=EALL",
        *(", ".join(map(str, [number, *element])) for number, element in enumerate(mesh.elements, 1)),
        "*BOUNDARY",
        *(f"{node}, 1, 3" for node in sorted(clamped)),
        f"*MATERIAL, NAME=M\n*ELASTIC\n{material['young']:e}, {material['poisson']:e}\n*DENSITY\n1.0",
        "*SOLID SECTION, ELSET=EALL, MATERIAL=M\n*STEP\n*STATIC\n*DLOAD",
        f"EALL, GRAV, {strength:e}, " + ", ".join(f"{x / strength:e}" for x in force),
        "*NODE FILE\nU\n*EL FILE\nS, NOE\n*END STEP\n",
    ]
    (folder / "job.inp").write_text("\n".join(lines))
    return 3 * (len(mesh.nodes) - len(clamped))


def solve(folder: Path, threads: int) -> None:
    (folder / "job.frd").unlink(missing_ok=True)
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    subprocess.run(["ccx", "job"], cwd=folder, env=environment, check=True, capture_output=True, timeout=3600)


def read_field(folder: Path, name: str) -> Field:
    """`DISP`, or `STRESS` as xx, yy, zz, xy, yz, zx averaged at the nodes."""
    block = (folder / "job.frd").read_text().split(f" -4  {name}")[1].split("\n -3")[0]
    rows = (line for line in block.splitlines() if line.startswith(" -1"))
    return {int(row[3:13]): [float(row[n : n + 12]) for n in range(13, len(row), 12)] for row in rows}
