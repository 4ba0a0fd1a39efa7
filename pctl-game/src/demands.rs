//! Sets of outputs, in the words of the specification.

use std::collections::BTreeSet;

use itertools::Itertools;
use pctl_ast::Atom;
use pctl_symbolic::{Board, Meter, Set, Var};

/// A condition with more cases is cut short.
const MAX_CASES: usize = 4;

pub struct Words<'a> {
    /// The atoms of outputs, each with where it holds.
    atoms: Vec<(Atom, Set)>,
    /// The bits of the inputs and outputs that have a name.
    named: BTreeSet<Var>,
    meter: &'a Meter,
}

impl<'a> Words<'a> {
    pub fn atoms(board: &mut Board, meter: &Meter) -> Vec<(Atom, Set)> {
        let task = board.task.clone();
        let nodes = task
            .formula
            .used_by(&[task.required, task.rules].concat())
            .into_iter();
        let atoms = nodes.filter_map(|id| Some((id, task.formula.atom_at(id)?)));
        let outputs =
            atoms.filter(|it| !it.1.names().is_empty() && !task.setting.environment.decides(it.1));
        outputs
            .map(|(id, atom)| (atom.clone(), board.condition(id, meter)))
            .collect()
    }

    pub fn new(atoms: Vec<(Atom, Set)>, board: &Board, meter: &'a Meter) -> Self {
        let named = board.names.values().flatten().copied().collect();
        Self {
            atoms,
            named,
            meter,
        }
    }

    pub fn conditions(&self) -> impl DoubleEndedIterator<Item = &Set> {
        self.atoms.iter().map(|it| &it.1)
    }

    /// What a user can see of these steps.
    pub fn shown(&self, steps: &Set) -> Set {
        self.meter.exists(steps, |it| !self.named.contains(&it))
    }

    /// A condition that says the same as `set`, with the inputs that are `given`.
    pub fn describe(&self, set: &Set, given: &Set) -> String {
        let (meter, mut cases) = (self.meter, Vec::new());
        let mut left = meter.and(set, given);
        while let Some(member) = left.first().filter(|_| meter.check().is_ok()) {
            if cases.len() == MAX_CASES {
                cases.push("...".into());
                break;
            }
            let literal = |it: &'_ (Atom, Set)| it.1.contains(|var| member.contains(&var));
            let mut kept = Vec::from_iter(self.atoms.iter().map(|it| (it, literal(it))));
            let cube = |some: &[(&(Atom, Set), bool)]| {
                meter.and(
                    given,
                    &meter.all(some.iter().map(|(it, truth)| it.1.signed(*truth))),
                )
            };
            // What is so says more than what is not.
            for literal in kept.clone().into_iter().sorted_by_key(|it| it.1) {
                let fewer = Vec::from_iter(kept.iter().copied().filter(|it| it.0.0 != literal.0.0));
                if meter.is_within(&cube(&fewer), set) {
                    kept = fewer;
                }
            }
            left = meter.without(&left, &cube(&kept));
            cases.push(
                kept.iter()
                    .map(|(it, truth)| spelt(&it.0, *truth))
                    .join(" & "),
            );
        }
        let enclosed = |it: &String| {
            if it.contains(" & ") {
                format!("({it})")
            } else {
                it.clone()
            }
        };
        match &cases[..] {
            [] => "false".into(),
            [only] => only.clone(),
            _ => cases.iter().map(enclosed).join(" | "),
        }
    }
}

fn spelt(atom: &Atom, truth: bool) -> String {
    match (atom, truth) {
        (_, true) => atom.to_string(),
        (Atom::Label(name), false) => format!("!{name}"),
        (_, false) => format!("!({atom})"),
    }
}
