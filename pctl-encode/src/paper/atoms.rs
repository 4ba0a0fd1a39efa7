//! Section 4.1: `truth_a`, extended to `"init"`, `"deadlock"` and variables.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::normal::Threshold;
use pctl_ast::{Atom, AtomId, Comparison, Formula, Rational, Stopped};
use pctl_constraints::Sort;
use pctl_constraints::internal::builder::{Expr, Fun};

use super::model::Model;

const DEADLOCK: &str = "deadlock";

/// Whether it is real, and its name.
type Variable<'f> = (bool, &'f str);

/// The functions that label states.
pub(super) struct Atoms<'f> {
    formula: &'f Formula,
    /// `truth_a` for each label `a`.
    pub labels: BTreeMap<&'f str, Fun>,
    /// For each variable `x`, the function `x ≥ c` or `x > c` for each cut at which a comparison
    /// changes its truth. QF_UFLRA has no integers, and these are all that a formula can see.
    pub variables: BTreeMap<Variable<'f>, BTreeMap<Threshold, Fun>>,
}

impl<'f> Atoms<'f> {
    pub fn declare(model: &Model, formula: &'f Formula) -> Result<Self, Stopped> {
        let mut labels = BTreeSet::new();
        let mut cuts = BTreeMap::<Variable, BTreeSet<Threshold>>::new();
        let mut deadlock = false;
        for atom in formula.atoms().into_iter().map(|id| formula.atom(id)) {
            if let Atom::Label(name) = atom {
                labels.insert(name.as_str());
            }
            deadlock |= *atom == Atom::Deadlock;
            if let Some((variable, ends)) = interval(atom) {
                let cuts = cuts.entry(variable).or_default();
                cuts.extend(ends.into_iter().flatten());
            }
        }
        labels.extend(deadlock.then_some(DEADLOCK));

        let truth = |(index, label)| (label, declare_truth(model, label, index));
        let labels: BTreeMap<_, _> = labels.into_iter().enumerate().map(truth).collect();
        let mut variables = BTreeMap::new();
        for (index, (variable, cuts)) in cuts.into_iter().enumerate() {
            variables.insert(variable, declare_ladder(model, index, variable.1, cuts)?);
        }
        if deadlock {
            // A state that only returns to itself through hidden states can be given a plain
            // self-loop, which changes no probability and adds no state.
            let truth = labels[DEADLOCK];
            let loops = |s| model.left.at(s).equals(s) & model.right.at(s).equals(s);
            model.for_all(|s| truth.at(s).implies(loops(s)))?;
        }
        Ok(Self {
            formula,
            labels,
            variables,
        })
    }

    /// `truth_a(s)`
    pub fn truth<'b>(&self, model: &Model<'b>, atom: AtomId, s: Expr<'b>) -> Expr<'b> {
        match self.formula.atom(atom) {
            Atom::Label(name) => self.labels[name.as_str()].at(s),
            Atom::Deadlock => self.labels[DEADLOCK].at(s),
            Atom::Initial => model.builder.constant(s.state_number() == 1),
            other => {
                let (variable, [from, below]) =
                    interval(other).expect("an atom is a name or a comparison");
                let meets = |cut| self.variables[&variable][&cut].at(s);
                let sides = [from.map(meets), below.map(|cut| !meets(cut))];
                model.builder.all(sides.into_iter().flatten())
            }
        }
    }
}

/// The variable of a comparison, a cut that it must meet, and one that it must miss.
fn interval(atom: &Atom) -> Option<(Variable<'_>, [Option<Threshold>; 2])> {
    let (name, comparison, constant) = atom.comparison()?;
    let is_real = !matches!(atom, Atom::Compare { .. });
    let next = Some(match is_real {
        true => Threshold::above(constant.clone()),
        false => Threshold::at_least(&constant + Rational::ONE),
    });
    let constant = Some(Threshold::at_least(constant));
    let ends = match comparison {
        Comparison::Less => [None, constant],
        Comparison::AtMost => [None, next],
        Comparison::Equal => [constant, next],
        Comparison::AtLeast => [constant, None],
        Comparison::Greater => [next, None],
    };
    Some(((is_real, name), ends))
}

/// The prefix keeps a label apart from every word of SMT-LIB, and only a plain one gets into a name.
fn declare_truth(model: &Model, label: &str, index: usize) -> Fun {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    if label.len() <= 64 && label.bytes().all(plain) {
        return model.builder.declare(format!("truth_{label}"), Sort::Bool);
    }
    let truth = model.builder.declare(format!("truth.{index}"), Sort::Bool);
    model.builder.explain(truth, label.to_owned());
    truth
}

fn declare_ladder(
    model: &Model,
    index: usize,
    variable: &str,
    cuts: BTreeSet<Threshold>,
) -> Result<BTreeMap<Threshold, Fun>, Stopped> {
    let mut ladder = BTreeMap::<Threshold, Fun>::new();
    for cut in cuts {
        let name = format!("at_least_{index}_{}", ladder.len());
        let at_least = model.builder.declare(name, Sort::Bool);
        let relation = if cut.strict { ">" } else { ">=" };
        let meaning = format!("{variable}{relation}{}", cut.value);
        model.builder.explain(at_least, meaning);
        if let Some((_, lower)) = ladder.last_key_value() {
            model.for_all(|s| at_least.at(s).implies(lower.at(s)))?;
        }
        ladder.insert(cut, at_least);
    }
    Ok(ladder)
}
