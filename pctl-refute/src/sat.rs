//! BatSat, which gives cores and the clauses that it learns, as the backends do not.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, Lit};
use pctl_analysis::Work;
use pctl_ast::Stop;

/// The decisions between two looks at the stop signal.
const POLL: u64 = 1 << 10;

pub type Solver = batsat::Solver<Monitor>;

/// Ends a search at the stop signal, or after a number of conflicts.
#[derive(Default)]
pub struct Monitor {
    pub conflicts_left: Work,
    /// The learned clauses, if they are wanted. Each follows from those before it by unit
    /// propagation (Goldberg and Novikov, 2003).
    pub learned: Option<Vec<Vec<Lit>>>,
    decisions: Cell<u64>,
    is_stopped: Cell<bool>,
    stop: Stop,
}

pub fn solver(stop: &Stop) -> Solver {
    let mut solver = Solver::default();
    solver.cb_mut().stop = stop.clone();
    solver
}

impl Callbacks for Monitor {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        if let (Some(learned), ClauseKind::Learnt) = (&mut self.learned, kind) {
            learned.push(clause.into());
        }
    }

    fn stop(&self) -> bool {
        let decisions = self.decisions.replace(self.decisions.get() + 1);
        if decisions.is_multiple_of(POLL) {
            self.is_stopped.set(self.stop.check().is_err());
        }
        self.conflicts_left == 0 || self.is_stopped.get()
    }
}
