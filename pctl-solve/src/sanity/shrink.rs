//! The few properties that are to blame where there is no model.
//!
//! Properties are dropped for as long as the rest is proved to have no model. One that cannot be
//! dropped now cannot be dropped later either, since fewer properties only have more models. The
//! order of the tries is a matter of speed alone.

use std::collections::BTreeSet;
use std::fmt;

use pctl_analysis::Work;
use pctl_ast::{Formula, Node, NodeId, Specification};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::schedule::{Schedule, conjunction};
use super::{Extent, PropertyRef};
use crate::SolveError;

/// Properties that are proved to have no model.
pub(super) struct Suspects<'a> {
    pub specification: &'a Specification,
    /// That of the specification, or a copy that has `goal` too.
    pub formula: &'a Formula,
    /// What is asked for besides, and never dropped.
    pub goal: Option<NodeId>,
    /// Positions among the properties, ascending.
    pub members: Vec<usize>,
    pub sizes: Extent,
    /// What the proof took.
    pub work: Work,
}

pub(super) struct Culprits {
    pub members: Vec<usize>,
    /// Those of them that are not known to be needed.
    pub undecided: Vec<usize>,
}

/// Properties that are tried together, by topic. Different topics have no name in common.
type Group = Vec<Vec<usize>>;

impl Suspects<'_> {
    pub fn shrink(&self, patience: Work, schedule: &Schedule) -> Result<Culprits, SolveError> {
        let small = schedule.tuning.small_group;
        let first_budget = self.work.max(schedule.tuning.first_budget);
        let mut agenda = Agenda::new(self.first_groups(small), first_budget, patience);
        let mut kept = BTreeSet::from_iter(self.members.iter().copied());
        while let Some(group) = agenda.next(schedule) {
            let dropped = BTreeSet::from_iter(group.concat());
            let rest: Vec<_> = kept.difference(&dropped).copied().collect();
            let has_model = if rest.is_empty() && self.goal.is_none() {
                Some(true)
            } else {
                let question = fmt::from_fn(|f| self.name_question(&dropped, f));
                let formula = self.formula_of(&rest);
                (self.sizes).has_model(&agenda.search(&question, &formula, self.sizes, schedule)?)
            };
            match has_model {
                Some(false) => kept = rest.into_iter().collect(),
                _ if dropped.len() > 1 => parts(group, small)
                    .into_iter()
                    .for_each(|it| agenda.add(it)),
                Some(true) => {}
                None => agenda.postpone(group),
            }
        }
        let mut undecided: Vec<_> = agenda.unanswered().flatten().flatten().copied().collect();
        undecided.retain(|_| kept.len() > 1 || self.goal.is_some());
        undecided.sort_unstable();
        let members = kept.into_iter().collect();
        Ok(Culprits { members, undecided })
    }

    /// The conjunction of these properties, the goal and the assumptions.
    pub fn formula_of(&self, members: &[usize]) -> Formula {
        let properties = self.specification.properties();
        let roots = members.iter().map(|&member| properties[member].root);
        let others = self
            .goal
            .into_iter()
            .chain(self.specification.assumptions());
        conjunction(self.formula, roots.chain(others))
    }

    fn name_question(&self, dropped: &BTreeSet<usize>, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.goal.map_or("a model", |_| "the same"))?;
        if let Some(&first) = dropped.first() {
            write!(
                f,
                " without {}",
                PropertyRef::new(self.specification, first)
            )?;
        }
        match dropped.len() {
            ..=1 => Ok(()),
            count => write!(f, " and {} more", count - 1),
        }
    }

    /// What has nothing to do with the goal is tried first, all at once.
    fn first_groups(&self, small: usize) -> Vec<Group> {
        let (topic, properties) = (self.topics(), self.specification.properties());
        let mut topics: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for &member in &self.members {
            let own = topic.find(properties[member].root.index());
            topics.entry(own).or_default().push(member);
        }
        let related = (self.goal).and_then(|goal| topics.remove(&topic.find(goal.index())));
        let mut others: Group = topics.into_values().collect();
        others.sort_unstable();
        let mut groups = match self.goal {
            Some(_) => vec![others],
            None => parts(others, small),
        };
        groups.extend(parts(related.into_iter().collect(), small));
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Joins the nodes that share an atom or a variable.
    fn topics(&self) -> UnionFind<usize> {
        let (formula, properties) = (self.formula, self.specification.properties());
        let roots = self.members.iter().map(|&member| properties[member].root);
        let (mut topics, mut variables) =
            (UnionFind::new(formula.node_count()), FxHashMap::default());
        for id in formula.used_by(&roots.chain(self.goal).collect::<Vec<_>>()) {
            let node = formula.node(id);
            if let Node::Atom(atom) = node
                && let Some((variable, ..)) = formula.atom(*atom).comparison()
            {
                topics.union(id.index(), *variables.entry(variable).or_insert(id.index()));
            }
            for operand in node.operands() {
                if !matches!(formula.node(operand), Node::Constant(_)) {
                    topics.union(id.index(), operand.index());
                }
            }
        }
        topics
    }
}

/// A large group is tried in halves, which finds a small conflict in few searches.
fn parts(group: Group, small: usize) -> Vec<Group> {
    let length = |count: usize| if count > small { count.div_ceil(2) } else { 1 };
    match &group[..] {
        [topic] => (topic.chunks(length(topic.len())))
            .map(|part| vec![part.to_vec()])
            .collect(),
        topics => (topics.chunks(length(topics.len())).map(<[_]>::to_vec)).collect(),
    }
}
