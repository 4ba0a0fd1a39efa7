//! What lasts for ever once it holds, and is certain to come, comes all at once.
//!
//! For each such term, almost every run gets to where it holds or is out of reach, and stays there.
//! So it gets to where that is so of them all. One search for that place does the work of a search for
//! each order in which they could come, like the stabilising constraints of Claessen and Sörensson (2012).

use pctl_ast::Steps;
use pctl_ast::normal::{Path, PathId, Term, TermId, Threshold};
use rustc_hash::FxHashSet;

use super::closure::Closure;
use super::goal::{Goal, Goals};
use super::successors::{Failure, Provided};
use super::trace::Inference;
use super::types::Types;

pub struct Bottom {
    /// Each certain until whose goal lasts, with that goal.
    promises: Vec<(TermId, TermId)>,
    /// Every typical run satisfies it.
    path: PathId,
}

impl Bottom {
    pub fn new(types: &mut Types) -> Option<Self> {
        let normal = &mut types.terms.normal;
        let used = normal.used_by([normal.root()]);
        let (mut lasts, mut promises) = (vec![false; used.len()], Vec::new());
        for id in normal.term_ids().filter(|id| used[id.index()]) {
            lasts[id.index()] = match normal.term(id) {
                Term::And(parts) | Term::Or(parts) => parts.iter().all(|a| lasts[a.index()]),
                Term::Bound(path, least) if *least == Threshold::CERTAIN => {
                    match normal.path(*path) {
                        Path::Release(TermId::FALSE, _, Steps::UNBOUNDED) => true,
                        Path::Until(_, goal, Steps::UNBOUNDED) if lasts[goal.index()] => {
                            promises.push((id, goal));
                            true
                        }
                        _ => false,
                    }
                }
                _ => false,
            };
        }
        if promises.len() < 2 || !types.meter.limits.seeks_bottom {
            return None;
        }
        let eventually = |goal| Path::Until(TermId::TRUE, goal, Steps::UNBOUNDED);
        let (mut decided, mut within_reach) = (Vec::new(), Vec::new());
        for &(_, goal) in &promises {
            let comes = normal.add_path(eventually(goal));
            let may_come = normal.bound(comes, Threshold::POSITIVE);
            within_reach.push((goal, may_come));
            decided.push(normal.or([goal, !may_come]));
        }
        let (all, paths) = (normal.and(decided), normal.path_ids().len());
        let path = normal.add_path(eventually(all));
        types.probe = (path.index() >= paths).then_some(path);
        for (&(promise, _), &(_, may_come)) in promises.iter().zip(&within_reach) {
            types.ask(Goal::State(promise));
            types.order(promise, may_come);
            // The unrollings imply this, but only by cases. Each promise would cost every question
            // about a step one conflict, and each conflict a new start with all the assumptions.
            let [now, next] = types.literals(Goal::State(promise));
            types.sat.add([!now, next]);
        }
        types.bottom = Some(Inference::Bottom(within_reach, path));
        Some(Self { promises, path })
    }
}

impl Closure {
    /// The successors keep all promises of the node, and have a run to the bottom. Which are kept
    /// already is left out of the question, so that the answer holds for every order.
    pub fn reach_bottom(&mut self, node: usize, supports: &mut Vec<usize>) -> Provided {
        let (Some(bottom), node) = (&self.bottom, &self.graph.nodes[node]) else {
            return Ok(());
        };
        let made = bottom.promises.iter().filter(|it| node.has(it.0));
        if made.clone().count() < 2 || made.clone().all(|it| node.has(it.1)) {
            return Ok(());
        }
        let (run, kept) = (Goal::Run(bottom.path), made.clone().map(|it| it.1));
        let kept: FxHashSet<_> = kept.map(Goal::State).collect();
        let others = node.of.of_all.iter().filter(|goal| !kept.contains(goal));
        let goals: Goals = (others.chain(made.map(|it| Goal::State(it.0))).chain([run])).collect();
        let witness = self.state_for(&goals)?.map_err(|core| {
            let types = &mut self.runs.types;
            types.inferences.extend(types.bottom.take());
            types.forbid(core.states());
            self.runs.impossible.insert(core.states());
            Failure::Impossible
        })?;
        supports.push(witness);
        Ok(())
    }
}
