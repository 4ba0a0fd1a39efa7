//! The deterministic automaton of a term, whose states are what is left of it after some steps.
//!
//! A residual is a conjunction of clauses, of which none implies another by the ranges of its terms. So
//! `G (a => F<=k b)` has a state for each number of steps that are left, and not for each set of them.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use pctl_ast::Steps;
use pctl_symbolic::{Halt, Set, deep};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::terms::{FALSE, TRUE, Term, TermId, Terms};

/// The most residuals of one game, those on the way to a state included.
const MAX_RESIDUALS: usize = 400_000;

/// The work of comparing two terms, and of one case of a step.
const COMPARISON_COST: u64 = 15;
const CASE_COST: u64 = 300;

type Clauses = Vec<Vec<TermId>>;
type Residual = usize;

/// Disjoint conditions that cover all steps, each with what is left after it.
type Cases = Rc<[(Set, Residual)]>;

/// For each state, its conditions with the states that they lead to. Any other step breaks the term.
/// The first state is the initial one.
pub type Automaton = Vec<Vec<(Set, usize)>>;

pub struct Residuals {
    /// The first two are those of [`FALSE`] and [`TRUE`].
    table: IndexSet<Clauses, FxBuildHasher>,
    whole: FxHashMap<TermId, Residual>,
    cases: FxHashMap<TermId, Cases>,
    joined: FxHashMap<(bool, Residual, Residual), Residual>,
    tick: Set,
}

impl Residuals {
    pub fn new(tick: Set) -> Self {
        Self {
            table: [vec![vec![]], vec![]].into_iter().collect(),
            whole: [(FALSE, FALSE), (TRUE, TRUE)].into_iter().collect(),
            cases: FxHashMap::default(),
            joined: FxHashMap::default(),
            tick,
        }
    }

    pub fn automaton(&mut self, term: TermId, terms: &mut Terms) -> Automaton {
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([self.whole(term, terms)]);
        let mut automaton = Vec::new();
        while let Some(&state) = states
            .get_index(automaton.len())
            .filter(|_| terms.meter.check().is_ok())
        {
            // One long range alone joins nothing.
            if self.table.len() > MAX_RESIDUALS {
                terms.meter.fail(too_large());
            }
            let mut all = constant(TRUE);
            for clause in self.table[state].clone() {
                let any = self.fold(false, &clause, terms);
                all = self.product(true, &all, &any, terms);
            }
            let alive = all.iter().filter(|it| it.1 != FALSE);
            automaton.push(
                alive
                    .map(|(set, to)| (set.clone(), states.insert_full(*to).0))
                    .collect(),
            );
        }
        automaton
    }

    fn whole(&mut self, term: TermId, terms: &Terms) -> Residual {
        if let Some(known) = self.whole.get(&term) {
            return *known;
        }
        let residual = match &terms[term] {
            own @ (Term::All(parts) | Term::Any(parts)) => {
                let is_all = matches!(own, Term::All(_));
                parts.iter().fold(usize::from(is_all), |so_far, it| {
                    let part = deep(|| self.whole(*it, terms));
                    self.join(is_all, so_far, part, terms)
                })
            }
            _ => self.table.insert_full(vec![vec![term]]).0,
        };
        *self.whole.entry(term).or_insert(residual)
    }

    fn fold(&mut self, is_all: bool, parts: &[TermId], terms: &mut Terms) -> Cases {
        parts.iter().fold(constant(is_all.into()), |so_far, it| {
            let part = self.step(*it, terms);
            self.product(is_all, &so_far, &part, terms)
        })
    }

    fn step(&mut self, term: TermId, terms: &mut Terms) -> Cases {
        if let Some(known) = self.cases.get(&term) {
            return known.clone();
        }
        let cases = deep(|| match terms[term].clone() {
            Term::Now(set) => split(&set, [TRUE, FALSE]),
            Term::All(parts) => self.fold(true, &parts, terms),
            Term::Any(parts) => self.fold(false, &parts, terms),
            Term::Next(operand) => constant(self.whole(operand, terms)),
            Term::Until(sides, steps, ticks) => {
                let mut rest = |ticks: Option<u8>| {
                    let rest = rest(steps)
                        .zip(ticks)
                        .map(|(steps, ticks)| Term::Until(sides, steps, ticks));
                    let rest = rest.map_or(FALSE, |it| terms.add(it));
                    self.whole(rest, terms)
                };
                let later = match steps {
                    Steps::UNBOUNDED => [rest(ticks.checked_sub(1)), rest(Some(ticks))],
                    _ => [rest(Some(ticks)); 2],
                };
                self.unfold(false, sides, steps, split(&self.tick, later), terms)
            }
            Term::Release(sides, steps) => {
                let rest = rest(steps).map_or(TRUE, |it| terms.add(Term::Release(sides, it)));
                let later = constant(self.whole(rest, terms));
                self.unfold(true, sides, steps, later, terms)
            }
        });
        self.cases.entry(term).or_insert(cases).clone()
    }

