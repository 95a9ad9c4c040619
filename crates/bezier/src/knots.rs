//! Knot insertion.

/// Writes the cubic B-spline on five increasing integer `knots` as a sum of the unit-spaced B-splines.
///
/// Returns each child's central knot and its coefficient (the Oslo algorithm).
pub fn uniform_children(knots: [i32; 5]) -> impl Iterator<Item = (i32, f64)> {
    (knots[0] + 2..knots[4] - 1).map(move |centre| {
        let mut level: [f64; 4] = std::array::from_fn(|i| f64::from((knots[i]..knots[i + 1]).contains(&(centre - 2))));
        for degree in 1..4 {
            let x = centre - 2 + degree as i32;
            for i in 0..4 - degree {
                let rising = f64::from(x - knots[i]) / f64::from(knots[i + degree] - knots[i]);
                let falling = f64::from(knots[i + degree + 1] - x) / f64::from(knots[i + degree + 1] - knots[i + 1]);
                level[i] = rising * level[i] + falling * level[i + 1];
            }
        }
        (centre, level[0])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_children(knots: [i32; 5], expected: &[f64]) {
        let found: Vec<f64> = uniform_children(knots).map(|(_, c)| c).collect();
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-15), "{found:?}");
    }

    #[test]
    fn doubled_knots_give_the_subdivision_mask() {
        assert_children([-4, -2, 0, 2, 4], &[0.125, 0.5, 0.75, 0.5, 0.125]);
    }

    #[test]
    fn uneven_knots_match_the_worked_example_of_liu_2015() {
        assert_children([0, 2, 4, 6, 7], &[0.125, 0.5, 0.725, 0.4]);
    }
}
