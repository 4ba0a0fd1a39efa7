//! The ordinary searches for components that the games leave open, in turns.
//!
//! A refutation needs only some moves of the environment. The games suggest them: a few properties that
//! lose when their bounds are read as stronger are *suspects*, and so are the moves that beat them. A
//! model needs all valuations written out.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use pctl_ast::environment::{Moves, Valuation};
use pctl_game::{Reading, Side, Verdict};
use pctl_model::{Chain, CheckError};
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

/// What a refutation waits for each that was planned before it, which keeps few in memory.
const QUEUE_DELAY: Work = 10 * MS;

/// What one with all valuations waits for each first move before its own.
const FIRST_DELAY: Work = 100 * MS;

/// The most earlier chains that are tried as they are.
const MAX_REUSED: usize = 6;

/// The most sets of properties among which suspects are sought.
const MAX_SUSPECTS: usize = 200;

const NO_PROOF: &str = "no model was found; with inputs, a proof of that cannot rest on \
                        `\"init\"`, `\"deadlock\"` or a nested filter";

pub struct Searches {
    pub standing: Standing,
    pub work: Work,
    /// The search for a model, which gets half of the work, and what it has had.
    listing: Option<(Listing, Running, Work)>,
    attempts: Scheduler<Attempt>,
    tried: FxHashSet<(Key, Moves)>,
    names: BTreeSet<Name>,
    limit: Option<Reason>,
}

enum Attempt {
    Refute(Key, Moves, Running),
    Suspect(Suspects),
}

struct Suspects {
    reading: Reading,
    /// The sets of properties that are left, and how many were tried.
    left: VecDeque<Key>,
    tried: usize,
    budget: Work,
}

/// From its first turn on: a search, and where it stood after its last.
type Running = Option<Box<(Search, Statistics)>>;

impl Searches {
    /// `members` are the components that make up `key`.
    pub fn new(key: &Key, members: Vec<Key>, turn: &Turn) -> Self {
        let (setting, names) = (turn.setting, turn.setting.names(turn.table, &key.nodes()));
        let all = valuations::all(&names, setting, turn.table);
        let listing = all.clone().and_then(|all| {
            for name in &names {
                if let Name::Cluster(cluster) = name {
                    setting.cells.table(*cluster)?;
                }
            }
            Listing::new(key, &all, setting, turn.table)
        });
        let mut searches = Self {
            standing: Standing::Open,
            work: 0,
            limit: listing.as_ref().err().cloned().map(Reason::Limit),
            listing: listing.ok().map(|it| (it, None, 0)),
            attempts: Scheduler::new(),
            tried: FxHashSet::default(),
            names,
        };
        searches.refute(key, Moves::default(), 0);
        if searches.names.iter().any(Name::is_input) {
            for reading in [Reading::short(Side::Calm), Reading::whole(Side::Dice)] {
                let (left, tried, budget) = (members.clone().into(), 0, FIRST_BUDGET);
                searches.attempts.add(
                    Attempt::Suspect(Suspects {
                        reading,
                        left,
                        tried,
                        budget,
                    }),
                    0,
                );
            }
            searches.refute_with_all(key, &all.unwrap_or_default());
        }
        searches
    }

    fn refute(&mut self, key: &Key, moves: Moves, due: Work) {
        if self.tried.insert((key.clone(), moves.clone())) {
            (self.attempts).add(Attempt::Refute(key.clone(), moves, None), due);
        }
    }

    /// With any first valuation, and then with each. Together they miss no refutation.
    fn refute_with_all(&mut self, key: &Key, all: &[Valuation]) {
        for (at, first) in (0..).zip([Valuation::default()].iter().chain(all)) {
            self.refute(
                key,
                with_moves(first.clone(), all),
                QUEUE_DELAY + at * FIRST_DELAY,
            );
        }
    }

    pub fn take_turn(&mut self, key: &Key, turn: &mut Turn) -> Result<(), SolveError> {
        let (before, is_alone) = (turn.statistics.work, self.attempts.due().is_none());
        let spent = |turn: &Turn| (turn.statistics.work - before).max(1);
        let slice = (self.work / 16).clamp(SLICES.0, SLICES.1);
        if let Some((listing, mut running, had)) =
            self.listing.take_if(|it| is_alone || 2 * it.2 <= self.work)
        {
            if self.list(&listing, &mut running, slice, turn)? {
                self.listing = Some((listing, running, had + spent(turn)));
            }
        } else if let Some(mut next) = self.attempts.next() {
            let goes_on = match &mut next.task {
                Attempt::Suspect(suspects) => self.suspect(key, suspects, next.due, turn),
                Attempt::Refute(own, moves, running) => {
                    let (setting, table, options) = (turn.setting, turn.table, turn.options);
                    let start = || {
                        let formula = valuations::against(own, moves, setting, table)?;
                        Ok(Search::new(formula, Question::Refutation, None, options))
                    };
                    let ended =
                        resume(running, start, (next.due / 4).clamp(SLICES.0, slice), turn)?;
                    if ended.as_ref().is_some_and(|it| it.status == Status::Unsat) {
                        let (mut key, cause) = (own.clone(), Cause::Moves(moves.clone()));
                        key.goal = key.goal.filter(|_| moves.first == Valuation::default());
                        self.standing = Standing::Lost(Defeat { key, cause });
                    }
                    ended.is_none()
                }
            };
            if goes_on {
                self.attempts.put_back(next, spent(turn));
            }
        }
        self.work += spent(turn);
        match self.standing {
            Standing::Open if self.attempts.due().is_some() || self.listing.is_some() => {
                return Ok(());
            }
            Standing::Open => {
                self.standing = Standing::GaveUp(self.limit.take().unwrap_or(Reason::Stalled))
            }
            _ => {}
        }
        (self.listing, self.attempts, self.tried) = (None, Scheduler::new(), FxHashSet::default());
        Ok(())
    }

