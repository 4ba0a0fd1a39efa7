//! The conjuncts of a conflict, and the searches among them.

use pctl_analysis::Work;
use pctl_ast::{Comparison, Formula, Node, NodeId, Path, Rational, Specification, Steps};
use pctl_model::{Chain, check};
use rustc_hash::FxHashSet;

use crate::SolveError;
use crate::sanity::Extent;
use crate::sanity::premises::as_implication;
use crate::sanity::schedule::{Schedule, ask, conjunction};
use crate::sanity::shrink::Suspects;

/// One conjunct of a property.
#[derive(Clone, Copy)]
pub struct Part {
    /// The position of the property.
    pub member: usize,
    /// What it asks of the initial state.
    pub node: NodeId,
    pub rule: Option<Rule>,
}

/// A demand on every state that meets the premise.
#[derive(Clone, Copy)]
pub struct Rule {
    pub premise: Option<NodeId>,
    pub demand: NodeId,
}

pub enum Answer {
    Model(Chain),
    Refuted,
    Unknown,
}

/// Builds formulas from the parts of a conflict, and asks whether they have a model.
pub struct Questions<'a> {
    pub specification: &'a Specification,
    pub formula: Formula,
    pub schedule: &'a Schedule<'a>,
    budget: Work,
    /// The work that may still go into searches that bring no answer.
    patience: Work,
}

impl<'a> Questions<'a> {
    pub fn new(suspects: &Suspects<'a>, schedule: &'a Schedule<'a>) -> Self {
        Self {
            specification: suspects.specification,
            formula: suspects.formula.clone(),
            schedule,
            budget: suspects.work.max(schedule.tuning.first_budget),
            patience: schedule.patience(schedule.tuning.clash_patience).max(1),
        }
    }

    /// Looks for a model of `demands` and the assumptions.
    pub fn ask(&mut self, question: &str, demands: &[NodeId]) -> Result<Answer, SolveError> {
        if self.patience == 0 || self.schedule.is_over() {
            return Ok(Answer::Unknown);
        }
        let all = (demands.iter().copied()).chain(self.specification.assumptions());
        let options = self.schedule.options_for(Extent::AnySize, self.budget);
        let outcome = ask(&question, &conjunction(&self.formula, all), &options)?;
        Ok(match (outcome.witness(), outcome.consistent()) {
            (Some(model), _) => Answer::Model(model),
            (_, Some(false)) => Answer::Refuted,
            _ => {
                self.patience = self.patience.saturating_sub(outcome.statistics.work);
                Answer::Unknown
            }
        })
    }

    pub fn refutes(&mut self, question: &str, demands: &[NodeId]) -> Result<bool, SolveError> {
        Ok(matches!(self.ask(question, demands)?, Answer::Refuted))
    }

    /// The states of a shortest path from the initial state to one that meets `goal`.
    pub fn path_to(&self, model: &Chain, goal: NodeId) -> Option<Vec<usize>> {
        let truths = check(model, &self.formula, &[goal], &self.schedule.stop()).ok()?;
        let (mut order, mut before) = (vec![model.initial()], vec![None; model.size()]);
        for position in 0..model.size() {
            let state = *order.get(position)?;
            if truths.holds(goal, state) {
                let mut path = Vec::from_iter(std::iter::successors(Some(state), |it| before[*it]));
                path.reverse();
                return Some(path);
            }
            for &(next, _) in model.successors(state) {
                if next != model.initial() && before[next].is_none() {
                    before[next] = Some(state);
                    order.push(next);
                }
            }
        }
        None
    }

    pub fn holds(&self, model: &Chain, state: usize, condition: NodeId) -> bool {
        check(model, &self.formula, &[condition], &self.schedule.stop())
            .is_ok_and(|truths| truths.holds(condition, state))
    }

    pub fn parts_of(&mut self, member: usize) -> Vec<Part> {
        let (root, mut parts) = (self.specification.properties()[member].root, Vec::new());
        for node in self.formula.conjuncts(root) {
            let Some(invariant) = self.as_invariant(node) else {
                let rule = None;
                parts.push(Part { member, node, rule });
                continue;
            };
            for body in self.formula.conjuncts(invariant) {
                let always = Path::Globally(body, Steps::UNBOUNDED);
                let node = self.formula.certain(always);
                let rule = Some(self.as_rule(body));
                parts.push(Part { member, node, rule });
            }
        }
        parts
    }

    fn as_invariant(&mut self, id: NodeId) -> Option<NodeId> {
        use Comparison::{AtLeast, AtMost, Equal};
        match self.formula.node(id) {
            Node::Everywhere(body) => Some(*body),
            Node::Probability(AtLeast | Equal, bound, Path::Globally(body, Steps::UNBOUNDED)) => {
                bound.is_one().then_some(*body)
            }
            Node::Probability(AtMost | Equal, bound, Path::Eventually(bad, Steps::UNBOUNDED)) => {
                bound
                    .is_zero()
                    .then_some(*bad)
                    .map(|bad| self.formula.negation(bad))
            }
            _ => None,
        }
    }

    fn as_rule(&mut self, mut demand: NodeId) -> Rule {
        let mut premises = Vec::new();
        while let Some((more, conclusions)) = as_implication(&self.formula, demand, true) {
            premises.extend(more);
            demand = match conclusions[..] {
                [only] => only,
                _ => self.formula.add(Node::Or(conclusions.into())),
            };
        }
        let premise = (!premises.is_empty()).then(|| self.all(premises));
        Rule { premise, demand }
    }

    /// Whether `test` holds of some path formula in `root`.
    pub fn has_path(&self, root: NodeId, test: impl Fn(Path) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self.formula.node(id) {
                Node::Probability(.., path) if test(*path) => return true,
                node => pending.extend(node.operands().filter(|it| seen.insert(*it))),
            }
        }
        false
    }

    /// Whether it is a rule that speaks of one state alone.
    pub fn is_static(&self, part: &Part) -> bool {
        let sides = part
            .rule
            .map(|rule| rule.premise.into_iter().chain([rule.demand]));
        sides.is_some_and(|mut sides| !sides.any(|side| self.has_path(side, |_| true)))
    }

    /// A conjunction that repeats nothing.
    pub fn all(&mut self, operands: impl IntoIterator<Item = NodeId>) -> NodeId {
        let nested = self.formula.add(Node::And(operands.into_iter().collect()));
        match self.formula.conjuncts(nested)[..] {
            [only] => only,
            ref flat => self.formula.add(Node::And(flat.into())),
        }
    }

    pub fn possibly(&mut self, path: Path) -> NodeId {
        self.bound(Comparison::Greater, Rational::ZERO, path)
    }

    pub fn never(&mut self, path: Path) -> NodeId {
        self.bound(Comparison::AtMost, Rational::ZERO, path)
    }

    fn bound(&mut self, comparison: Comparison, threshold: Rational, path: Path) -> NodeId {
        (self.formula).add(Node::Probability(comparison, threshold, path))
    }
}
