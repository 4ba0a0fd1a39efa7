//! LTL and the past, against the exact checker on all small chains, and against their certificates.

use itertools::Itertools;
use pctl_ast::{Formula, Stop};
use pctl_model::{SimpleChain, State};
use pctl_refute::{Aim, Translation};
use pctl_solve::{ChainKind, Outcome, Reason, Status};

use crate::enumeration::all_chains;
use crate::formulas::Generator;
use crate::support::{Setting, count_confirmed, parse, refuted_up_to, seeds};

/// Each contradiction, a part of it, and what makes it consistent in the place of that part.
pub const CONTRADICTIONS: &[(&str, &str, &str)] = &[
    (
        "P>=0.6 [ (a U (b & X c)) | (G a) ] & P>=0.5 [ F !a ] & P>=1 [ G !c ]",
        "0.6",
        "0.5",
    ),
    (
        "P>=0.9 [ G a => F<=1000 b ] & P>=0.2 [ F a & G !b ]",
        "0.2",
        "0.1",
    ),
    (
        "P>=0.7 [ (G F a) => (G F b) ] & P>=0.4 [ (F G a) & (F G !b) ]",
        "0.7",
        "0.6",
    ),
    ("P>=0.6 [ (F a) & (F b) ] & P>=0.5 [ G !a ]", "0.6", "0.5"),
    ("P>=0.7 [ G F a ] & P>=0.4 [ F G (!a & X b) ]", "0.7", "0.6"),
    (
        "P>=1 [ G (a & X a) => X X b ] & P>0 [ (F a & X (a & X !b)) & F c ]",
        "X !b",
        "!b",
    ),
    (
        "P>=1 [ (G F a) | (G b) ] & P>0 [ F G !a ] & P>0 [ X b ] & !b",
        "!b",
        "b",
    ),
    (
        "P>=1 [ G a => P>=0.9 [ b U (c & X c) ] ] & P>=0.2 [ G !c ] & a",
        "0.2",
        "0.1",
    ),
    (
        "P>0.5 [ G a => F<=2 b ] & a & P>=0.5 [ G<=2 !b ]",
        ">0.5",
        ">=0.5",
    ),
    (
        "P>=1 [ G b => preBool(false, a) ] & P>0.5 [ X X b ] & P>=0.5 [ X !a ]",
        ">0.5",
        ">=0.5",
    ),
    (
        "P>=1 [ G !b | occurred(2, a) ] & P>0 [ (G !a) & (F b) ]",
        "(G !a)",
        "(F !a)",
    ),
];

fn conjuncts(seed: u64, is_qualitative: bool) -> Vec<String> {
    let mut generator = Generator::new(seed);
    (generator.has_ltl, generator.is_qualitative) = (true, is_qualitative);
    let count = generator.rng.usize(2..=4);
    let conjunct = |_| match generator.rng.usize(..8) {
        0 => generator.literal(),
        1 => generator.operator(1),
        2 => format!("P>=1 [ G {} ]", generator.state(1)),
        _ => generator.operator(0),
    };
    (0..count).map(conjunct).collect()
}

fn certifying(chain: ChainKind, timeout_ms: u64) -> Setting {
    Setting::new("certificate", 3, timeout_ms, |options| {
        (options.chain, options.certificate) = (chain, true);
        options.patience = 20_000_000;
    })
}

/// The least size of a simple model, if that is 1 or 2.
fn small_minimum(formula: &Formula) -> Option<usize> {
    let text = formula.to_string();
    let labels = ["a", "b", "c", "deadlock"].into_iter();
    let labels = labels.filter(|it| text.contains(&format!("\"{it}\"")));
    let values = if text.contains('x') { -2..=3 } else { 0..=0 };
    let letters = Vec::from_iter(labels.powerset().cartesian_product(values));
    let is_model = |chain: &SimpleChain, word: Vec<&(Vec<&str>, i64)>| {
        let mut states: Vec<State> = chain.states().into();
        for (state, (labels, value)) in states.iter_mut().zip(word).filter(|it| it.0.real) {
            state.labels.extend(labels.iter().map(|&it| it.into()));
            state.values.insert("x".into(), *value);
        }
        let chain = SimpleChain::new(0, states).unwrap();
        chain.satisfies(formula, &Stop::new()).unwrap()
    };
    (1..=2).find(|&size| {
        let words = || std::iter::repeat_n(&letters, size).multi_cartesian_product();
        (all_chains(size).iter()).any(|chain| words().any(|word| is_model(chain, word)))
    })
}

fn checked(conjuncts: &[String], setting: &Setting) -> Result<Outcome, String> {
    let formula = parse(&conjuncts.join(" & "));
    let outcome = setting.solve(&formula)?;
    let labelled = |chain: pctl_model::Chain| (0..chain.size()).flat_map(move |it| chain.facts(it));
    let mut facts = outcome.witness().into_iter().flat_map(labelled);
    if facts.any(|fact| fact.contains('\0')) {
        return Err("the model shows a helper name".into());
    } else if small_minimum(&formula).is_some_and(|size| size <= refuted_up_to(&outcome)) {
        return Err(format!("a small model is ruled out: {outcome:?}"));
    }
    match (&outcome.certificate, outcome.status, &outcome.uncertified) {
        (None, Status::Unsat, None) => Err("there is no certificate".into()),
        _ => Ok(outcome),
    }
}

