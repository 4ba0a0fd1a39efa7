//! What one controller is asked for, and which properties can have controllers of their own.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use pctl_ast::environment::{Environment, Rule};
use pctl_ast::{Atom, Formula, Node, NodeId, Path, Steps, components};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Cells, Name};

/// What all controllers for one formula share.
pub struct Setting {
    pub environment: Arc<Environment>,
    pub cells: Cells,
    /// Boolean inputs, each with a value that the rules allow at every step but the first.
    pub(crate) usual: BTreeMap<String, bool>,
    comparisons: FxHashSet<Atom>,
    bundles: Vec<(Vec<usize>, BTreeSet<Name>)>,
    bundle_of: FxHashMap<Name, usize>,
}

/// Properties and all rules that bear on them, in a table of their own.
#[derive(Clone)]
pub struct Task {
    pub setting: Arc<Setting>,
    pub formula: Formula,
    /// Each holds in all initial states.
    pub required: Vec<NodeId>,
    /// It holds in one of them.
    pub goal: Option<NodeId>,
    /// What each rule allows.
    pub rules: Vec<NodeId>,
}

impl Setting {
    /// For the properties below `roots`, in a formula with inputs.
    pub fn new(formula: &Formula, roots: &[NodeId]) -> Self {
        let environment = formula.environment().expect("it has inputs").clone();
        let rules = environment
            .rules
            .iter()
            .flat_map(|it| [it.allowed, it.written]);
        let roots = Vec::from_iter(roots.iter().copied().chain(rules));
        let comparisons = comparisons(formula, &roots);
        let mut setting = Self {
            cells: Cells::new(&comparisons, &environment),
            comparisons: comparisons.into_iter().cloned().collect(),
            environment,
            usual: BTreeMap::new(),
            bundles: Vec::new(),
            bundle_of: FxHashMap::default(),
        };
        let rules = setting.environment.rules.iter();
        let names =
            Vec::from_iter(rules.map(|it| setting.own_names(formula, &[it.allowed, it.written])));
        for rules in components(&names, |it| it) {
            let own = BTreeSet::from_iter(rules.iter().flat_map(|at| names[*at].iter().cloned()));
            (setting.bundle_of).extend(own.iter().map(|it| (it.clone(), setting.bundles.len())));
            setting.bundles.push((rules, own));
        }
        setting
    }

    /// Whether its cells tell apart all that these properties do.
    pub fn covers(&self, formula: &Formula, roots: &[NodeId]) -> bool {
        (comparisons(formula, roots).iter()).all(|it| self.comparisons.contains(it))
    }

    pub fn own_names(&self, formula: &Formula, roots: &[NodeId]) -> BTreeSet<Name> {
        let atoms = formula.atoms_below(roots).into_iter();
        (atoms.flat_map(|it| self.cells.names(formula.atom(it), &self.environment))).collect()
    }

    /// The names below `roots`, and those that rules connect with them.
    pub fn names(&self, formula: &Formula, roots: &[NodeId]) -> BTreeSet<Name> {
        let mut names = self.own_names(formula, roots);
        for bundle in self.bundles_of(&names) {
            names.extend(self.bundles[bundle].1.iter().cloned());
        }
        names
    }

    /// The rules that shared names connect, each set with its names.
    pub fn bundles(&self) -> impl Iterator<Item = (Vec<&Rule>, &BTreeSet<Name>)> {
        let rule = |at: &usize| &self.environment.rules[*at];
        (self.bundles.iter()).map(move |(rules, names)| (rules.iter().map(rule).collect(), names))
    }

    fn bundles_of(&self, names: &BTreeSet<Name>) -> BTreeSet<usize> {
        (names
            .iter()
            .filter_map(|it| self.bundle_of.get(it).copied()))
        .collect()
    }

    /// The rules that bear on these names, and those that have no name.
    pub fn rules(&self, names: &BTreeSet<Name>) -> Vec<&Rule> {
        let mut bundles = self.bundles_of(names);
        bundles.extend((0..self.bundles.len()).filter(|at| self.bundles[*at].1.is_empty()));
        let rules = bundles.into_iter().flat_map(|at| &self.bundles[at].0);
        rules.map(|at| &self.environment.rules[*at]).collect()
    }
}

fn comparisons<'a>(formula: &'a Formula, roots: &[NodeId]) -> Vec<&'a Atom> {
    let atoms = formula
        .atoms_below(roots)
        .into_iter()
        .map(|it| formula.atom(it));
    atoms.filter(|it| !it.variables().is_empty()).collect()
}

impl Task {
    pub fn new(
        setting: &Arc<Setting>,
        table: &Formula,
        required: &[NodeId],
        goal: Option<NodeId>,
    ) -> Self {
        let names = setting.own_names(table, &[required, goal.as_slice()].concat());
        let mut task = Self::of_rules(setting, table, &setting.rules(&names));
        let mut import = |roots: &[NodeId]| {
            (task.formula).import(table, roots, |to, atom| to.add_atom(atom.clone()))
        };
        (task.required, task.goal) = (import(required), import(goal.as_slice()).pop());
        // A filter speaks of what all initial states reach, and its negation of what one does.
        let formula = &mut task.formula;
        let unfiltered = |formula: &mut Formula, id| match *formula.node(id) {
            Node::Everywhere(body) => formula.certain(Path::Globally(body, Steps::UNBOUNDED)),
            _ => id,
        };
        (task.required.iter_mut()).for_each(|it| *it = unfiltered(formula, *it));
        if let Some(&Node::Not(violated)) = task.goal.map(|it| formula.node(it)) {
            let violated = unfiltered(formula, violated);
            task.goal = Some(formula.negation(violated));
        }
        task
    }

    /// Its requirements, rules and goal.
    pub fn roots(&self) -> Vec<NodeId> {
        [&self.required, &self.rules, self.goal.as_slice()].concat()
    }

    /// One that asks for nothing.
    pub fn of_rules(setting: &Arc<Setting>, table: &Formula, rules: &[&Rule]) -> Self {
        let (mut formula, allowed) = (
            Formula::default(),
            Vec::from_iter(rules.iter().map(|it| it.allowed)),
        );
        Self {
            setting: setting.clone(),
            rules: formula.import(table, &allowed, |to, atom| to.add_atom(atom.clone())),
            formula,
            required: Vec::new(),
            goal: None,
        }
    }
}
