//! Bernstein algebra, extracted splines and the Jacobian proof
