//! Queries about a formula with inputs.
//!
//! Properties that share no output are met apart. Each such component first plays `games`, whose
//! controllers work however likely each input is, or if some are rare. The components that these leave open
//! are joined where they share an input, since a chain fixes its probabilities. They go to `searches` with some `valuations`
//! written out. `controllers` and `defeats` make the result ready for a user.

mod controllers;
mod defeats;
mod games;
mod key;
mod listing;
mod queries;
mod rules;
mod searches;
mod valuations;

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use games::Games;
use indexmap::IndexMap;
use key::Key;
use pctl_ast::environment::Moves;
use pctl_ast::{Atom, Formula, NodeId, Stop, components};
use pctl_game::Reading;
use pctl_model::Chain;
use pctl_symbolic::{Name, Player, Setting};
pub(super) use rules::require_a_move;
use rustc_hash::{FxBuildHasher, FxHashMap};
use searches::Searches;

use crate::roles::roles;
use crate::{Options, Reason, SolveError, Statistics, Work};

/// The most components whose searches wait with their memory.
const MAX_PAUSED: usize = 4;

/// The work of finding a property's component.
const PIECE_COST: Work = 1000;

#[derive(Clone, Default)]
enum Standing {
    #[default]
    Open,
    Won(Player),
    Lost(Defeat),
    GaveUp(Reason),
}

#[derive(Clone)]
struct Defeat {
    key: Key,
    cause: Cause,
}

#[derive(Clone)]
enum Cause {
    Game(Reading),
    Moves(Moves),
}

/// What a solver remembers.
pub(super) struct Inputs {
    setting: Arc<Setting>,
    /// The properties and goals whose comparisons the setting has.
    roots: Vec<NodeId>,
    names: FxHashMap<NodeId, BTreeSet<Name>>,
    games: FxHashMap<Key, Games>,
    /// The one that ran last comes last.
    searches: IndexMap<Key, Searches, FxBuildHasher>,
    defeats: Vec<Defeat>,
    found: Found,
    statistics: Statistics,
}

/// The chains that searches have found, each with its names.
type Found = Vec<(BTreeSet<Name>, Arc<Chain>)>;

/// What a query has come to.
pub(super) enum Ending {
    Met(Arc<Setting>, Vec<Winner>),
    Refuted(Refutation),
}

pub(super) struct Winner(Key, Player);

pub(super) struct Refutation(Arc<Setting>, Defeat);

/// What one turn needs.
struct Turn<'a> {
    setting: &'a Arc<Setting>,
    table: &'a Formula,
    options: &'a Options,
    statistics: &'a mut Statistics,
    found: &'a mut Found,
    stop: &'a Stop,
}

impl Inputs {
    pub fn new(formula: &Formula, roots: Vec<NodeId>) -> Self {
        // An input is usually false, unless that can only make things harder.
        let usual =
            roles(formula, formula.root())
                .into_iter()
                .filter_map(|(id, role)| match formula.atom_at(id)? {
                    Atom::Label(name) => Some((name.clone(), !role.is_unwanted)),
                    _ => None,
                });
        let mut setting = Setting::new(formula, &roots);
        setting.set_usual(usual.collect(), formula);
        Self {
            setting: setting.into(),
            roots,
            names: FxHashMap::default(),
            games: FxHashMap::default(),
            searches: IndexMap::default(),
            defeats: Vec::new(),
            found: Vec::new(),
            statistics: Statistics::default(),
        }
    }

    /// Joins the keys that share an output, or else an input.
    fn joined(&mut self, keys: &[Key], by_inputs: bool, table: &Formula) -> Vec<(Key, Vec<usize>)> {
        for id in keys.iter().flat_map(Key::nodes) {
            (self.names.entry(id)).or_insert_with(|| self.setting.names(table, &[id]));
        }
        let names = |key: &Key| {
            let all = key.nodes().into_iter().flat_map(|id| &self.names[&id]);
            all.filter(|it| it.is_input() == by_inputs)
        };
        let union = |group: Vec<usize>| (Key::union(group.iter().map(|at| &keys[*at])), group);
        components(keys, names).into_iter().map(union).collect()
    }

