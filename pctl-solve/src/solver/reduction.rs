//! Smaller formulas that can settle a large one.
//!
//! Names are coloured by colour refinement (Weisfeiler and Leman, 1968). They start with their
//! values in the nearest known model, and each round tells more of them apart by the conjuncts that
//! they occur in, outward from those that this model violates. With no model, all count as violated.
//!
//! - A *quotient* puts one name for all of a colour, and constants for the labels that are out of
//!   reach and constant in that model. Give each name the values of the one that stands for it: then
//!   each conjunct has the truth of its image, so a model of the quotient yields one of the whole.
//! - A *relaxation* keeps the conjuncts whose names are all within reach, and the first of their
//!   colour. It is a subset, so a refutation of it refutes the whole, and names a core.
//!
//! Both hold for any colouring. Colours do not depend on how names are spelt, so questions that
//! differ in spelling alone reduce to the same formula, which is searched once.

use indexmap::IndexMap;
use pctl_ast::{Formula, Node, NodeId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::conjuncts::{ConjunctId, Conjuncts, Name, NameId, add_renamed, hash};
use super::pool::Nearest;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Colour {
    Constant(bool),
    Class(u64),
}

/// A conjunct's form, whether it is a goal, and the colours of its names.
type Image = (NodeId, bool, Vec<Colour>);

/// Equal for reductions that differ in spelling alone.
pub type Key = Vec<Image>;

pub struct Reduction {
    /// Each image, with the first conjunct that has it.
    images: IndexMap<Image, ConjunctId, FxBuildHasher>,
    pub colours: FxHashMap<NameId, Colour>,
    /// The name that stands for each colour.
    pub representatives: FxHashMap<Colour, NameId>,
}

/// By name. Those that no round has reached have the colour that they started with.
struct Colouring {
    colours: FxHashMap<NameId, Colour>,
    touched: FxHashSet<NameId>,
}

impl Colouring {
    fn new(part: &[ConjunctId], nearest: Option<&Nearest>, rounds: u8, all: &Conjuncts) -> Self {
        let start = |name: NameId| match nearest.map(|it| it.column(name)) {
            Some(constant @ Colour::Constant(_)) if !all.name(name).is_variable => constant,
            column => Colour::Class(hash((column, all.name(name).is_variable, all.names[name]))),
        };
        let names = all.names_of(part).into_iter();
        let mut colours = FxHashMap::from_iter(names.map(|name| (name, start(name))));
        let mut touched = FxHashSet::default();
        let mut reached = nearest.map_or(part, |it| &it.violated).to_vec();
        for _ in 0..rounds {
            let mut occurrences = Vec::new();
            for conjunct in reached.iter().map(|&id| &all[id]) {
                let mix = |sum, name: &NameId| hash((sum, colours[name]));
                let context = conjunct.names.iter().fold(conjunct.shape, mix);
                let names = conjunct.names.iter().zip(0..);
                occurrences.extend(names.map(|(&name, position)| (name, context, position)));
            }
            occurrences.sort_unstable();
            occurrences.dedup();
            for own in occurrences.chunk_by(|a, b| a.0 == b.0) {
                let (name, places) = (own[0].0, Vec::from_iter(own.iter().map(|it| (it.1, it.2))));
                colours.insert(name, Colour::Class(hash((colours[&name], places))));
                touched.insert(name);
            }
            let touches =
                |id: &ConjunctId| all[*id].names.iter().any(|name| touched.contains(name));
            reached = part.iter().copied().filter(touches).collect();
        }
        Self { colours, touched }
    }
}

impl Reduction {
    /// All of `part`, with a colour for each name.
    pub fn identity(part: &[ConjunctId], all: &Conjuncts) -> Self {
        let names = all.names_of(part).into_iter();
        Self::new(part, names.zip((0..).map(Colour::Class)), all)
    }

    /// The same, but equal only to one that is spelt alike.
    pub fn verbatim(part: &[ConjunctId], all: &Conjuncts) -> Self {
        let names = all.names_of(part).into_iter();
        Self::new(part, names.map(|it| (it, Colour::Class(it as u64))), all)
    }

    pub fn quotient(
        part: &[ConjunctId],
        nearest: Option<&Nearest>,
        rounds: u8,
        all: &mut Conjuncts,
    ) -> Self {
        let Colouring { colours, .. } = Colouring::new(part, nearest, rounds, all);
        let names = all.names_of(part).into_iter();
        let mut quotient = Self::new(part, names.map(|name| (name, colours[&name])), all);
        quotient.images.retain(|(.., colours), id| {
            let constants = Vec::from_iter(colours.iter().map(|colour| match colour {
                Colour::Constant(truth) => Some(*truth),
                Colour::Class(_) => None,
            }));
            constants.iter().all(Option::is_none) || !all.is_vacuous(*id, constants)
        });
        quotient
    }

    pub fn relaxation(
        part: &[ConjunctId],
        nearest: Option<&Nearest>,
        rounds: u8,
        all: &Conjuncts,
    ) -> Self {
        let Colouring { colours, touched } = Colouring::new(part, nearest, rounds, all);
        let (mut first, mut is_kept) = (FxHashMap::default(), vec![false; all.names.len()]);
        for name in all.names_of(part) {
            is_kept[name] =
                touched.contains(&name) && *first.entry(colours[&name]).or_insert(name) == name;
        }
        let mut kept = part.to_vec();
        kept.retain(|&id| all[id].names.iter().all(|&name| is_kept[name]));
        let names = all.names_of(&kept).into_iter();
        Self::new(&kept, names.map(|name| (name, colours[&name])), all)
    }

    fn new(
        part: &[ConjunctId],
        colours: impl Iterator<Item = (NameId, Colour)>,
        all: &Conjuncts,
    ) -> Self {
        let mut representatives = FxHashMap::default();
        let note = |&(name, colour): &_| _ = representatives.entry(colour).or_insert(name);
        let colours = FxHashMap::from_iter(colours.inspect(note));
        let mut images = IndexMap::default();
        for &id in part {
            let own = all[id].names.iter().map(|name| colours[name]).collect();
            let image = (all[id].form, all[id].is_goal, own);
            images.entry(image).or_insert(id);
        }
        Self {
            images,
            colours,
            representatives,
        }
    }

    pub fn conjuncts(&self) -> Vec<ConjunctId> {
        self.images.values().copied().collect()
    }

    pub fn key(&self) -> Key {
        let mut key = Vec::from_iter(self.images.keys().cloned());
        key.sort_unstable();
        key
    }

    /// Equal for reductions that differ in spelling and numbers alone. It only steers.
    pub fn shape(&self, all: &Conjuncts) -> u64 {
        let shape = |((.., colours), id): (&Image, &ConjunctId)| hash((all[*id].shape, colours));
        hash(std::collections::BTreeSet::from_iter(
            self.images.iter().map(shape),
        ))
    }

    /// The images, in the names of the representatives.
    pub fn formula(&self, all: &Conjuncts) -> Formula {
        let conjuncts = self.images.values().map(|&id| &all[id]);
        let (goals, required): (Vec<_>, Vec<_>) = conjuncts.partition(|it| it.is_goal);
        let [required, goals] =
            [required, goals].map(|some| Vec::from_iter(some.iter().map(|it| it.node)));
        all.formula.extract(&required, &goals, |formula, atom| {
            let colour = |name: &Name| self.colours[&all.names.get_index_of(name).expect("known")];
            match Name::of_label(atom).as_ref().map(colour) {
                Some(Colour::Constant(truth)) => formula.add(Node::Constant(truth)),
                _ => add_renamed(formula, atom, |name, _| {
                    all.name(self.representatives[&colour(&name)]).text.clone()
                }),
            }
        })
    }
}
