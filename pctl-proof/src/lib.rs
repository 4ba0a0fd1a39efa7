//! Certificates that a formula has no finite model, and their checker.
//!
//! The checker takes nothing from the engines but the parsed formula. It computes exactly, and its
//! only search is unit propagation.
//!
//! A proof supposes a finite chain whose initial state satisfies the formula. A *term* is true or
//! false of a run, and a *state term* depends on the run's first state alone. A *fact* is a clause of
//! terms that almost every run from every reachable state satisfies. Each step adds facts by one of
//! the `rules`, until it is a fact that no state is the initial one.

mod certificate;
mod checker;
mod facts;
mod meaning;
mod rules;
mod step;
mod term;
mod terms;

pub use certificate::{Certificate, Unreadable};
pub use checker::Rejected;

/// What the engines need to write a certificate. It may change in any release.
#[doc(hidden)]
pub mod format {
    pub use crate::checker::Checker;
    pub use crate::step::{Lemma, Split, Step, Table, Weighted};
    pub use crate::term::{Literal, Number, Term, Threshold, Until};
}
