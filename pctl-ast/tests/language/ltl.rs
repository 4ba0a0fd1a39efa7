//! Which LTL is read, and as what. The tests of `pctl-solve` confirm the equivalences with Storm.

use pctl_ast::limits::MAX_LTL_DEPTH;
use pctl_ast::{ParseOptions, Specification};

use crate::{assert_mentions, printed, read, read_with};

fn read_as_pctl(text: &str) -> Specification {
    let mut options = ParseOptions::default();
    options.pctl_only = true;
    read_with(text, &options).unwrap()
}

#[test]
fn ltl_becomes_the_pctl_that_one_would_write() {
    for (ltl, pctl) in [
        ("P>=1 [ G (a => (F b)) ]", "P>=1 [ G a => P>=1 [ F b ] ]"),
        ("P>=1 [ (F a) & (G b) ]", "P>=1 [ F a ] & P>=1 [ G b ]"),
        (
            "P>=1 [ (F b) & (b R (X a)) ]",
            "P>=1 [ F b ] & P>=1 [ b R P>=1 [ X a ] ]",
        ),
        ("P>=1 [ X X a ]", "P>=1 [ X P>=1 [ X a ] ]"),
        ("P>=1 [ G F<=3 a ]", "P>=1 [ G P>=1 [ F<=3 a ] ]"),
        ("P>=1 [ G F a ]", "P>=1 [ G P>=1 [ F a ] ]"),
        ("P>=1 [ F G a ]", "P>=1 [ F P>=1 [ G a ] ]"),
        ("P<=0 [ F G a ]", "P>=1 [ G P>=1 [ F !a ] ]"),
        ("P>0 [ X X a ]", "!P>=1 [ X P>=1 [ X !a ] ]"),
        ("P>0.3 [ (X a) & (X b) ]", "P>0.3 [ X a & b ]"),
        ("P>0.3 [ a & (X b) ]", "(a => P>0.3 [ X b ]) & a"),
        ("P>0.3 [ (F a) | (F b) ]", "P>0.3 [ F a | b ]"),
        ("P>0.3 [ (G<=2 !a) & (F<=3 a) ]", "P>0.3 [ !a U[3,3] a ]"),
        ("P>0.3 [ (F<=2 a) | (G<=3 !a) ]", "P>0.3 [ a R[3,3] !a ]"),
        ("A [ G (a => (X b)) ]", "P>=1 [ G a => P>=1 [ X b ] ]"),
    ] {
        assert_eq!(printed(ltl), printed(pctl), "{ltl}");
    }
}

#[test]
fn ltl_without_an_equivalent_is_one_operator_or_skipped_on_request() {
    for ltl in [
        "P>=1 [ (G a) | (G b) ]",
        "P>=1 [ F (a & (X b)) ]",
        "P>=1 [ (G F a) => (G F b) ]",
        "P>=1 [ F<=3 G a ]",
        "P>=1 [ a U (G b) ]",
        "P>0 [ G (a => (F b)) ]",
        "P>=0.99 [ G (a => (F b)) ]",
        "P>=0.5 [ X X a ]",
        "P>=0.5 [ (F a) & (F b) ]",
    ] {
        let formula = read(ltl).formula().clone();
        assert!(formula.is_ltl_bound(formula.root()), "{ltl}");
        assert_eq!(printed(&printed(ltl)), printed(ltl));
        let specification = read_as_pctl(&format!("a; {ltl}"));
        assert_mentions(&specification.skipped()[0], "it is LTL, and none");
    }
    assert_mentions(&read("a; A [ G F a ]").skipped()[0], "`P>=1` is weaker");
}

#[test]
fn only_what_has_no_translation_stays_ltl() {
    for (ltl, expected) in [
        (
            "P>=1 [ (G (a => (X ((G b) | (G c))))) & (F d) ]",
            "P>=1 [ G (a => P>=1 [ X P>=1 [ (G b) | (G c) ] ]) ] & P>=1 [ F d ]",
        ),
        (
            "P>=1 [ (a & (G F b)) => (G F c) ]",
            "a => P>=1 [ !(G F b) | (G F c) ]",
        ),
        (
            "P>=1 [ (a & (G b)) | (c & (G d)) | (G e) ]",
            "P>=1 [ (a & (G b)) | (c & (G d)) | (G e) ]",
        ),
    ] {
        assert_eq!(printed(ltl), printed(expected), "{ltl}");
    }
}

#[test]
fn long_ltl_is_read_although_its_translation_has_limits() {
    let deep = format!("P>=0.5 [ {}a ]", "X ".repeat(MAX_LTL_DEPTH));
    let cases: Vec<_> = (0..40).map(|i| format!("(a{i} & (X b{i}))")).collect();
    let wide = format!("P>=1 [ {} ]", cases.join(" | "));
    let links: String = (0..3000).map(|i| format!(" & (F a{i}))")).collect();
    let chain = format!("P>=0.5 [ {}a{links} ]", "(".repeat(3000));
    for ltl in [deep, wide, chain] {
        let formula = read(&ltl).formula().clone();
        assert!(formula.is_ltl_bound(formula.root()));
        assert_eq!(printed(&printed(&ltl)), printed(&ltl));
        let specification = read_as_pctl(&format!("a; {ltl}"));
        assert_mentions(&specification.skipped()[0], "past the limits");
    }
}

#[test]
fn ltl_past_the_limits_is_skipped() {
    let deep = format!("{}a", "X ".repeat(MAX_LTL_DEPTH + 1));
    // Each condition is printed twice.
    let choices = format!("{}(F a){}", "(".repeat(40), " ? (G b) : (F c))".repeat(40));
    for ltl in [deep, choices] {
        let specification = read(&format!("a; P>=1 [ {ltl} ]"));
        assert_mentions(&specification.skipped()[0], "exceeds the limit of 1000");
    }
}
