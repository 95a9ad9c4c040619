//! The system in PETSc's format, read and solved by plain code, against the built-in solver.

use nalgebra::{DMatrix, DVector};
use tsolid_solver::{linear_system, read_petsc_vector, solve_with};

use super::*;

use crate::{elastic, solid, solve, with};

fn block() -> Spline {
    solid(Blocks::lattice(2), &[], Basis::Weighted)
}

fn parsed(problem: &Value) -> Problem {
    Problem::from_json(&problem.to_string()).unwrap()
}

/// The matrix, and the vectors that follow it.
fn written(spline: &Spline, problem: &Value) -> (DMatrix<f64>, Vec<DVector<f64>>) {
    let (system, mut bytes) =
        (linear_system(spline, &parsed(problem), &Settings::default(), &|_, _| true).unwrap(), Vec::new());
    system.write_petsc(&mut bytes).unwrap();
    let (rows, entries) = (system.rows, system.entries);
    let (indices, rest) = bytes.split_at(4 * (4 + rows + entries));
    let indices: Vec<usize> = indices.as_chunks().0.iter().map(|&index| u32::from_be_bytes(index) as usize).collect();
    assert_eq!(indices[..4], [1_211_216, rows, rows, entries]);
    let ((lengths, columns), (values, vectors)) = (indices[4..].split_at(rows), rest.split_at(8 * entries));
    let places: Vec<(usize, usize)> =
        (0..rows).flat_map(|row| std::iter::repeat_n(row, lengths[row])).zip(columns.iter().copied()).collect();
    assert!(places.len() == entries && places.is_sorted_by(|a, b| a < b));
    let mut matrix = DMatrix::zeros(rows, rows);
    places.into_iter().zip(values.as_chunks().0).for_each(|(place, &value)| matrix[place] = f64::from_be_bytes(value));
    (matrix, vectors.chunks(8 + 8 * rows).map(|vector| read_petsc_vector(vector).unwrap().into()).collect())
}

fn answered(spline: &Spline, problem: &Value, answer: &[f64]) -> Result<Solution, Error> {
    solve_with(spline, &parsed(problem), &Settings::default(), answer, &|_, _| true)
}

fn heated(source: f64) -> Value {
    json!({"physics": "poisson", "source": source, "boundary": [{"where": "nx < -0.9", "value": "y"}]})
}

#[test]
fn a_dense_solve_of_the_written_system_is_the_built_in_solution() {
    let spline = block();
    let sliding = json!([{"where": "nx < -0.9", "displacement": ["0.1 * y", null, null]}, {"where": "nx > 0.9", "traction": ["z", 0, 0]}]);
    for (problem, modes, free) in [(heated(1.0), 1, 0), (elastic(sliding), 6, 3)] {
        let problem = with(problem, "probes", json!([[0.7, 0.2, 0.9]]));
        let (matrix, vectors) = written(&spline, &problem);
        assert!((&matrix - matrix.transpose()).amax() < 1e-14 * matrix.amax() && vectors.len() == 1 + modes);
        let answer = matrix.cholesky().unwrap().solve(&vectors[0]);
        let (theirs, ours) = (answered(&spline, &problem, answer.as_slice()).unwrap(), solve(&spline, &problem));
        assert_eq!((theirs.free_motions, theirs.steps[0].solver), (free, "external"));
        let values = theirs.probes[0].value.iter().zip(&ours.probes[0].value);
        values.chain(theirs.energy.iter().zip(&ours.energy)).for_each(|(a, b)| assert!((a - b).abs() < 1e-10));
    }
}

#[test]
fn the_modes_are_independent_and_cost_no_force_away_from_the_supports() {
    let (matrix, vectors) = written(&block(), &elastic(json!([{"where": "nx < -0.9", "displacement": [0, 0, 0]}])));
    let modes = DMatrix::from_columns(&vectors[1..]);
    let forces = &matrix * &modes;
    // The last functions are at the far corner of the last cell.
    assert!(forces.rows(forces.nrows() - 3, 3).amax() < 1e-13 && forces.amax() > 1e-3);
    assert_eq!(modes.rank(1e-6), 6);
}

#[test]
fn only_the_answer_to_this_system_is_taken() {
    let spline = block();
    let (matrix, vectors) = written(&spline, &heated(1.0));
    let answer = matrix.cholesky().unwrap().solve(&vectors[0]);
    for (source, answer, expected) in [
        (1.001, answer.clone(), "residual"),
        (1.0, &answer * (1.0 + 1e-6), "residual is 1.0e-6"),
        (1.0, &answer * 1e307, "residual"),
        (1.0, answer.push(0.0), "another system"),
    ] {
        let error = answered(&spline, &heated(source), answer.as_slice()).unwrap_err();
        assert!(matches!(&error, Error::Answer(reason) if reason.contains(expected)), "{error}");
    }
}

#[test]
fn a_vector_is_read_with_either_width_of_index_and_only_whole() {
    let values = [1.5_f64, -2e-300].map(f64::to_be_bytes).concat();
    let narrow = [[1_211_214_u32, 2].map(u32::to_be_bytes).concat(), values.clone()].concat();
    let wide = [[1_211_214_u64, 2].map(u64::to_be_bytes).concat(), values].concat();
    let refusal = |bytes: &[u8]| read_petsc_vector(bytes).unwrap_err().to_string();
    for bytes in [narrow, wide] {
        assert_eq!(read_petsc_vector(&bytes).unwrap(), [1.5, -2e-300]);
        (0..bytes.len()).for_each(|length| assert!(refusal(&bytes[..length]).contains("truncated")));
        assert!(refusal(&bytes.repeat(2)).contains("goes on"));
        assert!(refusal(&[&bytes[..bytes.len() - 8], &f64::NAN.to_be_bytes()].concat()).contains("value 1 is NaN"));
    }
    assert!(refusal(b"Vec Object: 2 MPI processes").contains("not a vector"));
}
