//! How the inputs win: the moves that a proof needs, and a shortest play to show.
//!
//! The play follows all the system's answers at once, and branches only where no one input serves
//! against them all.

use std::collections::BTreeSet;

use pctl_ast::environment::{Moves, Valuation};
use pctl_symbolic::{Halt, Meter, Role, Set, Var, deep};

use crate::demands::Words;
use crate::{Loss, Losses};

/// The most branches of a play that is worth showing.
const MAX_BRANCHES: usize = 24;

/// A proof finds a play of up to so many steps by itself.
const MAX_UNSCRIPTED: usize = 12;

#[derive(Debug)]
pub struct Play {
    pub turns: Vec<Turn>,
    pub ending: Ending,
    /// Whether no inputs break the task sooner, whatever the system does.
    pub is_shortest: bool,
}

#[derive(Debug)]
pub struct Turn {
    pub inputs: Valuation,
    /// The position of each requirement that then asks something of the outputs, and what.
    pub demands: Vec<(usize, String)>,
}

#[derive(Debug)]
pub enum Ending {
    /// No outputs meet the last turn's demands.
    Clash,
    /// Whatever comes after the last turn, some requirement has a chance to fail.
    Doom,
    /// For each condition on the last turn's outputs, what follows.
    Branches(Vec<(String, Play)>),
}

/// The inputs that are true.
type Input = BTreeSet<Var>;

struct Player<'a> {
    loss: &'a Loss,
    meter: &'a Meter,
    words: Words<'a>,
    inputs: Vec<Var>,
    /// Whether the last demands must clash as they are worded.
    is_strict: bool,
}

impl Loss {
    /// The first rank that has dropped all these positions.
    fn rank(&self, positions: &Set, meter: &Meter) -> usize {
        let rank = self
            .ranks
            .partition_point(|it| !meter.and(&it.left, positions).is_empty());
        rank.min(self.ranks.len() - 1)
    }

    /// The inputs, at each of these positions, after which every safe answer leads to a lower rank.
    fn blows(&self, positions: &Set, rank: usize, meter: &Meter) -> Set {
        let (arena, higher) = (
            &self.arena,
            rank.checked_sub(1).map(|it| &self.ranks[it].left),
        );
        let escapes = higher.map_or(Set::constant(true), |it| arena.stepper.before(it, meter));
        let escapes = meter.and(&escapes, positions);
        let answered = meter.join(&arena.safe, &escapes, |it| arena.board.is_output(it));
        meter.without(&meter.and(&arena.allowed, positions), &answered)
    }

    /// Sets of moves, of which each is enough to win. The first serves at any step. The second, if there
    /// is one, tells when to play what, which spares a proof the search among long deadlines.
    pub fn moves(&mut self, meter: &Meter) -> Result<Vec<Moves>, Halt> {
        let mut all = vec![self.timeless(meter)?];
        let play = (self.ranks.len() > MAX_UNSCRIPTED).then(|| self.play(false, meter));
        if let Some(mut scripts) = play.transpose()?.flatten().and_then(Play::scripts) {
            let first = scripts
                .iter_mut()
                .map(|it| it.remove(0))
                .collect::<Vec<_>>()
                .pop();
            let (first, later) = (first.unwrap_or_default(), Vec::new());
            all.push(Moves {
                first,
                later,
                scripts,
            });
        }
        Ok(all)
    }

    fn timeless(&self, meter: &Meter) -> Result<Moves, Halt> {
        let (arena, inputs) = (&self.arena, self.arena.board.vars(Role::Input));
        let is_move = |it| arena.board.is_move(it);
        let (mut open, mut done) = (arena.stepper.start(), Set::constant(false));
        let (mut first, mut later) = (None, Vec::<Input>::new());
        while !open.is_empty() && meter.check().is_ok() {
            let rank = self.rank(&open, meter);
            let higher = rank
                .checked_sub(1)
                .map_or(Set::constant(true), |it| self.ranks[it].left.clone());
            let own = meter.and(&open, &higher);
            let (mut blows, mut steps) = (self.blows(&own, rank, meter), Set::constant(false));
            if self.ranks[rank].is_trap {
                (blows, steps) = (steps, own.clone());
            }
            while let Some(member) = blows.first().filter(|_| meter.check().is_ok()) {
                let serves = |it: &&Input| !meter.and(&blows, &cube(&inputs, it)).is_empty();
                let input = first
                    .iter()
                    .chain(&later)
                    .find(serves)
                    .cloned()
                    .unwrap_or(member);
                let input = Input::from_iter(input.into_iter().filter(|it| inputs.contains(it)));
                let hit = meter.and(&blows, &cube(&inputs, &input));
                (blows, steps) = (
                    meter.without(&blows, &meter.exists(&hit, is_move)),
                    meter.or(&steps, &hit),
                );
                match first {
                    None if done.is_empty() => first = Some(input),
                    _ => later.extend((!later.contains(&input)).then_some(input)),
                }
            }
            done = meter.or(&done, &own);
            let next = arena.stepper.after(&meter.and(&steps, &arena.safe), meter);
            open = meter.without(&meter.or(&open, &next), &done);
        }
        meter.check().map(|()| Moves {
            first: first
                .map(|it| arena.board.valuation(&it))
                .unwrap_or_default(),
            later: BTreeSet::from_iter(later.iter().map(|it| arena.board.valuation(it)))
                .into_iter()
                .collect(),
            scripts: Vec::new(),
        })
    }

