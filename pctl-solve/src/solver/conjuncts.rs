//! What queries are made of: properties, assumptions and goals, each known by its names and its form.

use std::hash::{BuildHasher, Hash};
use std::mem::discriminant;

use indexmap::{IndexMap, IndexSet};
use pctl_ast::linear::Variable;
use pctl_ast::normal::{NormalForm, TermId};
use pctl_ast::{Atom, Formula, Node, NodeId, Path, Steps, Stop, components};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Positions in [`Conjuncts`].
pub type ConjunctId = usize;
pub type NameId = usize;

/// A label or a variable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: String,
    pub is_variable: bool,
}

pub struct Conjunct {
    pub node: NodeId,
    /// Whether one initial state is enough for it, where there may be several.
    pub is_goal: bool,
    /// In the order in which they are written.
    pub names: Vec<NameId>,
    /// Equal for conjuncts that differ in their names alone.
    pub form: NodeId,
    /// Equal for those that differ in their numbers too. It only steers.
    pub shape: u64,
    pub size: usize,
    /// Whether it has `"init"` or `"deadlock"`, which speak of the whole chain.
    pub is_global: bool,
}

#[derive(Default)]
pub struct Conjuncts {
    pub formula: Formula,
    /// Each with whether it is compared as a real.
    pub names: IndexMap<Name, bool, FxBuildHasher>,
    table: IndexMap<(NodeId, bool), Conjunct, FxBuildHasher>,
    /// The conjuncts with their names replaced by their positions.
    forms: Formula,
    shapes: FxHashMap<NodeId, (u64, usize)>,
    vacuous: FxHashMap<(NodeId, Vec<Option<bool>>), bool>,
}

impl Name {
    pub fn of_label(atom: &Atom) -> Option<Self> {
        let Atom::Label(label) = atom else {
            return None;
        };
        let (text, is_variable) = (label.clone(), false);
        Some(Self { text, is_variable })
    }
}

/// Adds the atom, with `rename` giving each label or variable its name, and told if that is real.
pub fn add_renamed(
    formula: &mut Formula,
    atom: &Atom,
    mut rename: impl FnMut(Name, bool) -> String,
) -> NodeId {
    if let Some(label) = Name::of_label(atom) {
        return formula.add_atom(Atom::Label(rename(label, false)));
    }
    formula.add_changed(atom, |variable| {
        let (text, is_variable) = (variable.name.clone(), true);
        Variable {
            name: rename(Name { text, is_variable }, variable.is_real),
            ..*variable
        }
    })
}

pub fn hash(value: impl Hash) -> u64 {
    // Its own hash mixes too little for hashes to be added up.
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(value)
}

impl std::ops::Index<ConjunctId> for Conjuncts {
    type Output = Conjunct;

    fn index(&self, id: ConjunctId) -> &Conjunct {
        &self.table[id]
    }
}

impl Conjuncts {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn name(&self, id: NameId) -> &Name {
        self.names.get_index(id).expect("ids come from here").0
    }

    pub fn find(&self, required: NodeId) -> Option<ConjunctId> {
        self.table.get_index_of(&(required, false))
    }

    pub fn add(&mut self, node: NodeId, is_goal: bool) -> ConjunctId {
        let is_goal = is_goal && self.formula.in_each_initial().is_some();
        if let Some(known) = self.table.get_index_of(&(node, is_goal)) {
            return known;
        }
        let (mut names, mut is_global) = (IndexSet::<_, FxBuildHasher>::default(), false);
        let form = self.forms.import(&self.formula, &[node], |forms, atom| {
            is_global |= matches!(atom, Atom::Initial | Atom::Deadlock);
            add_renamed(forms, atom, |name, is_real| {
                let entry = self.names.entry(name);
                let position = names.insert_full(entry.index()).0;
                *entry.or_default() |= is_real;
                position.to_string()
            })
        })[0];
        let (shape, size) = *(self.shapes.entry(form)).or_insert_with(|| shape(&self.forms, form));
        let conjunct = Conjunct {
            node,
            is_goal,
            names: names.into_iter().collect(),
            form,
            shape,
            size,
            is_global,
        };
        self.table.insert_full((node, is_goal), conjunct).0
    }

