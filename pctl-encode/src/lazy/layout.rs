//! Guesses at the graph of a model, which make encodings small and leave models out.

use std::ops::Range;

use pctl_analysis::{Case, sorted_set};

/// Which graphs an encoding admits. Only [`Layout::Free`] admits all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Layout {
    /// Any graph.
    Free,
    /// Each sampler has the least number of hidden states, and all other states are real.
    SpareReal,
    /// The pins are the only real states, and the samplers share out the rest.
    SpareHidden,
    /// Pins toss as their guessed toss graphs say, and all other states are real.
    Built,
    /// No state is hidden, and each leads to the next one wherever that is allowed.
    Row,
    /// A row whose other edges stay in place or lead to one of its ends, so that they are few.
    Sparse,
    /// A sparse row that never branches, along which a long range of steps is followed only once.
    Ring,
}

/// A layout at one size. The pins come first, then the samplers, then the free states.
pub(super) struct Numbering {
    pub layout: Layout,
    pub size: usize,
    /// The hidden states of each sampler of the case, unless the layout has none.
    pub samplers: Vec<Range<usize>>,
    pub free: Range<usize>,
}

impl Layout {
    /// The least size at which the layout may fit a case, if there is one.
    pub fn least_size(self, case: &Case) -> Option<usize> {
        let hidden: usize = self.sampler_sizes(case).iter().sum();
        let fits = match self {
            Self::Free => return Some(case.size.states),
            _ if case.is_lasso && !matches!(self, Self::Row | Self::Ring) => false,
            Self::SpareReal => hidden >= case.hidden,
            Self::SpareHidden | Self::Built => hidden > 0,
            Self::Row | Self::Sparse | Self::Ring => {
                case.samplers.all.iter().all(|sampler| sampler.states == 0) && case.hidden == 0
            }
        };
        fits.then_some(case.size.states.max(case.pins.len() + hidden))
    }

    /// Whether a state has few possible successors, whatever the size.
    pub fn is_sparse(self) -> bool {
        matches!(self, Self::Sparse | Self::Ring)
    }

    pub(super) fn is_row(self) -> bool {
        self == Self::Row || self.is_sparse()
    }

    /// Whether every state has one successor.
    pub(super) fn is_lasso(self, case: &Case) -> bool {
        case.is_lasso || self == Self::Ring
    }

    fn sampler_sizes(self, case: &Case) -> Vec<usize> {
        let samplers = case.samplers.all.iter();
        match self {
            Self::Free | Self::Row | Self::Sparse | Self::Ring => Vec::new(),
            Self::SpareReal | Self::SpareHidden => samplers.map(|sampler| sampler.states).collect(),
            Self::Built => {
                let graphs = samplers.map(|sampler| sampler.toss_graph.as_ref());
                let hidden = graphs.map(|graph| graph.map_or(0, |own| own.tosses.len() - 1));
                hidden.collect()
            }
        }
    }
}

impl Numbering {
    pub fn new(case: &Case, layout: Layout, size: usize) -> Self {
        let mut sizes = layout.sampler_sizes(case);
        let mut next = case.pins.len();
        if layout == Layout::SpareHidden {
            let (spare, count) = (size - next - sizes.iter().sum::<usize>(), sizes.len());
            (0..spare).for_each(|extra| sizes[extra % count] += 1);
        }
        let block = |states: usize| {
            next += states;
            next - states..next
        };
        Self {
            layout,
            size,
            samplers: sizes.into_iter().map(block).collect(),
            free: next..size,
        }
    }

    /// The most hidden states that lie behind one real state.
    pub fn most_hidden(&self, case: &Case) -> usize {
        match self.layout {
            Layout::Free if !case.is_lasso => self.free.len(),
            _ => self.samplers.iter().map(Range::len).max().unwrap_or(0),
        }
    }

    /// The edges between which the states choose, roughly.
    pub fn open_edges(&self, case: &Case) -> usize {
        let open = |state: usize| {
            let fixed = self.needed(case, state).len() + usize::from(self.layout.is_row());
            let sides = 2 - usize::from(self.layout.is_lasso(case));
            sides.saturating_sub(fixed) * self.targets(case, state).len().saturating_sub(1)
        };
        (0..self.size).map(open).sum()
    }

    /// The states that `state` must lead to, which is known only if all states are pins.
    pub fn needed<'c>(&self, case: &'c Case, state: usize) -> &'c [usize] {
        match case.pins.get(state) {
            Some(pin) if self.size == case.pins.len() => &pin.needed,
            _ => &[],
        }
    }

    /// The sampler that `state` is in, or leads into.
    pub fn sampler(&self, case: &Case, state: usize) -> Option<usize> {
        let inside = self.samplers.iter().position(|own| own.contains(&state));
        let sampler = inside.or(case.samplers.of_pin(state));
        sampler.filter(|_| !self.samplers.is_empty())
    }

    /// The states that `state` may lead to, in order. A toss graph's outcomes choose among them.
    pub fn targets(&self, case: &Case, state: usize) -> Vec<usize> {
        if self.layout.is_sparse() {
            // State 0 may be one that only starts the row.
            let mut near = sorted_set([0, 1, state, state + 1, self.size - 1]);
            near.retain(|&to| match case.pins.get(state) {
                Some(pin) if to < self.free.start => pin.successors.contains(to),
                _ => to < self.size,
            });
            return near;
        }
        if self.free.contains(&state) {
            return (0..self.size).collect();
        }
        let sampler = self.sampler(case, state);
        let pin = &case.pins[sampler.map_or(state, |sampler| case.samplers.all[sampler].owner)];
        let hidden = sampler.filter(|_| self.layout != Layout::Built);
        let hidden = hidden.map_or(0..0, |sampler| self.samplers[sampler].clone());
        (pin.successors.ones().chain(hidden).chain(self.free.clone())).collect()
    }
}
