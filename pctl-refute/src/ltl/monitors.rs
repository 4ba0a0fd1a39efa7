//! Any bound on LTL, as a bound on the verdict of a deterministic automaton.
//!
//! A helper variable holds the residuals of the runs that are being followed, each in a slot. Its
//! value depends on the past alone, so every model unfolds into one that has it. The event is then
//! "this slot is live until it accepts". A bound that must hold in many states starts a run in each,
//! unless a slot has the same residual already. If there is never a need for more slots, as in all
//! of FRET's scopes, this is exact. Otherwise the aim says what becomes of a run that finds none.
//!
//! For a mere chance, a run that meets the residual of a lower slot ends there, with that slot's
//! chance. So those never need more slots than there are residuals, and enough of them are exact.

use indexmap::IndexSet;
use itertools::Itertools;
use pctl_proof::format::{Follower, Literal, Row, Step, Threshold};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::needs::Need;
use super::residuals::{Edge, Item, Residual, is_false, is_live};
use super::shape::is_cosafe;
use super::{Aim, Translated, Translator};
use crate::certificate::Command;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Slot {
    Idle,
    /// In this very state.
    Accepted,
    /// In this very state, with the run in that slot.
    Merged(usize),
    Live(Residual),
}

/// With no idle slot at the end.
type Slots = Vec<Slot>;

struct Monitor {
    variable: String,
    /// By the variable's value.
    values: Vec<Slots>,
    /// Each with the value that it leads to. The last row is that of the initial state.
    rows: Vec<Vec<(Edge, usize)>>,
    /// By row: that the variable's value fits the edge that a state takes.
    marks: Vec<Literal>,
    is_crowded: bool,
}

impl Translator {
    /// The image of a bound on LTL with any threshold.
    pub(super) fn bounded(&mut self, event: Literal, least: &Threshold, need: Need) -> Translated {
        match self.aim {
            Aim::Sizes if *least == Threshold::POSITIVE => self.possible_at_all(event),
            Aim::Sizes => self.loosened(event, least),
            _ => self.monitored(event, least, need),
        }
    }

    pub(super) fn monitored(
        &mut self,
        event: Literal,
        least: &Threshold,
        need: Need,
    ) -> Translated {
        let (start, must_end) = (vec![vec![event]], is_cosafe(event, &self.terms));
        let monitor = self.monitor(&start, !must_end, need, *least == Threshold::POSITIVE)?;
        if need.wherever == Literal::FALSE {
            let first = self.follower(&monitor, monitor.values.len(), 0, &start);
            let verdict = self.verdict(&monitor, &[], must_end, vec![first]);
            return Ok(self.weaken(
                &monitor.marks[monitor.values.len()..],
                [event, verdict],
                least,
            ));
        }
        let clauses = self.unfold(&start, !must_end)?;
        let edges = self.edges(vec![clauses])?;
        let (mut demands, mut covered, mut verdicts) = (Vec::new(), Vec::new(), Vec::new());
        for edge in edges.iter().filter(|edge| !is_live(&edge.to[0])) {
            let guard = self.all(edge.guard.clone());
            if is_false(&edge.to[0]) {
                self.progress(&start, edge.cube(), &edge.to[0]);
                self.weaken(&[guard], [event, Literal::FALSE], least);
                demands.push(!guard);
            }
            covered.push(guard);
        }
        for slot in 0..monitor.values.iter().map(Vec::len).max().unwrap_or(0) {
            let mut starts = Vec::new();
            for (edge, value) in edges.iter().cartesian_product(0..monitor.values.len()) {
                if monitor.residual(value, slot) == Some(&edge.to[0]) {
                    let here = self.terms.has_values(&monitor.variable, value..=value);
                    starts.push(Follower {
                        mark: self.all(edge.guard.iter().copied().chain([here])),
                        residual: start.clone(),
                        edges: vec![(edge.cube(), Some(value))],
                    });
                }
            }
            let owns = self.any(Vec::from_iter(starts.iter().map(|it| it.mark)));
            let verdict = self.verdict(&monitor, &verdicts, must_end, starts);
            verdicts.push(verdict);
            let bound = self.weaken(&[owns], [event, verdict], least);
            demands.push(self.any([!owns, bound]));
            covered.push(owns);
        }
        if let Aim::Models(_) = self.aim {
            covered.push(self.linear(event, least));
            demands.push(self.any(covered));
        }
        let image = self.all(demands);
        if !monitor.is_crowded {
            return Ok(image);
        }
        self.is_exact = false;
        let live = monitor
            .values
            .iter()
            .flatten()
            .filter(|it| matches!(it, Slot::Live(_)));
        self.wanted_runs = self.wanted_runs.max(Some(live.unique().count() + 1));
        if matches!(self.aim, Aim::Models(_)) || *least == Threshold::POSITIVE {
            return Ok(image);
        }
        let loosened = self.loosened(event, least)?;
        Ok(self.all([image, loosened]))
    }