    /// Works until there is an answer, or for about `work`.
    fn advance(
        &mut self,
        whole: &Key,
        (table, options): (&Formula, &Options),
        work: Work,
        stop: &Stop,
    ) -> Result<Option<Result<Ending, Reason>>, SolveError> {
        let end = self.statistics.work.saturating_add(work);
        self.statistics.work += PIECE_COST * (1 + whole.required.len() as Work);
        let alone = |id: &NodeId| Key {
            required: vec![*id],
            goal: None,
        };
        let mut pieces = Vec::from_iter(whole.required.iter().map(alone));
        pieces.extend(whole.goal.map(|it| Key {
            required: Vec::new(),
            goal: Some(it),
        }));
        let parts = Vec::from_iter(
            self.joined(&pieces, false, table)
                .into_iter()
                .map(|it| it.0),
        );
        parts
            .iter()
            .for_each(|it| _ = self.games.entry(it.clone()).or_default());
        loop {
            let defeats = self.defeats.iter().filter(|it| it.key.is_within(whole));
            if let Some(defeat) = defeats.min_by_key(|it| it.key.required.len()) {
                return Ok(Some(Ok(Ending::Refuted(Refutation(
                    self.setting.clone(),
                    defeat.clone(),
                )))));
            }
            let (key, members) = match self.next_turn(&parts, table) {
                Continue(next) => next,
                Break(ending) => return Ok(Some(ending)),
            };
            if self.statistics.work >= end || stop.check().is_err() {
                return Ok(None);
            }
            self.take_turn(key, members, (table, options), stop)?;
        }
    }

    /// The key whose searches go next, with its components, or else the one whose games do. If none
    /// does, how the query ends.
    fn next_turn(
        &mut self,
        parts: &[Key],
        table: &Formula,
    ) -> ControlFlow<Result<Ending, Reason>, (Key, Vec<Key>)> {
        let (mut winners, mut turns, mut limit) = (Vec::new(), Vec::new(), None);
        // A machine that needs some inputs to be rare cannot stand beside a chain that sets them.
        let is_settled = |it: &&Key| self.games[*it].winner().is_some_and(|it| !it.needs_calm());
        let (settled, open): (Vec<_>, Vec<_>) = parts.iter().partition(is_settled);
        let (open, mut won) = (
            Vec::from_iter(open.into_iter().cloned()),
            Vec::from_iter(settled.into_iter().cloned()),
        );
        let groups = self.joined(&open, true, table);
        let had_a_chain = |key: &Key| {
            let outputs = key
                .nodes()
                .into_iter()
                .flat_map(|it| &self.names[&it])
                .filter(|it| !it.is_input());
            outputs
                .take(1)
                .any(|name| self.found.iter().any(|it| it.0.contains(name)))
        };
        let is_early = open
            .iter()
            .any(|it| self.games[it].is_promising() && !had_a_chain(it));
        for (key, members) in groups {
            let members = Vec::from_iter(members.into_iter().map(|at| open[at].clone()));
            match self.searches.get(&key).map(|it| (&it.standing, it.work)) {
                _ if members.iter().all(|it| self.games[it].winner().is_some()) => {
                    won.extend(members);
                    continue;
                }
                Some((Standing::Won(player), _)) => {
                    winners.push(Winner(key, player.clone()));
                    continue;
                }
                Some((Standing::GaveUp(reason), _)) => limit = Some(reason.clone()),
                _ if is_early => {}
                own => turns.push((own.map_or(0, |it| it.1), key, members.clone())),
            }
            for member in members {
                let games = &self.games[&member];
                match &games.standing {
                    Standing::Open => turns.push((games.work, member, Vec::new())),
                    Standing::GaveUp(own @ Reason::Limit(_)) => limit = limit.map(|_| own.clone()),
                    _ => {}
                }
            }
        }
        // The largest is the likeliest to have a conflict.
        let rank = |it: &(Work, Key, _)| (it.0, !it.1.required.len());
        if let Some((_, key, members)) = turns.into_iter().min_by_key(rank) {
            return Continue((key, members));
        }
        winners.extend(
            won.into_iter()
                .filter_map(|it| Some(Winner(it.clone(), self.games[&it].winner()?.clone()))),
        );
        Break(limit.map_or(Ok(Ending::Met(self.setting.clone(), winners)), Err))
    }

    fn take_turn(
        &mut self,
        key: Key,
        members: Vec<Key>,
        (table, options): (&Formula, &Options),
        stop: &Stop,
    ) -> Result<(), SolveError> {
        let turn = &mut Turn {
            setting: &self.setting,
            table,
            options,
            statistics: &mut self.statistics,
            found: &mut self.found,
            stop,
        };
        let standing = if members.is_empty() {
            let games = self.games.get_mut(&key).expect("it was entered");
            games.take_turn(&key, turn)?;
            games.standing.clone()
        } else {
            let known = self.searches.shift_remove(&key);
            let mut searches = known.unwrap_or_else(|| Searches::new(&key, members, turn));
            searches.take_turn(&key, turn)?;
            let standing = searches.standing.clone();
            self.searches.insert(key, searches);
            standing
        };
        if let Standing::Lost(defeat) = standing {
            self.defeats.push(defeat);
        }
        Ok(())
    }

    /// Forgets the oldest open searches. One that is needed again starts anew.
    fn make_room(&mut self) {
        let is_open = |it: &Searches| matches!(it.standing, Standing::Open);
        let mut open = self.searches.values().filter(|it| is_open(it)).count();
        self.searches.retain(|_, it| {
            let goes = is_open(it) && open > MAX_PAUSED;
            open -= usize::from(goes);
            !goes
        });
    }
}
