//! Finds a sequence of states that settles all paths among some goals, or proves that there is none.
//!
//! This is IC3 (Bradley, 2011), run forwards over sets of demands as in aalta (Li et al., 2019). It
//! ends with sets of goals that each force their run on to one of them. A typical run settles all
//! its paths in finitely many steps, so all these sets are impossible.
//!
//! Each eventuality may have a run of its own: in a finite chain, what stays within reach comes
//! almost surely. So unlike in LTL, no fair cycle has to be found or excluded.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use pctl_analysis::FxIndexSet;
use rustc_hash::FxHashMap;

use super::demands::Type;
use super::frames::Frames;
use super::goal::Goals;
use super::trace::Inference;
use super::types::Types;
use crate::meter::Limited;

pub struct Runs {
    pub types: Types,
    /// The sets of goals that were proved impossible, oldest first.
    pub impossible: FxIndexSet<Goals>,
    /// By the paths that a search started from.
    frames: FxHashMap<Goals, Frames>,
}

pub enum Run {
    /// These states settle the paths, or lead to a node that is known to.
    Found(Vec<Type>, Option<usize>),
    /// This part of the goals is impossible.
    Impossible(Goals),
    /// Any run takes more steps than were allowed.
    TooLong,
}

/// May name a node that is known to meet some goals, which ends the search.
type Known<'a> = &'a dyn Fn(&Goals, &Types) -> Option<usize>;

/// Goals on the way: where they come from, and the state that leaves them.
type Origin = Option<(usize, Rc<Type>)>;

/// A part of some goals whose run cannot end within `level` steps, or with `None` at all.
struct Blocked {
    core: Goals,
    level: Option<usize>,
}

type Step = Result<(), Blocked>;

impl Runs {
    pub fn new(types: Types) -> Self {
        Self {
            types,
            impossible: FxIndexSet::default(),
            frames: FxHashMap::default(),
        }
    }

    pub fn find(&mut self, goals: &Goals, most_steps: usize, known: Known) -> Limited<Run> {
        if let Some(state) = known(goals, &self.types) {
            return Ok(Run::Found(Vec::new(), Some(state)));
        }
        let mut frames = self.frames.remove(&goals.runs()).unwrap_or_default();
        let run = self.deepen(goals, most_steps, &mut frames, known);
        if frames.height() > 0 {
            self.frames.insert(goals.runs(), frames);
        }
        run
    }

    fn deepen(
        &mut self,
        goals: &Goals,
        most_steps: usize,
        frames: &mut Frames,
        known: Known,
    ) -> Limited<Run> {
        let first = frames.distance(goals, &self.types);
        loop {
            let (limit, height) = (frames.distance(goals, &self.types), frames.height());
            if limit > most_steps {
                return Ok(Run::TooLong);
            }
            if limit > first {
                self.types.meter.pause()?;
            }
            if let Some(run) = self.search(goals, limit, frames, known)? {
                return Ok(run);
            }
            if frames.height() > height {
                let mut stuck = self.raise_lemmas(frames)?.into_iter();
                if let Some(core) = stuck.find(|core| goals.includes(core)) {
                    return Ok(Run::Impossible(core));
                }
            }
        }
    }

    /// Finds a run, or else adds the lemmas that show that none ends within `limit` steps.
    fn search(
        &mut self,
        start: &Goals,
        limit: usize,
        frames: &mut Frames,
        known: Known,
    ) -> Limited<Option<Run>> {
        let mut origins: Vec<Origin> = vec![None];
        // The fewest steps left go first, and among those the latest.
        let mut queue = BinaryHeap::from([(Reverse(limit), 0)]);
        while let Some((Reverse(level), index)) = queue.pop() {
            let before = origins[index].as_ref().map(|origin| origin.1.clone());
            let goals = before.as_ref().map_or(start, |state| &state.of_run);
            let distance = frames.distance(goals, &self.types);
            if distance > level {
                // Trying again with more steps finds runs that are longer than the limit.
                queue.extend((distance <= limit).then_some((Reverse(distance), index)));
                continue;
            }
            if let Err(blocked) = self.step(goals, Some(level), frames)? {
                let blocked = self.generalise(blocked, frames)?;
                let is_final = blocked.level.is_none() && start.includes(&blocked.core);
                queue.extend(blocked.level.map(|_| (Reverse(level), index)));
                let core = is_final.then(|| blocked.core.clone());
                self.record(blocked, frames);
                if let Some(core) = core {
                    return Ok(Some(Run::Impossible(core)));
                }
                if level < limit {
                    self.types.meter.pause()?;
                }
                continue;
            }
            let state = self.types.read_type(goals);
            let goes_on = state.of_run.has_run();
            let end = goes_on.then(|| known(&state.of_run, &self.types)).flatten();
            if !goes_on || end.is_some() {
                drop(before);
                let (mut states, mut index) = (vec![state], index);
                while let Some((earlier, state)) = origins[index].take() {
                    states.push(Rc::into_inner(state).expect("only its origin holds a type"));
                    index = earlier;
                }
                states.reverse();
                return Ok(Some(Run::Found(states, end)));
            }
            queue.extend([(Reverse(level), index), (Reverse(level - 1), origins.len())]);
            origins.push(Some((index, Rc::new(state))));
        }
        Ok(None)
    }

