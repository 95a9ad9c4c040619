"""Gives each export of a small solid to a real reader. Usage: main.py TSOLID FOLDER"""

import sys
from pathlib import Path

import extractions
import with_calculix
import with_gismo
import with_gmsh
import with_vtk
from case import Case

case = Case(str(Path(sys.argv[1]).resolve()), Path(sys.argv[2]))
with_calculix.check(case)
centres = with_vtk.check_hexahedra(case)
with_vtk.check_triangles(case)
with_gmsh.check_hexahedra(case, centres)
with_gmsh.check_iges(case)
with_gismo.check(case)
extractions.check_exact(case)
extractions.check_quadratic(case, "--hanging cut")
extractions.check_quadratic(case, "--hanging keep")
