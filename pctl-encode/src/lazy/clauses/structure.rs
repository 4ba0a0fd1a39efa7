//! The graph of a chain: which states are real, which is initial, and where each toss leads.

use itertools::Itertools;
use pctl_analysis::Case;
use pctl_analysis::hints::Side;
use pctl_constraints::Literal;
use rustc_hash::FxHashMap;

use super::sink::{FALSE, Sink, TRUE};
use crate::lazy::layout::{Layout, Numbering};

/// The states that one side of a coin may lead to, in order. Exactly one literal is true.
pub type Targets = Vec<(usize, Literal)>;

/// The states are numbered as in a [`Numbering`].
pub struct Structure {
    pub real: Vec<Literal>,
    pub initial: Vec<Literal>,
    pub tosses: Vec<[Targets; 2]>,
    /// Whether both sides of each coin are the same.
    pub is_lasso: bool,
    /// Where each outcome of a sampler's toss graph leads.
    outcomes: FxHashMap<(usize, usize), Targets>,
}

impl Structure {
    pub fn new(sink: &mut Sink, case: &Case, numbering: &Numbering) -> Self {
        let (size, free) = (numbering.size, &numbering.free);
        let mut real = vec![TRUE; case.pins.len()];
        real.resize(free.start, FALSE);
        if numbering.most_hidden(case) == 0 || numbering.layout != Layout::Free {
            real.resize(size, TRUE);
        } else if free.len() == case.hidden {
            real.resize(size, FALSE);
        } else {
            real.resize_with(size, || sink.fresh());
            if case.hidden > 0 {
                sink.at_most(free.len() - case.hidden, &real[free.clone()]);
            }
        }

        // Free states are interchangeable, so if one is initial it may as well be the first.
        let may_start = |&state: &usize| match case.pins.get(state) {
            _ if case.starts_at_zero => state == 0,
            Some(pin) => pin.may_be_initial,
            None => state == free.start && real[state] != FALSE,
        };
        let mut initial = vec![FALSE; size];
        for (state, literal) in choose_one(sink, (0..size).filter(may_start).collect()).0 {
            initial[state] = literal;
            sink.add([!literal, real[state]]);
        }
        Self {
            real,
            initial,
            tosses: Vec::new(),
            is_lasso: numbering.layout.is_lasso(case),
            outcomes: FxHashMap::default(),
        }
    }

    /// Chooses the successors of the next state that has none yet.
    pub fn add_toss(&mut self, sink: &mut Sink, case: &Case, numbering: &Numbering) {
        let state = self.tosses.len();
        let targets = numbering.targets(case, state);
        if numbering.layout == Layout::Built
            && let Some(sampler) = numbering.sampler(case, state)
            && let Some(toss_graph) = &case.samplers.all[sampler].toss_graph
        {
            // A pin throws the first toss, and the hidden states the others.
            let hidden = &numbering.samplers[sampler];
            let owner = case.samplers.all[sampler].owner;
            let own = state.checked_sub(hidden.start).unwrap_or(hidden.len());
            let toss = toss_graph.tosses[own].map(|side| match side {
                Side::Toss(next) => vec![(hidden.start + next, TRUE)],
                Side::Again => vec![(owner, TRUE)],
                Side::Outcome(outcome) => (self.outcomes.entry((sampler, outcome)))
                    .or_insert_with(|| choose_one(sink, targets.clone()).0)
                    .clone(),
            });
            return self.tosses.push(toss);
        }
        let mut fixed = numbering.needed(case, state).to_vec();
        let sides = if self.is_lasso { 1 } else { 2 };
        let is_in_row = numbering.layout.is_row() && targets.contains(&(state + 1));
        if is_in_row && fixed.len() < sides && !fixed.contains(&(state + 1)) {
            fixed.push(state + 1);
        }
        if fixed.len() > sides {
            sink.add([]);
        }
        let mut choose = |side: usize| match fixed.get(side) {
            Some(&target) => choose_one(sink, vec![target]),
            None => choose_one(sink, targets.clone()),
        };
        let (left, left_from) = choose(0);
        if self.is_lasso {
            return self.tosses.push([left.clone(), left]);
        }
        let (right, right_from) = choose(1);
        // Heads and tails are interchangeable.
        if fixed.is_empty() {
            for (left, right) in left_from.into_iter().zip(right_from) {
                sink.add([!left, right]);
            }
        }
        self.tosses.push([left, right]);
    }

    pub fn size(&self) -> usize {
        self.real.len()
    }

    pub fn edge(&self, from: usize, side: usize, to: usize) -> Literal {
        let targets = &self.tosses[from][side];
        let found = targets.binary_search_by_key(&to, |&(target, _)| target);
        found.map_or(FALSE, |index| targets[index].1)
    }

    /// Every state is reachable, so it is initial or another state leads to it.
    /// A lasso in which every state recurs is a cycle, where no two states lead to the same one.
    pub fn require_predecessors(&self, sink: &mut Sink, case: &Case) {
        let mut entries = vec![Vec::new(); self.size()];
        for (from, toss) in self.tosses.iter().enumerate() {
            let sides = &toss[usize::from(self.is_lasso)..];
            for &(to, edge) in sides.iter().flatten().filter(|&&(to, _)| to != from) {
                entries[to].push(edge);
            }
        }
        for (edges, &initial) in entries.into_iter().zip(&self.initial) {
            if self.is_lasso && case.is_recurrent {
                sink.at_most(1, &edges);
            }
            sink.add(edges.into_iter().chain([initial]));
        }
    }
}

/// Picks exactly one option. Also returns, for each, whether the pick is that one or a later one.
fn choose_one(sink: &mut Sink, options: Vec<usize>) -> (Targets, Vec<Literal>) {
    let count = options.len();
    let from = sink.fresh_within(1..count, count + 1);
    if count == 0 {
        sink.add([]);
    }
    let pick = |bounds: (&Literal, &Literal)| match (*bounds.0, *bounds.1) {
        (TRUE, later) => !later,
        (here, FALSE) => here,
        (here, later) => {
            let picked = sink.fresh();
            sink.add([!later, here]);
            sink.add([!picked, here]);
            sink.add([!picked, !later]);
            sink.add([picked, !here, later]);
            picked
        }
    };
    let picks = from.iter().tuple_windows().map(pick);
    (options.into_iter().zip(picks).collect(), from)
}
