//! Readers and writers of mesh and VTK files
