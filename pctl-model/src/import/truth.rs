//! Kleene's three-valued logic on sets of states, for what a file decides only in part.

use fixedbitset::FixedBitSet as StateSet;

/// In a state that is in neither set, the truth is unknown.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Truth {
    pub holds: StateSet,
    pub fails: StateSet,
}

impl Truth {
    pub fn unknown(size: usize) -> Self {
        Self {
            holds: StateSet::with_capacity(size),
            fails: StateSet::with_capacity(size),
        }
    }

    pub fn constant(size: usize, truth: bool) -> Self {
        Self::exactly(size, []).signed(!truth)
    }

    /// True in these states, and false in all others.
    pub fn exactly(size: usize, states: impl IntoIterator<Item = usize>) -> Self {
        let mut truth = Self::unknown(size);
        truth.holds.extend(states);
        truth.fails.toggle_range(..);
        truth.fails.difference_with(&truth.holds);
        truth
    }

    pub fn get(&self, state: usize) -> Option<bool> {
        let holds = self.holds.contains(state);
        (holds || self.fails.contains(state)).then_some(holds)
    }

    pub fn set(&mut self, state: usize, truth: bool) {
        self.holds.set(state, truth);
        self.fails.set(state, !truth);
    }

    /// This, or else its negation.
    pub fn signed(mut self, positive: bool) -> Self {
        if !positive {
            std::mem::swap(&mut self.holds, &mut self.fails);
        }
        self
    }

    /// Conjoins `other`, or else its negation.
    pub fn and(mut self, other: &Self, positive: bool) -> Self {
        let sets = [&other.fails, &other.holds];
        self.holds &= sets[usize::from(positive)];
        self.fails |= sets[usize::from(!positive)];
        self
    }

    pub fn iff(&self, other: &Self) -> Self {
        Self {
            holds: &(&self.holds & &other.holds) | &(&self.fails & &other.fails),
            fails: &(&self.holds & &other.fails) | &(&self.fails & &other.holds),
        }
    }

    /// The first of `states` in which the truth is unknown.
    pub fn gap(&self, states: &StateSet) -> Option<usize> {
        let mut open = states.clone();
        open.difference_with(&self.holds);
        open.difference_with(&self.fails);
        open.minimum()
    }
}
