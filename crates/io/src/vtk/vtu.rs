//! VTK's XML format for unstructured grids.

use super::payload::{Payload, Storage};
use super::piece::{CONVERT, Mark, Piece};
use super::xml::{self, Element};
use crate::Parsed;
use crate::limits::{BYTES, VTK_NUMBERS};
use crate::text::{Scalar, real};
use crate::vtk::Grid;

pub(super) fn has_magic(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b"<") && bytes.windows(8).any(|tag| tag.eq_ignore_ascii_case(b"<VTKFile"))
}

pub(super) fn parse(file: &[u8]) -> Parsed<Vec<Piece<'_>>> {
    let root = xml::parse(file)?;
    let (grid, mut arrays) = open(&root)?;
    grid.all("Piece").filter(|piece| !piece.has("NumberOfCells", "0")).map(|piece| arrays.piece(piece)).collect()
}

impl Grid {
    /// Parses the first piece of a `.vtu` file. The weights of rational cells become the data `RationalWeights`.
    pub fn parse_vtu(file: &[u8]) -> Parsed<Self> {
        let root = xml::parse(file)?;
        let (grid, mut arrays) = open(&root)?;
        let piece = grid.child("Piece")?;
        // What is written out in full takes no more memory than the file does.
        arrays.is_bounded = arrays.storage.is_compressed || !arrays.appended.is_empty();
        let Piece { coordinates, connectivity, ends, types, .. } = arrays.piece(piece)?;
        let mut grid = Self::new(coordinates.as_chunks().0.to_vec());
        grid.nodes = connectivity.iter().map(|&node| if node >= 0.0 { node as u32 } else { u32::MAX }).collect();
        grid.ends = ends.iter().map(|&end| end as i64).collect();
        grid.types = types.iter().map(|&vtk_type| vtk_type as u8).collect();
        for (section, count) in [("PointData", coordinates.len() / 3), ("CellData", types.len())] {
            for array in piece.all(section).flat_map(|data| data.all("DataArray")) {
                let name = array.attribute("Name").unwrap_or_default();
                let components = array.count("NumberOfComponents").unwrap_or(1);
                let values = arrays.read(array, count.saturating_mul(components))?;
                _ = if section == "PointData" { grid.point_data(name, values) } else { grid.cell_data(name, values) };
            }
        }
        grid.validate().map_err(|mistake| piece.mark.place().invalid(mistake))?;
        Ok(grid)
    }
}

fn open<'r, 'a>(root: &'r Element<'a>) -> Parsed<(&'r Element<'a>, Arrays<'a>)> {
    let grid = root.all("UnstructuredGrid").next();
    let grid = grid.ok_or_else(|| root.mark.place().refuse("the data set is not an `UnstructuredGrid`", CONVERT))?;
    let appended = root.all("AppendedData").next();
    let arrays = Arrays {
        storage: Storage {
            header: Scalar::Unsigned(if root.has("header_type", "UInt64") { 8 } else { 4 }),
            is_big_endian: root.has("byte_order", "BigEndian"),
            is_compressed: root.attribute("compressor").is_some_and(|name| !name.is_empty()),
        },
        is_zlib: root.has("compressor", "vtkZLibDataCompressor"),
        appended: appended.and_then(|data| data.text.splitn(2, |&byte| byte == b'_').nth(1)).unwrap_or_default(),
        is_appended_raw: appended.is_some_and(|data| data.has("encoding", "raw")),
        numbers: 0,
        is_bounded: true,
    };
    Ok((grid, arrays))
}

struct Arrays<'a> {
    storage: Storage,
    is_zlib: bool,
    appended: &'a [u8],
    is_appended_raw: bool,
    /// How many numbers the arrays so far hold.
    numbers: usize,
    /// Whether the arrays could hold more numbers than the file has bytes.
    is_bounded: bool,
}

impl<'a> Arrays<'a> {
    fn piece(&mut self, piece: &Element<'a>) -> Parsed<Piece<'a>> {
        let (points, count, cells) =
            (piece.count("NumberOfPoints")?, piece.count("NumberOfCells")?, piece.child("Cells")?);
        let named = |name: &str| {
            let array = cells.all("DataArray").find(|array| array.has("Name", name));
            array.ok_or_else(|| cells.mark.place().invalid(format!("the cells have no array `{name}`")))
        };
        let ends = self.read(named("offsets")?, count)?;
        Ok(Piece {
            coordinates: self.read(piece.child("Points")?.child("DataArray")?, points.saturating_mul(3))?,
            connectivity: self.read(named("connectivity")?, ends.last().map_or(0, |&end| end as usize))?,
            types: self.read(named("types")?, count)?,
            ends,
            mark: piece.mark,
        })
    }

    fn spend(&mut self, numbers: usize) -> Parsed<()> {
        self.numbers = self.numbers.saturating_add(numbers);
        if self.is_bounded { VTK_NUMBERS.check(self.numbers) } else { BYTES.check(self.numbers) }
    }

    fn read(&mut self, array: &Element<'a>, count: usize) -> Parsed<Vec<f64>> {
        self.spend(count)?;
        let (bytes, is_base64) = if array.has("format", "appended") {
            (self.appended.get(array.count("offset")?..).unwrap_or_default(), !self.is_appended_raw)
        } else if array.has("format", "binary") {
            (array.text, true)
        } else {
            return read_text(array, count);
        };
        if self.storage.is_compressed && !self.is_zlib {
            return Err(array.mark.place().refuse("the compressor is not zlib", "save the file with zlib or none"));
        }
        let name = array.attribute("type").unwrap_or_default();
        let scalar = Scalar::named(&name.to_ascii_lowercase());
        let scalar = scalar.ok_or_else(|| array.mark.place().unexpected("a type such as `Float32`", &name))?;
        let mut payload = Payload::new(bytes, is_base64, self.storage, array.mark);
        let data = payload.read(count * scalar.size())?;
        // Every array may point at one long run of padding, so input beyond twice the result counts too.
        self.spend((bytes.len() - payload.rest.len()).saturating_sub(2 * data.len()))?;
        Ok(scalar.decode_all(&data, self.storage.is_big_endian))
    }
}

fn read_text(array: &Element, count: usize) -> Parsed<Vec<f64>> {
    let number = |word: &[u8]| {
        let mark = Mark { offset: word.as_ptr().addr() - array.mark.file.as_ptr().addr(), ..array.mark };
        let word = String::from_utf8_lossy(word);
        real(&word).ok_or_else(|| mark.place().not_a_number("a number", &word))
    };
    let words = array.text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let numbers: Vec<f64> = words.take(count + 1).map(number).collect::<Result<_, _>>()?;
    let miscounted = || array.mark.place().invalid(format!("this array should hold {count} numbers"));
    if numbers.len() == count { Ok(numbers) } else { Err(miscounted()) }
}
