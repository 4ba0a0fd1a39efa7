//! Whether a refutation needs an undeclared variable to be an integer, which is only a guess.

use std::collections::{BTreeMap, BTreeSet};

use pctl_ast::linear::Variable;
use pctl_ast::{Atom, Comparison, Formula, Specification};

use super::deadline::Deadline;
use crate::{Options, Outcome, SolveError, Solver, Status, Work};

/// More variables than this are not tried one by one.
const MOST_TRIED: usize = 6;

/// The undeclared variables that the refutation in `outcome` needs to be integers.
pub fn assumed_integers(
    specification: &Specification,
    outcome: &Outcome,
    options: &Options,
) -> Result<Vec<String>, SolveError> {
    let (formula, work) = (specification.formula(), outcome.statistics.work);
    needed(specification, formula, work, &Deadline::start(options))
}

/// The same for `formula`, whose refutation took `work`. Those that are left out are proved needless.
pub(super) fn needed(
    specification: &Specification,
    formula: &Formula,
    work: Work,
    deadline: &Deadline,
) -> Result<Vec<String>, SolveError> {
    let mut candidates = with_a_gap(specification, formula);
    if formula.has_inputs() {
        // As a real, an input could only do more.
        candidates.retain(|name| !specification.inputs().iter().any(|it| it == name));
        return Ok(candidates.into_iter().map(String::from).collect());
    }
    let budget = work.saturating_mul(4).max(deadline.first_budget());
    let is_refuted = |reals: &[&str]| -> Result<bool, SolveError> {
        let solver = &mut Solver::of_formula(&with_reals(formula, reals), deadline.options)?;
        let question = format_args!("the same with real {}", reals.join(", "));
        let query = &mut solver.query(&[0], &[]);
        Ok(deadline.ask(solver, &question, query, budget)?.status() == Status::Unsat)
    };
    if candidates.is_empty() || is_refuted(&candidates)? {
        return Ok(Vec::new());
    }
    let (mut reals, mut integers) = (Vec::new(), Vec::new());
    let is_worth_trying = (2..=MOST_TRIED).contains(&candidates.len());
    for name in candidates {
        reals.push(name);
        if !(is_worth_trying && is_refuted(&reals)?) {
            integers.extend(reals.pop().map(String::from));
        }
    }
    Ok(integers)
}

/// Reals differ from integers only between two constants that no integer lies between, and in sums.
/// To `=` alone, a value between them is like any other that no constant has.
fn with_a_gap<'a>(specification: &'a Specification, formula: &Formula) -> Vec<&'a str> {
    let [_, undeclared] = specification.undeclared();
    let unused = |name: &'a String| (name.as_str(), BTreeSet::new());
    let mut constants: BTreeMap<_, _> = undeclared.iter().map(unused).collect();
    let (mut in_sums, mut ordered) = (BTreeSet::new(), BTreeSet::new());
    for atom in formula.atoms() {
        if let sum @ Atom::Linear { .. } = formula.atom(atom) {
            in_sums.extend(sum.variables());
        }
        if let Atom::Compare {
            variable,
            comparison,
            constant,
        } = formula.atom(atom)
            && let Some(own) = constants.get_mut(variable.as_str())
        {
            own.insert(*constant);
            ordered.extend((*comparison != Comparison::Equal).then_some(variable.as_str()));
        }
    }
    constants.retain(|name, own| {
        let has_gap = own.iter().any(|constant| own.contains(&(constant + 1)));
        in_sums.contains(name) || has_gap && ordered.contains(name)
    });
    constants.into_keys().collect()
}

fn with_reals(formula: &Formula, reals: &[&str]) -> Formula {
    let (mut changed, reals) = (formula.clone(), BTreeSet::from_iter(reals));
    let retyped = |own: &Variable| Variable {
        is_real: own.is_real || reals.contains(&own.name.as_str()),
        name: own.name.clone(),
    };
    let root = changed.rewrite(formula.root(), |changed, id, node| {
        match formula.atom_at(id) {
            Some(atom) => changed.add_changed(atom, retyped),
            None => changed.add(node),
        }
    });
    changed.set_root(root);
    changed
}
