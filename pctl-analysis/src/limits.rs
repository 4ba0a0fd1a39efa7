//! The limits of the analysis. They change how much it finds, and never make it wrong.

use crate::{Cost, MS};

/// Tests lower them, so that small formulas run into them as large ones do.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// The work of one analysis, and more for each pair of literals that a group excludes.
    /// Measured: a factor of ten in the first changes little.
    pub budget: Cost,
    /// The most premises that are split on.
    pub max_splits: usize,
    /// The most conditions that are followed from one start.
    pub max_conditions: usize,
    /// The most conditions in the graph in which waypoints are sought.
    pub max_step_nodes: usize,
    /// Next states that fall into more parts than this are taken to be anything.
    pub max_parts: usize,
    /// The tries to show that those parts cover all next states.
    pub cover_tries: usize,
    /// The most lemmas that relate different next-step events.
    pub max_event_lemmas: usize,
    /// The most next-step events that are compared with each other.
    pub max_events: usize,
    /// The determinants that are tried against step-bounded probabilities.
    pub determinants_tried: usize,
    /// The most groups of hidden states that are compared: for one condition, and in all.
    pub max_hidden_groups: (usize, usize),
    /// Fewer exclusive literals than the first are written pairwise. The second bounds a square table.
    pub exclusion_members: (usize, usize),
    /// The most steps that are unrolled: for any threshold, and for the thresholds 0 and 1. The bound
    /// on the size takes the place of the second if it is higher.
    pub unrolled_steps: (u32, u32),
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            budget: Cost(300 * MS, 1_200),
            max_splits: 8,
            max_conditions: 8192,
            max_step_nodes: 512,
            max_parts: 16,
            cover_tries: 256,
            max_event_lemmas: 1_000_000,
            max_events: 256,
            determinants_tried: 1024,
            max_hidden_groups: (4, 512),
            exclusion_members: (6, 16_384),
            unrolled_steps: (32, 128),
        }
    }
}
