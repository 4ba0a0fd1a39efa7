//! The ordinary searches for components that the games leave open, in turns.
//!
//! A refutation needs only some moves of the environment. The games suggest them: a few properties that
//! lose when their bounds are read as stronger are *suspects*, and so are the moves that beat them. A
//! model needs all valuations written out.

use std::collections::{BTreeSet, VecDeque};
use std::time::Instant;

use pctl_ast::Stop;
use pctl_ast::environment::{Moves, Valuation};
use pctl_game::{Reading, Side, Verdict};
use pctl_model::CheckError;
use pctl_symbolic::{Halt, Meter, Name, Player};
use rustc_hash::FxHashSet;

use super::games::{FIRST_BUDGET, losing_core, rejected};
use super::listing::Listing;
use super::{Cause, Defeat, Key, Standing, Turn, valuations};
use crate::scheduler::{GROWTH, MS, Scheduler};
use crate::search::Search;
use crate::{Outcome, Question, Reason, SolveError, Statistics, Status, Work};

/// The least and the most work of a turn.
const SLICES: (Work, Work) = (4 * MS, 100 * MS);

/// What a refutation waits for each move that it has, and for each first move that comes before its own.
const MOVE_DELAY: Work = MS;
const FIRST_DELAY: Work = 200 * MS;

/// The most sets of properties among which suspects are sought.
const MAX_SUSPECTS: usize = 200;

const NO_PROOF: &str = "no model was found; with inputs, a proof of that cannot rest on \
                        `\"init\"`, `\"deadlock\"` or a nested filter";

pub struct Searches {
    pub standing: Standing,
    pub work: Work,
    attempts: Scheduler<Attempt>,
    tried: FxHashSet<(Key, Moves)>,
    inputs: BTreeSet<Name>,
    /// All of them, if they can be written out.
    valuations: Vec<Valuation>,
    limit: Option<Reason>,
}

enum Attempt {
    List(Box<Listing>, Running),
    Refute(Key, Moves, Running),
    /// With the sets that are left, how many were tried, and the budget.
    Suspect(VecDeque<Key>, usize, Work),
}

/// From its first turn on: a search, and where it stood after its last.
type Running = Option<Box<(Search, Statistics)>>;

impl Searches {
    /// `members` are the components that make up `key`.
    pub fn new(key: &Key, members: Vec<Key>, turn: &Turn) -> Self {
        let (setting, mut inputs) = (turn.setting, turn.setting.names(turn.table, &key.nodes()));
        inputs.retain(Name::is_input);
        let all = valuations::all(&inputs, setting, turn.table);
        let listing = all.clone().and_then(|all| {
            for name in &inputs {
                if let Name::Cluster(cluster) = name {
                    setting.cells.table(*cluster)?;
                }
            }
            Listing::new(key, &all, setting, turn.table)
        });
        let mut searches = Self {
            standing: Standing::Open,
            work: 0,
            attempts: Scheduler::new(),
            tried: FxHashSet::default(),
            valuations: all.unwrap_or_default(),
            limit: listing.as_ref().err().cloned().map(Reason::Limit),
            inputs,
        };
        if let Ok(listing) = listing {
            searches
                .attempts
                .add(Attempt::List(listing.into(), None), 0);
        }
        searches.refute(key, Moves::default(), 0);
        if !searches.inputs.is_empty() {
            (searches.attempts).add(Attempt::Suspect(members.into(), 0, FIRST_BUDGET), 0);
            searches.refute_with_all(key);
        }
        searches
    }

    fn refute(&mut self, key: &Key, moves: Moves, due: Work) {
        if self.tried.insert((key.clone(), moves.clone())) {
            let due = due + MOVE_DELAY * moves.later.len() as Work;
            self.attempts
                .add(Attempt::Refute(key.clone(), moves, None), due);
        }
    }

    /// With any first valuation, and then with each. Together they miss no refutation.
    fn refute_with_all(&mut self, key: &Key) {
        let later = self.valuations.clone();
        for (at, first) in (0..).zip([Valuation::default()].iter().chain(&later)) {
            self.refute(key, with_moves(first.clone(), &later), at * FIRST_DELAY);
        }
    }

