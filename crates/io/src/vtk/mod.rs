//! VTK's unstructured grids: the XML format both ways, and hexahedra from the legacy format too.

mod array;
mod export;
pub(crate) mod hexahedra;
mod legacy;
mod payload;
mod piece;
mod read;
mod tricubic;
mod vtu;
mod xml;

use array::write_array;
pub use export::export;
pub use read::GridCell;
use std::io::{self, Write};

/// The shape of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    /// One node.
    Vertex,
    /// Two or more nodes in a row.
    PolyLine,
    /// Three nodes.
    Triangle,
    /// Eight nodes, with corner (i, j, k) at `i + 2j + 4k`.
    Hexahedron,
    /// Twenty or twenty-seven nodes, in VTK's order.
    QuadraticHexahedron,
}

/// VTK goes round the bottom face and then round the top.
const HEXAHEDRON_ORDER: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// Points, cells and named values on them. Mistakes in building are reported by [`write_vtu`](Self::write_vtu).
#[derive(Clone, Debug, Default)]
pub struct Grid {
    points: Vec<[f64; 3]>,
    nodes: Vec<u32>,
    /// Where each cell ends in `nodes`.
    ends: Vec<i64>,
    types: Vec<u8>,
    /// One for each point, if there are rational cells.
    weights: Option<Vec<f64>>,
    point_data: Vec<(String, Vec<f64>)>,
    cell_data: Vec<(String, Vec<f64>)>,
    /// The first cell that was given the wrong number of nodes.
    misshapen: Option<usize>,
}

impl Grid {
    /// A grid without cells.
    pub fn new(points: Vec<[f64; 3]>) -> Self {
        Self { points, ..Self::default() }
    }

    /// Adds a cell.
    pub fn cell(&mut self, kind: CellKind, nodes: &[u32]) -> &mut Self {
        match (kind, nodes.len()) {
            (CellKind::Vertex, 1) => self.push(1, nodes),
            (CellKind::PolyLine, 2..) => self.push(4, nodes),
            (CellKind::Triangle, 3) => self.push(5, nodes),
            (CellKind::Hexahedron, 8) => self.push(12, &HEXAHEDRON_ORDER.map(|corner| nodes[corner])),
            (CellKind::QuadraticHexahedron, 20) => self.push(25, nodes),
            (CellKind::QuadraticHexahedron, 27) => self.push(29, nodes),
            // A line that has shrunk to a point or to nothing still holds its place among the cells.
            (CellKind::PolyLine, 1) => self.push(1, nodes),
            (CellKind::PolyLine, 0) => self.push(0, nodes),
            _ => self.misshapen = self.misshapen.or(Some(self.types.len())),
        }
        self
    }

    fn push(&mut self, vtk_type: u8, nodes: &[u32]) {
        self.nodes.extend(nodes);
        self.ends.push(self.nodes.len() as i64);
        self.types.push(vtk_type);
    }

    /// Adds a value for each point, or the same number of components for each in turn.
    pub fn point_data(&mut self, name: impl Into<String>, values: Vec<f64>) -> &mut Self {
        self.point_data.push((name.into(), values));
        self
    }

    /// Adds a value for each cell, or the same number of components for each in turn.
    pub fn cell_data(&mut self, name: impl Into<String>, values: Vec<f64>) -> &mut Self {
        self.cell_data.push((name.into(), values));
        self
    }

    /// Writes a `.vtu` file, with doubles in base64.
    ///
    /// Fails with [`io::ErrorKind::InvalidInput`], before writing anything, if cells or data do not fit the points.
    pub fn write_vtu(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write_labelled_vtu("", out)
    }

    /// The same with a `label` in a comment at the top, where it must not have two hyphens in a row.
    pub fn write_labelled_vtu(&self, label: &str, out: &mut dyn Write) -> io::Result<()> {
        self.validate().map_err(|mistake| io::Error::new(io::ErrorKind::InvalidInput, mistake))?;
        let (points, cells) = (self.points.len(), self.types.len());
        writeln!(out, r#"<?xml version="1.0"?>"#)?;
        if !label.is_empty() {
            writeln!(out, "<!-- {label} -->")?;
        }
        // Below version 2.2, VTK swaps two edges of a higher-order hexahedron as it reads.
        let storage = r#"byte_order="LittleEndian" header_type="UInt64""#;
        writeln!(out, r#"<VTKFile type="UnstructuredGrid" version="2.2" {storage}>"#)?;
        writeln!(out, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">")?;
        let degree = |&vtk_type: &u8| [if vtk_type == tricubic::BEZIER_HEXAHEDRON { 3.0 } else { 1.0 }; 3];
        let degrees = self.weights.as_ref().map(|_| Vec::from_iter(self.types.iter().flat_map(degree)));
        for (section, count, role, special, named) in [
            ("PointData", points, "RationalWeights", &self.weights, &self.point_data),
            ("CellData", cells, "HigherOrderDegrees", &degrees, &self.cell_data),
        ] {
            // VTK heeds the special array only if the section declares it.
            let declared = if special.is_some() { format!(r#" {role}="{role}""#) } else { String::new() };
            writeln!(out, "<{section}{declared}>")?;
            let named = named.iter().map(|(name, values)| (&name[..], values));
            for (name, values) in special.iter().map(|values| (role, values)).chain(named) {
                let components = values.len().checked_div(count).unwrap_or(1);
                write_array(out, "Float64", name, components, values.iter().map(|x| x.to_le_bytes()))?;
            }
            writeln!(out, "</{section}>")?;
        }
        writeln!(out, "<Points>")?;
        write_array(out, "Float64", "Points", 3, self.points.as_flattened().iter().map(|x| x.to_le_bytes()))?;
        writeln!(out, "</Points>\n<Cells>")?;
        write_array(out, "Int64", "connectivity", 1, self.nodes.iter().map(|&node| i64::from(node).to_le_bytes()))?;
        write_array(out, "Int64", "offsets", 1, self.ends.iter().map(|end| end.to_le_bytes()))?;
        write_array(out, "UInt8", "types", 1, self.types.iter().map(|&vtk_type| [vtk_type]))?;
        writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
    }

    /// Says what does not fit, if cells or data do not fit the points.
    pub fn validate(&self) -> Result<(), String> {
        if !self.ends.is_sorted() || self.ends.first().is_some_and(|&end| end < 0) {
            return Err("the offsets of the VTK cells do not rise".into());
        }
        if let Some(cell) = self.misshapen {
            return Err(format!("VTK cell {cell} has the wrong number of nodes"));
        }
        if let Some(node) = self.nodes.iter().find(|&&node| node as usize >= self.points.len()) {
            return Err(format!("a VTK cell names point {node} of {}", self.points.len()));
        }
        for (data, count) in [(&self.point_data, self.points.len()), (&self.cell_data, self.types.len())] {
            if let Some((name, values)) = data.iter().find(|(_, v)| v.len() < count || !v.len().is_multiple_of(count)) {
                return Err(format!("VTK array `{name}` has {} values for {count} items", values.len()));
            }
        }
        Ok(())
    }
}
