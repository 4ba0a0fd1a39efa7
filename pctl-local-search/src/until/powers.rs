//! Very many steps at once, by squaring the matrix of the open states.
//!
//! A float cannot hold `1 - 1e-12` well, and each squaring would double its error. So each row is scaled
//! to a sum of 1 again, which leaves the small entries with all their digits.

use super::{Phase, floored};

/// Dense and square. Its last two rows stand for the settled states with the values 0 and 1.
type Matrix = Vec<f64>;

pub struct Powers {
    width: usize,
    /// The row of each state.
    places: Vec<usize>,
    /// By row, the values that the steps start from.
    start: Vec<f64>,
    /// The matrices of 1, 2, 4, … steps.
    matrices: Vec<Matrix>,
}

impl Powers {
    /// The most multiplications that the values of `phase` take.
    pub fn effort(phase: &Phase) -> usize {
        let width = phase.open.len() + 2;
        let levels = phase.steps.max(1).ilog2() as usize + 1;
        (levels * width * width).saturating_mul(width / 2 + 6)
    }

    /// Moves `values` back by so many `steps`. Those of the settled states are 0 or 1, and stay so.
    pub fn run(phase: &Phase, values: &mut [f64], steps: u32) -> Self {
        let (open, width) = (phase.open.len(), phase.open.len() + 2);
        let mut places = Vec::from_iter(values.iter().map(|it| open + usize::from(*it > 0.5)));
        (phase.open.iter().zip(0..)).for_each(|(state, row)| places[*state] = row);
        let mut matrix = vec![0.0; width * width];
        (open..width).for_each(|row| matrix[row * width + row] = 1.0);
        for (state, edges) in phase.rows() {
            for &(target, p) in edges {
                matrix[places[state] * width + places[target]] += p;
            }
        }
        let mut matrices = vec![matrix];
        while steps.checked_shr(matrices.len() as u32) > Some(0) {
            let (last, mut square) = (&matrices[matrices.len() - 1], vec![0.0; width * width]);
            add_product(last, last, width, &mut square);
            for row in square.chunks_exact_mut(width) {
                let scale = 1.0 / row.iter().sum::<f64>();
                row.iter_mut().for_each(|it| *it = floored(*it * scale));
            }
            matrices.push(square);
        }
        let start = phase.open.iter().map(|state| values[*state]);
        let powers = Self {
            width,
            places,
            start: start.chain([0.0, 1.0]).collect(),
            matrices,
        };
        let end = powers.stages(steps).pop().expect("there is the start");
        (phase.open.iter().zip(end)).for_each(|(state, value)| values[*state] = value);
        powers
    }

    /// The values before each matrix, and after the last. Those of the bits of `steps` apply.
    fn stages(&self, steps: u32) -> Vec<Vec<f64>> {
        let mut stages = vec![self.start.clone()];
        for (bit, matrix) in self.matrices.iter().enumerate() {
            let values = &stages[bit];
            let mean = |row: &[f64]| floored(row.iter().zip(values).map(|(p, v)| p * v).sum());
            stages.push(match steps >> bit & 1 {
                0 => values.clone(),
                _ => matrix.chunks_exact(self.width).map(mean).collect(),
            });
        }
        stages
    }

    /// As [`Phase::spread`], by differentiating the squarings in reverse.
    pub fn spread(
        &self,
        (phase, steps): (&Phase, u32),
        mass: &mut [f64],
        starts: &[usize],
        gradient: &mut [f64],
    ) {
        let (width, stages) = (self.width, self.stages(steps));
        let mut here = Vec::from_iter(phase.open.iter().map(|it| mass[*it]).chain([0.0; 2]));
        // The derivative by each entry of the matrix in hand.
        let mut slopes = vec![0.0; width * width];
        for (bit, matrix) in self.matrices.iter().enumerate().rev() {
            let mirrored = |at: usize| matrix[at % width * width + at / width];
            let transposed = Vec::from_iter((0..width * width).map(mirrored));
            let of_square = std::mem::replace(&mut slopes, vec![0.0; width * width]);
            add_product(&transposed, &of_square, width, &mut slopes);
            add_product(&of_square, &transposed, width, &mut slopes);
            if steps >> bit & 1 == 1 {
                for (row, share) in slopes.chunks_exact_mut(width).zip(&here) {
                    (row.iter_mut().zip(&stages[bit])).for_each(|(it, value)| *it += share * value);
                }
                let from = std::mem::replace(&mut here, vec![0.0; width]);
                add_product(&from, matrix, width, &mut here);
            }
            // Numbers near underflow are slow.
            (slopes.iter_mut().chain(&mut here)).for_each(|it| *it = floored(*it));
        }
        mass.fill(0.0);
        for (row, (state, edges)) in phase.rows().enumerate() {
            mass[state] = here[row];
            for (slot, (target, _)) in gradient[starts[state]..].iter_mut().zip(edges) {
                *slot += slopes[row * width + self.places[*target]];
            }
        }
    }
}

