//! Closed triangle surfaces: checks, repairs and spatial queries
