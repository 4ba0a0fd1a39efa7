//! What a picture shows of either kind of chain.

use dashu_base::BitTest;
use dashu_int::UBig;
use pctl_ast::{Rational, decimal_or_fraction};

use super::Kind;
use crate::{Chain, SimpleChain, State};

/// A probability with more characters than this is abridged.
const MAX_COLUMNS: usize = 10;

pub(super) struct Picture {
    pub(super) kind: Kind,
    /// Ascending.
    pub(super) initial: Vec<usize>,
    pub(super) states: Vec<Node>,
}

pub(super) struct Node {
    pub(super) real: bool,
    pub(super) captions: Vec<String>,
    /// The distinct successors.
    pub(super) arrows: Vec<(usize, Chance)>,
}

/// A probability as text, which never needs escaping.
pub(super) struct Chance {
    pub(super) text: String,
    /// The value, if `text` only comes near it.
    pub(super) exact: Option<String>,
}

impl Picture {
    pub(super) fn of_simple(model: &SimpleChain) -> Self {
        let arrow = |target, text: &str| (target, Chance::plain(text.into()));
        let node = |state: &State| Node {
            real: state.real,
            captions: printable(state.facts().into_iter().filter(|_| state.real)),
            arrows: match state.left == state.right {
                true => vec![arrow(state.left, "1")],
                false => vec![arrow(state.left, "½"), arrow(state.right, "½")],
            },
        };
        Self {
            kind: Kind::Simple,
            initial: vec![model.initial()],
            states: model.states().iter().map(node).collect(),
        }
    }

    pub(super) fn of_ordinary(chain: &Chain) -> Self {
        let node = |state| Node {
            real: true,
            captions: printable(chain.facts(state)),
            arrows: (chain.successors(state).iter())
                .map(|(target, probability)| (*target, Chance::new(probability)))
                .collect(),
        };
        Self {
            kind: Kind::Ordinary,
            initial: chain.initial_states().into(),
            states: (0..chain.size()).map(node).collect(),
        }
    }

    pub(super) fn size(&self) -> usize {
        self.states.len()
    }

    pub(super) fn is_initial(&self, state: usize) -> bool {
        self.initial.binary_search(&state).is_ok()
    }

    /// Whether a state other than an initial one is never left.
    pub(super) fn is_sink(&self, state: usize) -> bool {
        !self.is_initial(state) && self.states[state].targets().eq([state])
    }
}

impl Node {
    pub(super) fn targets(&self) -> impl Iterator<Item = usize> {
        self.arrows.iter().map(|(target, _)| *target)
    }

    pub(super) fn chance_of(&self, target: usize) -> Option<&Chance> {
        let arrow = self.arrows.iter().find(|(own, _)| *own == target);
        arrow.map(|(_, chance)| chance)
    }
}

impl Chance {
    fn plain(text: String) -> Self {
        Self { text, exact: None }
    }

    fn new(probability: &Rational) -> Self {
        let mut spellings = [decimal_or_fraction(probability), probability.to_string()].into_iter();
        if let Some(short) = spellings.find(|text| text.len() <= MAX_COLUMNS) {
            return Self::plain(short);
        }
        // Nearly certain must not look certain, so the distance from 1 is what gets rounded.
        let rest = Rational::ONE - probability;
        let (prefix, part) = match &rest * Rational::from(1000) < Rational::ONE {
            true => ("1−", &rest),
            false => ("", probability),
        };
        let (digits, is_exact) = three_digits(part);
        Self {
            text: format!("{}{prefix}{digits}", if is_exact { "" } else { "≈" }),
            exact: (!is_exact).then(|| probability.to_string()),
        }
    }
}

/// A number between 0 and 1 with three significant digits, and whether that is all of it.
fn three_digits(value: &Rational) -> (String, bool) {
    let scale = |places| Rational::from(UBig::from(10u8).pow(places));
    // A bit is more than 0.301 digits, so this starts too low.
    let mut places = (value.denominator().bit_len() - value.numerator().bit_len()) * 301 / 1000;
    while value * scale(places) < Rational::from(100) {
        places += 1;
    }
    let scaled = value * scale(places);
    let digits = scaled.round().to_string();
    let text = match places + 1 - digits.len() {
        ..=4 => decimal_or_fraction(&(Rational::from(scaled.round()) / scale(places))),
        exponent => {
            let mantissa = format!("{}.{}", &digits[..1], &digits[1..]);
            let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
            format!("{mantissa}e-{exponent}")
        }
    };
    (text, scaled.is_int())
}

fn printable(captions: impl IntoIterator<Item = String>) -> Vec<String> {
    let is_unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let printable = |caption: String| caption.replace(is_unprintable, " ");
    captions.into_iter().map(printable).collect()
}