fn add_product(left: &[f64], right: &[f64], width: usize, sum: &mut [f64]) {
    for (factors, row) in left.chunks_exact(width).zip(sum.chunks_exact_mut(width)) {
        let terms = factors.iter().zip(right.chunks_exact(width));
        for (factor, other) in terms.filter(|(factor, _)| **factor > 0.0) {
            (row.iter_mut().zip(other)).for_each(|(it, by)| *it += factor * by);
        }
    }
}

#[cfg(test)]
mod tests {
    use pctl_ast::normal::{NormalForm, TermId};
    use pctl_ast::{Formula, Steps, Stop};

    use crate::until::{Reachability, Rows};

    /// Two units wear out at the first two rates, and one is mended at the third.
    struct Spares([f64; 3], TermId);

    impl Rows for Spares {
        fn size(&self) -> usize {
            3
        }

        fn holds(&self, state: usize, term: TermId) -> bool {
            (state == 2) == (term == self.1)
        }

        fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
            let [first, second, mended] = self.0;
            let rows = [
                vec![(0, 1.0 - first), (1, first)],
                vec![(1, 1.0 - second - mended), (2, second), (0, mended)],
                vec![(2, 1.0)],
            ];
            rows[state].clone().into_iter()
        }
    }

    fn lost_within(first: u32, last: u32) -> Reachability {
        let formula: Formula = "lost".parse().unwrap();
        let goal = NormalForm::new(&formula, &Stop::new()).unwrap().root();
        Reachability {
            hold: !goal,
            goal,
            steps: Steps::new(first, Some(last)).unwrap(),
            is_negated: false,
        }
    }

    #[test]
    fn a_billion_steps_keep_the_digits_of_tiny_rates() {
        let until = lost_within(0, 1_000_000_000);
        let solution = until.solve(&Spares([1.0, 1e-12, 0.0], until.goal), false);
        let expected = -(999_999_999.0 * (-1e-12_f64).ln_1p()).exp_m1();
        assert!((solution.values[0] / expected - 1.0).abs() < 1e-13);
        assert!(solution.effort < 10_000);
    }

    #[test]
    fn the_gradient_matches_differences() {
        let rates = [1e-6, 3e-7, 1e-3];
        for (first, fewer) in [(0, 0), (0, 123_456_789), (400_000_000, 0)] {
            let until = lost_within(first, 1_000_000_000);
            let (chain, shorter) = (
                Spares(rates, until.goal),
                lost_within(first, 1_000_000_000 - fewer),
            );
            let (gradient, _) =
                (until.solve(&chain, true)).gradient(&chain, 0, fewer, &[0, 2, 5, 6]);
            // Each rate takes its share from the loop of its state.
            for (index, (edge, staying)) in [(1, 0), (3, 2), (4, 2)].into_iter().enumerate() {
                let value = |factor: f64| {
                    let mut moved = Spares(rates, until.goal);
                    moved.0[index] *= factor;
                    shorter.solve(&moved, false).values[0]
                };
                let slope = (value(1.0001) - value(0.9999)) / (0.0002 * rates[index]);
                let found = gradient[edge] - gradient[staying];
                assert!((found / slope - 1.0).abs() < 1e-5, "{found} for {slope}");
            }
        }
    }
}
