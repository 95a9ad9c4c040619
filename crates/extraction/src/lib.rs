//! Blending functions and Bezier elements of a T-mesh
