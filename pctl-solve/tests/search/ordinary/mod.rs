//! The search for ordinary chains, and what the simple search gains from it.

mod bounds;
mod builder;
pub mod planted;
mod searches;

use pctl_solve::{ChainKind, Options};

use crate::support::Setting;

/// One thread, and little patience.
fn ordinary(bound: usize, change: impl FnOnce(&mut Options)) -> Setting {
    Setting::new("ordinary", bound, 120_000, |options| {
        (options.chain, options.patience) = (ChainKind::Ordinary, 20_000_000);
        change(options);
    })
}
