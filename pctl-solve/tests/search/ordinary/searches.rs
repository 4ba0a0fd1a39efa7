//! What the search finds, how it ends, and what the simple search makes of it.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use pctl_ast::{Rational, Stop, decimal_or_fraction};
use pctl_solve::{Outcome, Reason, Status, Technique, solve};

use super::ordinary;
use crate::support::{Setting, parse};

/// It needs a fault, a crash and a state with neither, and the analysis counts fewer.
const RISK: &str =
    "P>=0.01 [ X fault ] & P>=1 [ G fault => P>=0.05 [ X crash ] ] & P<=1e-3 [ F crash ]";

/// No label tells apart the states that these windows need.
const WINDOWS: &str = "P>=0.01 [ F<=10 done ] & P<=0.011 [ F<=10 done ] & P>=0.3 [ F<=30 done ] \
                       & P<=0.31 [ F<=30 done ] & P>=0.95 [ F<=100 done ] & P<=0.951 [ F<=100 done ]";

/// Local search alone, so that the search among tosses cannot stand in for it.
fn any_model(text: &str) -> Outcome {
    let setting = ordinary(64, |options| {
        (options.any, options.without) = (true, vec![Technique::Tosses]);
    });
    let outcome = setting.solve(&parse(text)).unwrap();
    assert_eq!(outcome.status, Status::Sat, "{text}");
    outcome
}

#[test]
fn local_search_covers_the_whole_language() {
    for text in [
        RISK,
        WINDOWS,
        "P=0.3 [ F a ] & P=1/7 [ X a ]",
        "P=19/27 [ F<=3 done ] & P>=1 [ F done ]",
        "P=0.123 [ F c ] & !c & P=0.0071 [ X a ] & P>=1 [ G a => P=0.37 [ X c ] & P=0.413 [ X a & !c ] & !c ]",
        "P>0.999 [ a U[5,9] b ] & P<0.001 [ F<=4 b ] & P<0.9991 [ F b ]",
        "P>=0.4 [ a W<=50 b ] & P<=0.41 [ a W<=50 b ] & P>=0.99 [ b R c ] & P<1 [ G c ]",
        "P>=0.2 [ F P>=0.999 [ G<=100 up ] & P<0.5 [ G up ] ] & P<=0.25 [ F up ]",
        "(P>=0.3 [ X a ] <=> P<0.01 [ F<=20 b ]) & P>=0.5 [ X a ] & P>0 [ F<=20 b ]",
        r#"P>=0.9 [ X !"init" ] & P>=0.05 [ X "init" ] & P>=0.3 [ F "deadlock" ] & P<=0.31 [ F "deadlock" ]"#,
        "filter(exists, x>3 & P=0.002 [ X x<0 ]) & filter(forall, x!=0) & t>0.5 & P=0.1 [ X t<0.25 ]",
        "P>=1e-18 [ X fault ] & P<=2e-18 [ F<=10 fault ] & P>=1 [ F fault ]",
        "P>=0.5 [ F<=100000 a ] & P<=0.51 [ F<=100000 a ] & P<=0.00001 [ X a ]",
    ] {
        any_model(text);
    }
}

#[test]
fn billions_of_steps_and_tiny_rates_get_models() {
    let wear = "q=0 & P>=1 [ G q=0 => P>=1 [ X q=0 | q=1 ] & P>=1e-12 [ X q=1 ] & P<=3e-12 [ X q=1 ] ] \
                & P>=1 [ G q=1 => P>=1e-6 [ X q=0 ] & P<=2e-6 [ X q=0 ] & P>=1e-9 [ X q=2 ] ]";
    for text in [
        &format!("{wear} & P<=5.1e-7 [ F<=1000000000 q=2 ]"),
        "!lost & P>=1 [ G !lost => P>=1e-12 [ X lost ] ] & P<=1.32e-4 [ F<=131400000 lost ]",
        "P>=0.999999999999 [ G<=1000000000 up ] & P>=1 [ F !up ]",
        "P>=0.999999999999 [ F<=4000000000 a ] & P<=1e-3 [ F<=1000 a ]",
        "P>=0.3 [ F=1000000000 a ] & P<=0.01 [ F<=1000000 a ] & P<=0.4 [ F<=1000000000 a ]",
        "P>=0.99 [ G<=2000000 !a ] & P>0 [ F<=2000000 a & b ]",
    ] {
        any_model(text);
    }
}

/// In each, the cheapest chain breaks one claim, and mending it takes several states at once.
#[test]
fn states_that_only_pay_together_are_built() {
    let step = |x| {
        format!(
            "P>=1 [ G x={x} => P>=1 [ X x={x} | x={} ] & P<=0.2 [ X x!={x} ] ]",
            x + 1
        )
    };
    let order = |x| format!("P>=1 [ G x={x} => P>=1 [ x={x} W x={} ] ]", x + 1);
    let in_turn = |each: &dyn Fn(u8) -> String| {
        let all: Vec<_> = (0..12).map(each).collect();
        format!("x=0 & {} & P>=0.9 [ F<=200 x=12 ]", all.join(" & "))
    };
    let period = "tick & P>=1 [ G tick => P>=1 [ F=9 tick ] & P<=0 [ F[1,8] tick ] ] \
                  & P>=1 [ G !bad => P=0.003 [ X bad ] ] & P>=1 [ G bad & !tick => P>=1 [ X bad ] ]";
    for text in [&in_turn(&step), &in_turn(&order), period] {
        let work = any_model(text).statistics.work;
        assert!(work < 1_000_000_000, "{work}: {text}");
    }
}

