//! Guesses at the shape of a model. Only encodings that leave models out may read them.

mod knuth_yao;
mod samplers;

pub use pctl_chain::Side;
pub use samplers::Samplers;
