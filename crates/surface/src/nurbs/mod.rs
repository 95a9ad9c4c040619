//! NURBS curves and surfaces.