/// The index has the size of the chain that each file was made from.
#[test]
fn every_set_of_requirements_gets_a_model() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/requirements");
    let read = |name: &str| std::fs::read_to_string(format!("{folder}/{name}")).unwrap();
    let index = read("index.tsv");
    let rows: Vec<_> = index
        .lines()
        .skip(1)
        .flat_map(|row| row.split_once('\t'))
        .collect();
    assert_eq!(rows.len(), 56);
    for (file, planted) in rows {
        let outcome = any_model(&read(file));
        assert!(outcome.no_model_up_to < planted.parse().unwrap(), "{file}");
    }
}

#[test]
fn numbers_are_short_and_edges_few() {
    let chain = any_model(RISK).ordinary.unwrap();
    let edges: Vec<_> = (0..chain.size())
        .flat_map(|state| chain.successors(state))
        .collect();
    assert!(edges.len() <= chain.size() + 2, "{chain:?}");
    let is_short = |(_, probability): &&(_, Rational)| decimal_or_fraction(probability).len() <= 4;
    assert!(edges.iter().all(is_short), "{chain:?}");
}

#[test]
fn independent_requirements_are_multiplied() {
    let text = format!("{RISK} & {WINDOWS}");
    let setting = ordinary(512, |options| {
        (options.any, options.without) = (true, vec![Technique::Tosses]);
        options.tuning.whole_head_start = 0;
    });
    assert_eq!(setting.solve(&parse(&text)).unwrap().status, Status::Sat);
}

#[test]
fn it_returns_when_it_stops_improving_and_says_what_is_open() {
    let outcome = ordinary(64, |options| options.timeout = None)
        .solve(&parse(WINDOWS))
        .unwrap();
    assert_eq!(outcome.reason, Some(Reason::Stalled));
    assert!(!outcome.minimal && outcome.size() > Some(outcome.no_model_up_to + 1));
}

#[test]
fn a_seed_repeats_on_one_thread() {
    let run = |seed| {
        let outcome = ordinary(64, |options| options.seed = seed)
            .solve(&parse(WINDOWS))
            .unwrap();
        (outcome.ordinary, outcome.statistics.work)
    };
    assert_eq!(run(7), run(7));
    assert_ne!(run(7), run(8));
}

#[test]
fn it_shows_progress_and_keeps_its_model_when_interrupted() {
    let (stop, sizes) = (Stop::new(), Arc::new(Mutex::new(Vec::new())));
    let (fired, seen) = (stop.clone(), sizes.clone());
    let setting = ordinary(64, |options| {
        (options.stop, options.patience) = (stop, u64::MAX);
        options.progress = Some(Arc::new(move |progress| {
            seen.lock()
                .unwrap()
                .extend(progress.best.inspect(|_| fired.interrupt()));
        }));
    });
    let outcome = setting.solve(&parse(WINDOWS)).unwrap();
    assert_eq!(outcome.reason, Some(Reason::Interrupted));
    assert_eq!(outcome.size().as_slice(), &sizes.lock().unwrap()[..]);
}

/// 0.01 · 0.05 is more than 0.0001.
#[test]
fn finding_nothing_is_no_proof() {
    let setting = ordinary(64, |options| {
        options.without = vec![Technique::Refutation];
        options.timeout = Some(Duration::from_millis(300));
    });
    let outcome = setting
        .solve(&parse(&RISK.replace("1e-3", "1e-4")))
        .unwrap();
    assert_eq!(
        (outcome.status, outcome.consistent()),
        (Status::Unknown, None)
    );
    assert_eq!(outcome.reason, Some(Reason::Timeout));
}

#[test]
fn a_bound_that_is_too_small_still_shows_consistency() {
    let formula = parse("x=0 & P=0.001 [ X x=1 ] & P=0.3 [ X x=2 ]");
    for threads in [1, 2] {
        let simple = Setting::new("simple", 6, 120_000, |options| options.threads = threads);
        for mut setting in [simple, ordinary(2, |options| options.threads = threads)] {
            setting.options.tuning.consistency_budget.0.0 = u64::MAX / 2;
            let outcome = setting.solve(&formula).unwrap();
            assert_eq!((outcome.status, outcome.size()), (Status::NoModel, None));
            assert_eq!(outcome.consistent(), Some(true));
        }
    }
}

#[test]
fn an_ordinary_chain_becomes_a_simple_model() {
    let setting = Setting::new("simple", 4096, 120_000, |options| {
        (options.any, options.without) = (true, vec![Technique::Annealing]);
        (options.tuning.prover_clauses, options.tuning.finder_clauses) = ((1, 10), (1, 10, 1));
    });
    let outcome = setting.solve(&parse(WINDOWS)).unwrap();
    let real = outcome.model.unwrap().real_chain(&Stop::new()).unwrap();
    assert_eq!(real.renumbered(), outcome.ordinary.unwrap());
}

#[test]
fn the_paper_encoding_has_no_ordinary_chains() {
    let setting = ordinary(4, |options| options.encoding = pctl_solve::Encoding::Paper);
    let error = solve(&parse("a"), &setting.options).unwrap_err();
    assert!(error.to_string().contains("simple chains only"), "{error}");
}
