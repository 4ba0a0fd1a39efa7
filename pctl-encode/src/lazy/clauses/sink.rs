//! Collects clauses, and simplifies constants away.

use std::ops::Range;

use pctl_constraints::{Clauses, Literal};

pub const TRUE: Literal = Literal::positive(1);
pub const FALSE: Literal = TRUE.negated();

pub struct Sink {
    clauses: Clauses,
    scratch: Vec<Literal>,
    max_pairwise: usize,
    /// The clauses of all batches.
    pub written: usize,
}

pub fn constant(value: bool) -> Literal {
    if value { TRUE } else { FALSE }
}

impl Sink {
    pub fn new(max_pairwise: usize) -> Self {
        let mut clauses = Clauses::default();
        let truth = clauses.new_variable();
        clauses.add([truth]);
        Self {
            clauses,
            scratch: Vec::new(),
            max_pairwise,
            written: 1,
        }
    }

    /// A new claim. It is a negated variable, since CaDiCaL tries `true` first and a claim is best
    /// not made without need.
    pub fn fresh(&mut self) -> Literal {
        !self.clauses.new_variable()
    }

    /// A row of `count` claims: true before the `open` ones, and false after them.
    pub fn fresh_within(&mut self, open: Range<usize>, count: usize) -> Vec<Literal> {
        let claim = |index| match open.contains(&index) {
            true => self.fresh(),
            false => constant(index < open.start),
        };
        (0..count).map(claim).collect()
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.scratch.clear();
        for literal in clause {
            match literal {
                TRUE => return,
                FALSE => {}
                _ => self.scratch.push(literal),
            }
        }
        self.clauses.add(self.scratch.iter().copied());
        self.written += 1;
    }

    /// A claim that implies all of the literals.
    pub fn all_of(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let open: Vec<_> = literals.into_iter().filter(|&it| it != TRUE).collect();
        folded(&open, TRUE).unwrap_or_else(|| {
            let all = self.fresh();
            open.into_iter().for_each(|each| self.add([!all, each]));
            all
        })
    }

    /// A claim that implies one of the literals.
    pub fn any_of(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let open: Vec<_> = literals.into_iter().filter(|&it| it != FALSE).collect();
        folded(&open, FALSE).unwrap_or_else(|| {
            let any = self.fresh();
            self.add(open.into_iter().chain([!any]));
            any
        })
    }

    /// Allows at most `most` of the literals, with Sinz's sequential counter.
    pub fn at_most(&mut self, most: usize, literals: &[Literal]) {
        let literals: Vec<_> = literals.iter().copied().filter(|&l| l != FALSE).collect();
        if most == 1 && literals.len() <= self.max_pairwise {
            for (index, &a) in literals.iter().enumerate() {
                literals[..index].iter().for_each(|&b| self.add([!a, !b]));
            }
            return;
        }
        // Entry i is implied by "at least i so far".
        let mut counts = vec![FALSE; most + 1];
        counts[0] = TRUE;
        for literal in literals {
            self.add([!literal, !counts[most]]);
            for count in (1..=most).rev() {
                if counts[count - 1] != FALSE {
                    let reached = self.fresh();
                    self.add([!counts[count], reached]);
                    self.add([!counts[count - 1], !literal, reached]);
                    counts[count] = reached;
                }
            }
        }
    }

    pub fn take_batch(&mut self) -> Clauses {
        self.clauses.take_batch()
    }
}

/// The one literal that a junction comes to, if it does. No operand is `neutral`.
fn folded(operands: &[Literal], neutral: Literal) -> Option<Literal> {
    match operands {
        [] => Some(neutral),
        [only] => Some(*only),
        _ => operands.contains(&!neutral).then_some(!neutral),
    }
}
