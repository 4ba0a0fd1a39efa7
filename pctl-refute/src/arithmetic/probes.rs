//! Lemmas that no model has asked for: a relaxation may have none that a search can find.
//!
//! First each combination of truths is tried, for each group of sums that variables connect. If those
//! are too many, the invariants are tried with each condition of the formula, and then with each pair.

use batsat::{Lit, SolverInterface, lbool};
use pctl_analysis::{MS, Work, sorted_set};
use pctl_ast::{Formula, Stop, Stopped, components};
use pctl_chain::State;

use super::branching::Found;
use super::circuit::{Gate, signed};
use super::{CONFLICT, CONFLICTS, GATE, Realised, Theory, loaded};

/// The work on each stage of [`Theory::exhaust`].
const BUDGET: Work = 100 * MS;

pub enum Stage {
    Cells,
    Pairs {
        conditions: Vec<Lit>,
        /// The position of the next condition, and the distance to its partner.
        next: (usize, usize),
    },
    /// With whether values realise each state that the lemmas allow.
    Finished(bool),
}

impl Theory {
    /// For those who cannot ask for more later: the relaxation of `formula`, and whether it is exact.
    pub fn exhaust(formula: &Formula, stop: &Stop) -> Result<(Formula, bool), Stopped> {
        let mut theory = Self::new(formula, stop);
        (0..2).try_for_each(|_| theory.probe(BUDGET, stop))?;
        let is_exact = matches!(theory.probes, Stage::Finished(true));
        Ok((theory.relaxation.formula, is_exact))
    }

    pub fn may_probe(&self) -> bool {
        !matches!(self.probes, Stage::Finished(_))
    }

    /// Goes on for about so much work, and gives the relaxation what it finds.
    pub fn probe(&mut self, work: Work, stop: &Stop) -> Result<(), Stopped> {
        let end = self.work() + work;
        self.probes = match std::mem::replace(&mut self.probes, Stage::Finished(false)) {
            Stage::Cells if self.try_cells(end, stop)? => {
                self.publish(|_| true);
                Stage::Finished(true)
            }
            Stage::Cells => self.pairs(),
            Stage::Pairs {
                conditions,
                mut next,
            } => {
                while self.work() < end {
                    let Some(&partner) = conditions.get(next.0 + next.1) else {
                        return Ok(());
                    };
                    let demands =
                        [&self.circuit.invariants[..], &[conditions[next.0], partner]].concat();
                    match self.meet(State::real(0, 0), [&demands, &[]], None, end, stop)? {
                        Realised::Pending => {}
                        Realised::Undecided(_) => return Ok(()),
                        _ if next.0 + next.1 + 1 < conditions.len() => next.0 += 1,
                        _ => next = (0, next.1 + 1),
                    }
                }
                Stage::Pairs { conditions, next }
            }
            finished @ Stage::Finished(_) => finished,
        };
        Ok(())
    }

    /// The conditions are the root, the operators and their operands, each either way.
    fn pairs(&self) -> Stage {
        let (formula, literals) = (&self.relaxation.formula, &self.circuit.literals);
        let mut nodes = Vec::new();
        for gate in &self.circuit.gates {
            if let Gate::Given(id) = gate {
                nodes.extend(formula.node(*id).operands().chain([*id]));
            }
        }
        let others = sorted_set(nodes.iter().flat_map(|id| [literals[id], !literals[id]]));
        Stage::Pairs {
            conditions: [&[literals[&self.relaxation.bare]][..], &others].concat(),
            next: (0, 0),
        }
    }

    /// Returns whether it got to the end.
    fn try_cells(&mut self, end: Work, stop: &Stop) -> Result<bool, Stopped> {
        let sums = self.simplex.sums.clone();
        for group in components(&sums, |sum| sum.0.iter().map(|summand| &summand.0)) {
            if group.len() > 1 && !self.try_group(&group, end, stop)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `unknowns` are ascending.
    fn try_group(&mut self, unknowns: &[usize], end: Work, stop: &Stop) -> Result<bool, Stopped> {
        let (mut solver, gates) = (loaded(&self.circuit, stop), self.circuit.gates.len());
        (self.known.iter()).for_each(|clause| _ = solver.add_clause_reuse(&mut clause.clone()));
        while self.work() < end {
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
