//! A mean of optimal mixtures, for a state that goals pull in different directions.

use std::collections::BTreeMap;

use pctl_ast::{Rational, parse_rational};

use super::pool::Mixture;

const MAX_CORNERS: usize = 6;
/// The least and the greatest change to the logarithm of a weight.
const STEPS: (f64, f64) = (1e-3, 6.0);

/// Any mean meets the state's rows, as each corner does. The weights move as in Rprop (Riedmiller
/// and Braun, 1993): faster while one corner stays the best, and slower after each change.
pub struct Blend {
    /// The latest comes first.
    corners: Vec<(Mixture, f64)>,
    step: f64,
}

impl Blend {
    pub fn new(mixture: Mixture) -> Self {
        let corners = vec![(mixture, 1.0)];
        Self { corners, step: 2.0 }
    }

    pub fn towards(&mut self, best: Mixture) -> Mixture {
        let known = self.corners.iter().position(|it| it.0 == best);
        let factor = if known == Some(0) { 1.3 } else { 0.5 };
        self.step = (factor * self.step).clamp(STEPS.0, STEPS.1);
        let weight = known.map(|at| self.corners.remove(at).1 * self.step.exp());
        self.corners.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.corners.truncate(MAX_CORNERS - 1);
        self.corners.retain(|it| it.1 > 1e-18);
        (self.corners).insert(0, (best, weight.unwrap_or(self.step)));
        let total: f64 = self.corners.iter().map(|it| it.1).sum();
        self.corners.iter_mut().for_each(|it| it.1 /= total);
        self.mean()
    }

    /// The weights become short decimals, and the greatest takes the rest.
    fn mean(&self) -> Mixture {
        let mut corners: Vec<_> = self.corners.iter().collect();
        corners.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (mut mean, mut rest) = (BTreeMap::<usize, Rational>::new(), Rational::ONE);
        for (index, (mixture, weight)) in corners.iter().enumerate() {
            let weight = match parse_rational(&format!("{weight:.3e}")) {
                Ok(weight) if index + 1 < corners.len() => weight,
                _ => rest.clone(),
            };
            rest -= &weight;
            for (next, share) in mixture.iter() {
                *mean.entry(*next).or_default() += share * &weight;
            }
        }
        mean.into_iter().collect()
    }
}
