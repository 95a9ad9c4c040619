//! The surfaces and curves of an IGES file.
