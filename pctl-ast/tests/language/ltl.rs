//! Which LTL is read, and as what. The tests of `pctl-solve` confirm the equivalences with Storm.

use crate::{assert_mentions, printed, read};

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
        ("A [ G (a => (X b)) ]", "P>=1 [ G a => P>=1 [ X b ] ]"),
    ] {
        assert_eq!(printed(ltl), printed(pctl), "{ltl}");
    }
}

#[test]
fn ltl_without_an_equivalent_is_skipped() {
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
        let specification = read(&format!("a; {ltl}"));
        assert_mentions(&specification.skipped()[0], "it is LTL, and none");
    }
    assert_mentions(&read("a; A [ G F a ]").skipped()[0], "`P>=1` is weaker");
}

#[test]
fn ltl_past_the_limits_is_skipped() {
    let deep = format!("P>=1 [ {}a ]", "X ".repeat(201));
    let cases: Vec<_> = (0..40).map(|i| format!("(a{i} & (X b{i}))")).collect();
    let wide = format!("P>=0.5 [ {} ]", cases.join(" | "));
    for ltl in [deep, wide] {
        let specification = read(&format!("a; {ltl}"));
        assert_mentions(&specification.skipped()[0], "past the limits");
    }
}
