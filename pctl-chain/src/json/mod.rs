//! The serde form of chains and controllers. Later releases add keys, and never change or drop one.

mod controller;
pub(crate) mod numbers;
mod ordinary;
mod parts;
mod simple;

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(expecting = "a model: an object with the keys `initial` and `states`")]
struct ChainObject<States> {
    initial: usize,
    /// All of them, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    initial_states: Vec<usize>,
    states: States,
}
