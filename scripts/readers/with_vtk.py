"""VTK reads vtu, stl and obj."""

import numpy as np
from case import SIZE, Array, Case, agree, require
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkFeatureEdges, vtkMassProperties
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def check_hexahedra(case: Case) -> Array:
    """Gives the centres of the conforming cells, which are the same in every format."""
    centres = np.empty((0, 3))
    for flags, kind in [("--nodes 27", 29), ("--nodes 20", 25), ("--nodes 8", 12), ("--nodes 27 --hanging keep", 29)]:
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(case.export("mesh.vtu", flags)[0])
        reader.Update()
        grid = reader.GetOutput()
        require(grid.IsHomogeneous() and grid.GetCellType(0) == kind, f"vtu {flags}: the type of cell")
        points = vtk_to_numpy(grid.GetPoints().GetData())
        cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(grid.GetNumberOfCells(), -1)
        at = np.reshape(grid.GetCell(0).GetParametricCoords(), (-1, 3))
        if "keep" in flags:
            masters, weights = (vtk_to_numpy(grid.GetPointData().GetArray(n)) for n in ["masters", "master_weights"])
            hangs = masters[:, 0] >= 0
            sums = np.einsum("nk,nkc->nc", weights, points[masters.astype(int)])
            agree("VTK, hanging nodes against their masters", np.abs(sums - points)[hangs].max() / SIZE)
            free = np.where(hangs[:, None], np.nan, points)
            agree("VTK, the other nodes", case.miss_boxes(free[cells], at, points[cells[:, 26]]))
            continue
        centres = points[cells[:, 26]] if kind == 29 else centres
        agree(f"VTK, vtu {flags}", case.miss_boxes(points[cells], at, centres))
    return centres


def check_triangles(case: Case) -> None:
    for name, reader in [("boundary.stl", vtkSTLReader()), ("boundary.obj", vtkOBJReader())]:
        reader.SetFileName(case.export(name, "--chord 0.002")[0])
        edges, mass = vtkFeatureEdges(), vtkMassProperties()
        edges.FeatureEdgesOff()
        for step in [edges, mass]:
            step.SetInputConnection(reader.GetOutputPort())
            step.Update()
        require(edges.GetOutput().GetNumberOfCells() == 0, f"{name} has open or non-manifold edges")
        mean = abs(mass.GetVolume() - case.volume) / mass.GetSurfaceArea() / SIZE
        agree(f"VTK, {name} is closed, and its mean distance is", mean, 0.002)
