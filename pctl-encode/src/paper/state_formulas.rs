//! Section 4.2: `sat_ψ` for each subformula `ψ`, and the formula `φ` itself.

use pctl_ast::{Comparison, Rational, Stopped};
use pctl_constraints::Sort;
use pctl_constraints::internal::builder::Expr;

use super::atoms::Atoms;
use super::grammar::{Bound, Subformula, Subformulas};
use super::model::{Model, Sat};
use super::path_formulas::Values;
use super::{Misprint, Style};

pub(super) fn assert_formula<'b>(
    model: &Model<'b>,
    atoms: &Atoms,
    subformulas: &Subformulas,
    style: Style,
    misprint: Option<Misprint>,
) -> Result<(), Stopped> {
    let mut values = Values::new(model, misprint);
    let mut sat: Vec<Sat<'b>> = Vec::new();
    for (index, subformula) in subformulas.table.iter().enumerate() {
        let declare = || model.builder.declare(format!("sat_{index}"), Sort::Bool);
        let definition = |s| non_temporal(model, atoms, subformula, &sat, s);
        let own = match subformula {
            Subformula::Next(bound, operand) => {
                let (value, own) = (values.next(*operand, &sat)?, declare());
                model.for_all(|s| own.at(s).iff(meets(model, model.sum(value, s), 2, bound)))?;
                own
            }
            Subformula::Until(bound, until, steps) => {
                let (value, own) = (values.until(*until, *steps, &sat)?, declare());
                model.for_all(|s| {
                    let (exists, meets) = (model.exists.at(s), meets(model, value.at(s), 1, bound));
                    match misprint {
                        Some(Misprint::HiddenSat) => (exists & own.at(s)).iff(meets),
                        // Correction 2: as printed, no hidden state's value may meet the bound.
                        _ => exists.implies(own.at(s).iff(meets)),
                    }
                })?;
                own
            }
            // Section 5.1: identities (1) to (3), applied until none is left.
            _ if style == Style::Inlined => {
                sat.push(Sat(model.each_state(definition)?));
                continue;
            }
            _ => {
                let own = declare();
                model.for_all(|s| own.at(s).iff(definition(s)))?;
                own
            }
        };
        sat.push(Sat(model.each_state(|s| own.at(s))?));
    }

    // exists(1) ∧ sat_φ(1)
    let initial = model.initial();
    let formula = sat[subformulas.root].at(initial);
    model.builder.assert(model.exists.at(initial) & formula);
    Ok(())
}

/// The right-hand sides of identities (1) to (3), and of their like for the other connectives.
fn non_temporal<'b>(
    model: &Model<'b>,
    atoms: &Atoms,
    subformula: &Subformula,
    sat: &[Sat<'b>],
    s: Expr<'b>,
) -> Expr<'b> {
    let holds = |operand: &usize| sat[*operand].at(s);
    match subformula {
        Subformula::Constant(value) => model.builder.constant(*value),
        Subformula::Atom(atom) => atoms.truth(model, *atom, s),
        Subformula::Not(a) => !holds(a),
        Subformula::And(operands) => model.builder.all(operands.iter().map(holds)),
        Subformula::Or(operands) => model.builder.any(operands.iter().map(holds)),
        Subformula::Implies(a, b) => holds(a).implies(holds(b)),
        Subformula::Iff(a, b) => holds(a).iff(holds(b)),
        Subformula::Initially(a) => sat[*a].at(model.initial()),
        Subformula::Next(..) | Subformula::Until(..) => unreachable!("a temporal operator"),
    }
}

/// Whether the mean of the `count` probabilities in `sum` meets the bound.
fn meets<'b>(model: &Model<'b>, sum: Expr<'b>, count: u8, bound: &Bound) -> Expr<'b> {
    let Bound(comparison, value) = bound;
    let threshold = model.builder.number(value * Rational::from(count));
    match comparison {
        Comparison::Less => threshold.exceeds(sum),
        Comparison::AtMost => sum.at_most(threshold),
        // As in `Model::is_one`.
        Comparison::Equal if value.is_one() => threshold.at_most(sum),
        Comparison::Equal => sum.equals(threshold),
        Comparison::AtLeast => threshold.at_most(sum),
        Comparison::Greater => sum.exceeds(threshold),
    }
}
