"""Checks that `tsolid inspect` reads each mesh of a manifest as expected.

    python3 scripts/readings.py TSOLID MANIFEST

MANIFEST is tab-separated, with a header. `file` is relative to it. `expected` is one of

    solid ...                  optionally ending in the name of another row, which must be the same solid
    refused: CAUSE             optionally followed by `; solid with --fill-holes`
    reads ...                  any verdict but unreadable

`triangles`, `components`, `genus` and `volume` are compared unless they are `-`. Triangles are counted as the file
has them, before any is dropped. Exits 1 on a mismatch.
"""

import argparse
import csv
import json
import math
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# The same part may be stored in single precision in one file and as text in another.
VOLUME_TOLERANCE = 1e-6
SECONDS_PER_MESH = 120
REFUSED = 3

Reading = dict[str, Any]


class NoReading(Exception):
    """tsolid gave no verdict, or one that its exit status contradicts."""


def inspect(tsolid: str, mesh: Path, *flags: str) -> Reading:
    command = [tsolid, "inspect", "--json", *flags, str(mesh)]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS_PER_MESH, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise NoReading(str(error)) from error
    try:
        reading: Reading = json.loads(run.stdout)
    except json.JSONDecodeError as error:
        raise NoReading(f"exit status {run.returncode} and no JSON: {run.stderr.strip()}") from error
    if run.returncode != (0 if reading["solid"] else REFUSED):
        raise NoReading(f"exit status {run.returncode} for {verdict(reading)}")
    return reading


def verdict(reading: Reading) -> str:
    """`solid`, or the first cause of refusal."""
    return "solid" if reading["solid"] else f"refused: {reading['problems'][0]['kind']}"


def differences(reading: Reading, wanted: dict[str, Any]) -> Iterator[str]:
    drops = (re.fullmatch(r"dropped (\d+) \w+ triangles?", repair) for repair in reading["repairs"])
    found = reading | {"triangles": reading["triangles"] + sum(int(drop[1]) for drop in drops if drop)}
    for key in ("triangles", "components", "genus", "volume"):
        if wanted.get(key) in ("-", "", None):
            continue
        tolerance = VOLUME_TOLERANCE if key == "volume" else 0.0
        if found[key] is None or not math.isclose(found[key], float(wanted[key]), rel_tol=tolerance):
            yield f"{key} is {found[key]}, not {wanted[key]}"


def mismatches(tsolid: str, folder: Path, row: dict[str, str]) -> Iterator[str]:
    mesh, expected = folder / row["file"], row["expected"]
    reading = inspect(tsolid, mesh)
    wanted = re.match(r"solid|reads|refused: [\w-]+", expected)
    if not wanted:
        yield f"the expected reading `{expected}` is not understood"
    elif not (verdict(reading).startswith(wanted[0]) or (wanted[0] == "reads" and reading["triangles"] > 0)):
        yield f"{verdict(reading)}, not {wanted[0]}"
    yield from differences(reading, row)
    if twin := re.search(r"the same .*as (\S+)$", expected):
        yield from (f"{text} as in {twin[1]}" for text in differences(reading, inspect(tsolid, folder / twin[1])))
    if "solid with --fill-holes" in expected and not (filled := inspect(tsolid, mesh, "--fill-holes"))["solid"]:
        yield f"{verdict(filled)} with --fill-holes"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tsolid")
    parser.add_argument("manifest", type=Path)
    arguments = parser.parse_args()
    try:
        with arguments.manifest.open(encoding="utf-8-sig", newline="") as lines:
            rows = list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
    except (OSError, UnicodeError) as error:
        parser.error(str(error))
    if not rows or not all(row.get("file") and row.get("expected") for row in rows):
        parser.error(f"{arguments.manifest} needs at least one row, and a `file` and `expected` in each")
    failed = 0
    for row in rows:
        try:
            found = list(mismatches(arguments.tsolid, arguments.manifest.parent, row))
        except NoReading as error:
            found = [str(error)]
        if found:
            failed += 1
            print(f"{row['file']}: {'; '.join(found)}")
    print(f"{len(rows) - failed} of {len(rows)} meshes read as expected")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
