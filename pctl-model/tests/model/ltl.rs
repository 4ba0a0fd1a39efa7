//! LTL with long bounds, and past the checker's limits. The search's tests compare it with Storm.

use pctl_ast::Rational;
use pctl_model::{Chain, CheckError};

use crate::{holds, number, ordinary};

#[test]
fn a_long_deadline_under_always_is_one_counter() {
    // A request repeats until it is answered, which leads to rest or to the next one.
    let mut chain = ordinary(&["0:1/2 1:1/2", "0:1/2 2:1/2", "2:1"]);
    chain.add_label(0, "a");
    chain.add_label(1, "b");
    let in_time = Rational::ONE - number("1/2").pow(1000);
    let expected = &in_time / (number("2") - &in_time);
    let exactly = format!("P={expected} [ G (a => F<=1000 b) ]");
    assert_eq!(holds(&chain, &exactly), Ok(true));
}

#[test]
fn too_many_open_obligations_are_refused() {
    const LABELS: usize = 60;
    let share = Rational::ONE / Rational::from(LABELS + 1);
    let row = Vec::from_iter((0..=LABELS).map(|target| (target, share.clone())));
    let mut rows = vec![row; LABELS];
    rows.push(vec![(LABELS, Rational::ONE)]);
    let mut chain = Chain::new(0, rows).unwrap();
    (0..LABELS).for_each(|state| chain.add_label(state, &format!("a{state}")));
    let visits = Vec::from_iter((0..LABELS).map(|state| format!("(F a{state})")));
    // The first part orders the visits so that the diagram of the second is exponential.
    let (early, late) = visits.split_at(LABELS / 2);
    let pairs = Vec::from_iter(early.iter().zip(late).map(|(a, b)| format!("({a} & {b})")));
    let text = format!(
        "P>0.5 [ ({}) & ({}) ]",
        early.join(" & "),
        pairs.join(" | ")
    );
    let refusal = holds(&chain, &text);
    assert!(matches!(refusal, Err(CheckError::Limit(text)) if text.contains("limit of 2000000")));
}
