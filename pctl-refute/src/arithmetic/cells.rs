//! All lemmas at once, for those who cannot ask for more later.

use batsat::{SolverInterface, lbool};
use pctl_analysis::{MS, Work};
use pctl_ast::{Formula, Stop, Stopped, components};

use super::branching::Found;
use super::circuit::signed;
use super::{CONFLICT, CONFLICTS, GATE, Theory, loaded};

/// The work after which the lemmas so far must do.
const BUDGET: Work = 100 * MS;

impl Theory {
    /// The relaxation of `formula`, and whether values realise each state that its lemmas allow.
    ///
    /// It tries each combination of truths, for each group of sums that variables connect.
    pub fn exhaust(formula: &Formula, stop: &Stop) -> Result<(Formula, bool), Stopped> {
        let mut theory = Self::new(formula, stop);
        let sums = theory.simplex.sums.clone();
        let groups = components(&sums, |sum| sum.0.iter().map(|summand| &summand.0));
        let mut is_exact = true;
        for group in groups.iter().filter(|group| group.len() > 1) {
            is_exact &= theory.work() < BUDGET && theory.try_all(group, stop)?;
        }
        theory.publish(|_| true);
        Ok((theory.relaxation.formula, is_exact))
    }

    /// Returns whether it got to the end. `unknowns` are ascending.
    fn try_all(&mut self, unknowns: &[usize], stop: &Stop) -> Result<bool, Stopped> {
        let (mut solver, gates) = (loaded(&self.circuit, stop), self.circuit.gates.len());
        (self.known.iter()).for_each(|clause| _ = solver.add_clause_reuse(&mut clause.clone()));
        while self.work() < BUDGET {
            solver.cb_mut().conflicts_left = CONFLICTS;
            let answer = solver.solve_limited(&[]);
            self.simplex.work += CONFLICT * (1 + CONFLICTS - solver.cb().conflicts_left);
            self.simplex.work += GATE * gates as Work;
            if answer != lbool::TRUE {
                return stop.check().map(|()| answer == lbool::FALSE);
            }
            let is_true = |at| solver.value_lit(signed(at, true)) == lbool::TRUE;
            let mut bounds = self.circuit.bounds(0..gates, is_true);
            bounds.retain(|bound| unknowns.binary_search(&bound.unknown).is_ok());
            match self.decide(&bounds, stop)? {
                Found::Values(_) => {}
                Found::Undecided => break,
                Found::Refuted(positions, proof) => {
                    self.learn(&bounds, &positions, Some(proof));
                    bounds = positions.iter().map(|&at| bounds[at].clone()).collect();
                }
            }
            let mut other = bounds.iter().map(|it| !self.circuit.literal(it)).collect();
            solver.add_clause_reuse(&mut other);
        }
        Ok(false)
    }
}
