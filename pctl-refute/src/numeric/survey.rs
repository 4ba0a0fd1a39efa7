//! The claims of a formula: where each is made, and which others can bear on it.

use indexmap::{IndexMap, IndexSet};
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

#[derive(Default)]
pub struct Survey {
    pub occurrences: Vec<Occurrence>,
    claims: IndexMap<TermId, Claim, FxBuildHasher>,
    /// For each property, its atoms. All comparisons of one variable are one atom.
    properties: Vec<Vec<usize>>,
    /// The invariants without claims, which tie their atoms to each other.
    ties: Vec<usize>,
    atoms: IndexSet<Proposition, FxBuildHasher>,
}

struct Claim {
    /// The atoms whose future it speaks of.
    subjects: Vec<usize>,
    properties: Vec<usize>,
}

/// The claims that an attempt heeds.
pub struct Slice {
    pub claims: Vec<TermId>,
    /// The rounds in which it grew.
    pub radius: u32,
}

impl Survey {
    /// `watched` is taken as one more claim of the initial state, and is the first occurrence.
    pub fn new(states: &States, watched: Option<TermId>, budget: &Budget) -> Limited<Self> {
        let mut survey = Self::default();
        let initial = watched.iter().chain(&states.initial).map(|&id| (id, true));
        for (id, is_initial) in initial.chain(states.invariants.iter().map(|&id| (id, false))) {
            let atoms = survey.atoms_of(id, states, budget)?;
            if !is_initial && states.terms.is_propositional(id) {
                survey.ties.push(survey.properties.len());
            }
            survey.find_claims(id, is_initial, states, budget)?;
            survey.properties.push(atoms);
        }
        Ok(survey)
    }

    fn find_claims(&mut self, property: TermId, is_initial: bool, states: &States, budget: &Budget) -> Limited<()> {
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
                    let escapes = parts.iter().filter(|&&part| states.terms.is_propositional(part));
                    context.extend(escapes.map(|&part| !part));
                }
                Term::Bound(..) => {
                    self.note_claim(id, states, budget)?;
                    let context = std::mem::take(&mut context);
                    self.occurrences.push(Occurrence { claim: id, context, is_initial });
                }
                _ => continue,
            }
            let is_initial = is_initial && !matches!(term, Term::Bound(..));
            for operand in normal.operands(id).filter(|_| is_new) {
                budget.spend(budget.tuning.numeric.visit_cost * (4 + context.len() as u64))?;
                pending.push((operand, context.clone(), is_initial));
            }
        }
        Ok(())
    }

    fn note_claim(&mut self, id: TermId, states: &States, budget: &Budget) -> Limited<()> {
        if !self.claims.contains_key(&id) {
            let (subjects, properties) = (self.atoms_of(id, states, budget)?, Vec::new());
            self.claims.insert(id, Claim { subjects, properties });
        }
        self.claims[&id].properties.push(self.properties.len());
        Ok(())
    }

    fn atoms_of(&mut self, root: TermId, states: &States, budget: &Budget) -> Limited<Vec<usize>> {
        let normal = states.normal();
        let (mut pending, mut seen, mut atoms) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            budget.spend(4 * budget.tuning.numeric.visit_cost)?;
            pending.extend(normal.operands(id).filter(|&operand| seen.insert(operand)));
            if let Term::Literal(index, _) = normal.term(id) {
                let atom = match normal.proposition(*index) {
                    Proposition::AtMost(name, _) | Proposition::Meets(name, _) => {
                        Proposition::AtMost(name.clone(), 0)
                    }
                    other => other.clone(),
                };
                atoms.push(self.atoms.insert_full(atom).0);
            }
        }
        Ok(atoms)
    }

    pub fn all_claims(&self) -> Vec<TermId> {
        self.claims.keys().copied().collect()
    }

    /// Grows outward from the atoms of some terms. A claim matters if it speaks of the future of an
    /// atom that does, and then so do the other atoms of its property, which may trigger it.
    /// Leaving a claim out can only lose a proof.
    pub fn slice(&mut self, from: &[TermId], radius: u32, states: &States, budget: &Budget) -> Limited<Slice> {
        let mut reached = Vec::new();
        for &term in from {
            reached.extend(self.atoms_of(term, states, budget)?);
        }
        let mut matters = vec![false; self.atoms.len()];
        let (mut others, mut ties): (Vec<_>, _) = (self.claims.iter().collect(), self.ties.clone());
        let mut slice = Slice { claims: Vec::new(), radius: 0 };
        while slice.radius < radius && reached.iter().any(|&atom| !matters[atom]) {
            let visits = reached.len() + others.len() + ties.len();
            budget.spend(budget.tuning.numeric.visit_cost * visits as u64)?;
            reached.drain(..).for_each(|atom| matters[atom] = true);
            let touches = |atoms: &[usize]| atoms.iter().any(|&atom| matters[atom]);
            let mut properties: Vec<_> = ties.extract_if(.., |tie| touches(&self.properties[*tie])).collect();
            for (id, claim) in others.extract_if(.., |(_, claim)| touches(&claim.subjects)) {
                slice.claims.push(*id);
                properties.extend(&claim.properties);
            }
            properties.sort_unstable();
            properties.dedup();
            reached.extend(properties.iter().flat_map(|&index| &self.properties[index]));
            slice.radius += 1;
        }
        Ok(slice)
    }
}
