//! Section 4.1: `truth_a`, extended to `"init"`, `"deadlock"` and variables.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::normal::Threshold;
use pctl_ast::{Atom, AtomId, Comparison, Formula, Rational, Stopped};
use pctl_constraints::Sort;
use pctl_constraints::builder::{Expr, Fun};

use super::model::Model;

const DEADLOCK: &str = "deadlock";

/// The functions that label states.
pub(super) struct Atoms<'f> {
    formula: &'f Formula,
    /// `truth_a` for each label `a`.
    pub labels: BTreeMap<&'f str, Fun>,
    /// For each integer variable `x`, the function `x ≥ c` for each `c` at which a comparison
    /// changes its truth. QF_UFLRA has no integers, and these are all that a formula can see.
    pub variables: BTreeMap<&'f str, BTreeMap<i64, Fun>>,
    /// The same for each real variable, with `x > c` as well.
    pub reals: BTreeMap<&'f str, BTreeMap<Threshold, Fun>>,
}

impl<'f> Atoms<'f> {
    pub fn declare(model: &Model, formula: &'f Formula) -> Result<Self, Stopped> {
        let mut labels = BTreeSet::new();
        let mut cuts = BTreeMap::<&str, BTreeSet<i64>>::new();
        let mut real_cuts = BTreeMap::<&str, BTreeSet<Threshold>>::new();
        let mut deadlock = false;
        for id in formula.atoms() {
            match formula.atom(id) {
                Atom::Label(name) => labels.extend([name.as_str()]),
                Atom::Deadlock => deadlock = true,
                Atom::Compare {
                    variable,
                    comparison,
                    constant,
                } => {
                    let (from, below) = interval(*comparison, *constant);
                    let cuts = cuts.entry(variable).or_default();
                    cuts.extend(from.into_iter().chain(below));
                }
                Atom::CompareReal {
                    variable,
                    comparison,
                    constant,
                    ..
                } => {
                    let (from, below) = real_interval(*comparison, constant);
                    let cuts = real_cuts.entry(variable).or_default();
                    cuts.extend(from.into_iter().chain(below));
                }
                _ => {}
            }
        }
        labels.extend(deadlock.then_some(DEADLOCK));

        let mut atoms = Self {
            formula,
            labels: BTreeMap::new(),
            variables: BTreeMap::new(),
            reals: BTreeMap::new(),
        };
        for (index, label) in labels.into_iter().enumerate() {
            let truth = declare_truth(model, label, index);
            atoms.labels.insert(label, truth);
        }
        for (index, (variable, cuts)) in cuts.into_iter().enumerate() {
            let ladder = declare_ladder(model, index, cuts, |cut| format!("{variable}>={cut}"))?;
            atoms.variables.insert(variable, ladder);
        }
        for (index, (variable, cuts)) in (atoms.variables.len()..).zip(real_cuts) {
            let meaning = |cut: &Threshold| match cut.strict {
                true => format!("{variable}>{}", cut.value),
                false => format!("{variable}>={}", cut.value),
            };
            atoms
                .reals
                .insert(variable, declare_ladder(model, index, cuts, meaning)?);
        }
        if deadlock {
            // A state that only returns to itself through hidden states can be given a plain
            // self-loop, which changes no probability and adds no state.
            let truth = atoms.labels[DEADLOCK];
            let loops = |s| model.left.at(s).equals(s) & model.right.at(s).equals(s);
            model.for_all(|s| truth.at(s).implies(loops(s)))?;
        }
        Ok(atoms)
    }

    /// `truth_a(s)`
    pub fn truth<'b>(&self, model: &Model<'b>, atom: AtomId, s: Expr<'b>) -> Expr<'b> {
        match self.formula.atom(atom) {
            Atom::Label(name) => self.labels[name.as_str()].at(s),
            Atom::Deadlock => self.labels[DEADLOCK].at(s),
            Atom::Initial => model.builder.constant(s.state_number() == 1),
            Atom::Compare {
                variable,
                comparison,
                constant,
            } => within(
                model,
                &self.variables[variable.as_str()],
                interval(*comparison, *constant),
                s,
            ),
            Atom::CompareReal {
                variable,
                comparison,
                constant,
                ..
            } => within(
                model,
                &self.reals[variable.as_str()],
                real_interval(*comparison, constant),
                s,
            ),
            other => unreachable!("{other:?} has no reduction"),
        }
    }
}

/// Whether the variable of `ladder` meets the first cut and misses the second, in the state `s`.
fn within<'b, Cut: Ord>(
    model: &Model<'b>,
    ladder: &BTreeMap<Cut, Fun>,
    (from, below): (Option<Cut>, Option<Cut>),
    s: Expr<'b>,
) -> Expr<'b> {
    let meets = |cut| ladder[&cut].at(s);
    let sides = [from.map(meets), below.map(|cut| !meets(cut))];
    model.builder.all(sides.into_iter().flatten())
}

/// The reals `x` with `x ⋈ constant`, as a bound that they meet and one that they miss.
fn real_interval(
    comparison: Comparison,
    constant: &Rational,
) -> (Option<Threshold>, Option<Threshold>) {
    let cuts = [Threshold::at_least, Threshold::above].map(|cut| cut(constant.clone()));
    between(comparison, cuts)
}

/// The integers `x` with `x ⋈ constant`, as `from ≤ x < below`.
fn interval(comparison: Comparison, constant: i64) -> (Option<i64>, Option<i64>) {
    between(comparison, [constant, constant.saturating_add(1)])
}

/// From the cuts just below and just above a constant.
fn between<Cut>(comparison: Comparison, [constant, next]: [Cut; 2]) -> (Option<Cut>, Option<Cut>) {
    match comparison {
        Comparison::Less => (None, Some(constant)),
        Comparison::AtMost => (None, Some(next)),
        Comparison::Equal => (Some(constant), Some(next)),
        Comparison::AtLeast => (Some(constant), None),
        Comparison::Greater => (Some(next), None),
    }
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

fn declare_ladder<Cut: Ord>(
    model: &Model,
    index: usize,
    cuts: BTreeSet<Cut>,
    meaning: impl Fn(&Cut) -> String,
) -> Result<BTreeMap<Cut, Fun>, Stopped> {
    let mut ladder = BTreeMap::<Cut, Fun>::new();
    for cut in cuts {
        let name = format!("at_least_{index}_{}", ladder.len());
        let at_least = model.builder.declare(name, Sort::Bool);
        model.builder.explain(at_least, meaning(&cut));
        if let Some((_, lower)) = ladder.last_key_value() {
            model.for_all(|s| at_least.at(s).implies(lower.at(s)))?;
        }
        ladder.insert(cut, at_least);
    }
    Ok(ladder)
}
