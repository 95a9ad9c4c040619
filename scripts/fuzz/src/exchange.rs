//! What other programs hand over: splines, whose seams and Jacobians are then examined, and PETSc's vectors.

use tsolid_certify::Seams;
use tsolid_solver::read_petsc_vector;

use crate::{Target, accepted, utf16};

pub const BEXT: Target = Target {
    name: "bext",
    run: bext,
    seeds: splines,
    keywords: "B E X T| 2.0|type |hex|volume|surface|nodeN |elemN |gnode |node |belem |\ns |\nd |\nset |$#|#| 2| 3|\
               0.333333|D-1",
};

pub const PETSC: Target = Target {
    name: "petsc",
    run: petsc,
    seeds: || {
        let values = [1.5, -2e-9, 0.0, 7e300].map(f64::to_be_bytes).concat();
        let headers = [[1_211_214, 4].map(u32::to_be_bytes).concat(), [1_211_214, 4].map(u64::to_be_bytes).concat()];
        headers.map(|header| [header, values.clone()].concat()).into()
    },
    keywords: "\0\0\0\0|\0\x12{N|\0\x12{P",
};

/// Two trilinear cubes in each dialect.
fn splines() -> Vec<Vec<u8>> {
    let points =
        |word: &str| (0..12).map(|n| format!("{word}{} {} {} 1\n", n % 2, n / 2 % 2, n / 4)).collect::<String>();
    let dense: String = (0..8).map(|n| format!("{}1{}\n", "0 ".repeat(n), " 0".repeat(7 - n))).collect();
    let sparse: String = (0..8).map(|n| format!("s 1 {n} 1\n")).collect();
    let elements =
        |rows: &str| format!("belem 8 1 1 1\n0 1 2 3 4 5 6 7\n{rows}belem 8 1 1 1\n4 5 6 7 8 9 10 11\n{rows}");
    let bext = format!("B E X T\ntype hex\nnodeN 12\nelemN 2\n{}{}", points("gnode "), elements(&sparse));
    let iga = format!("type volume\nnodeN 12\nelemN 2\n{}{}set 1 node tip 0\n", points("node "), elements(&dense));
    let (first, second) = ("1 2 3 4 5 6 7 8\n", "5 6 7 8 9 10 11 12\n");
    let blocks = format!("1\n1 2 8 8 1 1 1\n{first}{first}{second}{first}");
    let bext2 = format!("B E X T 2.0\n$# patch\n1 12 2 8 1\n{}{blocks}1 0\n8 8\n{dense}", points(""));
    vec![utf16(&bext), bext.into(), iga.into(), bext2.into()]
}

fn bext(bytes: &[u8]) -> bool {
    let Some(imported) = accepted(tsolid_io::extraction::parse(&tsolid_io::to_text(bytes))) else { return false };
    let (spline, seams) = (&imported.spline, Seams::examine(&imported.spline));
    assert!(imported.source.partition_of_unity.is_finite() && seams.boundary.len() <= 6 * spline.elements().len());
    spline.net(0).prove();
    true
}

fn petsc(bytes: &[u8]) -> bool {
    let Some(values) = accepted(read_petsc_vector(bytes)) else { return false };
    let written: Vec<u8> = values.iter().flat_map(|value| value.to_be_bytes()).collect();
    assert!(bytes.ends_with(&written) && values.iter().all(|value| value.is_finite()));
    true
}