    /// There is none if it would be too wide to read.
    pub fn play(&mut self, is_strict: bool, meter: &Meter) -> Result<Option<Play>, Halt> {
        let atoms = Words::atoms(&mut self.arena.board, meter);
        let player = Player {
            loss: self,
            meter,
            words: Words::new(atoms, &self.arena.board, meter),
            inputs: self.arena.board.vars(Role::Input),
            is_strict,
        };
        let play = player.play(&self.arena.stepper.start(), &Input::new());
        meter.check().map(|()| play.map(Play::in_order))
    }
}

fn cube(vars: &[Var], input: &Input) -> Set {
    Set::cube(vars.iter().map(|it| (*it, input.contains(it))))
}

impl Player<'_> {
    /// Its turns come last first. It keeps to the `last` input where that serves.
    fn play(&self, positions: &Set, last: &Input) -> Option<Play> {
        let (loss, arena, meter) = (self.loss, &self.loss.arena, self.meter);
        let rank = loss.rank(positions, meter);
        if loss.ranks[rank].is_trap {
            return Some(self.ending(Ending::Doom));
        }
        let is_memory = |it| !arena.board.is_move(it);
        let blows = meter
            .join(
                positions,
                &loss.blows(positions, rank, meter).not(),
                is_memory,
            )
            .not();
        meter.check().ok()?;
        let input = match blows.contains(|it| last.contains(&it)) {
            true => last.clone(),
            false => blows.first()?,
        };
        let given = cube(&self.inputs, &input);
        let situation = meter.and(positions, &given);
        let demands = Vec::from_iter(
            arena
                .promises
                .iter()
                .map(|it| self.words.shown(&meter.and(it, &situation))),
        );
        let answers = meter.and(&situation, &arena.safe);
        let mut play = match answers.is_empty() {
            true if self.is_strict && !meter.all(demands.clone()).is_empty() => return None,
            true => self.ending(Ending::Clash),
            false => deep(|| self.answer(&answers, &input))?,
        };
        // What is asked at every step is said once, where it clashes.
        let is_standing = |at: usize| {
            arena.promises[at]
                .support()
                .iter()
                .all(|it| arena.board.is_output(*it))
        };
        let is_news = |&(at, set): &(usize, &Set)| {
            !meter.is_within(&given, set) && (answers.is_empty() || !is_standing(at))
        };
        let demands = demands.iter().enumerate().filter(is_news);
        play.turns.push(Turn {
            inputs: arena.board.valuation(&input),
            demands: demands
                .map(|(at, set)| (at, self.words.describe(set, &given)))
                .collect(),
        });
        Some(play)
    }

    fn ending(&self, ending: Ending) -> Play {
        let is_exact = self.loss.arena.losses == Losses::default();
        let is_shortest = is_exact && !self.loss.ranks.iter().any(|it| it.is_trap);
        Play {
            turns: Vec::new(),
            ending,
            is_shortest,
        }
    }

    fn answer(&self, answers: &Set, input: &Input) -> Option<Play> {
        let (mut plays, given) = (
            self.split(answers, &Set::constant(true), input)?,
            cube(&self.inputs, input),
        );
        if plays.len() == 1 {
            return plays.pop().map(|it| it.1);
        }
        let branch = |(condition, play): (Set, Play)| {
            (self.words.describe(&condition, &given), play.in_order())
        };
        let ending = Ending::Branches(plays.into_iter().map(branch).collect());
        let play = self.ending(ending);
        (play.width() <= MAX_BRANCHES).then_some(play)
    }

    /// Tells the answers that meet `condition` apart, until each kind has a play.
    fn split(&self, answers: &Set, condition: &Set, input: &Input) -> Option<Vec<(Set, Play)>> {
        let meter = self.meter;
        let after = |it: &Set| {
            self.loss
                .arena
                .stepper
                .after(&meter.and(answers, it), meter)
        };
        let positions = after(condition);
        if let Some(play) = self.play(&positions, input) {
            return Some(vec![(condition.clone(), play)]);
        }
        let halves = self
            .words
            .conditions()
            .map(|it| [it.clone(), it.not()].map(|it| meter.and(condition, &it)));
        let narrows = |halves: &[Set; 2]| {
            let own = halves.each_ref().map(after);
            let smaller = own
                .iter()
                .filter(|it| !meter.is_within(&positions, it))
                .count();
            smaller * usize::from(own.iter().all(|it| !it.is_empty()))
        };
        let (gain, halves) = halves
            .rev()
            .map(|it| (narrows(&it), it))
            .max_by_key(|it| it.0)?;
        (gain > 0 && meter.check().is_ok()).then_some(())?;
        let mut plays = self.split(answers, &halves[0], input)?;
        plays.append(&mut self.split(answers, &halves[1], input)?);
        Some(plays)
    }
}

impl Play {
    fn in_order(mut self) -> Self {
        self.turns.reverse();
        self
    }

    /// The inputs along each branch, if all end in a clash.
    fn scripts(self) -> Option<Vec<Vec<Valuation>>> {
        let own = Vec::from_iter(self.turns.into_iter().map(|it| it.inputs));
        let rests = match self.ending {
            Ending::Clash => vec![Vec::new()],
            Ending::Doom => return None,
            Ending::Branches(all) => {
                let each: Option<Vec<_>> = all.into_iter().map(|it| it.1.scripts()).collect();
                each?.concat()
            }
        };
        Some(
            rests
                .into_iter()
                .map(|rest| [&own[..], &rest].concat())
                .collect(),
        )
    }

    fn width(&self) -> usize {
        match &self.ending {
            Ending::Branches(all) => all.iter().map(|it| it.1.width()).sum(),
            Ending::Clash | Ending::Doom => 1,
        }
    }
}
