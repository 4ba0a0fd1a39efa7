//! Inputs that seldom leave their usual values.
//!
//! Nothing fixes the probabilities of most inputs, so a model may make what disturbs it rare. If each
//! of `n` inputs is unusual with probability `d` at most, all stay usual for `h` steps with `1 - n·h·d` or more.

use std::collections::BTreeMap;

use pctl_ast::environment::Valuation;
use pctl_ast::normal::Threshold;
use pctl_ast::{Atom, Formula, Node, NodeId, Path, Rational, Steps};

use crate::{Board, Name, Setting};

/// What a machine counts on.
#[derive(Clone)]
pub struct Calm {
    steps: u32,
    /// So many steps are calm with a greater probability than this, which is below 1.
    least: Rational,
}

impl Setting {
    /// Takes these as the usual values of Boolean inputs, as far as the rules always allow them.
    pub fn set_usual(&mut self, mut usual: BTreeMap<String, bool>, formula: &Formula) {
        usual.retain(|name, _| self.environment.inputs.contains(name));
        let mut table = formula.clone();
        for (_, names) in self.bundles() {
            let is_own = |name: &String| {
                names.contains(&Name::Label {
                    name: name.clone(),
                    is_input: true,
                })
            };
            let (labels, others) = usual.into_iter().partition(|it| is_own(&it.0));
            let own = Valuation {
                labels,
                numbers: BTreeMap::new(),
            };
            let allowed = self.environment.allows(&own, false, &mut table);
            usual = others;
            if allowed.is_ok_and(|it| table.truth(it) == Some(true)) {
                usual.extend(own.labels);
            }
        }
        self.usual = usual;
    }
}

impl Board {
    /// Its inputs that have a usual value, each with that.
    pub fn usual(&self) -> impl Iterator<Item = (&Name, &String, bool)> {
        self.names.keys().filter_map(|own| match own {
            Name::Label { name, .. } => Some((own, name, *self.task.setting.usual.get(name)?)),
            _ => None,
        })
    }

    /// The condition that they all have it.
    pub fn is_calm(&mut self) -> NodeId {
        let literals = Vec::from_iter(self.usual().map(|(_, name, truth)| (name.clone(), truth)));
        let formula = &mut self.task.formula;
        let literal = |(name, truth)| {
            let label = formula.add_atom(Atom::Label(name));
            formula.signed(label, truth)
        };
        let literals = Vec::from_iter(literals.into_iter().map(literal));
        formula.all(literals)
    }

    /// Has the next `steps` be calm with a probability that meets `least`, which is below 1.
    pub fn count_on_calm(&mut self, steps: u32, least: &Threshold) {
        assert!(least.value < Rational::ONE, "no calm is sure");
        let least = least.value.clone();
        let calm = self.calm.get_or_insert(Calm {
            steps: 1,
            least: Rational::ZERO,
        });
        (calm.steps, calm.least) = (calm.steps.max(steps), least.max(calm.least.clone()));
    }

    /// The event that the next steps are calm, if its probability meets the threshold.
    pub(crate) fn calm_event(&mut self, least: &Threshold) -> Option<NodeId> {
        let steps = self
            .calm
            .as_ref()
            .filter(|it| least.value <= it.least)?
            .steps;
        let lasts = Path::Globally(self.is_calm(), Steps::new(0, Some(steps - 1))?);
        let lasts = self.task.formula.add(Node::Temporal(lasts));
        Some(self.task.formula.add(Node::Temporal(Path::Next(lasts))))
    }

    /// A power of ten that each usual input may be unusual with, if the machine counts on that.
    pub fn rarity(&self) -> Option<Rational> {
        let (calm, mut rarity) = (self.calm.as_ref()?, Rational::ONE / Rational::from(10));
        let tries = Rational::from(self.usual().count()) * Rational::from(calm.steps);
        while &rarity * &tries >= Rational::ONE - &calm.least {
            rarity /= Rational::from(10);
        }
        Some(rarity)
    }
}
