//! The latches that follow a task's terms, and the steps that break none of them.

use pctl_symbolic::{Board, Halt, Latch, Meter, Role, Set, Stepper, Task, bits_for, deep};
use rustc_hash::FxHashMap;

use crate::reading::{Duty, Losses, Mood, Reader, Reading};
use crate::residuals::Residuals;
use crate::terms::{TRUE, Term, TermId};

pub struct Arena {
    pub losses: Losses,
    pub(crate) board: Board,
    pub(crate) memory: Vec<Latch>,
    pub(crate) stepper: Stepper,
    pub(crate) allowed: Set,
    /// For each requirement, the steps that do not break it.
    pub(crate) promises: Vec<Set>,
    /// The allowed steps that break none of them, and no claim.
    pub(crate) safe: Set,
    /// The steps after which the goal can still be met.
    pub(crate) hope: Option<Set>,
    /// The steps that must come again and again, unless any do.
    pub(crate) tick: Option<Set>,
}

struct Builder<'a> {
    reader: Reader<'a>,
    residuals: Residuals,
    memory: Vec<Latch>,
    known: FxHashMap<(TermId, Duty), Set>,
}

impl Arena {
    pub fn new(task: &Task, reading: Reading, meter: &Meter) -> Result<Self, Halt> {
        let reader = Reader::new(task, reading, meter);
        let mut builder = Builder {
            residuals: Residuals::new(Set::var(reader.tick)),
            reader,
            memory: Vec::new(),
            known: FxHashMap::default(),
        };
        let mut promises = Vec::new();
        for id in &task.required {
            let term = builder.reader.read((*id, true), Mood::Sure, false);
            promises.push(builder.keep(term));
            meter.check()?;
        }
        let goal = (task.goal).map(|it| builder.reader.read((it, true), Mood::Possible, false));
        let (hope, mut safe) = (
            goal.map(|it| builder.follow(it, Duty::Optional)),
            promises.clone(),
        );
        safe.push(builder.keep(TRUE));
        safe.sort_by_cached_key(Set::last);
        let (mut reader, memory) = (builder.reader, builder.memory);
        let allowed = reader.board.allowed(meter);
        let arena = Self {
            losses: reader.losses,
            stepper: Stepper::new(memory.iter().chain(&reader.board.history), meter),
            safe: meter.and(&meter.all(safe), &allowed),
            promises,
            tick: reader.has_ticks.then(|| Set::var(reader.tick)),
            board: reader.board,
            memory,
            allowed,
            hope,
        };
        let (bits, safe, work) = (arena.memory.len(), arena.safe.size(), meter.work());
        tracing::debug!(bits, safe, work, "arena");
        meter.check().map(|()| arena)
    }
}

impl Builder<'_> {
    /// The steps that break neither the term, nor the claims that were read with it.
    fn keep(&mut self, term: TermId) -> Set {
        // A claim that two requirements shared would be in the promise of only one.
        self.reader.known.clear();
        let (claims, meter) = (
            std::mem::take(&mut self.reader.claims),
            self.reader.terms.meter,
        );
        meter.all(
            claims
                .into_iter()
                .chain([(term, Duty::Vital)])
                .map(|(it, duty)| self.follow(it, duty)),
        )
    }

    /// The steps after which the term is not broken yet.
    ///
    /// A disjunction is broken once all its operands are, so each can have an automaton of its own.
    fn follow(&mut self, term: TermId, duty: Duty) -> Set {
        if let Some(known) = self.known.get(&(term, duty)) {
            return known.clone();
        }
        let (terms, meter) = (&self.reader.terms, self.reader.terms.meter);
        let set = match terms[term].clone() {
            Term::All(parts) => {
                meter.all(parts.into_iter().map(|it| deep(|| self.follow(it, duty))))
            }
            Term::Any(parts) if parts.iter().filter(|it| !terms.is_now(**it)).count() > 1 => meter
                .any(
                    parts
                        .into_iter()
                        .map(|it| deep(|| self.follow(it, Duty::Optional))),
                ),
            _ => self.encode(term, duty),
        };
        self.known.entry((term, duty)).or_insert(set).clone()
    }

    /// The latches spell the number of the automaton's state, and are all true once it is broken.
    fn encode(&mut self, term: TermId, duty: Duty) -> Set {
        let (automaton, meter) = (
            self.residuals.automaton(term, &mut self.reader.terms),
            self.reader.terms.meter,
        );
        let calm = (duty == Duty::WhileCalm).then(|| self.reader.board.is_calm());
        let calm = calm.map_or(Set::constant(true), |it| {
            self.reader.board.condition(it, meter)
        });
        let is_vital = duty != Duty::Optional;
        let near = self.reader.terms.lasts[term];
        let count = bits_for(automaton.len() + usize::from(!is_vital));
        let bits =
            Vec::from_iter((0..count).map(|_| self.reader.board.add(Role::Memory, near, meter)));
        let leads_to = |is_wanted: &dyn Fn(usize) -> bool| {
            let of_state = |edges: &Vec<(Set, usize)>| {
                meter.any(
                    edges
                        .iter()
                        .filter(|it| is_wanted(it.1))
                        .map(|it| it.0.clone()),
                )
            };
            let sets = Vec::from_iter(automaton.iter().map(of_state));
            let own = meter.select(&bits, &sets, &Set::constant(false));
            meter.choose(&calm, &own, sets.first().unwrap_or(&own))
        };
        for (at, &var) in bits.iter().rev().enumerate() {
            let next = leads_to(&|to| (to >> at & 1 == 1) == is_vital).signed(is_vital);
            self.memory.push(Latch { var, next });
        }
        leads_to(&|_| true)
    }
}
