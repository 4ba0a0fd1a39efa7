//! The laziest model: first as few atoms as possible ever hold, then as few premises.
//!
//! "This never holds" is a formula, here called a silence. Each is demanded in turn, on top of those
//! that the current model keeps. One that is refused stays refused under more demands, so the
//! silences of the last model cannot be extended.

use std::fmt;

use pctl_ast::{Atom, Formula, Node, NodeId, Specification, Stop};
use pctl_model::{CheckError, SimpleChain, check_initial};
use rustc_hash::FxHashSet;

use super::premises::{Conditional, conditionals};
use super::report::abridged;
use super::schedule::Schedule;
use super::{Laziness, PropertyRef, Vacuous};
use crate::{SolveError, Status};

struct Descent {
    formula: Formula,
    silences: Vec<NodeId>,
    model: SimpleChain,
    /// The silences that `model` keeps.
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

pub(super) fn find(
    specification: &Specification,
    model: SimpleChain,
    schedule: &Schedule,
) -> Result<(SimpleChain, Laziness), SolveError> {
    let mut formula = specification.formula().clone();
    // The atoms that only the assumptions mention are not the user's.
    let roots: Vec<_> = specification
        .properties()
        .iter()
        .map(|each| each.root)
        .collect();
    let mut atoms = formula.atoms_below(&roots);
    atoms.retain(|&atom| *formula.atom(atom) != Atom::Initial);
    let conditionals = conditionals(&mut formula, specification.properties());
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
        model: model.clone(),
        kept: FxHashSet::default(),
        cut_short: false,
    };
    descent.adopt(model, schedule);
    let mut asked = FxHashSet::default();
    descent.extend(atoms.len(), &mut asked, schedule)?;
    descent.extend(descent.silences.len(), &mut asked, schedule)?;

    let Descent {
        formula,
        silences,
        model,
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
        never_triggered.push(describe(conditional, &formula, specification));
    }
    let size = model.size();
    Ok((
        model,
        Laziness {
            never_true,
            never_triggered,
            size,
            cut_short,
        },
    ))
}

impl Descent {
    /// Makes the model keep as many of the first `count` silences as it can.
    fn extend(
        &mut self,
        count: usize,
        asked: &mut FxHashSet<NodeId>,
        schedule: &Schedule,
    ) -> Result<(), SolveError> {
        let mut agenda = schedule.agenda(
            self.silences[..count]
                .iter()
                .copied()
                .filter(|&silence| asked.insert(silence)),
        );
        while let Some(silence) = agenda.next() {
            if self.kept.contains(&silence) {
                continue;
            }
            let kept = self.silences[..count]
                .iter()
                .copied()
                .filter(|other| self.kept.contains(other));
            let conjuncts = [self.formula.root(), silence]
                .into_iter()
                .chain(kept)
                .collect();
            let shown = fmt::from_fn(|f| f.write_str(&abridged(&self.formula.show(silence))));
            let question = format_args!("a model as small with {shown}");
            let outcome =
                agenda.search(question, self.formula.clone(), conjuncts, self.model.size())?;
            match outcome.model {
                Some(model) => self.adopt(model, schedule),
                None if outcome.status == Status::Unknown => agenda.postpone(silence, &outcome),
                None => {}
            }
        }
        self.cut_short |= agenda
            .into_unanswered()
            .iter()
            .any(|silence| !self.kept.contains(silence));
        Ok(())
    }

    fn adopt(&mut self, model: SimpleChain, schedule: &Schedule) {
        match self.kept_by(&model, &schedule.stop_with_grace()) {
            Ok(kept) => (self.model, self.kept) = (model, kept),
            Err(_) => self.cut_short = true,
        }
    }

    fn kept_by(&self, model: &SimpleChain, stop: &Stop) -> Result<FxHashSet<NodeId>, CheckError> {
        let chain = model.real_chain(stop)?;
        let evaluation = check_initial(&chain, &self.formula, &self.silences, stop)?;
        let silences = self.silences.iter().copied();
        Ok(silences
            .filter(|&silence| evaluation.holds(silence, chain.initial()))
            .collect())
    }
}

fn describe(
    conditional: &Conditional,
    formula: &Formula,
    specification: &Specification,
) -> Vacuous {
    let property = &specification.properties()[conditional.property];
    let written = match formula.node(conditional.requirement) {
        Node::Not(forbidden) => *forbidden,
        _ => conditional.requirement,
    };
    Vacuous {
        property: PropertyRef::new(property),
        // A part that an earlier property shares has that property's line.
        line: specification.line_of(written).max(property.line),
        requirement: abridged(&specification.show(formula, conditional.requirement)),
        premise: abridged(&specification.show(formula, conditional.premise)),
    }
}
