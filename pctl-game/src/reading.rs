//! From properties to terms, which hold of a run unless some prefix breaks them.
//!
//! **Ticks.** The system has one more output, the tick, which must come again and again. An until with no
//! last step must be met by the first tick, or by the second if it is asked for again and again. That
//! implies the until. It loses no model either: the breakpoints of a Büchi automaton can be chosen as a run
//! of a finite chain goes, and will do as ticks (Kupferman, Piterman and Vardi, 2009; Hahn et al., 2020).
//!
//! **Claims.** A nested `P>=1 [ e ]` is an output too, and `e` must hold wherever the system sets it.
//!
//! Any other bound, and a long range, is read as something stronger or weaker.

use std::collections::BTreeSet;

use pctl_ast::normal::Threshold;
use pctl_ast::{Atom, Rational, Steps};
use pctl_symbolic::{Board, Bound, Meter, Operator, Part, Role, Set, Task, Var, deep};
use rustc_hash::FxHashMap;

use crate::order::arrange;
use crate::terms::{FALSE, TRUE, Term, TermId, Terms};

/// The lengths to which ranges are cut, in the order in which they are tried.
const LENGTHS: [u32; 3] = [3, 48, u32::MAX];

/// A strict bound gets so small a part of its distance from 0 or 1 more.
const MARGIN: u32 = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reading {
    pub side: Side,
    /// A longer range is cut to this, or made endless, whichever errs to the same side.
    length: u32,
}

impl Reading {
    pub fn short(side: Side) -> Self {
        Self {
            side,
            length: LENGTHS[0],
        }
    }

    pub fn whole(side: Side) -> Self {
        Self {
            side,
            length: u32::MAX,
        }
    }

    pub fn longer(self) -> Option<Self> {
        let length = LENGTHS.into_iter().find(|it| *it > self.length)?;
        Some(Self { length, ..self })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// Stronger: what must be likely is sure.
    Sure,
    /// Stronger: it is sure if the system's die next shows one of its lowest faces, or of its highest.
    Dice,
    /// Stronger: what must be more likely than not is sure as long as the inputs have their usual values,
    /// if it is decided in time. The rest is left to the die.
    Calm,
    /// Weaker: it need not happen.
    Free,
}

/// Where a reading is not exact.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Losses {
    pub of_steps: bool,
    /// Of filters too.
    pub of_bounds: bool,
    /// Every reading is stronger if `"init"` or `"deadlock"` occurs.
    pub of_start: bool,
}

impl Losses {
    /// Whether the system can win the game of a task that has a model.
    pub fn keep_models(self, reading: Reading) -> bool {
        !self.of_start && (reading.side == Side::Free || !self.of_steps && !self.of_bounds)
    }
}

/// What is asked of the probability of a part, given the run up to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mood {
    /// It is 1, so `P>=1` in it adds nothing.
    Sure,
    /// It is positive, so `P>0` in it adds nothing.
    Possible,
    Unknown,
}

/// What comes of it if a term is broken.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Duty {
    /// The game is lost.
    Vital,
    /// Likewise, but an unusual input cancels what earlier steps have left of it. It is a `G`.
    WhileCalm,
    /// It stays broken, and the game goes on.
    Optional,
}

pub struct Reader<'a> {
    pub board: Board,
    pub terms: Terms<'a>,
    pub losses: Losses,
    pub tick: Var,
    pub has_ticks: bool,
    /// What the claims so far promise, from the first step on.
    pub claims: Vec<(TermId, Duty)>,
    pub known: FxHashMap<(Part, Mood, bool), TermId>,
    reading: Reading,
}

impl<'a> Reader<'a> {
    pub fn new(task: &Task, reading: Reading, meter: &'a Meter) -> Self {
        let cuts =
            matches!(reading.side, Side::Dice | Side::Calm).then(|| cuts(task, reading.side));
        let mut board = Board::new(task.clone(), cuts.unwrap_or_default(), meter);
        let roots = task.roots();
        let is_global = |it| matches!(task.formula.atom(it), Atom::Initial | Atom::Deadlock);
        let tick = board.add(Role::Output, 0, meter);
        arrange(&mut board, meter);
        Self {
            tick,
            board,
            terms: Terms::new(meter),
            losses: Losses {
                of_start: task.formula.atoms_below(&roots).into_iter().any(is_global),
                ..Losses::default()
            },
            has_ticks: false,
            claims: Vec::new(),
            known: FxHashMap::default(),
            reading,
        }
    }

