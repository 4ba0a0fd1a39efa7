//! Ordinary chains, compiled to coin tosses.

use fastrand::Rng;
use pctl_ast::{Rational, Stop};
use pctl_model::Chain;

use crate::{number, ordinary, random_ordinary};

#[track_caller]
fn hidden_states(chain: &Chain) -> usize {
    let simple = chain.to_simple(usize::MAX).unwrap();
    assert_eq!(&simple.real_chain(&Stop::new()).unwrap(), chain);
    assert_eq!(chain.to_simple(simple.size() - 1), None);
    assert_eq!(chain.to_simple(simple.size()).as_ref(), Some(&simple));
    simple.size() - chain.size()
}

/// State 0 is left with this probability.
fn leak(probability: Rational) -> Chain {
    let first = vec![(0, Rational::ONE - &probability), (1, probability)];
    Chain::new(0, vec![first, vec![(1, Rational::ONE)]]).unwrap()
}

#[test]
fn the_tosses_give_the_chain_back() {
    let denominators = [2, 3, 6, 7, 10, 12, 64, 360, 997, 10_000, 10u128.pow(25)];
    for seed in 0..330 {
        let mut rng = Rng::with_seed(seed as u64);
        let (size, denominator) = (rng.usize(1..8), denominators[seed % denominators.len()]);
        let hidden = hidden_states(&random_ordinary(&mut rng, size, denominator));
        assert!(
            hidden <= 2 * size * (denominator.ilog2() as usize + 1),
            "seed {seed}"
        );
    }
}

#[test]
fn known_probabilities_take_the_fewest_states() {
    let cases = [
        ("1", 0),
        ("1/2", 0),
        ("1/4", 1),
        ("1/3", 2),
        ("0.1", 3),
        ("0.001", 9),
        ("0.9999", 13),
    ];
    for (probability, hidden) in cases {
        assert_eq!(
            hidden_states(&leak(number(probability))),
            hidden,
            "{probability}"
        );
    }
}

#[test]
fn a_die_takes_no_more_states_than_knuth_and_yaos() {
    let die = "1:1/6 2:1/6 3:1/6 4:1/6 5:1/6 6:1/6";
    let chain = ordinary(&[die, "1:1", "2:1", "3:1", "4:1", "5:1", "6:1"]);
    assert!(hidden_states(&chain) <= 7);
}

#[test]
fn rows_share_hidden_states_and_never_real_ones() {
    let third = "0:1/3 1:2/3";
    assert_eq!(hidden_states(&ordinary(&[third, third, third])), 2);
    assert_eq!(
        hidden_states(&ordinary(&[third, "0:1/6 1:1/3 2:1/2", "2:1"])),
        2
    );
    assert_eq!(
        hidden_states(&ordinary(&["0:1/8 1:7/8", "0:1/4 1:3/4", "0:1/2 1:1/2"])),
        2
    );
}

#[test]
fn a_huge_denominator_is_given_up_at_once() {
    let tiny = Rational::from_parts(1.into(), dashu_int::UBig::from(3u8).pow(200_000));
    assert_eq!(leak(tiny).to_simple(1000), None);
    assert_eq!(leak(number("1/2")).to_simple(0), None);
}
