"""Gmsh reads its own meshes, and IGES through OpenCASCADE."""

import gmsh
import numpy as np
from case import CENTRE, Array, Case, agree, require


def start(path: str) -> None:
    if not gmsh.isInitialized():
        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Verbosity", 2)
    gmsh.clear()
    gmsh.open(path)


def measures(dimension: int) -> float:
    """The volume, from the hexahedra or by the divergence theorem from the quadrangles."""
    (kind,) = gmsh.model.mesh.getElementTypes(dimension)
    at, weights = gmsh.model.mesh.getIntegrationPoints(kind, "CompositeGauss6")
    jacobians, determinants, x = gmsh.model.mesh.getJacobians(kind, at)
    require(determinants.min() > 0, "Gmsh finds a folded cell")
    if dimension == 2:
        tangents = jacobians.reshape(-1, 3, 3)
        determinants = (np.cross(tangents[:, 0], tangents[:, 1]) * (x.reshape(-1, 3) - CENTRE)).sum(axis=1) / 3
    return float((determinants.reshape(-1, len(weights)) @ weights).sum())


def check_hexahedra(case: Case, centres: Array) -> None:
    for nodes in [8, 20, 27]:
        path, figures = case.export("mesh.msh", f"--nodes {nodes}")
        start(path)
        (kind,) = gmsh.model.mesh.getElementTypes(3)
        at = (gmsh.model.mesh.getElementProperties(kind)[4].reshape(nodes, 3) + 1) / 2
        points = gmsh.model.mesh.getNodesByElementType(kind)[1].reshape(-1, nodes, 3)
        agree(f"Gmsh, {nodes} nodes", case.miss_boxes(points, at, centres))
        agree("Gmsh, the volume within the quadrangles against the cells'", abs(measures(2) / measures(3) - 1))
        require(len(gmsh.model.getPhysicalGroups(2)) == figures["regions"], "the physical groups")
        # Each face is on the boundary or shared by two cells.
        faces = np.sort(gmsh.model.mesh.getElementFaceNodes(kind, 4, primary=True).reshape(-1, 4))
        single = (np.unique(faces, axis=0, return_counts=True)[1] == 1).sum()
        require(single == len(gmsh.model.mesh.getElements(2)[1][0]), "the mesh does not conform")
    path, figures = case.export("mesh.msh", "--hanging keep")
    start(path)
    require(len(gmsh.model.mesh.getElements(3)[1][0]) == figures["elements"], "a mesh with $Constraints")


def check_iges(case: Case) -> None:
    path, figures = case.export("boundary.igs")
    start(path)
    tags = [tag for _, tag in gmsh.model.getEntities(2)]
    require(len(tags) == figures["elements"], "the number of IGES patches")
    nodes, weights = np.polynomial.legendre.leggauss(8)
    at = np.array([(s, t) for t in nodes + 1 for s in nodes + 1]) / 2
    x = np.array([gmsh.model.getValue(2, tag, at.ravel()) for tag in tags]).reshape(len(tags), -1, 3)
    tangents = np.array([gmsh.model.getDerivative(2, tag, at.ravel()) for tag in tags]).reshape(len(tags), -1, 2, 3)
    flux = (np.cross(tangents[:, :, 0], tangents[:, :, 1]) * (x - CENTRE)).sum(axis=2) / 3
    volume = (flux @ np.outer(weights, weights).ravel() / 4).sum()
    agree("Gmsh, the volume within the IGES patches", abs(volume / case.volume - 1), 1e-7)
    points = x[:, [9, 30, 52]].reshape(-1, 3)
    elements, found = case.locate(points)
    # The nearest face, so that a point just inside the solid counts as a miss too.
    rows, across = np.arange(len(found)), np.abs(found - 0.5).argmax(axis=1)
    found[rows, across] = found[rows, across].round()
    agree("Gmsh, points of the IGES patches", case.miss(points, elements, found))
