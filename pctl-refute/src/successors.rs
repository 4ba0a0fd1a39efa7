//! The rules by which a state's demands on its successors can fail.

use pctl_ast::normal::{Path, Threshold};

use crate::cover::overfull;
use crate::demands::{Chance, Demands};
use crate::elimination::Elimination;
use crate::goal::{Goal, Goals};
use crate::solver::Limited;
use crate::trace::{Clash, Event, Shortage};

impl Elimination<'_> {
    /// Whether the demands may be met. If not, a new clause rules them out.
    pub fn can_meet(&mut self, demands: &Demands, depth: u32) -> Limited<bool> {
        let mut clash = self.qualitative_clash(demands, depth)?;
        if clash.is_none() && self.quantitative {
            clash = self.sum_clash(demands, depth)?;
        }
        if clash.is_none() && self.quantitative {
            clash = self.mean_clash(demands, depth)?;
        }
        let Some(clash) = clash else {
            return Ok(true);
        };
        let chances: Vec<_> = clash.chances.iter().map(|chance| chance.literal).collect();
        self.forbid_next(&clash.of_all, &chances);
        self.types.events.push(Event::Clash(clash));
        self.learned = true;
        Ok(false)
    }

    /// A state has a successor, and a positive chance needs a run.
    fn qualitative_clash(&mut self, demands: &Demands, depth: u32) -> Limited<Option<Clash>> {
        let mut has_successor = demands.of_run.has_run();
        for chance in &demands.chances {
            let run = Goal::Run(chance.path);
            let eventual = matches!(self.types.terms.normal.path(chance.path), Path::Until(..));
            // The run under way is a witness, or else the terms passed on say it all.
            if demands.of_run.contains(run) || chance.threshold == Threshold::CERTAIN && !eventual {
                continue;
            }
            has_successor = true;
            if let Some(clash) = self.witness_clash(demands, chance, run, depth)? {
                return Ok(Some(clash));
            }
        }
        if has_successor {
            return Ok(None);
        }
        Ok(
            (self.obstacle(&demands.of_all, depth)?).map(|of_all| Clash {
                chances: Vec::new(),
                of_all,
                shortage: Shortage::Successor,
            }),
        )
    }

    /// If a mean meets a threshold, so does its greatest value.
    fn mean_clash(&mut self, demands: &Demands, depth: u32) -> Limited<Option<Clash>> {
        for chance in &demands.chances {
            let normal = &mut self.types.terms.normal;
            if chance.threshold.is_qualitative() || matches!(normal.path(chance.path), Path::Now(_))
            {
                continue;
            }
            let best = Goal::State(normal.bound(chance.path, chance.threshold.clone()));
            if let Some(clash) = self.witness_clash(demands, chance, best, depth)? {
                return Ok(Some(clash));
            }
        }
        Ok(None)
    }

    /// The clash if no successor can meet `witness`, as `chance` needs one to.
    fn witness_clash(
        &mut self,
        demands: &Demands,
        chance: &Chance,
        witness: Goal,
        depth: u32,
    ) -> Limited<Option<Clash>> {
        let obstacle = self.obstacle(&demands.of_all.with([witness]), depth)?;
        Ok(obstacle.map(|obstacle| Clash {
            chances: vec![chance.clone()],
            of_all: obstacle.without(witness),
            shortage: Shortage::Witness(witness),
        }))
    }

    /// All chances are events in one probability space: the runs from the next step on.
    fn sum_clash(&mut self, demands: &Demands, depth: u32) -> Limited<Option<Clash>> {
        let mut events: Vec<_> = demands.chances.iter().collect();
        events.retain(|chance| chance.threshold != Threshold::CERTAIN);
        events.sort_by(|a, b| b.threshold.cmp(&a.threshold));
        events.truncate(self.types.budget.tuning.max_weighed);
        let thresholds: Vec<_> = events.iter().map(|event| &event.threshold).collect();
        let mut of_all = Goals::default();
        let proof = overfull(&thresholds, self.types.budget, &mut |together| {
            let runs = together.iter().map(|index| Goal::Run(events[*index].path));
            let obstacle = self.obstacle(&demands.of_all.with(runs), depth)?;
            if let Some(obstacle) = &obstacle {
                of_all = of_all.with(obstacle.iter().filter(|goal| !goal.is_run()));
            }
            Ok(obstacle.is_none())
        })?;
        Ok(proof.map(|proof| {
            let culprits = (0..events.len()).filter(|index| !proof.weights[*index].is_zero());
            let paths = |case: &Vec<usize>| case.iter().map(|index| events[*index].path).collect();
            Clash {
                chances: culprits
                    .clone()
                    .map(|index| events[index].clone())
                    .collect(),
                of_all,
                shortage: Shortage::Mass {
                    weights: culprits.map(|index| proof.weights[index].clone()).collect(),
                    cases: proof.cases.iter().map(paths).collect(),
                },
            }
        }))
    }
}
