//! Models in parts: the checker against the product, and the search on many subsystems.

use pctl_ast::{Formula, ParseOptions, Rational, Source, Specification, Stop};
use pctl_model::{Chain, CheckError, Import, Parts};
use pctl_solve::{ChainKind, Options, Reason, Status, sanity, solve};
use serde_json::json;

use crate::formulas::Generator;
use crate::support::{parse, seeds};

/// Three chains with the labels `a` and `b`, the label `c`, and the variable `x`.
pub fn random_parts(generator: &mut Generator) -> Parts {
    let atoms = ["\"a\"", "\"b\"", "\"c\"", "(x=1)", "(x>0)"];
    generator.atoms = atoms.map(String::from).into();
    let rng = &mut generator.rng;
    let part = |labels: &[&str]| {
        let size = rng.usize(1..=3);
        let row = |state| {
            let share = Rational::from(rng.u8(1..=4)) / Rational::from(4);
            let rest = (rng.usize(..size), Rational::ONE - &share);
            vec![((state + 1) % size, share), rest]
        };
        let mut chain = Chain::new(0, (0..size).map(row).collect()).unwrap();
        for state in 0..size {
            let own = labels.iter().filter(|_| rng.bool());
            own.for_each(|label| chain.add_label(state, label));
            if labels.is_empty() {
                chain.set_value(state, "x", rng.i64(0..=2));
            }
        }
        chain
    };
    Parts::new([&["a", "b"][..], &["c"], &[]].map(part).into()).unwrap()
}

/// One of the forms that are taken apart, or one that only looks like them.
fn spanning(generator: &mut Generator) -> String {
    let [a, b] = [(); 2].map(|()| generator.state(1));
    let (bound, connective) = (generator.bound(), generator.pick(&["&", "|"]));
    let path = generator.pick(&["G", "F", "X", "G<=2", "F<=2", "G[1,3]"]);
    match generator.rng.usize(..5) {
        0 => format!("filter(forall, {a} {connective} {b})"),
        1 => generator.state(3),
        _ => format!("P{bound} [ {path} ({a} {connective} {b}) ]"),
    }
}

#[test]
fn parts_have_the_verdicts_of_their_product() {
    let (stop, mut held) = (Stop::new(), [0; 2]);
    for seed in seeds(1500) {
        let mut generator = Generator::new(seed);
        (generator.is_qualitative, generator.has_ltl) = (seed % 3 > 0, seed % 5 == 0);
        let parts = random_parts(&mut generator);
        generator
            .atoms
            .extend((seed % 7 == 0).then(|| "\"init\"".into()));
        let text = spanning(&mut generator);
        let (formula, product) = (parse(&text), parts.product(&stop).unwrap());
        let expected = product.satisfies(&formula, &stop).unwrap();
        assert_eq!(
            parts.satisfies(&formula, &stop),
            Ok(expected),
            "{seed}: {text}"
        );
        held[usize::from(expected)] += 1;
    }
    assert!(held.iter().all(|count| *count > 0), "{held:?}");
}

#[test]
fn a_stored_witness_has_the_values_of_its_product() {
    let (stop, folder) = (Stop::new(), tempfile::tempdir().unwrap());
    for seed in seeds(150) {
        let mut generator = Generator::new(seed);
        let parts = random_parts(&mut generator);
        let (first, path) = (spanning(&mut generator), generator.path(1));
        let text = format!("{first}; P=? [ {path} ]; {}", generator.operator(0));
        let results = [json!(parts), json!(parts.product(&stop).unwrap())].map(|model| {
            let (file, source) = (folder.path().join("m.json"), Source::new("spec", &*text));
            std::fs::write(&file, model.to_string()).unwrap();
            let import = Import::read(&file, &source, &ParseOptions::default(), &stop).unwrap();
            let found = import.check(&stop).unwrap();
            let verdicts = Vec::from_iter(found.properties.iter().map(|it| it.fails_in.is_none()));
            (
                verdicts,
                Vec::from_iter(found.queries.into_iter().map(|it| it.exact)),
            )
        });
        assert_eq!(results[0], results[1], "{seed}: {text}");
    }
}

fn coin(label: &str) -> Chain {
    let half = || Rational::ONE / Rational::from(2);
    let mut coin = Chain::new(0, vec![vec![(0, half()), (1, half())]; 2]).unwrap();
    coin.add_label(1, label);
    coin
}