    /// Asks for a state that meets the goals, and whose run may end within `level` steps, or at all.
    /// A step back to the same goals is of no use, and without it a lemma may support itself.
    fn step(&mut self, goals: &Goals, level: Option<usize>, frames: &Frames) -> Limited<Step> {
        let types = &mut self.types;
        let switch = level.map(|level| frames.switch(level, types));
        let mut assumptions: Vec<_> = goals.iter().rev().map(|goal| types.ask(goal)).collect();
        assumptions.extend(switch);
        types.define(false)?;
        let leaves: Vec<_> = goals.iter().map(|it| !types.literals(it)[1]).collect();
        let leaves = (goals.has_run() && level != Some(0)).then_some(&leaves[..]);
        if types.sat.solve(&assumptions, leaves)? {
            return Ok(Ok(()));
        }
        let needed = goals.iter().rev().zip(&assumptions);
        let needed = needed.filter(|(_, literal)| types.sat.needed(**literal));
        let core: Goals = needed.map(|(goal, _)| goal).collect();
        // Nothing asks a suffix for a path unless a run has one, so then the frames play no part.
        let level =
            level.filter(|_| core.has_run() && switch.is_some_and(|it| types.sat.needed(it)));
        Ok(Err(Blocked { core, level }))
    }

    /// Drops goals for as long as the rest stay blocked, and then raises the level.
    fn generalise(&mut self, mut blocked: Blocked, frames: &Frames) -> Limited<Blocked> {
        let mut failures = 0;
        for goal in blocked.core.clone().iter() {
            let rest = blocked.core.without(goal);
            if !blocked.core.contains(goal) || goal.is_run() && !rest.has_run() {
                continue;
            }
            match self.step(&rest, blocked.level, frames)? {
                Err(fewer) => (blocked, failures) = (fewer, 0),
                Ok(()) => failures += 1,
            }
            if failures == self.types.meter.limits.failed_drops {
                break;
            }
        }
        while let Some(level) = blocked.level {
            let above = Some(level + 1).filter(|&above| above < frames.height());
            match self.step(&blocked.core, above, frames)? {
                Ok(()) => break,
                Err(longer) => blocked = longer,
            }
        }
        Ok(blocked)
    }

    /// Moves each lemma up while it holds there. If that empties a level, the lemmas above it hold
    /// relative to themselves. Returns those that are thus impossible.
    fn raise_lemmas(&mut self, frames: &mut Frames) -> Limited<Vec<Goals>> {
        let mut impossible = Vec::new();
        for level in 0..frames.height() - 1 {
            for goals in frames.at(level) {
                if let Err(blocked) = self.step(&goals, Some(level + 1), frames)? {
                    impossible.extend(blocked.level.is_none().then(|| blocked.core.clone()));
                    self.record(blocked, frames);
                }
            }
            if frames.at(level).is_empty() {
                let stuck = frames.split_off(level, &mut self.types);
                impossible.extend(stuck.iter().cloned());
                self.learn(stuck, frames);
                break;
            }
        }
        Ok(impossible)
    }

    fn record(&mut self, blocked: Blocked, frames: &mut Frames) {
        match blocked.level {
            Some(level) => frames.add(blocked.core, level, &mut self.types),
            None => self.learn(vec![blocked.core], frames),
        }
    }

    /// Each set has no state at all, or forces its run on to one of the sets.
    fn learn(&mut self, mut sets: Vec<Goals>, frames: &mut Frames) {
        for goals in &sets {
            frames.drop_implied(goals, frames.height(), &mut self.types);
        }
        sets.retain(|goals| self.impossible.insert(goals.clone()));
        if sets.is_empty() {
            return;
        }
        self.types.inferences.push(match &sets[..] {
            [only] if !only.has_run() => Inference::Impossible(only.clone()),
            _ => Inference::Stuck(sets.clone()),
        });
        sets.iter().for_each(|goals| self.types.rule_out(goals));
    }
}
