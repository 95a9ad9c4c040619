"""CalculiX runs a patch test through the constraints."""

import re
import subprocess

import numpy as np
from case import CENTRE, Array, Case, agree, require

# With Young's modulus 1 and no lateral contraction, the stress equals the strain.
STRAIN = np.array([[3.0, 1.0, -0.5], [1.0, -2.0, 1.5], [-0.5, 1.5, 1.0]])
# CalculiX prints seven digits.
PRINTED = 1e-5


def block(deck: str, keyword: str) -> list[str]:
    return re.split(r"[,\s]+", deck.split(f"{keyword}\n")[1].split("*")[0].strip())


def stresses(case: Case, step: list[str]) -> Array:
    """xx, yy, zz, xy, xz and yz at each integration point."""
    model = "*INCLUDE, INPUT=mesh.inp\n*MATERIAL, NAME=M\n*ELASTIC\n1.0, 0.0\n*SOLID SECTION, ELSET=EALL, MATERIAL=M"
    deck = [model, "*STEP\n*STATIC", *step, "*EL PRINT, ELSET=EALL\nS\n*END STEP\n"]
    (case.folder / "job.inp").write_text("\n".join(deck))
    log = subprocess.run(["ccx", "job"], cwd=case.folder, capture_output=True, text=True, timeout=120).stdout
    require("Job finished" in log and "*ERROR" not in log and "*WARNING" not in log, f"CalculiX says:\n{log}")
    rows = [line.split() for line in (case.folder / "job.dat").read_text().splitlines()]
    return np.array([row[2:] for row in rows if len(row) == 8 and row[0].isdigit()], float)


def check(case: Case) -> None:
    for nodes in [8, 20]:
        _, figures = case.export("mesh.inp", f"--nodes {nodes}")
        require(figures["constraints"] > 0, "the case has no hanging face")
        deck = (case.folder / "mesh.inp").read_text()
        points = np.array(block(deck, "*NODE, NSET=NALL"), float).reshape(-1, 4)[:, 1:] - CENTRE
        outer = np.array(block(deck, "NSET=NBOUNDARY"), int)

        def held(numbers: Array, moves: Array) -> list[str]:
            return ["*BOUNDARY", *(f"{n}, {d + 1}, {d + 1}, {moves[n - 1, d]:.12e}" for n in numbers for d in range(3))]

        found = stresses(case, held(outer, points @ STRAIN))
        wanted = STRAIN[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        agree(f"CalculiX, patch test through {figures['constraints']} constraints", abs(found - wanted).max(), PRINTED)
        # Three nodes that move as they would anyway hold the solid, and the pressure does the rest.
        found = stresses(case, [*held(outer[[0, len(outer) // 2, -1]], -points), "*DLOAD\nSBOUNDARY, P, 1.0"])
        agree("CalculiX, pressure on the boundary's surface", abs(found + [1, 1, 1, 0, 0, 0]).max(), PRINTED)