    /// Explores the values of a new variable, and asks each state to have the right one.
    fn monitor(
        &mut self,
        start: &Residual,
        watchful: bool,
        need: Need,
        merges: bool,
    ) -> Translated<Monitor> {
        let most = match self.aim {
            Aim::Refutation(runs) | Aim::Models(runs) => runs,
            _ => 1,
        };
        let unfolded = self.unfold(start, watchful)?;
        let mut found = IndexSet::<Slots, FxBuildHasher>::default();
        let (mut rows, mut is_crowded) = (Vec::<Vec<_>>::new(), false);
        // The first row is that of the initial state.
        while rows.len() <= found.len() {
            let before = rows.len().checked_sub(1).map(|at| found[at].clone());
            let mut formulas = Vec::new();
            for slot in before.iter().flatten() {
                formulas.push(match slot {
                    Slot::Live(residual) => self.unfold(residual, watchful)?,
                    _ => vec![Vec::new()],
                });
            }
            let mut newcomer = unfolded.clone();
            match need.wherever {
                _ if before.is_none() && need.initially => {}
                Literal::TRUE => {}
                Literal::FALSE => newcomer = vec![Vec::new()],
                condition => newcomer.push(vec![Item::Now(condition)]),
            }
            formulas.push(newcomer);
            let (before, mut row) = (before.unwrap_or_default(), Vec::new());
            for edge in self.edges(formulas)? {
                let (slots, has_room) = step(
                    &before,
                    &edge,
                    most,
                    [need.wherever == Literal::FALSE, merges],
                );
                is_crowded |= !has_room;
                row.push((edge, found.insert_full(slots).0));
            }
            rows.push(row);
        }
        // In sorted order, the values in which a slot is live form few ranges.
        let order = Vec::from_iter((0..found.len()).sorted_by_key(|&at| &found[at]));
        let value_of = FxHashMap::from_iter(order.iter().copied().zip(0..));
        (rows.iter_mut().flatten()).for_each(|(_, to)| *to = value_of[to]);
        let positions = order.iter().map(|at| at + 1).chain([0]);
        let mut monitor = Monitor {
            variable: self.helper(),
            values: order.iter().map(|&at| found[at].clone()).collect(),
            rows: positions.map(|at| std::mem::take(&mut rows[at])).collect(),
            marks: Vec::new(),
            is_crowded,
        };
        self.install(&mut monitor);
        Ok(monitor)
    }

    fn install(&mut self, monitor: &mut Monitor) {
        let (variable, count) = (&monitor.variable, monitor.values.len());
        let row = |row: &Vec<(Edge, usize)>| -> Row {
            (row.iter().map(|(edge, to)| (edge.guard.clone(), *to))).collect()
        };
        let mut rows = Vec::from_iter(monitor.rows.iter().map(row));
        monitor.marks = rows
            .iter()
            .map(|it| self.terms.fits(variable, it))
            .collect();
        let (variable, first) = (variable.clone(), rows.pop().unwrap_or_default());
        let reaches = Vec::from_iter((0..=count).map(|it| self.terms.reaches(&variable, it)));
        let order = |pair: &[Literal]| Command::Apply(Step::Order(pair[1], pair[0]));
        self.script.extend(reaches.windows(2).map(order));
        self.script.push(Command::Apply(Step::Memory {
            variable,
            first,
            rows,
        }));
        self.initially.push(monitor.marks[count]);
        for value in 0..count {
            let here = self.terms.has_values(&monitor.variable, value..=value);
            let next = self.terms.next(monitor.marks[value]);
            let demand = self.ensure(&[here], next);
            self.require(vec![!here, demand]);
        }
    }