    /// Tries the latest chains over the same names, and then searches. Returns whether it goes on.
    fn list(
        &mut self,
        listing: &Listing,
        running: &mut Running,
        work: Work,
        turn: &mut Turn,
    ) -> Result<bool, SolveError> {
        let (options, inputs) = (turn.options, self.names.iter().filter(|it| it.is_input()));
        let won =
            |chain: Chain| Standing::Won(Player::Chain(chain.into(), inputs.cloned().collect()));
        let earlier = turn
            .found
            .iter()
            .rev()
            .filter(|it| running.is_none() && it.0 == self.names);
        let reused = |it: &(_, Arc<Chain>)| listing.model(&it.1, turn.stop).ok().flatten();
        if let Some(chain) = earlier.take(MAX_REUSED).find_map(reused) {
            self.standing = won(chain);
            return Ok(false);
        }
        let hint = turn
            .found
            .iter()
            .rfind(|it| self.names.is_subset(&it.0))
            .map(|it| it.1.clone());
        let start = || {
            Ok(Search::new(
                listing.formula(),
                Question::Consistency,
                hint,
                options,
            ))
        };
        let Some(outcome) = resume(running, start, work, turn)? else {
            return Ok(true);
        };
        let found = outcome.witness();
        match found.as_ref().map(|it| listing.model(it, &options.stop)) {
            Some(Ok(Some(chain))) => self.standing = won(chain),
            Some(Ok(None) | Err(CheckError::Mismatch(_))) => return Err(rejected()),
            Some(Err(limit)) => self.limit = Some(Reason::Limit(limit.to_string())),
            None if outcome.status == Status::Unsat && listing.is_global => {
                self.limit = Some(Reason::Limit(NO_PROOF.into()))
            }
            None => self.limit = outcome.reason,
        }
        turn.found
            .extend(found.map(|it| (self.names.clone(), it.into())));
        Ok(false)
    }

    /// Finds suspects in the next set. Others lack one of these, so the sets without one come later.
    fn suspect(&mut self, key: &Key, own: &mut Suspects, now: Work, turn: &mut Turn) -> bool {
        let (among, started) = (own.left.pop_front().expect("it has work"), Instant::now());
        let meter = Meter::new(own.budget, turn.stop);
        let found = losing_core(
            among.clone(),
            own.reading,
            (turn.setting, turn.table),
            &meter,
        );
        let found = found.and_then(|found| match found {
            Some((core, Verdict::Lost(mut loss))) => Ok(Some((core, loss.moves(&meter)?))),
            other => Ok(other.map(|it| (it.0, vec![Moves::default()]))),
        });
        (turn.statistics).add_work("game", meter.work(), started.elapsed());
        match found {
            Ok(Some((core, mut moves))) => {
                for member in &core.required {
                    let mut fewer = among.clone();
                    fewer.required.retain(|it| it != member);
                    own.left
                        .extend((!own.left.contains(&fewer)).then_some(fewer));
                }
                let (names, timeless) = (
                    turn.setting.names(turn.table, &core.nodes()),
                    moves[0].clone(),
                );
                if let Ok(all) = valuations::all(&names, turn.setting, turn.table) {
                    let firsts = [Valuation::default(), timeless.first.clone()];
                    moves.extend(firsts.map(|it| with_moves(it, &all)));
                }
                let due = now + QUEUE_DELAY * own.tried as Work;
                moves.into_iter().for_each(|it| self.refute(&core, it, due));
                self.refute(key, timeless, due + FIRST_DELAY);
            }
            Ok(None) | Err(Halt::Limit(_)) => {}
            Err(halt) => {
                own.budget *= if halt == Halt::Budget { GROWTH } else { 1 };
                own.left.push_front(among);
            }
        }
        own.tried += 1;
        !own.left.is_empty() && own.tried < MAX_SUSPECTS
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
    start: impl FnOnce() -> Result<Search, SolveError>,
    work: Work,
    turn: &mut Turn,
) -> Result<Option<Outcome>, SolveError> {
    let (search, before) = &mut **match running {
        Some(running) => running,
        None => running.insert((start()?, Statistics::default()).into()),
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
