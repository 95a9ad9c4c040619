"""Solves small problems with PETSc and with the built-in solver, and exits 1 unless they agree.

agreement.py TSOLID LAUNCHER...    where LAUNCHER is such as: mpirun -n 2 /usr/bin/python3
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

AGREEMENT = 1e-6
STEEL = {"physics": "elasticity", "material": {"young": 2e11, "poisson": 0.3}}
PROBLEMS: dict[str, dict[str, Any]] = {
    "elasticity, held": {
        **STEEL,
        "body_force": [0, 0, -8e4],
        "boundary": [
            {"where": "nx < -0.9", "displacement": [0, "1e-6 * z", 0]},
            {"where": "nz > 0.9", "pressure": 1e5},
        ],
    },
    "elasticity, free": {
        **STEEL,
        "body_force": ["2e5 * x", 0, 0],
        "boundary": [{"where": "all", "pressure": "1e5 * x^2"}],
    },
    "Poisson, held": {"physics": "poisson", "source": "sin(x) + y", "boundary": [{"where": "nx < -0.9", "value": "z"}]},
    "Poisson, free": {"physics": "poisson", "source": -2, "boundary": [{"where": "all", "flux": "2 * x * nx"}]},
}


def warped_bar() -> str:
    """Two trilinear cells as IGA."""
    lattice = [(x, y, z) for x in range(3) for z in range(2) for y in range(2)]
    lines = ["type volume", "nodeN 12", "elemN 2"]
    lines += [f"node {x + 0.2 * y * z} {y * (1 + 0.1 * x)} {z + 0.1 * y} 1" for x, y, z in lattice]
    for first in (0, 4):
        lines += ["belem 8 1 1 1", " ".join(str(first + n // 2 + 4 * (n % 2)) for n in range(8))]
        lines += [" ".join(str(int(column == n)) for column in range(8)) for n in range(8)]
    return "\n".join(lines)


def run(code: int, *words: str | Path) -> str:
    done = subprocess.run(words, capture_output=True, text=True, timeout=300)
    if done.returncode != code:
        sys.exit(f"{' '.join(map(str, words))} exited {done.returncode}, not {code}:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def require(expected: str, output: str) -> None:
    if expected not in output:
        sys.exit(f"expected {expected!r} in:\n{output}")


def quantities(folder: Path) -> list[list[float]]:
    """The values and the stresses or gradients at the probes, the reactions, and the energy."""
    solution = json.loads((folder / "solution.json").read_text())
    groups = [("probes", "value"), ("probes", "stress"), ("probes", "gradient"), ("reactions", "value")]
    lists = [[x for entry in solution[group] for x in entry.get(key, [])] for group, key in groups]
    return [values for values in lists if values] + [[solution["energy"]]]


def difference(ours: list[float], theirs: list[float]) -> float:
    return max(abs(a - b) for a, b in zip(ours, theirs, strict=True)) / max(map(abs, ours))


def main(folder: Path, tsolid: str, *launcher: str) -> None:
    spline, task, system, answer = (folder / name for name in ["bar.iga", "problem.json", "system", "answer"])
    spline.write_text(warped_bar())
    solve: list[str | Path] = [tsolid, "solve", spline, "--problem", task, "--refine", "2"]
    petsc: list[str | Path] = [*launcher, Path(__file__).with_name("solve.py"), system, answer]
    read = [*solve, "--read-solution", answer, "-o", folder / "theirs"]
    probes = [[0.2 + 0.4 * i, 0.25 * j, 0.1 + 0.2 * k] for i in range(5) for j in range(5) for k in range(5)]
    for name, problem in PROBLEMS.items():
        task.write_text(json.dumps({**problem, "probes": probes}))
        run(0, *solve, "-o", folder / "ours")
        run(0, *solve, "--write-system", system)
        output = run(0, *petsc)
        require("on 2 ranks", output)
        run(0, *read)
        worst = max(map(difference, quantities(folder / "ours"), quantities(folder / "theirs")))
        print(f"{name}: {output.splitlines()[-1].strip()}; the solvers differ by {worst:.1e}")
        if not worst <= AGREEMENT:
            sys.exit(f"that is more than {AGREEMENT}")

    answer.unlink()
    require("no convergence after 2 iterations", run(4, *petsc, "-ksp_max_it", "2"))
    require("cannot read", run(1, *read))
    run(0, *petsc, "-ksp_rtol", "1e-3")
    require("the residual is", run(3, *read))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), *sys.argv[1:])
