"""Solves a system from `tsolid solve --write-system` with PETSc, on any number of MPI ranks.

    mpirun -n 2 /usr/bin/python3 scripts/petsc/solve.py SYSTEM SOLUTION [PETSc options]

The method is conjugate gradients with algebraic multigrid, unless options such as -pc_type or -ksp_rtol change it.
Exits 1 if a file cannot be read or written, 2 on wrong usage, 3 if SYSTEM is refused and 4 without convergence.
"""

import os
import struct
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

MATRIX_CLASS = 1211216
# The components of the field, by the number of its rigid-body modes.
BLOCK_SIZES = {1: 1, 6: 3}
DEFAULTS = {
    "ksp_type": "cg",
    "ksp_rtol": "1e-12",
    "ksp_max_it": "10000",
    "pc_type": "gamg",
    # On tricubic bases Jacobi's smoother is too weak, and an incomplete factor breaks down.
    "mg_levels_pc_type": "sor",
}


class Failure(Exception):
    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def start_petsc(options: list[str]) -> Any:  # noqa: ANN401 (petsc4py has no type stubs)
    # Debian finds petsc4py through a link that only PETSc's development package makes.
    sys.path += map(str, sorted(Path("/usr/lib/petscdir").glob("petsc*/*-real/lib/python3/dist-packages"))[-1:])
    try:
        import_module("petsc4py").init([sys.argv[0], *options])
        return import_module("petsc4py.PETSc")
    except ImportError as error:
        sys.exit(f"error: {error}; install python3-petsc4py-real, and run this with /usr/bin/python3")


def count_modes(path: Path) -> int:
    """The ranks must divide the rows by whole blocks, so the block size is needed before the matrix is loaded."""
    with path.open("rb") as file:
        kind, rows, columns, entries = struct.unpack(">4I", file.read(16).ljust(16))
    if kind != MATRIX_CLASS or rows != columns:
        raise Failure(3, f"{path} is not a system; write one with `tsolid solve --write-system`")
    vectors, rest = divmod(path.stat().st_size - (16 + 4 * rows + 12 * entries), 8 + 8 * rows)
    if rest or vectors - 1 not in BLOCK_SIZES:
        raise Failure(3, f"{path} is truncated or damaged; copy it or write it again")
    return int(vectors - 1)


def solve(petsc: Any, system: Path, target: Path) -> str:  # noqa: ANN401
    count = count_modes(system)
    if target.exists() and (target.samefile(system) or not target.is_file()):
        raise Failure(2, f"{target} is the system itself, or not a file; choose another name for the solution")
    if not os.access(target.parent, os.W_OK):
        raise Failure(1, f"cannot write to {target.parent}; choose a directory that exists and is writable")
    options = petsc.Options()
    for name, value in {**DEFAULTS, "viewer_binary_skip_info": "true"}.items():
        if not options.hasName(name):
            options[name] = value

    viewer = petsc.Viewer().createBinary(str(system), "r")
    matrix = petsc.Mat().create()
    matrix.setType("aij")
    matrix.setBlockSize(BLOCK_SIZES[count])
    matrix.setFromOptions()
    matrix.load(viewer)
    matrix.setOption(petsc.Mat.Option.SPD, True)
    right, *modes = (matrix.createVecLeft().load(viewer) for _ in range(1 + count))
    viewer.destroy()
    # PETSc wants the modes orthonormal.
    for n, mode in enumerate(modes):
        for earlier in modes[:n]:
            mode.axpy(-mode.dot(earlier), earlier)
        mode.normalize()
    matrix.setNearNullSpace(petsc.NullSpace().create(vectors=modes))

    solver, solution = petsc.KSP().create(), matrix.createVecRight()
    solver.setOperators(matrix)
    solver.setFromOptions()
    solver.solve(right, solution)
    reason, iterations = solver.getConvergedReason(), solver.getIterationNumber()
    if reason <= 0:
        name = next((name for name, value in vars(petsc.KSP.ConvergedReason).items() if value == reason), reason)
        raise Failure(4, f"no convergence after {iterations} iterations ({name}); raise -ksp_max_it or change -pc_type")

    # The solution appears whole or not at all.
    partial = target.with_name(f".{target.name}.partial")
    viewer = petsc.Viewer().createBinary(str(partial), "w")
    solution.view(viewer)
    viewer.destroy()
    if petsc.COMM_WORLD.rank == 0:
        partial.replace(target)
    residual = (matrix * solution - right).norm() / (right.norm() or 1.0)
    return (
        f"solved: {target}\n  {right.size} rows on {petsc.COMM_WORLD.size} ranks, "
        f"{iterations} iterations, residual {residual:.1e}"
    )


def main() -> int:
    files, options = sys.argv[1:3], sys.argv[3:]
    if len(files) < 2 or any(name.startswith("-") for name in files):
        is_asked = files[:1] in (["-h"], ["--help"])
        print(__doc__, file=sys.stdout if is_asked else sys.stderr)
        return 0 if is_asked else 2
    petsc = start_petsc(options)
    try:
        petsc.Sys.Print(solve(petsc, Path(files[0]), Path(files[1])))
    except (Failure, OSError, petsc.Error) as error:
        # Every rank finds the same Failure, but may be alone with any other error.
        if petsc.COMM_WORLD.rank == 0 or not isinstance(error, Failure):
            print(f"error: {error}", file=sys.stderr, flush=True)
        if isinstance(error, Failure):
            return error.code
        # Finalising would wait for ranks that are still at work. Without it, mpirun ends them.
        os._exit(1)
    return 0


if __name__ == "__main__":
    sys.exit(main())
