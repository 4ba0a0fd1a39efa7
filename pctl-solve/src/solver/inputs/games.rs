//! The games of one component, under the readings that can settle it.
//!
//! | Reading | Tried | A win is | A loss is |
//! |---|---|---|---|
//! | `Sure` | First | A controller | A refutation, if nothing was lost in reading |
//! | `Dice`, `Calm` | If that was lost, and has bounds other than 1 | A controller | Nothing |
//! | `Free` | Likewise, or if it is slow | Nothing | A refutation |
//!
//! Each is read with short ranges first. A game cannot pause, so it starts anew on a larger budget.

use std::sync::Arc;
use std::time::Instant;

use pctl_ast::Formula;
use pctl_game::{Arena, Losses, Reading, Side, Verdict};
use pctl_symbolic::{Halt, Meter, Player, Setting};

use super::{Cause, Defeat, Key, Standing, Turn};
use crate::scheduler::{GROWTH, MS, Scheduler};
use crate::{Reason, SolveError, Work};

pub const FIRST_BUDGET: Work = 60 * MS;

/// The work of the games before the searches join in.
const HEAD_START: Work = 300 * MS;

pub struct Games {
    pub standing: Standing,
    pub work: Work,
    readings: Scheduler<(Reading, Work)>,
    limit: Option<String>,
}

impl Default for Games {
    fn default() -> Self {
        Self {
            standing: Standing::Open,
            work: 0,
            readings: Scheduler::from_iter([(Reading::short(Side::Sure), FIRST_BUDGET)]),
            limit: None,
        }
    }
}

impl Games {
    pub fn winner(&self) -> Option<&Player> {
        match &self.standing {
            Standing::Won(player) => Some(player),
            _ => None,
        }
    }

    pub fn is_promising(&self) -> bool {
        matches!(self.standing, Standing::Open) && self.work < HEAD_START
    }

    pub fn take_turn(&mut self, key: &Key, turn: &mut Turn) -> Result<(), SolveError> {
        let mut next = self
            .readings
            .next()
            .expect("an open component has a reading");
        let ((reading, budget), started) = (next.task, Instant::now());
        let meter = Meter::new(budget, turn.stop);
        let result =
            play(key, reading, (turn.setting, turn.table), &meter).and_then(|(losses, verdict)| {
                let Verdict::Won(mut machine) = verdict else {
                    return Ok((losses, None));
                };
                let passes = reading.side == Side::Free || machine.check(&meter)?;
                Ok((losses, Some((machine, passes))))
            });
        let (work, conjuncts) = (meter.work().max(1), key.required.len());
        tracing::debug!(?reading, conjuncts, work, won = ?result.as_ref().map(|it| it.1.is_some()), "game");
        self.work += work;
        turn.statistics.add_work("game", work, started.elapsed());
        match result {
            Ok((_, Some((_, false)))) => return Err(rejected()),
            Ok((_, Some((machine, _)))) if reading.side != Side::Free => {
                self.standing = Standing::Won(Player::Machine(Arc::from(machine)));
            }
            Ok((losses, None)) if losses.keep_models(reading) => {
                let (key, cause) = (key.clone(), Cause::Game(reading));
                self.standing = Standing::Lost(Defeat { key, cause });
            }
            Ok((losses, _)) => self.plan(reading, losses, next.due),
            Err(Halt::Limit(limit)) => self.limit = Some(limit),
            Err(halt) => {
                next.task.1 *= if halt == Halt::Budget { GROWTH } else { 1 };
                self.readings.put_back(next, work);
            }
        }
        if matches!(self.standing, Standing::Open) && self.readings.due().is_none() {
            self.standing =
                Standing::GaveUp(self.limit.take().map_or(Reason::Stalled, Reason::Limit));
        }
        Ok(())
    }

    /// Adds the readings that make up for what this one has lost.
    fn plan(&mut self, done: Reading, losses: Losses, now: Work) {
        let mut add = |reading, due| self.readings.add((reading, FIRST_BUDGET), due);
        let is_first = done == Reading::short(Side::Sure);
        if is_first && !losses.of_start {
            add(
                Reading::short(Side::Free),
                now + Work::from(!losses.of_bounds),
            );
        }
        if is_first && losses.of_bounds {
            add(Reading::short(Side::Dice), now);
            add(Reading::short(Side::Calm), now + 1);
        }
        if losses.of_steps && (losses.of_bounds || done.side == Side::Sure) {
            done.longer().into_iter().for_each(|it| add(it, now));
        }
    }
}

pub fn reason(halt: Halt) -> Reason {
    match halt {
        Halt::Budget => Reason::Stalled,
        Halt::Stopped(stopped) => stopped.into(),
        Halt::Limit(limit) => Reason::Limit(limit),
    }
}

pub fn rejected() -> SolveError {
    SolveError::WrongModel("internal error: the exact checker rejects a controller".into())
}

pub fn play(
    key: &Key,
    reading: Reading,
    (setting, table): (&Arc<Setting>, &Formula),
    meter: &Meter,
) -> Result<(Losses, Verdict), Halt> {
    let arena = Arena::new(&key.task(setting, table), reading, meter)?;
    Ok((arena.losses, arena.solve(meter)?))
}

/// A minimal part of `key` that loses under this reading, and how, unless the whole wins.
pub fn losing_core(
    mut key: Key,
    reading: Reading,
    place: (&Arc<Setting>, &Formula),
    meter: &Meter,
) -> Result<Option<(Key, Verdict)>, Halt> {
    let mut verdict = play(&key, reading, place, meter)?.1;
    let mut pending = vec![key.required.clone()];
    while let Some(group) = pending.pop() {
        if matches!(verdict, Verdict::Won(_)) {
            return Ok(None);
        }
        let mut fewer = key.clone();
        fewer.required.retain(|it| !group.contains(it));
        match play(&fewer, reading, place, meter)?.1 {
            Verdict::Won(_) if group.len() < 2 => {}
            Verdict::Won(_) => pending.extend(group.chunks(group.len().div_ceil(2)).map(Vec::from)),
            lost => (key, verdict) = (fewer, lost),
        }
    }
    Ok(Some((key, verdict)))
}
