"""Quadratic tetrahedra from Gmsh, and interpolation in them."""

import math
import subprocess
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

Vector = Sequence[float]

# The corners of each mid-edge node, in CalculiX's order.
EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
# The corners of each face, wound outward.
FACES = [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)]

# The surface is parametrised and meshed afresh, so that the element size is ours to choose.
SCRIPT = """Merge "surface.stl";
ClassifySurfaces{{Pi, 1, 1, Pi}};
CreateGeometry;
Surface Loop(1) = Surface{{:}};
Volume(1) = {{1}};
Physical Volume(1) = {{1}};
Mesh.MeshSizeMin = {size};
Mesh.MeshSizeMax = {size};
Mesh.ElementOrder = 2;
Mesh.SecondOrderLinear = 1;
"""


def minus(a: Vector, b: Vector) -> list[float]:
    return [x - y for x, y in zip(a, b, strict=True)]


def cross(a: Vector, b: Vector) -> list[float]:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def mean(points: Sequence[Vector]) -> list[float]:
    return [sum(column) / len(points) for column in zip(*points, strict=True)]


def volume(a: Vector, b: Vector, c: Vector, d: Vector) -> float:
    return sum(x * y for x, y in zip(cross(minus(b, a), minus(c, a)), minus(d, a), strict=True)) / 6


@dataclass
class Tetrahedra:
    nodes: dict[int, list[float]]
    elements: list[list[int]]

    def corners(self, element: list[int]) -> list[Vector]:
        return [self.nodes[node] for node in element[:4]]

    def boundary(self) -> Iterator[tuple[list[int], Vector, Vector]]:
        """The six nodes, the centre and the outward normal of each boundary face."""
        uses = Counter(frozenset(element[c] for c in face) for element in self.elements for face in FACES)
        for element in self.elements:
            for face in FACES:
                nodes = [element[c] for c in face]
                if uses[frozenset(nodes)] == 1:
                    a, b, c = (self.nodes[node] for node in nodes)
                    normal = cross(minus(b, a), minus(c, a))
                    nodes += [element[4 + n] for n, edge in enumerate(EDGES) if set(edge) <= set(face)]
                    yield nodes, mean([a, b, c]), [x / math.hypot(*normal) for x in normal]

    def weights(self, points: Sequence[Vector], reach: float) -> list[dict[int, float]]:
        """For each point, the shape functions of the element that holds it, whose centre is within `reach`."""
        centres = [mean(self.corners(element)) for element in self.elements]
        found = []
        for point in points:
            near = [e for e, centre in zip(self.elements, centres, strict=True) if math.dist(centre, point) < reach]
            element = max(near, key=lambda e: min(self.barycentric(e, point)))
            b = self.barycentric(element, point)
            shapes = [x * (2 * x - 1) for x in b] + [4 * b[i] * b[j] for i, j in EDGES]
            found.append(dict(zip(element, shapes, strict=True)))
        return found

    def barycentric(self, element: list[int], point: Vector) -> list[float]:
        corners = self.corners(element)
        return [volume(*(point if c == n else corners[c] for c in range(4))) / volume(*corners) for n in range(4)]


def write_stl(folder: Path, vertices: Sequence[Vector], triangles: Sequence[Sequence[int]]) -> None:
    lines = ["solid"]
    for triangle in triangles:
        corners = [f"vertex {' '.join(map(repr, vertices[v]))}" for v in triangle]
        lines += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    (folder / "surface.stl").write_text("\n".join([*lines, "endsolid", ""]))


def generate(folder: Path, size: float) -> None:
    """Fills the surface in `folder` with elements of about `size`."""
    (folder / "solid.geo").write_text(SCRIPT.format(size=size))
    subprocess.run(["gmsh", "-3", "solid.geo", "-format", "msh2", "-v", "1"], cwd=folder, check=True, timeout=1800)


def read(folder: Path) -> Tetrahedra:
    text = (folder / "solid.msh").read_text()
    nodes, elements = (
        [line.split() for line in text.split(f"${name}\n")[1].split("$")[0].splitlines()[1:]]
        for name in ("Nodes", "Elements")
    )
    # Gmsh has the last two mid-edge nodes the other way round.
    order = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
    return Tetrahedra(
        {int(words[0]): [float(x) for x in words[1:]] for words in nodes},
        [[int(words[n - 10]) for n in order] for words in elements if words[1] == "11"],
    )