    /// `recurs` says whether it may be asked for at endlessly many steps.
    pub fn read(&mut self, part: Part, mood: Mood, recurs: bool) -> TermId {
        if let Some(known) = self.known.get(&(part, mood, recurs)) {
            return *known;
        }
        let term = deep(|| self.read_anew(part, mood, recurs));
        *self.known.entry((part, mood, recurs)).or_insert(term)
    }

    fn read_anew(&mut self, part: Part, mood: Mood, recurs: bool) -> TermId {
        let (is_stronger, length) = (self.reading.side != Side::Free, self.reading.length);
        let only_if = |keeps: bool| if keeps { mood } else { Mood::Unknown };
        let operator = self.board.operator(part);
        let is_all = matches!(operator, Operator::All(_));
        match operator {
            Operator::Plain => {
                let set = self.board.condition(part.0, self.terms.meter);
                self.terms.add(Term::Now(set.signed(part.1)))
            }
            Operator::All(parts) | Operator::Any(parts) => {
                let open = parts.iter().filter(|it| !self.board.is_plain(it.0)).count();
                let mood = only_if(open == 1 || is_all == (mood == Mood::Sure));
                let parts = Vec::from_iter(parts.into_iter().map(|it| self.read(it, mood, recurs)));
                self.terms.junction(is_all, parts)
            }
            Operator::Next(operand) => {
                let operand = self.read(operand, mood, recurs);
                self.terms.next(operand)
            }
            Operator::Until(hold, goal, steps) => {
                // Among alternatives, a deadline takes more states than the ticks do.
                let pays =
                    mood == Mood::Sure && length == LENGTHS[0] || self.reading.side == Side::Calm;
                if !is_stronger && is_long(steps, length) {
                    self.losses.of_steps = true;
                    return TRUE;
                }
                let steps = self.shortened(steps, is_stronger && (pays || steps.last().is_some()));
                let mood = only_if(mood == Mood::Possible && self.board.is_plain(hold.0));
                let sides = [
                    self.read(hold, Mood::Unknown, recurs),
                    self.read(goal, mood, recurs),
                ];
                self.has_ticks |= steps.last().is_none();
                self.terms.add(Term::Until(sides, steps, recurs.into()))
            }
            Operator::Release(end, body, steps) => {
                let mut steps = self.shortened(steps, !is_stronger && steps.last().is_some());
                // A delay has to remember each step at which it began.
                let first = if steps.first() > length {
                    0
                } else {
                    steps.first()
                };
                let last = steps
                    .last()
                    .filter(|_| !is_long(steps, length.max(LENGTHS[1])));
                if is_stronger && (first, last) != (steps.first(), steps.last()) {
                    self.losses.of_steps = true;
                    steps = Steps::new(first, last).expect("it is wider");
                }
                let mood = only_if(mood == Mood::Sure && self.board.is_plain(end.0));
                let recurs = recurs || steps.last().is_none();
                let (end, body) = (
                    self.read(end, Mood::Unknown, recurs),
                    self.read(body, mood, recurs),
                );
                self.terms.release(end, body, steps)
            }
            Operator::Chance(bound) => self.bound(bound, mood, recurs),
            Operator::Filter => {
                self.losses.of_bounds = true;
                if is_stronger { FALSE } else { TRUE }
            }
        }
    }

    fn shortened(&mut self, steps: Steps, may: bool) -> Steps {
        let last = steps.first().saturating_add(self.reading.length);
        if may && last < u32::MAX && steps.last().is_none_or(|it| it > last) {
            self.losses.of_steps = true;
            return Steps::new(steps.first(), Some(last)).expect("it is no earlier");
        }
        steps
    }

