//! Several NURBS patches as one watertight surface.
