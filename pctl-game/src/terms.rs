//! Formulas of runs with no negation, over conditions that are diagrams.

use indexmap::IndexSet;
use pctl_ast::Steps;
use pctl_symbolic::{Meter, Set, Var, deep};
use rustc_hash::FxBuildHasher;

pub type TermId = usize;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Now(Set),
    All(Vec<TermId>),
    Any(Vec<TermId>),
    Next(TermId),
    /// With no last step, it fails at a tick once it has seen so many.
    Until([TermId; 2], Steps, u8),
    Release([TermId; 2], Steps),
}

pub struct Terms<'a> {
    table: IndexSet<Term, FxBuildHasher>,
    /// By term: the last variable that it depends on.
    pub lasts: Vec<Var>,
    /// By term: the last step that it looks at, if there is one.
    pub horizons: Vec<Option<u32>>,
    pub meter: &'a Meter,
}

pub const FALSE: TermId = 0;
pub const TRUE: TermId = 1;

impl std::ops::Index<TermId> for Terms<'_> {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.table[id]
    }
}

impl<'a> Terms<'a> {
    pub fn new(meter: &'a Meter) -> Self {
        let table = [false, true].map(|it| Term::Now(Set::constant(it)));
        Self {
            table: table.into_iter().collect(),
            lasts: vec![0; 2],
            horizons: vec![Some(0); 2],
            meter,
        }
    }

    pub fn add(&mut self, term: Term) -> TermId {
        let (operands, own, steps) = match &term {
            Term::Now(set) => (&[][..], set.last(), Some(0)),
            Term::All(all) | Term::Any(all) => (&all[..], 0, Some(0)),
            Term::Next(operand) => (std::slice::from_ref(operand), 0, Some(1)),
            Term::Until(sides, steps, _) | Term::Release(sides, steps) => {
                (&sides[..], 0, steps.last())
            }
        };
        let last = operands
            .iter()
            .fold(own, |last, it| last.max(self.lasts[*it]));
        let below = operands
            .iter()
            .try_fold(0, |most, it| Some(self.horizons[*it]?.max(most)));
        let horizon = below
            .zip(steps)
            .and_then(|(below, steps)| below.checked_add(steps));
        let (id, is_new) = self.table.insert_full(term);
        self.lasts.extend(is_new.then_some(last));
        self.horizons.extend(is_new.then_some(horizon));
        id
    }

    pub fn is_now(&self, id: TermId) -> bool {
        matches!(self[id], Term::Now(_))
    }

    /// Conjunctions rise to the top, so that each automaton follows little.
    pub fn junction(&mut self, is_all: bool, operands: impl IntoIterator<Item = TermId>) -> TermId {
        let (mut pending, mut now, mut rest) = (Vec::from_iter(operands), Vec::new(), Vec::new());
        let mut later = Vec::new();
        while let Some(id) = pending.pop().filter(|_| self.meter.charge(100)) {
            match (&self[id], is_all) {
                (Term::Now(set), _) => now.push(set.clone()),
                (Term::All(inner), true) | (Term::Any(inner), false) => pending.extend(inner),
                (Term::Next(inner), false) => later.push(*inner),
                _ => rest.push(id),
            }
        }
        if !later.is_empty() {
            let any = deep(|| self.junction(false, later));
            rest.push(self.next(any));
        }
        let now = if is_all {
            self.meter.all(now)
        } else {
            self.meter.any(now)
        };
        let (now, [zero, unit]) = (
            self.add(Term::Now(now)),
            if is_all { [FALSE, TRUE] } else { [TRUE, FALSE] },
        );
        if now == zero || rest.contains(&zero) {
            return zero;
        } else if let ([only], false, true) = (&rest[..], is_all, now != unit)
            && let Term::All(_) = self[*only]
        {
            return self.within(*only, |terms, it| terms.junction(false, [now, it]));
        }
        rest.push(now);
        rest.retain(|it| *it != unit);
        rest.sort_unstable();
        rest.dedup();
        match rest[..] {
            [] => unit,
            [only] => only,
            _ => self.add(if is_all {
                Term::All(rest)
            } else {
                Term::Any(rest)
            }),
        }
    }

    /// Puts each conjunct of a term into its context.
    fn within(&mut self, id: TermId, context: impl Fn(&mut Self, TermId) -> TermId) -> TermId {
        let parts = self.conjuncts(id).into_iter();
        let parts = Vec::from_iter(parts.map(|it| deep(|| context(self, it))));
        self.junction(true, parts)
    }

    pub fn conjuncts(&self, id: TermId) -> Vec<TermId> {
        match &self[id] {
            Term::All(parts) => parts.clone(),
            _ => vec![id],
        }
    }

    pub fn next(&mut self, operand: TermId) -> TermId {
        self.within(operand, |terms, it| {
            if it <= TRUE {
                it
            } else {
                terms.add(Term::Next(it))
            }
        })
    }

    pub fn release(&mut self, end: TermId, body: TermId, steps: Steps) -> TermId {
        self.within(body, |terms, it| match it {
            TRUE => TRUE,
            _ => terms.add(Term::Release([end, it], steps)),
        })
    }

    /// Whether the first implies the second, because of their ranges or by its first step.
    pub fn implies(&self, strong: TermId, weak: TermId) -> bool {
        let is_within = |a: Steps, b: Steps| {
            b.first() <= a.first() && a.last().unwrap_or(u32::MAX) <= b.last().unwrap_or(u32::MAX)
        };
        match (&self[strong], &self[weak]) {
            _ if strong == weak => true,
            // One with no last step may fail at any tick.
            (Term::Until(a, own, fewer), Term::Until(b, other, more)) if a == b => {
                match other.last() {
                    Some(_) => is_within(*own, *other),
                    None => own == other && fewer <= more,
                }
            }
            (Term::Release(a, own), Term::Release(b, other)) if a == b => is_within(*other, *own),
            (_, Term::Until([_, goal], steps, _)) if steps.first() == 0 && *goal == strong => true,
            (Term::Release([_, body], steps), _) => steps.first() == 0 && *body == weak,
            _ => false,
        }
    }
}
