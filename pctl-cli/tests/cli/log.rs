//! `-v` and `-vv`.

use crate::support::{Run, pctl};

fn explained(formula: &str) -> Run {
    pctl(&["solve", "-e", formula, "-v", "--threads", "1"])
}

#[test]
fn each_rule_gives_its_reason() {
    let separate = "x=0 & P>=1 [G (x=0 => P=1/4 [X x=1] & P>=1 [X x<=1])
        & (x=1 => P=3/8 [X x=2] & P>=1 [X x>=1] & P=0 [X x=0])]";
    let lasting = "P=1/3 [F x=0] & P>0 [F x=1] & P>0 [F x=2] & P>=1 [G (x=0 => P>=1 [X x=0])
        & (x=1 => P>=1 [X x=1]) & (x=2 => P>=1 [X x=2])]";
    for (formula, reason) in [
        ("a", "1 real, the initial state"),
        (
            "P=1/2 [X a]",
            "exclude each other:\n    \"a\"\n    !\"a\"\n",
        ),
        ("P=0.99 [X a]", "6 tosses for a denominator of at least 50"),
        (
            "P>0 [X x=0] & P>0 [X x=1] & P>0 [X x=2]",
            "1 hidden, as one step forks",
        ),
        (separate, "3 hidden, as these share none"),
        (separate, "\n    x=0\n    x=1\n    x=2\n"),
        (
            "P=2/5 [G a]",
            "F !\"a\" needs 3 tosses for a denominator of at least 5, and 2 states",
        ),
        (
            "P>0 [F a] & P<=1/8 [F<=3 a]",
            "F<=3 \"a\" has a probability of at most 0.125",
        ),
        (
            lasting,
            "2 to part them, and 1 for a cycle, which 1/3 needs:\n    x=",
        ),
    ] {
        explained(formula)
            .exits(0)
            .says(reason)
            .says(": found a model of");
    }
}

#[test]
fn cases_and_exhausted_sizes_are_named() {
    let choice = "x=0 & P>0 [X x=1] | y=0 & P>0 [X y=1] & P>0 [X y=2]";
    explained(choice).says("case 1 (x=0 & P>0 [ X x=1 ] holds at first) needs at least 2 states");
    explained("P>0 [F a] & P<=1/8 [F<=5 a]").says("prover: ruled out 4 states, by exhaustive");
}

#[test]
fn a_contradiction_names_what_cannot_hold() {
    explained("P>=1 [G r => P>=1 [F g]]; P>0 [F r]; P>=1 [G !g]")
        .exits(1)
        .says("analysis: no finite model: a state with \"g\" must occur, and cannot");
    explained("P>=0.6 [X a] & P>=0.6 [X b] & P<0.2 [X a & b] & c")
        .says("refutation: no finite model: the initial state must satisfy P>=0.6 [ X \"a\" ] &");
}

#[test]
fn the_log_leaves_the_result_alone() {
    let run = |flags: &[&str]| {
        pctl(
            &[
                &["solve", "-e", "P=1/3 [X a]", "--json", "--threads", "1"],
                flags,
            ]
            .concat(),
        )
    };
    let [quiet, verbose, debugging] = [&[][..], &["--verbose"], &["-vv"]].map(run);
    assert_eq!(quiet.stderr, "");
    assert_eq!([&verbose.stdout, &debugging.stdout], [&quiet.stdout; 2]);
    verbose.says("work: prover did ");
    assert!(!verbose.stderr.contains("clauses="));
    debugging
        .says("turn{engine=\"prover\"}: encoding")
        .says("clauses=");
}

#[test]
fn sanity_tells_its_own_questions_from_the_formula() {
    let run = pctl(&[
        "sanity",
        "-v",
        "-e",
        "\"soon\": P>0 [X a]; \"ever\": P>0 [F a]",
    ]);
    run.says("sanity: a model that violates only \"ever\": unsat");
    assert!(!run.stderr.contains("no finite model"), "{}", run.stderr);
    // The search for the formula itself finds a larger model first. The side questions tell of none.
    assert_eq!(run.stderr.matches("found a model").count(), 2);
    assert_eq!(run.stderr.matches("found a model of 1 state").count(), 1);
}

#[test]
fn a_long_name_cannot_fill_the_terminal() {
    let name = "{}%s".repeat(2000);
    let formula = format!("\"{name}\": P=1/2 [X \"{name}x\"]");
    let run = pctl(&["sanity", "-v", "-e", &formula]);
    run.exits(0).says("exclude each other");
    assert!(run.stderr.lines().all(|line| line.len() < 1000));
}
