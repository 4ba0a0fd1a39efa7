//! The limits of the analysis. They change how much it finds, and never make it wrong.

use crate::{Cost, MS};

/// Declares a struct of limits, with each default beside its field.
#[macro_export]
macro_rules! limits {
    ($(#[$doc:meta])* $struct:ident { $($(#[$line:meta])+ $name:ident: $type:ty = $value:expr,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy)]
        pub struct $struct { $($(#[$line])+ pub $name: $type,)+ }

        impl Default for $struct {
            fn default() -> Self { Self { $($name: $value,)+ } }
        }
    };
}

limits! {
/// Tests lower them, so that small formulas run into them as large ones do.
Limits {
    /// The work of one analysis, and more for each pair of literals that a group excludes.
    /// Measured: a factor of ten in the first changes little.
    budget: Cost = Cost(300 * MS, 1_200),
    /// The most premises that are split on.
    max_splits: usize = 8,
    /// The most conditions that are followed from one start.
    max_conditions: usize = 8192,
    /// The most conditions in the graph in which waypoints are sought.
    max_step_nodes: usize = 512,
    /// Next states that fall into more parts than this are taken to be anything.
    max_parts: usize = 16,
    /// The tries to show that those parts cover all next states.
    cover_tries: usize = 256,
    /// The most lemmas that relate different next-step events.
    max_event_lemmas: usize = 1_000_000,
    /// The most next-step events that are compared with each other.
    max_events: usize = 256,
    /// The determinants that are tried against step-bounded probabilities.
    determinants_tried: usize = 1024,
    /// The most groups of hidden states that are compared: for one condition, and in all.
    max_hidden_groups: (usize, usize) = (4, 512),
    /// Fewer exclusive literals than the first are written pairwise. The second bounds a square table.
    exclusion_members: (usize, usize) = (6, 16_384),
    /// The most steps that are unrolled: for any threshold, and for the thresholds 0 and 1. The bound
    /// on the size takes the place of the second if it is higher.
    unrolled_steps: (u32, u32) = (32, 128),
}
}
