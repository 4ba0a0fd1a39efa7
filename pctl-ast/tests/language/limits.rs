//! Huge inputs are read, or refused by the name of a limit.

use pctl_ast::limits::{MAX_NESTING, MAX_STEP_BOUND, MAX_SUBFORMULAS};

use crate::{assert_mentions, printed, read, refusal};

const NESTINGS: [(&str, &str); 8] = [
    ("(", ")"),
    ("!", ""),
    ("P>0 [ X ", " ]"),
    ("E [ a U ", " ]"),
    ("filter(forall, ", ")"),
    ("P>0 [ F a {", "} ]"),
    ("(a ? a : a => a <=> a | a & a = ", ")"),
    ("P>0 [ F<=a => a <=> a | a & a = a < a + a * a ^ ", " a ]"),
];

fn nest((open, close): (&str, &str), depth: usize) -> String {
    format!("{}a{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_works_up_to_its_limit() {
    for nesting in &NESTINGS[..7] {
        let text = printed(&nest(*nesting, MAX_NESTING));
        assert_eq!(read(&text).properties().len(), 1);
    }
}

#[test]
fn deeper_nesting_is_refused() {
    let others = [
        ("-", ""),
        ("min(", ")"),
        ("P>", " [ X a ]"),
        ("P>0 [ X X ", "]"),
    ];
    for nesting in NESTINGS.into_iter().chain(others) {
        let error = refusal(&nest(nesting, MAX_NESTING + 1));
        assert_mentions(error, "nesting exceeds the limit of 10000");
    }
    assert_mentions(refusal(&nest(("(", ")"), 1_000_000)), "nesting");
}

#[test]
fn long_chains_are_not_nesting() {
    for (operator, nodes) in [(" & ", 1), (" <=> ", 99_999), (" => ", 99_999)] {
        let atoms: Vec<_> = (0..100_000).map(|index| format!("a{index}")).collect();
        let specification = read(&atoms.join(operator));
        let formula = specification.formula();
        assert_eq!(formula.used_by(&[formula.root()]).len(), 100_000 + nodes);
    }
    assert_eq!(printed(&format!("s=0{}", "+1".repeat(100_000))), "s=100000");
}

#[test]
fn long_chains_of_references_need_no_stack() {
    let constants = (0..50_000).map(|index| format!("const c{index} = c{}+1;", index + 1));
    let text = constants.collect::<String>() + "const c50000 = 0; s=c0";
    assert_eq!(printed(&text), "s=50000");
}

#[test]
fn different_subformulas_are_limited() {
    let negated = |index| format!("{}a{index};", "!".repeat(999));
    let text: String = (0..=MAX_SUBFORMULAS / 1000).map(negated).collect();
    assert_mentions(refusal(&text), "subformulas exceeds the limit of 2000000");
}

#[test]
fn step_bounds_are_limited() {
    let largest = format!("P>0 [ F<={MAX_STEP_BOUND} \"a\" ]");
    assert_eq!(printed(&largest), largest);
    for bound in ["<=4000000001", ">4000000000", ">=1e40", "[0,4294967296]"] {
        let error = refusal(&format!("P>0 [ F{bound} a ]"));
        assert_mentions(error, "step bound exceeds the limit of 4000000000");
    }
}

#[test]
fn numbers_are_limited() {
    assert_mentions(
        printed("P>pow(0.99,1000) [ X a ] & P>1e-9999 [ X a ]"),
        "P>1/1000",
    );
    let long = format!("0.{}", "3".repeat(1_000_000));
    for number in [
        "1e-999999999",
        "1e99999999999999999999",
        "pow(0.5,2000000000)",
        "1/9^9^9^9",
        "1e-9000*1e-9000",
        &long,
    ] {
        let error = refusal(&format!("P>{number} [ X a ]"));
        assert_mentions(error, "limit of 10000 digits");
    }
    let copies = format!("const double p=1e-9000; {}", "P>p [ X a ];".repeat(10_000));
    assert_mentions(refusal(&copies), "limit of 16 MiB");
    assert_eq!(printed("s=floor(log(1e9000,1.0001))"), "s=207243019");
}
