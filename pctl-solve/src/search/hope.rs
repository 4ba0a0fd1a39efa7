//! When a search for the fewest tosses is no longer worth its work, if nobody has asked for a size.
//!
//! This only ever ends a search on a formula that is known to be consistent. The sizes that are open
//! then stay open.

use pctl_model::{Chain, SimpleChain};

use crate::{Options, Work};

/// With more hidden states than this, exhaustive search proves no minimum.
const MOST_HIDDEN: usize = 16;

/// The patience once the best model has more, and with a witness that is too large for the bound.
const PATIENCE: f64 = 0.1;

/// A witness is within reach of the bound up to this factor, and then has this patience.
const WITHIN_REACH: (usize, f64) = (2, 0.5);

/// The work without news after which the search should end, if this is its best model.
pub fn with_model(model: &SimpleChain, options: &Options) -> Work {
    match model.states().iter().filter(|it| !it.real).count() > MOST_HIDDEN {
        true => options.patience_times(PATIENCE),
        false => Work::MAX,
    }
}

/// The same, if it has only this witness.
pub fn with_witness(witness: &Chain, options: &Options) -> Work {
    match witness.to_simple(WITHIN_REACH.0 * options.bound) {
        Some(tosses) if tosses.size() <= options.bound => Work::MAX,
        Some(_) => options.patience_times(WITHIN_REACH.1),
        None => options.patience_times(PATIENCE),
    }
}
