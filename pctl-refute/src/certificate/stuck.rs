//! Why sets of goals that only force their run on to each other are impossible.
//!
//! A step settles a path, or brings its range nearer, or leaves it as it is if it has no range. So
//! a set leads to one with less left to do, or to one with the same paths, all of them unsettled.
//! The first kind is ruled out before it. The second kind is an invariant that never settles them.

use pctl_ast::normal::{Path, PathId};
use pctl_proof::Rejected;
use pctl_proof::format::{Literal, Step, Threshold};

use super::Proved;
use super::replay::Replay;
use crate::elimination::goal::{Goal, Goals};

impl Replay {
    pub fn stuck(&mut self, mut sets: Vec<Goals>) -> Proved {
        sets.sort_by_cached_key(|goals| {
            let left: u64 = runs(goals).map(|path| self.left_to_do(path)).sum();
            (left, runs(goals).collect::<Vec<_>>())
        });
        for group in sets.chunk_by(|a, b| runs(a).eq(runs(b))) {
            if runs(&group[0]).all(|path| self.terms.is_endless(path)) {
                self.never_settle(group)?;
            }
            group.iter().try_for_each(|goals| self.rule_out(goals))?;
        }
        Ok(())
    }

    /// It falls with each step, unless the path is endless.
    fn left_to_do(&self, path: PathId) -> u64 {
        1 + match self.terms.normal.path(path) {
            Path::Next(_) => 1,
            Path::Now(_) => 0,
            Path::Until(.., steps) | Path::Release(.., steps) => {
                u64::from(steps.first()) + u64::from(steps.last().unwrap_or(0))
            }
        }
    }

    /// Rules out that one of the group holds, by induction on one of their paths.
    fn never_settle(&mut self, group: &[Goals]) -> Proved {
        let mut none = Vec::new();
        for goals in group {
            let parts = self.all_now(goals);
            none.push(!self.writer.all_shifted(&parts)?);
        }
        let invariant = !self.writer.all_shifted(&none)?;
        let path = runs(&group[0]).next().expect("a stuck set has a run");
        let event = self.now(Goal::Run(path));
        let settles = match event.is_negated() {
            true => self.end_of_release(!event)?,
            false => event,
        };
        self.writer.induct(invariant, settles)?;
        self.writer.establish(&[!invariant])
    }

    /// What a run that misses the until comes to in a finite chain.
    fn end_of_release(&mut self, until: Literal) -> Proved<Literal> {
        self.writer.once(Step::Finite, until)?;
        let checker = &mut self.writer.checker;
        let hold = checker.until(until).map_err(Rejected::NoProof)?.hold;
        let possible = checker.probability(until, Threshold::POSITIVE);
        let open = checker.all([hold, possible]);
        Ok(checker.eventually(!open))
    }
}

fn runs(goals: &Goals) -> impl Iterator<Item = PathId> {
    goals.iter().filter_map(Goal::path)
}
