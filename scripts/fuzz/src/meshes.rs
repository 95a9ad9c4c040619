//! The readers of triangle meshes, followed by the repairs and checks.

use tsolid_fixtures::{Mesh, cuboid};
use tsolid_io::{parse_mesh, read_segments};
use tsolid_mesh::{Repairs, Soup, Surface, inspect_with};

use crate::{Target, accepted, utf16};

/// Larger meshes reach no other code, and crossings among them take quadratic time to list.
const MOST_INSPECTED: usize = 200;

pub const OBJ: Target = Target {
    name: "obj",
    run: obj,
    seeds: obj_seeds,
    keywords: "\nv |\nf |\nl |\nvt |\nvn |\nvp |\ng |\no |\ns |\np |usemtl |mtllib |cstype |surf |curv |/|//|#|\\\n|,",
};

pub const PLY: Target = Target {
    name: "ply",
    run: |bytes| read(bytes, "ply").is_some(),
    seeds: ply_seeds,
    keywords: "format |ascii|binary_little_endian|binary_big_endian|\ncomment |\nobj_info |\nelement |vertex|face|\
               tristrips|edge|\nproperty |list |char|uchar|short|ushort|int|uint|float|double|int8|uint16|int64|\
               float32|float64|vertex_index|vertex_indices|\nend_header\n",
};

pub const STL: Target = Target {
    name: "stl",
    run: |bytes| read(bytes, "stl").is_some(),
    seeds: stl_seeds,
    keywords: "solid|endsolid|facet|normal|outer|loop|vertex|endloop|endfacet|color|SOLID|end ",
};

pub const OFF: Target = Target {
    name: "off",
    run: |bytes| read(bytes, "off").is_some(),
    seeds: off_seeds,
    keywords: "OFF|COFF|NOFF|STCNOFF|4OFF|nOFF| BINARY|#",
};

/// The solid in a file, if the file can be read.
fn read(bytes: &[u8], extension: &str) -> Option<Option<Surface>> {
    accepted(parse_mesh(bytes, None));
    accepted(parse_mesh(bytes, Some(extension))).map(inspected)
}

/// The solid that `soup` bounds, if it does.
pub fn inspected(soup: Soup) -> Option<Surface> {
    assert!(soup.triangles.as_flattened().iter().all(|&v| (v as usize) < soup.vertices.len()));
    if soup.triangles.len() > MOST_INSPECTED {
        return None;
    }
    let [surface, _] = [false, true].map(|fill_holes| {
        let mut repairs = Repairs::default();
        repairs.fill_holes = fill_holes;
        let found = inspect_with(soup.clone(), &repairs);
        assert_eq!(found.surface.is_some(), found.problems.is_empty());
        assert!(found.problems.iter().all(|problem| !problem.to_string().is_empty()));
        found.surface.inspect(|surface| {
            // What the mesh stage would write, the next stage must be able to read.
            assert!(surface.volume() > 0.0);
            assert_eq!(&serde_json::from_value::<Surface>(serde_json::to_value(surface).unwrap()).unwrap(), surface);
        })
    });
    surface
}

/// Reads the file as a mesh, and its lines as that mesh's creases.
fn obj(bytes: &[u8]) -> bool {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let (mesh, segments) = (read(bytes, "obj"), accepted(read_segments(file.path())));
    if let (Some(Some(surface)), Some(segments)) = (&mesh, segments) {
        _ = surface.edges_along(&segments);
    }
    mesh.is_some()
}

/// A box, one without a side, and one with a cavity.
fn boxes() -> [Mesh; 3] {
    let (mut open, mut hollow) = (cuboid(), cuboid());
    open.triangles.truncate(10);
    hollow.vertices.extend(cuboid().vertices.iter().map(|p| p.map(|x| 0.1 + x / 2.0)));
    hollow.triangles.extend(cuboid().triangles.iter().map(|t| t.map(|v| v + 8)));
    [cuboid(), open, hollow]
}