    /// Adds the assumptions in pieces, so that those on unrelated variables tie nothing together.
    pub fn add_assumptions(&mut self, root: NodeId) -> Vec<ConjunctId> {
        let (formula, mut pieces) = (&mut self.formula, Vec::new());
        for fact in formula.conjuncts(root) {
            match formula.node(fact).as_probability().map(|(.., path)| path) {
                Some(always @ Path::Globally(body, Steps::UNBOUNDED))
                    if formula.certain(always) == fact =>
                {
                    let always = |piece| Path::Globally(piece, Steps::UNBOUNDED);
                    let invariants = formula.conjuncts(body).into_iter();
                    pieces.extend(invariants.map(|piece| formula.certain(always(piece))));
                }
                _ => pieces.push(fact),
            }
        }
        pieces.into_iter().map(|it| self.add(it, false)).collect()
    }

    /// The groups that share no name. The product of their models is a model of them all, since
    /// each factor moves in it just as it does alone. That is not so for `"init"` and `"deadlock"`.
    pub fn components(&self, all: &[ConjunctId]) -> Vec<Vec<ConjunctId>> {
        if all.iter().any(|&id| self[id].is_global) {
            return vec![all.to_vec()];
        }
        let groups = components(all, |&id| &self[id].names).into_iter();
        (groups.map(|group| group.into_iter().map(|at| all[at]).collect())).collect()
    }

    /// The names of these conjuncts, in the order in which they are written.
    pub fn names_of(&self, all: &[ConjunctId]) -> Vec<NameId> {
        let mut is_seen = vec![false; self.names.len()];
        let names = all.iter().flat_map(|&id| &self[id].names).copied();
        (names.filter(|&name| !std::mem::replace(&mut is_seen[name], true))).collect()
    }

    pub fn size_of(&self, all: &[ConjunctId]) -> usize {
        all.iter().map(|&id| self[id].size).sum()
    }

    /// Whether a conjunct plainly holds in every chain, once these of its labels are constants.
    pub fn is_vacuous(&mut self, id: ConjunctId, constants: Vec<Option<bool>>) -> bool {
        let (forms, key) = (&self.forms, (self[id].form, constants));
        let decide = |(form, constants): &(NodeId, Vec<Option<bool>>)| {
            let folded = forms.extract(&[*form], &[], |folded, atom| {
                let position =
                    Name::of_label(atom).and_then(|name| name.text.parse::<usize>().ok());
                match position.and_then(|position| constants[position]) {
                    Some(truth) => folded.add(Node::Constant(truth)),
                    None => folded.add_atom(atom.clone()),
                }
            });
            NormalForm::new(&folded, &Stop::new()).is_ok_and(|it| it.root() == TermId::TRUE)
        };
        *self.vacuous.entry(key).or_insert_with_key(decide)
    }
}

/// A hash of all but the numbers, and the number of nodes.
fn shape(forms: &Formula, root: NodeId) -> (u64, usize) {
    let mut shapes = FxHashMap::default();
    for id in forms.used_by(&[root]) {
        let node = forms.node(id);
        let operands = Vec::from_iter(node.operands().map(|operand| shapes[&operand]));
        let operator = (node.as_probability())
            .map(|(how, threshold, path)| (how, threshold.is_int(), discriminant(&path)));
        let name = forms.atom_at(id).and_then(|atom| {
            let (text, is_variable) = (atom.variables().join(" "), true);
            Name::of_label(atom).or((!text.is_empty()).then_some(Name { text, is_variable }))
        });
        shapes.insert(id, hash((discriminant(node), operands, operator, name)));
    }
    (shapes[&root], shapes.len())
}
