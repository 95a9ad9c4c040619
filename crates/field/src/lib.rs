//! Harmonic fields on a surface, their critical points, contours and flow lines