    pub fn take_turn(&mut self, key: &Key, turn: &mut Turn) -> Result<(), SolveError> {
        let (mut next, before) = (
            self.attempts.next().expect("it is open"),
            turn.statistics.work,
        );
        let slice = (next.due / 8).clamp(SLICES.0, SLICES.1);
        let goes_on = match &mut next.task {
            Attempt::Suspect(left, tried, budget) => {
                self.suspect(key, (left, tried, budget), next.due, turn)
            }
            Attempt::List(listing, running) => {
                let start = || Ok((listing.formula(), Question::Consistency));
                let ended = resume(running, start, slice, turn)?;
                if let Some(outcome) = &ended {
                    self.take_model(listing, outcome, turn.options.stop.clone())?;
                }
                ended.is_none()
            }
            Attempt::Refute(own, moves, running) => {
                let (setting, table) = (turn.setting, turn.table);
                let start = || {
                    Ok((
                        valuations::against(own, moves, setting, table)?,
                        Question::Refutation,
                    ))
                };
                let ended = resume(running, start, slice, turn)?;
                if ended.as_ref().is_some_and(|it| it.status == Status::Unsat) {
                    let (mut key, cause) = (own.clone(), Cause::Moves(moves.clone()));
                    key.goal = key.goal.filter(|_| moves.first == Valuation::default());
                    self.standing = Standing::Lost(Defeat { key, cause });
                }
                ended.is_none()
            }
        };
        let work = (turn.statistics.work - before).max(1);
        self.work += work;
        if goes_on {
            // There is one search for a model, against all those for a refutation.
            let share = if matches!(next.task, Attempt::List(..)) {
                4
            } else {
                1
            };
            self.attempts.put_back(next, work / share);
        }
        match self.standing {
            Standing::Open if self.attempts.due().is_some() => return Ok(()),
            Standing::Open => {
                self.standing = Standing::GaveUp(self.limit.take().unwrap_or(Reason::Stalled))
            }
            _ => {}
        }
        (self.attempts, self.tried) = (Scheduler::new(), FxHashSet::default());
        Ok(())
    }

    fn take_model(
        &mut self,
        listing: &Listing,
        outcome: &Outcome,
        stop: Stop,
    ) -> Result<(), SolveError> {
        match outcome.witness().map(|it| listing.model(&it, &stop)) {
            Some(Ok(Some(chain))) => {
                self.standing = Standing::Won(Player::Chain(chain.into(), self.inputs.clone()))
            }
            Some(Ok(None) | Err(CheckError::Mismatch(_))) => return Err(rejected()),
            Some(Err(limit)) => self.limit = Some(Reason::Limit(limit.to_string())),
            None if outcome.status == Status::Unsat && listing.is_global => {
                self.limit = Some(Reason::Limit(NO_PROOF.into()))
            }
            None => self.limit.clone_from(&outcome.reason),
        }
        Ok(())
    }

    /// Finds suspects in the next set. Others lack one of these, so the sets without one come later.
    fn suspect(
        &mut self,
        key: &Key,
        (left, tried, budget): (&mut VecDeque<Key>, &mut usize, &mut Work),
        now: Work,
        turn: &mut Turn,
    ) -> bool {
        let (among, started) = (left.pop_front().expect("it has work"), Instant::now());
        let (side, is_short, meter) = (Side::Dice, false, Meter::new(*budget, turn.stop));
        let found = losing_core(
            among.clone(),
            Reading { side, is_short },
            (turn.setting, turn.table),
            &meter,
        );
        let found = found.and_then(|found| match found {
            Some((core, Verdict::Lost(mut loss))) => Ok(Some((core, loss.moves(&meter)?))),
            other => Ok(other.map(|it| (it.0, vec![Moves::default()]))),
        });
        turn.statistics
            .add_work("game", meter.work(), started.elapsed());
        match found {
            Ok(Some((core, moves))) => {
                for member in &core.required {
                    let mut fewer = among.clone();
                    fewer.required.retain(|it| it != member);
                    left.extend((!left.contains(&fewer)).then_some(fewer));
                }
                let names = turn.setting.names(turn.table, &core.nodes());
                (moves.iter()).for_each(|it| self.refute(&core, it.clone(), now));
                if let Ok(later) = valuations::all(&names, turn.setting, turn.table) {
                    for first in [Valuation::default(), moves[0].first.clone()] {
                        self.refute(&core, with_moves(first, &later), now);
                    }
                }
                self.refute(key, moves[0].clone(), now + FIRST_BUDGET);
            }
            Ok(None) | Err(Halt::Limit(_)) => {}
            Err(halt) => {
                *budget *= if halt == Halt::Budget { GROWTH } else { 1 };
                left.push_front(among);
            }
        }
        *tried += 1;
        !left.is_empty() && *tried < MAX_SUSPECTS
    }
}

fn with_moves(first: Valuation, later: &[Valuation]) -> Moves {
    Moves {
        first,
        later: later.into(),
        scripts: Vec::new(),
    }
}

/// Returns the outcome once the search has ended.
fn resume(
    running: &mut Running,
    start: impl FnOnce() -> Result<(pctl_ast::Formula, Question), SolveError>,
    work: Work,
    turn: &mut Turn,
) -> Result<Option<Outcome>, SolveError> {
    let (search, before) = &mut **match running {
        Some(running) => running,
        None => {
            let (formula, question) = start()?;
            running.insert(
                (
                    Search::new(formula, question, None, turn.options),
                    Statistics::default(),
                )
                    .into(),
            )
        }
    };
    let found = search.resume(work, turn.stop)?;
    turn.statistics.advance(before, &found.outcome.statistics);
    before.clone_from(&found.outcome.statistics);
    // A signal ends a search for good, so the next turn starts another.
    if found.has_ended && found.outcome.consistent().is_none() && turn.stop.check().is_err() {
        *running = None;
        return Ok(None);
    }
    Ok(found.has_ended.then_some(found.outcome))
}
