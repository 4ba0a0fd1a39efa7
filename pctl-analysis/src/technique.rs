//! The switches of the engines.

use std::str::FromStr;

use strum::{Display, IntoStaticStr, VariantArray};

/// A way to speed up the search. Switching one off never changes whether a size has a model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Display, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Technique {
    /// Proves, without trying sizes, that no finite model exists. With the thresholds 0 and 1 alone,
    /// it builds a model otherwise.
    Refutation,
    /// Settles labels that occur with one sign, and compresses pairwise exclusions.
    Preprocessing,
    /// Gives a state each to conditions that must occur and exclude each other.
    Pinning,
    /// Finds the conditions that every path to a goal passes through, and counts its steps.
    Waypoints,
    /// Splits on whether a premise ever holds, where that pins more states.
    Cases,
    /// Counts the states that the denominators of probabilities need.
    Denominators,
    /// Counts the coin tosses that separate outcomes which never meet again.
    Branching,
    /// Uses that a finite chain ends in a part where every state recurs.
    Recurrence,
    /// Tries only chains without branching, if the formula speaks of all paths alone.
    Lassos,
    /// Fixes the numbering of states, and rules out hidden states that do nothing.
    Symmetry,
    /// Fits the ladders of thresholds to the size, and refines those whose claims keep failing.
    Ladders,
    /// Looks for models from above, with probabilities restricted to a grid.
    Grids,
    /// Looks for models in which each pinned state has hidden states of its own, or there are none.
    Layouts,
    /// Looks for models by making random changes to a chain.
    Annealing,
    /// Looks for an ordinary chain, and compiles it to coin tosses.
    Ordinary,
    /// In a search for an ordinary chain, searches among coin tosses too.
    Tosses,
    /// In the refutation, works out probabilities over many steps.
    Numbers,
    /// Builds an ordinary chain state by state, with a linear program for the successors of each.
    Builder,
}

impl Technique {
    /// Every technique.
    pub const ALL: &[Technique] = Self::VARIANTS;

    /// The name that `--without` selects it by.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl FromStr for Technique {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        named(Self::ALL, Self::name, name, "technique")
    }
}

/// The one of `all` that has this name, or an error that lists their names.
pub fn named<T: Copy>(
    all: &[T],
    name_of: fn(T) -> &'static str,
    name: &str,
    what: &str,
) -> Result<T, String> {
    let found = all.iter().copied().find(|&each| name_of(each) == name);
    found.ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name_of).collect();
        format!("unknown {what} `{name}`; use {}", names.join(", "))
    })
}
