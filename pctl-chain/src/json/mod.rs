//! The serde form of both kinds of chain. Later releases add keys, and never change or drop one.

pub(crate) mod numbers;
mod ordinary;
mod simple;

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(expecting = "a model: an object with the keys `initial` and `states`")]
struct ChainObject<States> {
    initial: usize,
    states: States,
}