#[test]
fn no_small_model_is_ruled_out() {
    let setting = certifying(ChainKind::Simple, 500);
    let decide = |_, conjuncts: &[String]| Ok(checked(conjuncts, &setting)?.consistent().is_some());
    let seeds = seeds(200);
    let decided = count_confirmed(seeds.clone(), |seed| conjuncts(seed, false), decide);
    assert!(100 * decided >= 85 * seeds.count(), "{decided} are decided");
}

#[test]
fn thresholds_of_zero_and_one_are_decided() {
    let setting = certifying(ChainKind::Simple, 60_000);
    let decide = |_, conjuncts: &[String]| match checked(conjuncts, &setting)?.consistent() {
        None => Err("it is not decided".into()),
        Some(is_consistent) => Ok(!is_consistent),
    };
    let seeds = seeds(200);
    let refuted = count_confirmed(seeds.clone(), |seed| conjuncts(seed, true), decide);
    assert!(10 * refuted >= seeds.count(), "{refuted} are refuted");
}

/// A plain contradiction beside the formula makes the checker see each step of its translation.
#[test]
fn each_translation_follows_from_its_formula() {
    let (setting, stop) = (certifying(ChainKind::Ordinary, 60_000), Stop::new());
    let prove = |_, conjuncts: &[String]| {
        let formula = parse(&format!("{} & z & !z", conjuncts.join(" & ")));
        let mut is_lasso = false;
        for aim in [
            Aim::Sizes,
            Aim::Refutation(1),
            Aim::Refutation(2),
            Aim::Rest,
            Aim::Untimed,
            Aim::Lasso,
        ] {
            let Some(translation) = Translation::new(&formula, aim, &[], &stop).unwrap() else {
                continue;
            };
            is_lasso |= aim == Aim::Lasso;
            let own = setting.solve(&translation.formula)?.certificate.unwrap();
            (translation.certify(&own, &stop))
                .and_then(|certificate| certificate.verify(&formula, &stop))
                .map_err(|fault| format!("{aim:?}: {fault}"))?;
        }
        Ok(is_lasso)
    };
    assert!(count_confirmed(seeds(200), |seed| conjuncts(seed, seed % 2 == 0), prove) > 0);
}

/// A new run starts in each step, and none ever ends.
#[test]
fn a_chance_in_every_state_has_an_exact_translation() {
    let formula = parse(
        "P>=1 [ G P>0 [ c & X (G a => X (b U a)) ] ] & P>=1 [ G P>0 [ G (b => X !b) & (a => X X a) ] ]",
    );
    let translate = |runs| Translation::new(&formula, Aim::Refutation(runs), &[], &Stop::new());
    let is_exact = |runs| translate(runs).unwrap().unwrap().is_exact;
    assert_eq!([1, 16].map(is_exact), [false, true]);
}

#[test]
fn contradictions_are_refuted_and_their_repairs_are_not() {
    let setting = certifying(ChainKind::Ordinary, 60_000);
    for (text, part, repair) in CONTRADICTIONS {
        let refuted = setting.solve(&parse(text)).unwrap();
        assert_eq!(refuted.certificate.expect(text).version(), 2, "{text}");
        let repaired = setting.solve(&parse(&text.replacen(part, repair, 1)));
        assert_eq!(repaired.unwrap().consistent(), Some(true), "{text}");
    }
}

#[test]
fn sizes_are_minimal_for_the_formula_as_written() {
    for (text, size) in [
        ("P>=1 [ (G F a) & (G F !a) & (G F b) ]", 2),
        ("!a & P>=1 [ G a <=> X X !a ]", 4),
        ("!a & P>0 [ X (!a & X a) ] & P>=1 [ G a => X G a ]", 2),
        ("P=0.5 [ (F a) & (F b) ] & P>=0.5 [ G !a ]", 3),
    ] {
        let setting = Setting::new("plain", 8, 60_000, |_| ());
        let outcome = setting.solve(&parse(text)).unwrap();
        assert_eq!(
            (outcome.size(), outcome.minimal),
            (Some(size), true),
            "{text}"
        );
    }
}

#[test]
fn a_deadline_costs_in_proportion_to_its_bound() {
    for (bound, aim) in [("1", Aim::Sizes), ("0.9", Aim::Refutation(1))] {
        let [short, long] = [100, 1000].map(|steps| {
            let formula = parse(&format!("P>={bound} [ (G a => F<={steps} b) | G c ]"));
            let translation = Translation::new(&formula, aim, &[], &Stop::new())
                .unwrap()
                .unwrap();
            assert!(translation.is_exact);
            translation.work
        });
        assert!(long < 12 * short, "{short} and {long}");
    }
}

#[test]
fn bounds_on_one_event_exclude_each_other_past_the_limit() {
    let event = (1..=20).map(|index| format!("(F a{index})")).join(" & ");
    let formula = parse(&format!("P>=0.6 [ {event} ] & P<0.5 [ {event} ]"));
    let outcome = certifying(ChainKind::Ordinary, 60_000)
        .solve(&formula)
        .unwrap();
    assert!(outcome.certificate.is_some(), "{outcome:?}");
}

#[test]
fn too_many_residuals_are_a_limit_that_names_the_bound() {
    let delayed = "X ".repeat(30);
    let formula = parse(&format!(
        "P>=0.6 [ G a <=> {delayed}b ] & P>=0.7 [ F a & {delayed}!b ]"
    ));
    let outcome = certifying(ChainKind::Ordinary, 60_000)
        .solve(&formula)
        .unwrap();
    let Some(Reason::Limit(limit)) = &outcome.reason else {
        panic!("{outcome:?}")
    };
    assert!(
        limit.contains("`P>=") && limit.contains("transitions"),
        "{limit}"
    );
    assert_eq!(outcome.consistent(), None);
}
