//! The readers and writers, on files that are made here.

mod extraction;
mod forms;
mod hexahedra;
mod iges;
mod read;
mod write;
