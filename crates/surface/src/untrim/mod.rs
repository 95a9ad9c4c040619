//! Trimmed NURBS surfaces as untrimmed T-splines.
