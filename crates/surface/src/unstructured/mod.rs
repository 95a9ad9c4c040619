//! Cubic splines on quad meshes with extraordinary points.
