//! Guesses at the shape of a model. Only encodings that leave models out may read them.

mod gadgets;
mod knuth_yao;

pub use gadgets::Gadgets;
pub use pctl_chain::Side;
