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
use super::{Extent, PropertyRef, integers};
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
    /// Dropped properties with which the search found a model that it may miss without them.
    pub guides: Vec<usize>,
}

/// Properties that are tried together, by topic. Different topics have no name in common.
type Group = Vec<Vec<usize>>;

impl Suspects<'_> {
    pub fn shrink(&self, patience: Work, schedule: &Schedule) -> Result<Culprits, SolveError> {
        let (small, topics) = (schedule.tuning.small_group, self.topics());
        let first_budget = self.work.max(schedule.tuning.first_budget);
        let mut agenda = Agenda::new(self.first_groups(&topics, small), first_budget, patience);
        let mut kept = BTreeSet::from_iter(self.members.iter().copied());
        let (mut is_hard, mut guides) = (false, Vec::new());
        while let Some(group) = agenda.next(schedule) {
            let dropped = BTreeSet::from_iter(group.concat());
            let rest: Vec<_> = kept.difference(&dropped).copied().collect();
            let mut has_model = |members: &[usize], remark: &str| {
                if members.is_empty() && self.goal.is_none() {
                    return Ok(Some(true));
                }
                let question = fmt::from_fn(|f| self.name_question(&dropped, remark, f));
                let found =
                    agenda.search(&question, &self.formula_of(members), self.sizes, schedule);
                found.map(|outcome| self.sizes.has_model(&outcome))
            };
            // A model of more properties will do, and they may show the search the way.
            if is_hard && dropped.len() == 1 {
                let more = self.dropped_nearby(&kept, &topics);
                let guided = [&rest[..], &more].concat();
                if !more.is_empty() && has_model(&guided, ", with some dropped ones")? == Some(true)
                {
                    guides = more;
                    continue;
                }
            }
            match has_model(&rest, "")? {
                Some(false) => kept = rest.into_iter().collect(),
                _ if dropped.len() > 1 => parts(group, small)
                    .into_iter()
                    .for_each(|it| agenda.add(it)),
                Some(true) => {}
                None => {
                    is_hard = true;
                    agenda.postpone(group);
                }
            }
        }
        let mut undecided: Vec<_> = agenda.unanswered().flatten().flatten().copied().collect();
        undecided.retain(|_| kept.len() > 1 || self.goal.is_some());
        undecided.sort_unstable();
        Ok(Culprits {
            members: kept.into_iter().collect(),
            undecided,
            guides,
        })
    }

    /// The conjunction of these properties, the goal and the assumptions.
    pub fn formula_of(&self, members: &[usize]) -> Formula {
        let properties = self.specification.properties();
        let roots = members.iter().map(|&member| properties[member].root);
        let mut formula = conjunction(self.formula, roots.chain(self.specification.assumptions()));
        if let Some(mut goal) = self.goal {
            // One of several initial states is enough for it, so it must not pass for a property.
            if formula.in_each_initial().is_some() {
                goal = formula.add(Node::Or([goal].into()));
            }
            formula.require(goal);
        }
        formula
    }

    /// The undeclared variables that must be integers for `members` to have no model.
    pub fn integers(
        &self,
        members: &[usize],
        schedule: &Schedule,
    ) -> Result<Vec<String>, SolveError> {
        integers::needed(
            self.specification,
            &self.formula_of(members),
            self.work,
            schedule,
        )
    }

    fn name_question(
        &self,
        dropped: &BTreeSet<usize>,
        remark: &str,
        f: &mut fmt::Formatter,
    ) -> fmt::Result {
        f.write_str(self.goal.map_or("a model", |_| "the same"))?;
        if let Some(&first) = dropped.first() {
            write!(
                f,
                " without {}",
                PropertyRef::new(self.specification, first)
            )?;
        }
        match dropped.len() {
            ..=1 => f.write_str(remark),
            count => write!(f, " and {} more", count - 1),
        }
    }

    fn topic_of(&self, member: usize, topics: &UnionFind<usize>) -> usize {
        topics.find(self.specification.properties()[member].root.index())
    }

    /// The properties that were dropped from the topics that are left.
    fn dropped_nearby(&self, kept: &BTreeSet<usize>, topics: &UnionFind<usize>) -> Vec<usize> {
        let left = BTreeSet::from_iter(kept.iter().map(|&it| self.topic_of(it, topics)));
        let is_nearby =
            |it: &usize| !kept.contains(it) && left.contains(&self.topic_of(*it, topics));
        self.members.iter().copied().filter(is_nearby).collect()
    }

    /// What has nothing to do with the goal is tried first, all at once.
    fn first_groups(&self, topic: &UnionFind<usize>, small: usize) -> Vec<Group> {
        let mut topics: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for &member in &self.members {
            let own = self.topic_of(member, topic);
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