    fn bound(&mut self, (event, least): Bound, mood: Mood, recurs: bool) -> TermId {
        if least == Threshold::POSITIVE && mood == Mood::Possible {
            return self.read(event, mood, recurs);
        }
        let faces = self.board.faces(&least);
        self.losses.of_bounds |= !least.value.is_one();
        match (self.reading.side, mood) {
            _ if least.value.is_one() && mood == Mood::Sure => {
                return self.read(event, mood, recurs);
            }
            _ if least.value.is_one() => {}
            (Side::Sure, Mood::Sure) => return self.read(event, mood, recurs),
            (Side::Free, Mood::Possible) => return self.read(event, mood, recurs),
            (Side::Free, _) => return TRUE,
            (Side::Sure | Side::Dice | Side::Calm, _) => {}
        }
        let is_calm = self.reading.side == Side::Calm && is_likely(&least);
        let mood = if faces.is_empty() && !is_calm {
            Mood::Sure
        } else {
            Mood::Unknown
        };
        let (event, meter) = (self.read(event, mood, true), self.terms.meter);
        let steps = self.terms.horizons[event].filter(|_| is_calm);
        let mut ways_out =
            Vec::from_iter(faces.iter().map(|it| self.terms.add(Term::Now(it.not()))));
        if let Some(steps) = steps {
            self.board.count_on_calm(steps, &least);
            ways_out.clear();
        }
        ways_out.extend(ways_out.is_empty().then_some(FALSE));
        let (mut claims, mut excuses) = (Vec::new(), Vec::new());
        for way_out in ways_out {
            let claim = Set::var(self.board.add(Role::Output, self.terms.lasts[event], meter));
            let excuse = [
                self.terms.add(Term::Now(claim.not())),
                self.terms.next(way_out),
            ];
            excuses.push(self.terms.junction(false, excuse));
            claims.push(claim);
        }
        let excused = self.terms.junction(true, excuses);
        let kept = self.terms.junction(false, [excused, event]);
        let always = self.terms.release(FALSE, kept, Steps::UNBOUNDED);
        self.claims.push((
            always,
            if steps.is_some() {
                Duty::WhileCalm
            } else {
                Duty::Vital
            },
        ));
        self.terms.add(Term::Now(meter.any(claims)))
    }
}

fn is_long(steps: Steps, length: u32) -> bool {
    steps.last().is_some_and(|it| it - steps.first() > length)
}

fn is_likely(least: &Threshold) -> bool {
    least.value < Rational::ONE && least.value > Rational::ONE - &least.value
}

/// Enough for low and for high faces to just meet each bound that is left to the die.
fn cuts(task: &Task, side: Side) -> BTreeSet<Rational> {
    let mut board = Board::new(
        task.clone(),
        BTreeSet::new(),
        &Meter::new(0, &Default::default()),
    );
    let roots = task.required.iter().chain(&task.goal);
    let (mut pending, mut seen) = (Vec::from_iter(roots.map(|it| (*it, true))), BTreeSet::new());
    let mut bounds = Vec::new();
    while let Some(part) = pending.pop() {
        match board.operator(part) {
            _ if !seen.insert(part) => {}
            Operator::Plain | Operator::Filter => {}
            Operator::All(parts) | Operator::Any(parts) => pending.extend(parts),
            Operator::Next(operand) => pending.push(operand),
            Operator::Until(a, b, _) | Operator::Release(a, b, _) => pending.extend([a, b]),
            Operator::Chance((event, least)) => {
                pending.push(event);
                bounds.extend(Some(least).filter(|it| side == Side::Dice || !is_likely(it)));
            }
        }
    }
    let both = |it: Rational| [Rational::ONE - &it, it];
    let shares = bounds.iter().filter(|it| !it.value.is_int()).map(|it| {
        let [a, b] = both(it.value.clone());
        &it.value + a.min(b) * Rational::from(u8::from(it.strict)) / Rational::from(MARGIN)
    });
    let mut cuts = BTreeSet::from_iter(shares.flat_map(both));
    if cuts.is_empty() && bounds.contains(&Threshold::POSITIVE) {
        cuts.insert(Rational::ONE / Rational::from(2));
    }
    cuts
}
