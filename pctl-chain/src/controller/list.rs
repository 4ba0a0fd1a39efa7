//! Writes out the chain that a controller denotes.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use pctl_ast::{Rational, Stop};
use rustc_hash::FxBuildHasher;

use super::Controller;
use super::step::{Context, Look, Step};
use crate::chain::merge_targets;
use crate::import::divert_returns;
use crate::{Chain, first_equals};

/// In gates evaluated, for each state that is allowed: about a millisecond.
const WORK_PER_STATE: usize = 200_000;

/// So many times the states allowed may be explored, in the hope that they merge.
const SLACK: usize = 4;

/// This bounds the memory.
const MOST_TRANSITIONS: usize = 2_000_000;

type Row = Vec<(usize, Rational)>;

/// The states of a controller. Those with the same context share one row.
#[derive(Default)]
struct Explored<'a> {
    looks: IndexSet<Look<'a>, FxBuildHasher>,
    /// The look and the context of each.
    states: IndexSet<(usize, usize), FxBuildHasher>,
    /// By context. The first holds the initial states.
    rows: Vec<Row>,
}

struct Effort<'a> {
    left: usize,
    stop: &'a Stop,
}

impl Effort<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.left = self.left.checked_sub(work)?;
        self.stop.check().ok()
    }
}

impl Controller {
    /// The chain itself, in which no two states behave alike. It may have several initial states.
    ///
    /// `None` if it has more than `most_states`, if listing it takes more than about a millisecond
    /// for each of those, or if `stop` fires.
    pub fn list(&self, most_states: usize, stop: &Stop) -> Option<Chain> {
        let left = most_states.saturating_mul(WORK_PER_STATE);
        let mut effort = Effort { left, stop };
        let explored = self.explore(most_states, &mut effort)?;
        let twins = explored.first_twins(&mut effort)?;
        let kept = Vec::from_iter((0..twins.len()).filter(|state| twins[*state] == *state));
        let classes = Vec::from_iter(twins.iter().map(|it| kept.partition_point(|own| own < it)));
        let contexts = kept.iter().map(|state| explored.states[*state].1);
        let rows = Vec::from_iter(explored.rows.iter().map(|row| merged(row, &classes)));
        let transitions: usize = contexts.clone().map(|context| rows[context].len()).sum();
        if kept.len() > most_states || transitions > MOST_TRANSITIONS {
            return None;
        }
        let initial = rows[0].iter().map(|(state, _)| *state).collect();
        let rows = contexts.map(|context| rows[context].clone()).collect();
        let mut chain = Chain::from_valid_rows(0, rows, (0..kept.len()).collect());
        chain.initial = initial;
        let looks = kept
            .iter()
            .map(|state| &explored.looks[explored.states[*state].0]);
        self.add_facts(&mut chain, &Vec::from_iter(looks))?;
        Some(chain)
    }

    /// As [`Controller::list`], but no step leads to an initial state, so that `"init"` holds at
    /// the first step alone.
    pub fn list_without_returns(&self, most_states: usize, stop: &Stop) -> Option<Chain> {
        let mut chain = self.list(most_states, stop)?;
        divert_returns(&mut chain);
        (chain.size() <= most_states).then(|| chain.renumbered())
    }

    fn explore(&self, most_states: usize, effort: &mut Effort) -> Option<Explored<'_>> {
        let (mut found, mut transitions) = (Explored::default(), 0);
        let mut contexts = IndexSet::<_, FxBuildHasher>::default();
        contexts.insert(Context {
            memory: vec![false; self.memory.len()],
            places: None,
        });
        while let Some(context) = contexts.get_index(found.rows.len()) {
            let (mut step, mut row) = (Step::new(self, context.clone()), BTreeMap::new());
            while let Some((look, next, probability)) = step.next() {
                effort.spend(std::mem::take(&mut step.work))?;
                let parts = (
                    found.looks.insert_full(look).0,
                    contexts.insert_full(next).0,
                );
                let state = found.states.insert_full(parts).0;
                (row.entry(state).and_modify(|sum| *sum += &probability)).or_insert(probability);
                if found.looks.len() > most_states
                    || found.states.len() > most_states.saturating_mul(SLACK)
                    || transitions + row.len() > MOST_TRANSITIONS
                {
                    return None;
                }
            }
            transitions += row.len();
            found.rows.push(row.into_iter().collect());
        }
        Some(found)
    }

    /// `None` if an integer is too large for a chain.
    fn add_facts(&self, chain: &mut Chain, looks: &[&Look]) -> Option<()> {
        for (at, label) in self.labels.keys().enumerate() {
            let states = (0..looks.len()).filter(|state| looks[*state].labels[at]);
            chain.set_label(label, BTreeSet::from_iter(states));
        }
        for (state, look) in looks.iter().enumerate() {
            for ((name, number), value) in self.numbers.iter().zip(&look.numbers) {
                match value {
                    Some(value) if number.is_real => chain.set_real(state, name, (*value).clone()),
                    Some(value) => chain.set_value(state, name, value.floor().try_into().ok()?),
                    None => {}
                }
            }
        }
        Some(())
    }
}

impl Explored<'_> {
    /// For each state, the first one that is bisimilar to it.
    fn first_twins(&self, effort: &mut Effort) -> Option<Vec<usize>> {
        let mut twins = first_equals(self.states.iter().map(|(look, _)| look));
        loop {
            effort.spend(16 * self.rows.iter().map(Vec::len).sum::<usize>())?;
            let rows = first_equals(self.rows.iter().map(|row| merged(row, &twins)));
            let behaviours = self.states.iter().zip(&twins);
            let finer = first_equals(behaviours.map(|((_, context), twin)| (twin, rows[*context])));
            if finer == twins {
                return Some(twins);
            }
            twins = finer;
        }
    }
}

fn merged(row: &Row, classes: &[usize]) -> Row {
    let mut row = Row::from_iter(row.iter().map(|(state, it)| (classes[*state], it.clone())));
    merge_targets(&mut row);
    row
}
