"""Builds every mesh of a folder, one at a time, and prints a table of time by stage, memory, size and quality.

Usage: python3 scripts/benchmark.py TSOLID FOLDER|MESH... [-- FLAGS OF BUILD]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SUFFIXES = {".obj", ".off", ".ply", ".stl", ".vtk", ".vtu"}
STAGES = ["mesh", "field", "skeleton", "polycube", "tmesh", "optimize", "extract", "fit"]
# The decimal places of each column.
COLUMNS = {"Elements": 0, "J": 2, "Seconds": 1, "MiB": 0, "kB/element": 1} | dict.fromkeys(STAGES, 2)


def meshes(paths: list[Path]) -> list[Path]:
    def within(folder: Path) -> list[Path]:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)

    return [mesh for path in paths for mesh in (within(path) if path.is_dir() else [path])]


def build(tsolid: str, mesh: Path, flags: list[str]) -> tuple[str, dict[str, float]]:
    """The method, or else the exit status, and the figures of one build."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [tsolid, "build", "--quiet", "-o", folder, *flags, "--", str(mesh)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        # macOS counts bytes, and Linux kibibytes.
        mebibytes = usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
        figures = {"Seconds": time.perf_counter() - start, "MiB": mebibytes}
        if process.returncode:
            return f"exit {process.returncode}", figures
        report = json.loads(Path(folder, "report.json").read_text())
        size = Path(folder, "spline.json").stat().st_size / 1000 / report["elements"]
    figures |= {"Elements": report["elements"], "J": report["jacobian_min_gauss"], "kB/element": size}
    return report["method"], figures | report["seconds"]


def show(name: str, outcome: str, figures: dict[str, float]) -> None:
    cells = [f"{figures[column]:,.{places}f}" if column in figures else "" for column, places in COLUMNS.items()]
    print("|", " | ".join([name, outcome, *cells]), "|", flush=True)


def main(arguments: list[str]) -> int:
    cut = arguments.index("--") if "--" in arguments else len(arguments)
    found = meshes([Path(path) for path in arguments[1:cut]])
    if not found:
        print(__doc__, file=sys.stderr)
        return 2
    print("|", " | ".join(["Mesh", "Method", *COLUMNS]), "|")
    print("|---|---|" + "--:|" * len(COLUMNS))
    rows = []
    for mesh in found:
        outcome, figures = build(arguments[0], mesh, arguments[cut + 1 :])
        show(mesh.stem, outcome, figures)
        rows.append(figures)
    columns = {column: [row[column] for row in rows if column in row] for column in COLUMNS}
    medians = {column: statistics.median(values) for column, values in columns.items() if values}
    certified = len(columns["Elements"])
    show("Median", f"{certified} of {len(rows)} certified", medians)
    return 0 if certified == len(rows) else 4


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
