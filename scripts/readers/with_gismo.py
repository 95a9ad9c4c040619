"""G+Smo reads the patches and their topology."""

import numpy as np
import pygismo
from case import SIZE, Case, agree, require


def check(case: Case) -> None:
    path, figures = case.export("patches.xml")
    solid = pygismo.core.gsMultiPatch()
    require(pygismo.io.gsFileData(path).getAnyFirst(solid), "G+Smo finds no MultiPatch")
    require(solid.nPatches() == figures["elements"], "the number of patches")
    at = np.vstack([[0.5] * 3, np.random.default_rng(1).random((8, 3))])
    samples = np.array([solid.patch(patch).eval(at.T).T for patch in range(solid.nPatches())])
    agree("G+Smo, points of the patches", case.miss_boxes(samples, at, samples[:, 0]))
    require(2 * len(solid.interfaces()) + len(solid.boundaries()) == 6 * solid.nPatches(), "a side is left over")

    # Its numbering of the unknowns follows the interfaces, and must join exactly the control points that coincide.
    mapper = pygismo.assembler.createMapper(pygismo.core.gsMultiBasis(solid), finalize=True)
    numbers = np.array([mapper.index(n, patch, 0) for patch in range(solid.nPatches()) for n in range(64)])
    points = np.vstack([solid.patch(patch).coefs() for patch in range(solid.nPatches())])
    joined = points[np.unique(numbers, return_index=True)[1]]
    agree("G+Smo, control points that it joins", np.abs(joined[numbers] - points).max() / SIZE)
    require(len(np.unique(joined.round(9), axis=0)) == len(joined), "coincident control points are not joined")
