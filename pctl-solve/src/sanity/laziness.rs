//! The laziest model: first as few atoms as possible ever hold, then as few premises.
//!
//! "This never holds" is a formula, here called a silence. Each is demanded in turn, on top of those
//! that the current model keeps. One that is refused stays refused under more demands, so the
//! silences of the last model cannot be extended.

use std::fmt;

use pctl_analysis::Work;
use pctl_ast::{Atom, Formula, Node, NodeId, Specification, Stop};
use pctl_model::{CheckError, check_initial};
use rustc_hash::FxHashSet;

use super::agenda::Agenda;
use super::premises::conditionals;
use super::report::abridged;
use super::schedule::{Schedule, conjunction};
use super::smallest::note_if_minimal;
use super::{Extent, Laziness, SanityReport};
use crate::{ChainKind, MAX_BOUND, Outcome, SolveError};

struct Descent {
    formula: Formula,
    silences: Vec<NodeId>,
    /// That of the whole specification, with the laziest model so far.
    outcome: Outcome,
    /// The silences that this model keeps.
    kept: FxHashSet<NodeId>,
    cut_short: bool,
}

fn silence(formula: &mut Formula, condition: NodeId, initial_only: bool) -> NodeId {
    let absent = formula.add(Node::Not(condition));
    if initial_only {
        absent
    } else {
        formula.add(Node::Everywhere(absent))
    }
}

/// Replaces the model of `report`, which must have one.
pub(super) fn find(
    specification: &Specification,
    report: &mut SanityReport,
    schedule: &Schedule,
) -> Result<(), SolveError> {
    let mut formula = specification.formula().clone();
    // The atoms that only the assumptions mention are not the user's.
    let roots: Vec<_> = specification
        .properties()
        .iter()
        .map(|each| each.root)
        .collect();
    let mut atoms = formula.atoms_below(&roots);
    atoms.retain(|&atom| *formula.atom(atom) != Atom::Initial);
    let conditionals = conditionals(&mut formula, specification);
    let mut silences = Vec::new();
    for &atom in &atoms {
        let node = formula.add(Node::Atom(atom));
        silences.push(silence(&mut formula, node, false));
    }
    for conditional in &conditionals {
        silences.push(silence(
            &mut formula,
            conditional.premise,
            conditional.initial_only,
        ));
    }

    let mut descent = Descent {
        formula,
        silences,
        outcome: report.outcome.clone(),
        kept: FxHashSet::default(),
        cut_short: false,
    };
    descent.adopt(&report.outcome, schedule);
    let mut asked = FxHashSet::default();
    descent.extend(atoms.len(), &mut asked, &schedule.part(0.75))?;
    descent.extend(descent.silences.len(), &mut asked, schedule)?;

    let size = descent.size();
    let Descent {
        formula,
        silences,
        outcome,
        kept,
        mut cut_short,
    } = descent;
    let (of_atoms, of_premises) = silences.split_at(atoms.len());
    let never_true = atoms
        .iter()
        .zip(of_atoms)
        .filter(|(_, silence)| kept.contains(silence));
    let never_true = never_true
        .map(|(atom, _)| formula.atom(*atom).to_string())
        .collect();
    let mut never_triggered = Vec::new();
    let stop = schedule.stop_with_grace();
    for (conditional, _) in conditionals
        .iter()
        .zip(of_premises)
        .filter(|(_, silence)| kept.contains(silence))
    {
        if stop.check().is_err() {
            cut_short = true;
            break;
        }
        never_triggered.push(conditional.describe(&formula, specification));
    }
    report.outcome = outcome;
    note_if_minimal(&mut report.outcome);
    report.laziness = Some(Laziness {
        never_true,
        never_triggered,
        size,
        cut_short,
    });
    Ok(())
}

impl Descent {
    /// Makes the model keep as many of the first `count` silences as it can.
    fn extend(
        &mut self,
        count: usize,
        asked: &mut FxHashSet<NodeId>,
        schedule: &Schedule,
    ) -> Result<(), SolveError> {
        let (tuning, work) = (schedule.tuning, self.outcome.statistics.work);
        let (any_size, is_simple) = (
            schedule.options.any_size,
            self.outcome.chain == ChainKind::Simple,
        );
        let most = if is_simple {
            schedule.options.bound
        } else {
            MAX_BOUND
        };
        if self.size() > most {
            self.cut_short |= self.silences.iter().any(|it| !self.kept.contains(it));
            return Ok(());
        }
        let (first_budget, patience) = match is_simple && (self.outcome.minimal || !any_size) {
            true => (tuning.first_budget.max(work), Work::MAX),
            false => (
                tuning.first_budget,
                schedule.patience(tuning.laziness_patience),
            ),
        };
        let new = self.silences[..count].iter().copied();
        let mut agenda = Agenda::new(new.filter(|&it| asked.insert(it)), first_budget, patience);
        while let Some(silence) = agenda.next(schedule) {
            if self.kept.contains(&silence) {
                continue;
            }
            let kept = self.silences[..count].iter().copied();
            let kept = kept.filter(|other| self.kept.contains(other));
            let demands = [self.formula.root(), silence].into_iter().chain(kept);
            let formula = conjunction(&self.formula, demands);
            let question = fmt::from_fn(|f| {
                write!(
                    f,
                    "a model as small with {}",
                    abridged(&formula.show(silence))
                )
            });
            let sizes = Extent::UpTo(self.size());
            let found = agenda.search(&question, &formula, sizes, schedule)?;
            match sizes.has_model(&found) {
                Some(true) => self.adopt(&found, schedule),
                Some(false) => {}
                None => agenda.postpone(silence),
            }
        }
        self.cut_short |= agenda.unanswered().any(|it| !self.kept.contains(it));
        Ok(())
    }

    fn size(&self) -> usize {
        self.outcome.size().expect("the descent starts at a model")
    }

    fn adopt(&mut self, found: &Outcome, schedule: &Schedule) {
        let Ok(kept) = self.kept_by(found, &schedule.stop_with_grace()) else {
            self.cut_short = true;
            return;
        };
        self.kept = kept;
        match &found.model {
            Some(simple) => self.outcome.model = Some(simple.clone()),
            None => self.outcome.ordinary.clone_from(&found.ordinary),
        }
    }

    fn kept_by(&self, found: &Outcome, stop: &Stop) -> Result<FxHashSet<NodeId>, CheckError> {
        let real = (found.model.as_ref()).map(|simple| simple.real_chain(stop));
        let real = real.transpose()?;
        let chain = (real.as_ref().or(found.ordinary_model())).expect("it has found a model");
        let evaluation = check_initial(chain, &self.formula, &self.silences, stop)?;
        let silences = self.silences.iter().copied();
        Ok(silences
            .filter(|&silence| evaluation.holds(silence, chain.initial()))
            .collect())
    }
}