    /// `right | left & later`, or its dual. The right side counts only within the range.
    fn unfold(
        &mut self,
        is_dual: bool,
        [left, right]: [TermId; 2],
        steps: Steps,
        later: Cases,
        terms: &mut Terms,
    ) -> Cases {
        let left = self.step(left, terms);
        let goes_on = self.product(!is_dual, &left, &later, terms);
        if steps.first() > 0 {
            return goes_on;
        }
        let right = self.step(right, terms);
        self.product(is_dual, &right, &goes_on, terms)
    }

    fn product(&mut self, is_all: bool, left: &Cases, right: &Cases, terms: &Terms) -> Cases {
        let (meter, mut cases) = (terms.meter, IndexMap::<_, Vec<_>, FxBuildHasher>::default());
        for (own, a) in left.iter().take_while(|_| meter.charge(CASE_COST)) {
            if *a == usize::from(!is_all) {
                cases.entry(*a).or_default().push(own.clone());
                continue;
            }
            for (other, b) in right.iter() {
                let both = meter.and(own, other);
                if !both.is_empty() {
                    cases
                        .entry(self.join(is_all, *a, *b, terms))
                        .or_default()
                        .push(both);
                }
            }
        }
        cases
            .into_iter()
            .map(|(to, sets)| (meter.any(sets), to))
            .collect()
    }

    fn join(&mut self, is_all: bool, a: Residual, b: Residual, terms: &Terms) -> Residual {
        let key = (is_all, a.min(b), a.max(b));
        match key {
            (true, FALSE, _) | (false, TRUE, _) => return key.1,
            (true, TRUE, other) | (false, FALSE, other) => return other,
            _ => {}
        }
        if let Some(known) = self.joined.get(&key) {
            return *known;
        }
        let (a, b) = (&self.table[a], &self.table[b]);
        let [own, other] = [a, b].map(|it| it.iter().map(Vec::len).sum::<usize>() as u64);
        let size = if is_all {
            own + other
        } else {
            own * b.len() as u64 + other * a.len() as u64
        };
        if self.table.len() > MAX_RESIDUALS || size > MAX_RESIDUALS.isqrt() as u64 * 8 {
            terms.meter.fail(too_large());
        }
        if !terms
            .meter
            .charge(COMPARISON_COST.saturating_mul(size.saturating_mul(size) + 50))
        {
            return FALSE;
        }
        let either = |(a, b): (&Vec<_>, &Vec<_>)| {
            least([&a[..], b].concat(), |kept, other| {
                terms.implies(*other, *kept)
            })
        };
        let clauses = match is_all {
            true => [&a[..], b].concat(),
            false => itertools::iproduct!(a, b).map(either).collect(),
        };
        let implies = |strong: &Vec<_>, weak: &Vec<_>| {
            strong
                .iter()
                .all(|own| weak.iter().any(|it| terms.implies(*own, *it)))
        };
        let residual = self.table.insert_full(least(clauses, implies)).0;
        *self.joined.entry(key).or_insert(residual)
    }
}

fn too_large() -> Halt {
    Halt::Limit("an automaton for the inputs' game outgrew its limit".into())
}

/// Sorted, and without those that one of the rest makes idle.
fn least<T: Ord>(mut items: Vec<T>, makes_idle: impl Fn(&T, &T) -> bool) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    let mut kept = Vec::<T>::new();
    for item in items {
        if !kept.iter().any(|it| makes_idle(it, &item)) {
            kept.retain(|it| !makes_idle(&item, it));
            kept.push(item);
        }
    }
    kept
}

fn constant(residual: Residual) -> Cases {
    [(Set::constant(true), residual)].into()
}

fn split(condition: &Set, [then, otherwise]: [Residual; 2]) -> Cases {
    if then == otherwise {
        return constant(then);
    }
    let cases = [(condition.clone(), then), (condition.not(), otherwise)];
    cases.into_iter().filter(|it| !it.0.is_empty()).collect()
}

/// The range as seen from the next step, unless it ends now.
fn rest(steps: Steps) -> Option<Steps> {
    let last = steps
        .last()
        .map_or(Some(None), |it| it.checked_sub(1).map(Some))?;
    Steps::new(steps.first().saturating_sub(1), last)
}
