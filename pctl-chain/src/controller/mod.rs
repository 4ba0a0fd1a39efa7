//! A circuit that steps together with an environment that tosses coins.

mod list;
mod step;

use std::collections::BTreeMap;

use pctl_ast::Rational;

use crate::Chain;

/// A system together with its environment, as a circuit.
///
/// It denotes a Markov chain with several initial states, which may be far too large to
/// [list](Controller::list). Every combination of coins, faces and its chains' initial states is an
/// initial state.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Controller {
    /// The names that the environment sets.
    #[doc(hidden)]
    pub inputs: Vec<String>,
    /// Each uses earlier ones only.
    #[doc(hidden)]
    pub gates: Vec<Gate>,
    /// The positive probabilities of each die's faces. It is rolled anew at each step.
    #[doc(hidden)]
    pub dice: Vec<Vec<Rational>>,
    /// For each bit, the gate whose value it has at the next step. All are false at the first.
    #[doc(hidden)]
    pub memory: Vec<usize>,
    /// They step along independently. Their own labels mean nothing here.
    #[doc(hidden)]
    pub chains: Vec<Chain>,
    /// The gate of each label, of inputs and outputs alike.
    #[doc(hidden)]
    pub labels: BTreeMap<String, usize>,
    #[doc(hidden)]
    pub numbers: BTreeMap<String, Number>,
}

/// A truth value of one step of a [`Controller`].
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Gate {
    Constant(bool),
    /// A fair coin of its own, tossed anew at each step, the first included.
    Coin,
    /// Whether the face of `die`, counted from 0, is greater than `above`.
    Die {
        die: usize,
        above: usize,
    },
    Memory(usize),
    /// Whether `chain` is in one of `states`.
    Within {
        chain: usize,
        states: Vec<usize>,
    },
    Choose {
        condition: usize,
        then: usize,
        otherwise: usize,
    },
}

/// An integer or real variable of a [`Controller`].
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Number {
    pub is_real: bool,
    /// The value is that of the first case whose gate is true, or else of the last.
    pub cases: Vec<(usize, Rational)>,
}

impl Controller {
    /// The names that the environment sets.
    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// The number of bits that the circuit keeps from one step to the next.
    pub fn memory_bits(&self) -> usize {
        self.memory.len()
    }

    /// The gates that the labels, the numbers and the memory use.
    #[doc(hidden)]
    pub fn roots(&self) -> impl Iterator<Item = usize> {
        let cases = self.numbers.values().flat_map(|number| &number.cases);
        let named = self.labels.values().chain(cases.map(|(gate, _)| gate));
        named.chain(&self.memory).copied()
    }
}

impl Gate {
    /// The gates that this one uses.
    pub fn operands(&self) -> impl Iterator<Item = usize> {
        let operands = match *self {
            Self::Choose {
                condition,
                then,
                otherwise,
            } => Some([condition, then, otherwise]),
            _ => None,
        };
        operands.into_iter().flatten()
    }
}
