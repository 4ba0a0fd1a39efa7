//! A chain that lists every valuation of the inputs.
//!
//! A search knows one initial state. So it looks for a chain with one more state before the start, which
//! steps to the true initial states, and of which nothing else is asked.

use std::collections::BTreeSet;

use pctl_ast::environment::Valuation;
use pctl_ast::{Atom, Formula, Node, NodeId, Path, Steps, Stop};
use pctl_chain::import::{DEADLOCK_LABEL, set_initial_states};
use pctl_model::{Chain, CheckError, check_initial};
use pctl_symbolic::Setting;

use super::Key;
use super::valuations::{is_global, with_rules};

/// No label of a file holds a control character.
const BEFORE: &str = "\0before";
const START: &str = "\0start";

pub struct Listing {
    /// Its root has what all initial states meet.
    table: Formula,
    goal: Option<NodeId>,
    /// For each valuation: that a state has it, and that the first step may, and the next.
    valuations: Vec<[NodeId; 3]>,
    /// Whether one initial state will do, and any state may be that.
    is_closed: bool,
    pub is_global: bool,
    required: Vec<NodeId>,
}

impl Listing {
    pub fn new(
        key: &Key,
        valuations: &[Valuation],
        setting: &Setting,
        table: &Formula,
    ) -> Result<Self, String> {
        let (required, environment) = (with_rules(key, setting, table), &setting.environment);
        let (mut table, mut all, mut facts) =
            (table.clone().without_inputs(), Vec::new(), required.clone());
        for valuation in valuations {
            facts.push(environment.offer(valuation, &mut table)?);
            all.push([
                valuation.condition(&mut table)?,
                environment.allows(valuation, true, &mut table)?,
                environment.allows(valuation, false, &mut table)?,
            ]);
        }
        // A controller knows the other values of a number by these.
        if valuations.iter().any(|it| !it.numbers.is_empty()) {
            let any = table.any(Vec::from_iter(all.iter().map(|it| it[0])));
            facts.push(table.certain(Path::Globally(any, Steps::UNBOUNDED)));
        }
        let root = table.all(facts);
        table.set_root(root);
        let is_global = is_global(key, &table);
        Ok(Self {
            is_closed: valuations == [Valuation::default()] && !is_global,
            is_global,
            table,
            goal: key.goal,
            valuations: all,
            required,
        })
    }

    /// What is searched.
    pub fn formula(&self) -> Formula {
        let mut table = self.table.clone();
        let mut demands = [&self.required, self.goal.as_slice()].concat();
        if !self.is_closed {
            demands = self.seen_from_before(&mut table);
        }
        table.extract(&demands, &[], |to, atom| to.add_atom(atom.clone()))
    }

    fn seen_from_before(&self, table: &mut Formula) -> Vec<NodeId> {
        let [before, start] = [BEFORE, START].map(|it| table.add_atom(Atom::Label(it.into())));
        let (after, mut has_start) = (table.negation(before), false);
        let mut shifted = |table: &mut Formula, root| {
            table.rewrite(root, |table, id, node| match node {
                Node::Atom(_) if table.atom_at(id) == Some(&Atom::Deadlock) => {
                    table.constant(false)
                }
                Node::Atom(_) if table.atom_at(id) == Some(&Atom::Initial) => {
                    has_start = true;
                    start
                }
                Node::Previous(body) => {
                    let body = table.all([after, body]);
                    table.add(Node::Previous(body))
                }
                Node::Since(hold, goal) => {
                    let goal = table.all([after, goal]);
                    table.add(Node::Since(hold, goal))
                }
                Node::Everywhere(body) => {
                    let body = table.any([before, body]);
                    table.add(Node::Everywhere(body))
                }
                _ => table.add(node),
            })
        };
        let (mut demands, mut invariants) = (vec![before], vec![table.certain(Path::Next(after))]);
        for &id in &self.required {
            let own = shifted(table, id);
            match table.node(own).as_probability().map(|it| it.2) {
                Some(path @ Path::Globally(body, Steps::UNBOUNDED))
                    if table.certain(path) == own =>
                {
                    invariants.extend(
                        table
                            .conjuncts(body)
                            .into_iter()
                            .map(|it| table.any([before, it])),
                    );
                }
                _ => demands.push(table.certain(Path::Next(own))),
            }
        }
        if let Some(goal) = self.goal.map(|it| shifted(table, it)) {
            demands.push(table.possible(Path::Next(goal)));
        }
        for &[condition, first, later] in &self.valuations {
            let (later, offered) = (shifted(table, later), table.possible(Path::Next(condition)));
            let cases = [table.all([before, first]), table.all([after, later])];
            let allowed = if first == later {
                first
            } else {
                table.any(cases)
            };
            invariants.push(table.implication(allowed, offered));
        }
        let any = table.any(Vec::from_iter(self.valuations.iter().map(|it| it[0])));
        if !table
            .atoms_below(&[any])
            .iter()
            .all(|it| table.atom(*it).variables().is_empty())
        {
            invariants.push(any);
        }
        if has_start {
            let never_again = Path::Next(table.negation(start));
            let never_again = table.certain(never_again);
            invariants.push(table.any([before, never_again]));
            demands.push(table.certain(Path::Next(start)));
        }
        demands.extend(
            invariants
                .into_iter()
                .map(|it| table.certain(Path::Globally(it, Steps::UNBOUNDED))),
        );
        demands
    }

    /// The chain for a model of what is searched, unless the exact checker rejects it.
    pub fn model(&self, found: &Chain, stop: &Stop) -> Result<Option<Chain>, CheckError> {
        let chain = if self.is_closed {
            Some(found.clone())
        } else {
            after_the_start(found)
        };
        let Some(chain) = chain else {
            return Ok(None);
        };
        let firsts = self
            .valuations
            .iter()
            .filter(|it| self.table.truth(it[1]) != Some(false));
        let somewhere = Vec::from_iter(firsts.map(|it| it[0]).chain(self.goal));
        let checked = check_initial(&chain, &self.table, &somewhere, stop)?;
        let is_met = |id: &NodeId| {
            chain
                .initial_states()
                .iter()
                .any(|it| checked.holds(*id, *it))
        };
        let passes = somewhere.iter().all(is_met) && chain.satisfies(&self.table, stop)?;
        drop(checked);
        Ok(passes.then_some(chain))
    }
}

fn after_the_start(found: &Chain) -> Option<Chain> {
    let before = found.initial();
    let (kept, number) = ((0..found.size()).filter(|it| *it != before), |it: usize| {
        it - usize::from(it > before)
    });
    let row = |state| {
        Vec::from_iter(
            found
                .successors(state)
                .iter()
                .map(|it| (number(it.0), it.1.clone())),
        )
    };
    let mut chain = Chain::new(0, kept.clone().map(row).collect()).ok()?;
    for state in kept {
        for label in found
            .labels(state)
            .filter(|it| ![START, DEADLOCK_LABEL].contains(it))
        {
            chain.add_label(number(state), label);
        }
        (found.values(state)).for_each(|(name, it)| chain.set_value(number(state), name, it));
        (found.reals(state)).for_each(|(name, it)| chain.set_real(number(state), name, it.clone()));
    }
    let initial = BTreeSet::from_iter(row(before).into_iter().map(|it| it.0));
    (found.successors(before).iter().all(|it| it.0 != before)).then_some(())?;
    set_initial_states(&mut chain, initial.into_iter().collect());
    Some(chain)
}
