//! Pillowing, untangling, smoothing and fitting
