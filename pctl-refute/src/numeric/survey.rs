//! The claims of a formula: where each is made, and which others can bear on it.

use indexmap::IndexSet;
use pctl_analysis::Work;
use pctl_ast::normal::{Proposition, Term, TermId};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::states::States;
use crate::solver::{Budget, Limited};

/// A claim, and terms that hold wherever the formula makes it in this place.
pub struct Occurrence {
    pub claim: TermId,
    pub context: Vec<TermId>,
    pub is_initial: bool,
}

/// Twice the index of an atom, and one more for its negation. All comparisons of one variable are
/// one atom, and have both signs.
type Signed = usize;

#[derive(Default)]
pub struct Survey {
    pub occurrences: Vec<Occurrence>,
    properties: Vec<Property>,
    atoms: IndexSet<Proposition, FxBuildHasher>,
}

#[derive(Default)]
struct Property {
    claims: Vec<TermId>,
    literals: Vec<Signed>,
    /// The literals that it can force on a later state.
    forced: Vec<Signed>,
}

/// The claims that an attempt heeds.
pub struct Slice {
    pub claims: Vec<TermId>,
    /// The rounds in which it grew.
    pub radius: u32,
    pub is_whole: bool,
}

impl Survey {
    /// `watched` is taken as one more claim of the initial state, and is the first occurrence.
    pub fn new(states: &States, watched: Option<TermId>, budget: &Budget) -> Limited<Self> {
        let mut survey = Self::default();
        let initial = watched.iter().chain(&states.initial).map(|&id| (id, true));
        for (id, is_initial) in initial.chain(states.invariants.iter().map(|&id| (id, false))) {
            survey.find_occurrences(id, is_initial, states, budget)?;
            let mut property = survey.read(&[id], states, budget)?;
            property.forced = match property.claims.is_empty() {
                true if is_initial => continue,
                true => property.literals.clone(),
                false => survey.read(&property.claims, states, budget)?.literals,
            };
            survey.properties.push(property);
        }
        Ok(survey)
    }

    fn find_occurrences(
        &mut self,
        property: TermId,
        is_initial: bool,
        states: &States,
        budget: &Budget,
    ) -> Limited<()> {
        let (normal, mut seen) = (states.normal(), FxHashSet::default());
        let mut pending = vec![(property, Vec::new(), is_initial)];
        while let Some((id, mut context, is_initial)) = pending.pop() {
            if states.terms.is_propositional(id) || states.absorbed.contains(&id) {
                continue;
            }
            let (is_new, term) = (seen.insert(id), normal.term(id));
            match term {
                Term::And(_) => context.push(id),
                Term::Or(parts) => {
                    let escapes = parts
                        .iter()
                        .filter(|&&part| states.terms.is_propositional(part));
                    context.extend(escapes.map(|&part| !part));
                }
                Term::Bound(..) => {
                    let context = std::mem::take(&mut context);
                    self.occurrences.push(Occurrence {
                        claim: id,
                        context,
                        is_initial,
                    });
                }
                _ => continue,
            }
            let is_initial = is_initial && !matches!(term, Term::Bound(..));
            for operand in normal.operands(id).filter(|_| is_new) {
                budget.spend(budget.tuning.numeric.visit_cost * (4 + context.len() as Work))?;
                pending.push((operand, context.clone(), is_initial));
            }
        }
        Ok(())
    }

    /// The claims and literals in some terms.
    fn read(&mut self, roots: &[TermId], states: &States, budget: &Budget) -> Limited<Property> {
        let (normal, mut found) = (states.normal(), Property::default());
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            budget.spend(4 * budget.tuning.numeric.visit_cost)?;
            if !seen.insert(id) || states.absorbed.contains(&id) {
                continue;
            }
            pending.extend(normal.operands(id));
            match *normal.term(id) {
                Term::Bound(..) => found.claims.push(id),
                Term::Literal(index, value) => {
                    let (atom, signs) = match normal.proposition(index) {
                        Proposition::AtMost(name, _) | Proposition::Meets(name, _) => {
                            (Proposition::AtMost(name.clone(), 0), 0..=1)
                        }
                        other => (other.clone(), usize::from(!value)..=usize::from(!value)),
                    };
                    let atom = self.atoms.insert_full(atom).0;
                    found.literals.extend(signs.map(|sign| 2 * atom + sign));
                }
                _ => {}
            }
        }
        Ok(found)
    }

    pub fn whole(&self) -> Slice {
        let claims = self.properties.iter().flat_map(|property| &property.claims);
        Slice {
            claims: claims.copied().collect(),
            radius: 0,
            is_whole: true,
        }
    }

    /// Grows outward from terms that a chain would like to hold. A property stands in the way only
    /// if it can force the opposite of something wanted, and then its own literals are wanted too.
    /// Leaving a property out can lose a proof, but never makes one.
    pub fn slice(
        &mut self,
        wanted: &[TermId],
        radius: u32,
        states: &States,
        budget: &Budget,
    ) -> Limited<Slice> {
        let mut reached = self.read(wanted, states, budget)?;
        let mut is_unwanted = vec![false; 2 * self.atoms.len()];
        let (mut others, mut rounds): (Vec<_>, _) = (self.properties.iter().collect(), 0);
        while rounds < radius
            && reached
                .literals
                .iter()
                .any(|&literal| !is_unwanted[literal ^ 1])
        {
            let visits = reached.literals.len() + 2 * others.len();
            budget.spend(budget.tuning.numeric.visit_cost * visits as Work)?;
            (reached.literals.drain(..)).for_each(|literal| is_unwanted[literal ^ 1] = true);
            let obstructs =
                |of: &mut &Property| of.forced.iter().any(|&literal| is_unwanted[literal]);
            for property in others.extract_if(.., obstructs) {
                reached.claims.extend(&property.claims);
                reached.literals.extend(&property.literals);
            }
            rounds += 1;
        }
        Ok(Slice {
            claims: reached.claims,
            radius: rounds,
            is_whole: others.iter().all(|property| property.claims.is_empty()),
        })
    }
}
