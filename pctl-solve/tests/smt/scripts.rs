//! The SMT-LIB scripts that `pctl encode` prints.

use std::fs::File;
use std::io::{Seek, Write};
use std::process::Command;

use pctl_solve::ast::{Atom, Formula, Node, Stop};
use pctl_solve::{Encoding, Reason, WriteError, write_smtlib};

use crate::{PAPER_ENCODINGS, parse};

fn try_script(formula: &Formula, bound: usize, encoding: Encoding) -> Result<String, WriteError> {
    let mut text = Vec::new();
    write_smtlib(formula, bound, encoding, &Stop::new(), &mut text)?;
    Ok(String::from_utf8(text).unwrap())
}

/// Each solver must print the verdict and nothing else, in its strictest mode.
#[track_caller]
fn assert_verdict(script: &str, verdict: &str) {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(script.as_bytes()).unwrap();
    let solvers: [&[&str]; 3] = [
        &["yices-smt2"],
        &["z3", "-in"],
        &["cvc5", "--lang=smt2", "--strict-parsing"],
    ];
    for words in solvers {
        file.rewind().unwrap();
        let input: File = file.try_clone().unwrap();
        let output = Command::new(words[0])
            .args(&words[1..])
            .stdin(input)
            .output();
        let output = output.unwrap_or_else(|error| panic!("{words:?}: {error}; use scripts/test"));
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(printed.trim(), verdict, "{words:?}");
    }
}

#[test]
fn a_script_has_the_lemmas_of_arithmetic_or_says_that_it_lacks_some() {
    let formula = parse("P>0 [ F x<y & y<z ] & P>0 [ F z<w & w<x ]");
    for (bound, verdict) in [(1, "unsat"), (2, "sat")] {
        let script = try_script(&formula, bound, Encoding::Paper).unwrap();
        assert!(!script.contains("left out"));
        assert_verdict(&script, verdict);
    }
    let many = Vec::from_iter((1..40).map(|at| format!("x{at}+y<x{}", at + 1)));
    let script = try_script(&parse(&many.join(" | ")), 1, Encoding::Paper).unwrap();
    assert!(script.contains("left out"));
}

#[test]
fn all_three_solvers_accept_a_script_unchanged() {
    let formula = parse(
        r#"P=1/4 [ X "and" ] & P>=1 [ G P>0 [ F<=2 "exists" | x>3 ] ]; filter(forall, "é|;" => !"init")"#,
    );
    for encoding in PAPER_ENCODINGS {
        for (bound, verdict) in [(1, "unsat"), (2, "unsat"), (3, "sat")] {
            let script = try_script(&formula, bound, encoding).unwrap();
            assert!(script.starts_with("(set-info :smt-lib-version 2.6)\n(set-logic QF_UFLRA)\n"));
            assert!(script.ends_with("(check-sat)\n(exit)\n") && script.is_ascii());
            assert_verdict(&script, verdict);
        }
    }
}

#[test]
fn a_label_cannot_leave_its_comment() {
    let mut formula = Formula::default();
    let atom = formula.add_atom(Atom::Label("a\n(assert false)\r(assert false)".into()));
    formula.set_root(atom);
    assert_verdict(&try_script(&formula, 1, Encoding::Paper).unwrap(), "sat");
}

#[test]
fn only_the_unsimplified_encoding_has_a_function_per_subformula() {
    let formula = parse(r#"!"a" & P>0 [ X "a" ] & P<1 [ X "a" ]"#);
    let count = |encoding, name: &str| {
        let script = try_script(&formula, 2, encoding).unwrap();
        script.matches(&format!("(declare-fun {name}")).count()
    };
    assert_eq!(count(Encoding::Paper, "sat_"), 2);
    assert_eq!(count(Encoding::PaperUnsimplified, "sat_"), 5);
    assert_eq!(count(Encoding::Paper, "value_"), 1);
}

#[test]
fn a_script_has_the_forms_that_suit_yices() {
    let script = try_script(&parse(r#"P=1 [ F "a" ]"#), 1, Encoding::Paper).unwrap();
    for state in ["s1", "(left s1)", "(right s1)"] {
        let range = format!("(and (<= 0 (dist_real {state})) (<= (dist_real {state}) 1))");
        assert!(script.contains(&range), "{script}");
    }
    assert_eq!(script.matches("(<= 1 (value_").count(), 2, "{script}");
}

/// `levels` formulas, each of which uses the one before it twice.
fn doubling(levels: usize) -> Formula {
    let mut formula = Formula::default();
    let mut root = formula.add_atom(Atom::Label("a".into()));
    for level in 0..levels {
        let atom = formula.add_atom(Atom::Label(format!("a{level}")));
        let either = formula.add(Node::Or([root, atom].into()));
        root = formula.add(Node::Iff(root, either));
    }
    formula.set_root(root);
    formula
}

#[test]
fn the_text_is_linear_in_a_shared_formula_of_any_depth() {
    assert_verdict(
        &try_script(&doubling(200), 2, Encoding::Paper).unwrap(),
        "sat",
    );
    let script = try_script(&doubling(30_000), 1, Encoding::Paper).unwrap();
    assert!(script.len() < 200 * 30_000);
    assert!(script.lines().all(|line| line.len() < 2000));
}

#[test]
fn refusals_name_their_cause() {
    let refusal = |text, bound, encoding| try_script(&parse(text), bound, encoding).unwrap_err();
    let cases = [
        (
            refusal("true", 2, Encoding::Lazy),
            "use the encoding `paper`",
        ),
        (refusal("true", 0, Encoding::Paper), "from 1"),
        (
            refusal("true", 1_000_000_000, Encoding::Paper),
            "limit of 4096",
        ),
        (
            refusal("true", 4096, Encoding::Paper),
            "limit of 5000000 terms",
        ),
        (
            refusal("P>0 [ F>=999999 a ]", 1, Encoding::Paper),
            "limit of 5000000 terms",
        ),
    ];
    for (error, cause) in cases {
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_fired_signal_ends_the_encoding() {
    let (stop, mut text) = (Stop::new(), Vec::new());
    stop.interrupt();
    let result = write_smtlib(&parse("a"), 2, Encoding::Paper, &stop, &mut text);
    assert!(matches!(
        result,
        Err(WriteError::Limit(Reason::Interrupted))
    ));
    assert!(text.is_empty());
}
