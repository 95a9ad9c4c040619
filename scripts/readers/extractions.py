"""No real reader of bext, iga or bext2 can be installed, so these follow the formats' rules line by line."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from case import SIZE, Array, Case, agree, bernstein, lattice, require


def lines_of(path: str) -> Iterator[list[str]]:
    return (line.split() for line in Path(path).read_text().splitlines())


def row_of(words: list[str]) -> Array:
    if words[0] != "s":
        return np.array(words[-64:], float)
    row = np.zeros(64)
    row[np.array(words[2::2], int)] = np.array(words[3::2], float)
    require(int(words[1]) == np.count_nonzero(row) <= 20, "a sparse row")
    return row


def check_exact(case: Case) -> None:
    at = np.random.default_rng(2).random((5, 3))
    for name, head in [("spline.bext", ["B E X T", "type hex"]), ("spline.iga", ["type volume"])]:
        lines = lines_of(case.export(name)[0])
        require(all(next(lines) == line.split() for line in head), f"the head of {name}")
        count, elements = int(next(lines)[1]), int(next(lines)[1])
        points, miss = np.array([next(lines)[1:] for _ in range(count)], float), 0.0
        for element in range(elements):
            require(next(lines)[2:] == ["3"] * 3, "an element's degrees")
            own = points[np.array(next(lines), int)]
            basis = bernstein(at) @ np.array([row_of(next(lines)) for _ in own]).T * own[:, 3]
            x = basis / basis.sum(axis=1, keepdims=True) @ own[:, :3]
            miss = max(miss, case.miss(x, np.full(len(at), element), at))
        agree(f"by its rules, {name}", miss)


def check_quadratic(case: Case, flags: str) -> None:
    path, figures = case.export("spline.bxt", flags)
    lines = lines_of(path)

    def numbers(count: int, width: int) -> Array:
        rows = [next(lines) for _ in range(0, count, width)]
        require(all(len(row) == width for row in rows[:-1]), "a line is not full")
        return np.array([word for row in rows for word in row], float).reshape(count)

    require(next(lines) == "B E X T 2.0".split(), "the head of bext2")
    _, count, _, vectors, _ = map(int, next(lines))
    points = np.array([next(lines) for _ in range(count)], float)
    blocks = [list(map(int, next(lines))) for _ in range(int(next(lines)[0]))]
    elements = [[numbers(n, 10).astype(int) - 1 for n in block[2:4]] for block in blocks for _ in range(block[1])]
    require([next(lines), next(lines)] == [["1", "0"], [str(vectors), "27"]], "the blocks of vectors")
    rows = np.array([numbers(27, 5) for _ in range(vectors)])
    require(all((np.diff(own) > 0).all() for own, _ in elements) and (points[:, 3] == 1).all(), "order and weights")

    # libMesh makes one node of the columns that are equal as doubles, and places it without the weights.
    nets = np.array([rows[own].T @ points[functions, :3] for functions, own in elements])
    columns = {(*functions[c != 0], *c[c != 0]) for functions, own in elements for c in rows[own].T}
    require(len(columns) == len(np.unique(nets.reshape(-1, 3).round(9), axis=0)), "coincident nodes are not joined")
    nodes, weights = np.polynomial.legendre.leggauss(3)
    jacobians = np.stack([bernstein(lattice(nodes + 1) / 2, 2, axis) @ nets for axis in range(3)], axis=3)
    volumes = np.linalg.det(jacobians) * lattice(weights / 2).prod(axis=1)
    require(volumes.min() > 0, "bext2 has a folded element")
    mean = abs(volumes.sum() - case.volume) / (np.pi * SIZE**3)
    agree(f"by its rules, bext2 {flags} has the mean distance", mean, figures["deviation"])