#[test]
fn what_spans_too_large_a_product_has_no_verdict() {
    let names = Vec::from_iter((0..40).map(|it| format!("h{it}")));
    let coins = Parts::new(names.iter().map(|it| coin(it)).collect()).unwrap();
    let verdict = |text: String| coins.satisfies(&parse(&text), &Stop::new());
    let (all, any) = (names.join(" & "), names.join(" | "));
    let open = format!("P>0 [ F {all} ]");
    for text in [
        &open,
        &format!("!{open}"),
        &format!("{open} <=> h0"),
        "\"init\"",
        "!\"deadlock\"",
    ] {
        assert!(
            matches!(verdict(text.into()), Err(CheckError::Limit(_))),
            "{text}"
        );
    }
    assert_eq!(verdict(format!("{open} & h0")), Ok(false));
    assert_eq!(verdict(format!("{open} | !h0")), Ok(true));
    assert_eq!(
        verdict(format!(
            "!({any}) & !P>=1 [ X {all} ] & P<=0 [ F<=0 {any} ]"
        )),
        Ok(true)
    );
}

#[test]
fn parts_share_no_name() {
    let fault = Parts::new(vec![coin("a"), coin("b"), coin("a")]).unwrap_err();
    assert!(
        fault
            .to_string()
            .starts_with("parts 0 and 2 both have the name \"a\"")
    );
    assert!(Parts::new(Vec::new()).is_err());
}

/// Subsystems with their own rates, which one property starts and one invariant speaks of.
fn plant(count: usize) -> String {
    let each = |of: &dyn Fn(usize) -> String| Vec::from_iter((0..count).map(of));
    let own = |n| {
        let rate = format!("{}/{}", n + 1, 2 * count + 1);
        format!(
            "P>=1 [ G !on{n} => P={rate} [ X on{n} ] ];\nP>=1 [ G on{n} => P=1-{rate} [ X on{n} ] ];"
        )
    };
    format!(
        "{};\nP>=1 [ G {} ];\n{}\n",
        each(&|n| format!("!on{n}")).join(" & "),
        each(&|n| format!("(on{n} => lit{n})")).join(" & "),
        each(&own).join("\n")
    )
}

fn options() -> Options {
    let mut options = Options::default();
    (options.any_size, options.brief, options.certificate) = (true, true, true);
    (options.threads, options.patience, options.timeout) = (1, 20_000_000, None);
    options
}

#[test]
fn many_subsystems_get_a_witness_in_parts() {
    let specification = Specification::parse(&Source::new("plant", plant(60)), &Default::default());
    let (specification, options) = (specification.unwrap(), options());
    let report = sanity(&specification, &options).unwrap();
    // The budget ends the report, and makes no finding of what it leaves open.
    let redundancy = report.redundancy.as_ref().unwrap();
    assert!(report.cut_short() && redundancy.redundant.is_empty() && report.impossible.is_empty());
    for outcome in [
        solve(specification.formula(), &options).unwrap(),
        report.outcome,
    ] {
        assert_eq!((outcome.consistent(), outcome.size()), (Some(true), None));
        assert!(outcome.status != Status::Sat && outcome.witness().is_none());
        let parts = outcome.parts.as_ref().unwrap();
        assert_eq!(parts.chains().len(), 60);
        assert_eq!(
            parts.satisfies(specification.formula(), &Stop::new()),
            Ok(true)
        );
        assert_eq!(outcome.to_json()["witness"], json!(parts));
    }
}

#[test]
fn one_contradictory_subsystem_refutes_the_whole() {
    let formula = |threshold| parse(&format!("{}P<={threshold} [ X on20 ]", plant(40)));
    let (missed, met) = (formula("20/81"), formula("21/81"));
    let certificate = solve(&missed, &options()).unwrap().certificate.unwrap();
    assert!(certificate.verify(&missed, &Stop::new()).is_ok());
    assert!(certificate.verify(&met, &Stop::new()).is_err());
    assert_eq!(solve(&met, &options()).unwrap().consistent(), Some(true));
}

#[test]
fn subsystems_with_a_small_product_keep_their_smallest_model() {
    let own = |n| format!("!a{n} & P=1/2 [ X a{n} ] & P>=1 [ G a{n} => P>=1 [ X a{n} ] ]");
    let formula = parse(&Vec::from_iter((0..80).map(own)).join(" & "));
    for chain in [ChainKind::Simple, ChainKind::Ordinary] {
        let mut options = options();
        (options.chain, options.patience) = (chain, Options::default().patience);
        let outcome = solve(&formula, &options).unwrap();
        assert_eq!(
            (outcome.size(), outcome.minimal, outcome.parts),
            (Some(2), true, None)
        );
    }
}

#[test]
fn a_hopeless_minimum_is_left_open_without_a_timeout() {
    let text = "!lost & P>=1 [ G !lost => P>=1e-9 [ X lost ] ] & P<=1e-4 [ F<=90000 lost ]";
    let formula: Formula = text.parse().unwrap();
    let outcome = solve(&formula, &options()).unwrap();
    assert_eq!(outcome.consistent(), Some(true));
    assert_eq!(
        (outcome.minimal, outcome.reason),
        (false, Some(Reason::Stalled))
    );
}
