//! Linear arithmetic: known answers here, and seeded tests in the modules.

mod conditions;
mod inputs;
mod planted;
mod z3;

use pctl_ast::{ParseOptions, Rational, Source, Specification, Stop};
use pctl_solve::{Reason, Status, range, sanity};

use crate::agreement::paper_on_yices;
use crate::support::{Setting, parse};

const CYCLE: &str = "P>=1 [ G x<y ]; P>=1 [ G y<z ]; P>=1 [ G z<w ]";

fn setting() -> Setting {
    Setting::new("certified", 8, 120_000, |it| it.certificate = true)
}

fn specification(text: &str) -> Specification {
    let mut options = ParseOptions::default();
    options.queries = true;
    Specification::parse(&Source::new("spec", text), &options).unwrap()
}

#[test]
fn conflicts_have_certificates_that_fail_on_their_twins() {
    for (conflict, twin) in [
        ("x+y>2 & x<=1 & y<=1", "x+y>2 & x<=1 & y<=2"),
        ("x<y & y<x+1", "x<y & y<x+1.0"),
        ("x=2*y & x=2*z+1", "x=2*y & x=3*z+1"),
        ("x+y=1 & x=y", "x+y=1.0 & x=y"),
        (
            "1<=3*x-3*y+z & 3*x-3*y+z<=2 & z=3*w",
            "1<=3*x-3*y+z & 3*x-3*y+z<=3 & z=3*w",
        ),
        (
            "abs(x-y)<1.0 & max(x,0)>y+1 & x>0",
            "abs(x-y)<1.0 & max(x,0)>y+1 & x<0",
        ),
        (
            "P>0.5 [ X x<y & y<z ] & P>=0.5 [ X z<w & w<x ]",
            "P>=0.5 [ X x<y & y<z ] & P>=0.5 [ X z<w & w<x ]",
        ),
        (
            "P>=1 [ G F x<y & y<z ] & P>0 [ F G z<=x+1 ]",
            "P>=1 [ G F x<y & y<z ] & P>0 [ F G z<=x+2 ]",
        ),
    ] {
        let (formula, twin, stop) = (parse(conflict), parse(twin), Stop::new());
        let certificate = setting()
            .solve(&formula)
            .unwrap()
            .certificate
            .expect(conflict);
        assert_eq!(certificate.verify(&formula, &stop), Ok(()));
        assert!(certificate.verify(&twin, &stop).is_err(), "{twin}");
        assert_eq!(
            setting().solve(&twin).unwrap().status,
            Status::Sat,
            "{twin}"
        );
    }
}

/// No three of the comparisons clash, so the lemma comes on demand.
#[test]
fn a_lemma_raises_the_minimum_in_every_setting() {
    let formula = parse("P>0 [ F x<y & y<z ] & P>0 [ F z<w & w<x ]");
    for mut setting in Setting::all(4, 120_000)
        .into_iter()
        .chain([paper_on_yices()])
    {
        (setting.options.any, setting.options.bound) = (false, 4);
        let outcome = setting.solve(&formula).unwrap();
        assert_eq!(
            (outcome.size(), outcome.minimal),
            (Some(2), true),
            "{}",
            setting.name
        );
    }
}

/// Every model of the relaxation has over 5000 states, so none asks for the lemma.
#[test]
fn a_lemma_is_found_without_a_model() {
    let others = Vec::from_iter((1..=12).map(|at| format!("P>=1 [ G x+{at}*u<y+v | a{at} ]")));
    for others in ["true".into(), others.join(" & ")] {
        let late = "P>=1 [ G<=5000 !b ] & P>=1 [ F b ] & P>=1 [ G b => w<x ]";
        let formula = parse(&format!("{CYCLE}; {late}; {others}"));
        assert!(setting().solve(&formula).unwrap().certificate.is_some());
    }
}

#[test]
fn an_integer_beyond_64_bits_is_a_limit() {
    let outcome = setting()
        .solve(&parse("x=4000000000000000000*y & y>5"))
        .unwrap();
    assert_eq!(outcome.status, Status::Unknown);
    assert!(matches!(outcome.reason, Some(Reason::Limit(limit)) if limit.contains("64 bits")));
}

#[test]
fn a_variable_that_cancels_has_a_value() {
    let outcome = setting().solve(&parse("x+y>x | 2*z=3")).unwrap();
    let chain = outcome.witness().unwrap();
    assert_eq!(Vec::from_iter(chain.variables()), ["x", "y", "z"]);
}

#[test]
fn sanity_follows_sums_from_property_to_property() {
    let text = format!("{CYCLE}; P>=1 [ G u<v ]; P>0 [ F w<x+3 ]");
    let report = sanity(&specification(&text), &setting().options).unwrap();
    let conflicts = Vec::from_iter(
        report
            .conflicts()
            .map(|it| Vec::from_iter(it.properties.iter().map(|it| it.index))),
    );
    assert_eq!(conflicts, [[0, 1, 2, 4]]);
}

#[test]
fn range_heeds_the_lemmas() {
    let text = format!("{CYCLE}; P>=0.7 [ X x>0 ]; P>=0.6 [ X b ]; P=? [ X w>3 & b ]");
    let report = range(&specification(&text), &setting().options).unwrap();
    let (query, least) = (&report.queries[0], Rational::from(3) / Rational::from(10));
    assert_eq!([&query.at_least, &query.at_most], [&least, &Rational::ONE]);
}