    /// The event that the slot after those of `lower` accepts, with the proof that its residuals and `starts` imply it.
    fn verdict(
        &mut self,
        monitor: &Monitor,
        lower: &[Literal],
        must_end: bool,
        mut states: Vec<Follower>,
    ) -> Literal {
        let (slot, mut positions) = (lower.len(), FxHashMap::default());
        let mut goals =
            vec![self.values_where(monitor, |it| it.get(slot) == Some(&Slot::Accepted))];
        for (other, &verdict) in lower.iter().enumerate() {
            let merged =
                self.values_where(monitor, |it| it.get(slot) == Some(&Slot::Merged(other)));
            if merged != Literal::FALSE {
                let parts = [merged, self.chance(verdict)];
                goals.push(self.all(parts));
                self.script
                    .push(Command::Apply(Step::Unfold(verdict.unsigned())));
            }
        }
        for value in 0..monitor.values.len() {
            if let Some(&Slot::Merged(other)) = monitor.values[value].get(slot) {
                let residual = monitor.residual(value, other).expect("it is live");
                let residual = self.terms.conjunction(residual);
                self.script.push(Command::Shift(vec![
                    !monitor.marks[value],
                    !residual,
                    lower[other],
                ]));
            }
            if let Some(residual) = monitor.residual(value, slot) {
                positions.insert(value, states.len());
                states.push(self.follower(monitor, value, slot, residual));
            }
        }
        for (_, to) in states.iter_mut().flat_map(|it| &mut it.edges) {
            *to = to.map(|value| positions[&value]);
        }
        let live = self.values_where(monitor, |it| matches!(it.get(slot), Some(Slot::Live(_))));
        let accepts = self.any(goals);
        let event = self.waiting(live, accepts, must_end);
        self.script.push(Command::Follow(event, states));
        event
    }

    /// Its edges lead to values, and not yet to positions among the followers.
    fn follower(&mut self, monitor: &Monitor, row: usize, slot: usize, of: &Residual) -> Follower {
        let mut edges = Vec::new();
        for (edge, to) in &monitor.rows[row] {
            let is_merged = matches!(monitor.values[*to].get(slot), Some(Slot::Merged(_)));
            if is_merged || is_false(&edge.to[slot]) {
                self.progress(of, edge.cube(), &edge.to[slot]);
            }
            edges.push((
                edge.cube(),
                (is_live(&edge.to[slot]) && !is_merged).then_some(*to),
            ));
        }
        Follower {
            mark: monitor.marks[row],
            residual: of.clone(),
            edges,
        }
    }

    fn values_where(&mut self, monitor: &Monitor, holds: impl Fn(&Slots) -> bool) -> Literal {
        let (mut ranges, mut start) = (Vec::new(), 0);
        for alike in monitor.values.chunk_by(|a, b| holds(a) == holds(b)) {
            let range = start..=start + alike.len() - 1;
            ranges
                .extend(holds(&alike[0]).then(|| self.terms.has_values(&monitor.variable, range)));
            start += alike.len();
        }
        self.any(ranges)
    }
}

impl Monitor {
    fn residual(&self, value: usize, slot: usize) -> Option<&Residual> {
        match self.values[value].get(slot)? {
            Slot::Live(residual) => Some(residual),
            _ => None,
        }
    }
}

/// The slots after an edge, whose last residual is that of a new run, and whether that found room.
/// The state in which a run ends shows its verdict, so a new one must take another slot.
fn step(
    before: &Slots,
    edge: &Edge,
    most: usize,
    [is_only_run, merges]: [bool; 2],
) -> (Slots, bool) {
    let slot = |residual: &Residual| match residual {
        _ if residual.is_empty() => Slot::Accepted,
        _ if is_false(residual) => Slot::Idle,
        _ => Slot::Live(residual.clone()),
    };
    let mut slots = Vec::from_iter(edge.to.iter().map(slot));
    let newcomer = std::mem::replace(&mut slots[before.len()], Slot::Idle);
    let is_live = |slot: &Slot| matches!(slot, Slot::Live(_));
    for at in (0..slots.len()).filter(|_| merges) {
        let twin = slots[..at]
            .iter()
            .position(|it| is_live(it) && *it == slots[at]);
        slots[at] = twin.map_or_else(|| slots[at].clone(), Slot::Merged);
    }
    let needs_room = is_live(&newcomer) && !slots.contains(&newcomer);
    let has_room = slots.iter().filter(|it| is_live(it)).count() < most;
    if needs_room && has_room || is_only_run && newcomer == Slot::Accepted {
        slots[before.iter().take_while(|it| is_live(it)).count()] = newcomer;
    }
    while slots.pop_if(|it| *it == Slot::Idle).is_some() {}
    (slots, has_room || !needs_room)
}
