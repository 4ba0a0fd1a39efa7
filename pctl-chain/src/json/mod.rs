//! The serde form of both kinds of chain. Later releases add keys, and never change or drop one.

pub(crate) mod numbers;
mod ordinary;
mod simple;