/// The boxes in one format, and some other `forms` of it.
fn seeds(write: fn(&Mesh) -> String, forms: impl IntoIterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    boxes().iter().map(|mesh| write(mesh).into()).chain([utf16(&write(&cuboid()))]).chain(forms).collect()
}

/// A pyramid on a concave base.
const PYRAMID: [&str; 7] = ["0 0 0", "2 0 0", "2 1 0", "1 1 0", "1 2 0", "0 2 0", "0.5 0.5 1"];

fn obj_seeds() -> Vec<Vec<u8>> {
    let vertices: String = PYRAMID.map(|p| format!("v {p}\n")).concat();
    let sides = "f 1/1 2/1 -1/1\nf 2//1 3//1 7//1\nf 3 4 \\\n 7\nf 4 5 7 # side\nf 5 6 7\nf 6 1 7\n";
    let pyramid = format!("o pyramid\n{vertices}vt 0 0\nvn 0 0 1\ng base\nf 6 5 4 3 2 1\n{sides}l 1 2 3\nl -1 1\n");
    seeds(Mesh::to_obj, [pyramid.into()])
}

fn off_seeds() -> Vec<Vec<u8>> {
    let vertices: String = PYRAMID.map(|p| format!("{p} 9 9 9 255\n")).concat();
    let sides: String = (0..6).map(|n| format!("3 {n} {} 6 1 0 0\n", (n + 1) % 6)).collect();
    let pyramid = format!("COFF # colours\n7 7 12\n{vertices}6 5 4 3 2 1 0\n{sides}");
    seeds(Mesh::to_off, [pyramid.into(), cuboid().to_off()[4..].into()])
}

fn ply_seeds() -> Vec<Vec<u8>> {
    let header = |format: &str, faces: &str| {
        format!(
            "ply\nformat {format} 1.0\ncomment box\nelement vertex 8\nproperty float x\nproperty float y\n\
             property float z\nproperty uchar red\nelement {faces} vertex_indices\nend_header\n"
        )
    };
    let binary = |format: &str, bytes: fn(u32) -> [u8; 4]| {
        let Mesh { vertices, triangles } = cuboid();
        let vertices = vertices.iter().map(|p| [p.map(|x| bytes((x as f32).to_bits())).as_flattened(), &[9]].concat());
        let faces = triangles.iter().map(|t| [&[3], t.map(bytes).as_flattened()].concat());
        header(format, "face 12\nproperty list uchar int").bytes().chain(vertices.chain(faces).flatten()).collect()
    };
    let vertices: String = cuboid().vertices.iter().map(|[x, y, z]| format!("{x} {y} {z} 9\n")).collect();
    let strips = "20 0 4 1 5 3 7 2 6 0 4 -1 0 1 2 3 -1 4 6 5 7\n";
    let strips = header("ascii", "tristrips 1\nproperty list int int") + &vertices + strips;
    let orders = [binary("binary_little_endian", u32::to_le_bytes), binary("binary_big_endian", u32::to_be_bytes)];
    seeds(Mesh::to_ply, orders.into_iter().chain([strips.into()]))
}

fn stl_seeds() -> Vec<Vec<u8>> {
    let binary = |title: &str, mesh: &Mesh| {
        let mut bytes = format!("{title:80}").into_bytes();
        bytes.extend((mesh.triangles.len() as u32).to_le_bytes());
        for triangle in &mesh.triangles {
            let corners = triangle.iter().flat_map(|&v| mesh.vertices[v as usize]);
            bytes.extend([0.0; 3].into_iter().chain(corners).flat_map(|x| (x as f32).to_le_bytes()).chain([0, 0]));
        }
        bytes
    };
    let [closed, open, hollow] = boxes();
    seeds(Mesh::to_stl, [binary("box", &closed), binary("solid box", &open), binary("", &hollow)])
}
