//! Writes the clauses for one case and size. Only what the requirements ask for is defined.

mod lemmas;
mod probabilities;
mod sink;
mod structure;
mod symmetry;
mod terms;

use lemmas::Lemmas;
use pctl_analysis::problem::Problem;
use pctl_analysis::{Analysis, Case};
use pctl_ast::Stop;
use pctl_ast::normal::{PathId, TermId};
use pctl_constraints::{Clauses, Literal};
use probabilities::Claims;
use rustc_hash::FxHashMap;
use sink::{FALSE, Sink, TRUE};
use structure::Structure;

use super::ladders::Ladders;
use super::layout::Numbering;
use super::{Aim, Limits, Shape, Technique};
use crate::EncodeError;

/// Clauses whose solutions are candidate models, and the meaning of their variables.
pub struct Encoder<'a> {
    pub(super) problem: &'a Problem,
    pub(super) case: &'a Case,
    pub(super) stop: Stop,
    pub(super) sink: Sink,
    pub(super) structure: Structure,
    pub(super) ladders: Ladders,
    lemmas: Lemmas,
    /// They may be raised for the lemmas, once the first batch is written.
    pub limits: Limits,
    /// The claim that a term holds in a state, given that the state is real.
    literals: FxHashMap<(TermId, usize), Literal>,
    /// The claim that a state is real and the term holds in it.
    hits: FxHashMap<(TermId, usize), Literal>,
    /// The claim that some state decides a path in its favour.
    witnesses: FxHashMap<PathId, Literal>,
    /// The claims on a path's probability from the first real state at or after a state.
    values: FxHashMap<(PathId, usize), Claims>,
    /// The same for the two successors of a state.
    successor_values: FxHashMap<(PathId, usize), [Claims; 2]>,
    /// Claims that exist but imply nothing yet. A list, as formulas may nest deeper than the stack.
    undefined: Vec<Undefined>,
    followed_edges: usize,
}

enum Undefined {
    /// The literal implies the term in the state.
    Term(Literal, TermId, usize),
    Value(PathId, usize),
}

impl<'a> Encoder<'a> {
    /// Writes the first batch of clauses, unless there would be too many.
    pub fn new(
        analysis: &'a Analysis,
        shape: Shape,
        limits: Limits,
        stop: &Stop,
    ) -> Result<Self, EncodeError> {
        let (problem, case) = (&analysis.problem, &analysis.cases()[shape.case]);
        let numbering = Numbering::new(case, shape.layout, shape.size);
        let mut sink = Sink::new(limits.max_pairwise);
        let mut encoder = Self {
            problem,
            case,
            stop: stop.clone(),
            structure: Structure::new(&mut sink, case, &numbering),
            sink,
            ladders: Ladders::new(problem, case, shape, numbering.most_hidden(case), stop)?,
            lemmas: Lemmas::default(),
            limits,
            literals: FxHashMap::default(),
            hits: FxHashMap::default(),
            witnesses: FxHashMap::default(),
            values: FxHashMap::default(),
            successor_values: FxHashMap::default(),
            undefined: Vec::new(),
            followed_edges: 0,
        };
        encoder.write_graph(&numbering, shape.aim)?;
        for state in 0..shape.size {
            encoder.write_requirements(state)?;
            encoder.define_all()?;
        }
        Ok(encoder)
    }

    /// The clauses written since the last call.
    pub fn take_clauses(&mut self) -> Clauses {
        self.sink.take_batch()
    }

    /// The number of clauses written in all.
    pub fn clause_count(&self) -> usize {
        self.sink.written
    }

    /// The number of clauses that would have cost as much. Claims that are known need none, but take
    /// time and memory all the same.
    pub fn effort(&self) -> usize {
        let claims = self.values.len() + self.literals.len() / 4;
        self.sink.written.max(claims + self.followed_edges / 8)
    }

    fn write_graph(&mut self, numbering: &Numbering, aim: Aim) -> Result<(), EncodeError> {
        let case = self.case;
        for _ in 0..numbering.size {
            self.structure.add_toss(&mut self.sink, case, numbering);
            self.check_limits()?;
        }
        self.structure.require_predecessors(&mut self.sink, case);
        if self.problem.uses(Technique::Symmetry) && !numbering.layout.is_row() {
            let first = numbering.free.start;
            symmetry::number_breadth_first(&mut self.sink, &self.structure, first);
            // Where idle states are allowed, they pad smaller models to this size.
            if aim == Aim::Exact {
                symmetry::forbid_idle_hidden_states(&mut self.sink, &self.structure, first);
            }
        }
        self.check_limits()
    }

    fn write_requirements(&mut self, state: usize) -> Result<(), EncodeError> {
        let (case, real) = (self.case, self.structure.real[state]);
        if real == FALSE {
            return Ok(());
        }
        let seeds = case.pins.get(state).map_or(&[][..], |pin| &pin.seeds);
        for &seed in seeds {
            if !self.problem.is_temporal(seed) {
                self.require_one(real, &[seed], state);
            }
        }
        for &term in &case.requirements.initial {
            self.require_one(self.structure.initial[state], &[term], state);
        }
        let invariants = case.requirements.invariants.iter().chain(&case.assumed);
        for (index, clause) in invariants.enumerate() {
            self.require_one(real, clause, state);
            if index % 4096 == 0 {
                self.check_limits()?;
            }
        }
        // These need no guard: a hidden state may carry the labels of any real one.
        for group in &case.requirements.exclusive {
            let members = self.literals_of(group, state);
            self.sink.at_most(1, &members);
        }
        Ok(())
    }

    pub(super) fn define_all(&mut self) -> Result<(), EncodeError> {
        let (mut count, mut checked) = (0usize, self.sink.written);
        while let Some(claim) = self.undefined.pop() {
            match claim {
                Undefined::Term(head, term, state) => self.define_term(head, term, state),
                Undefined::Value(path, state) => self.define_value(path, state),
            }
            count += 1;
            if count % 256 == 0 || self.sink.written > checked + 10_000 {
                checked = self.sink.written;
                self.check_limits()?;
            }
        }
        self.check_limits()
    }

    fn check_limits(&self) -> Result<(), EncodeError> {
        self.stop.check()?;
        let (size, max_clauses) = (self.structure.size(), self.limits.max_clauses);
        match self.effort() > max_clauses {
            true => Err(EncodeError::TooLarge(format!(
                "the encoding for {size} states is past the limit of {max_clauses} clauses"
            ))),
            false => Ok(()),
        }
    }
}
