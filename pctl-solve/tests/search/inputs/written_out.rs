//! The answers with inputs, against those of the other engines with every valuation written out.

use itertools::{Itertools, iproduct};
use pctl_ast::Stop;
use pctl_game::{Arena, Reading, Side, Verdict};
use pctl_solve::{Certificate, Solver, Status, Work, solve};
use pctl_symbolic::{Meter, Task};

use super::random::{Kind, properties};
use super::{certifying, read};
use crate::support::{count_confirmed, parse, seeds};

const VALUATIONS: [&str; 4] = ["!i & !j", "!i & j", "i & !j", "i & j"];

/// Each with when it lets the first step have each valuation, and when the next.
const ASSUMPTIONS: [(&str, [bool; 4], [&str; 4]); 6] = [
    ("true", [true; 4], ["true"; 4]),
    (
        "P>=1 [ G !(i & j) ]",
        [true, true, true, false],
        ["true", "true", "true", "false"],
    ),
    (
        "!i & P>=1 [ G (a => P>=1 [ X !i ]) ]",
        [true, true, false, false],
        ["true", "true", "!a", "!a"],
    ),
    (
        "P>=1 [ G (i => (X j)) ]",
        [true; 4],
        ["!i", "true", "!i", "true"],
    ),
    (
        "P<=0 [ F (j & (X j)) ]",
        [true; 4],
        ["true", "!j", "true", "!j"],
    ),
    (
        "P>=1 [ G ((i & (X i)) => (X X !i)) ]",
        [true; 4],
        ["true", "true", TWICE, TWICE],
    ),
];
const TWICE: &str = "!(i & preBool(false, i))";

fn assumption(seed: u64) -> usize {
    (seed as usize % 10).saturating_sub(4)
}

fn text(seed: u64, properties: &[String]) -> String {
    format!(
        "\"env\": {};\n{};",
        ASSUMPTIONS[assumption(seed)].0,
        properties.join(";\n")
    )
}

fn is_consistent(text: &str) -> Option<bool> {
    let mut solver = Solver::of_formula(&parse(text), &certifying(60_000)).unwrap();
    let mut query = solver.query(&[0], &[]);
    match solver
        .step(&mut query, 60_000_000, &Stop::new())
        .unwrap()
        .status()
    {
        Status::Unknown => None,
        status => Some(status == Status::Sat),
    }
}

fn written_out(seed: u64, properties: &[String]) -> String {
    let (assumed, _, guards) = ASSUMPTIONS[assumption(seed)];
    let offers = (guards.iter().zip(VALUATIONS))
        .map(|(guard, it)| format!("P>=1 [ G ({guard} => P>0 [ X {it} ]) ]"));
    offers
        .chain(properties.iter().cloned())
        .chain([assumed.into()])
        .join(" & ")
}

fn expected(seed: u64, properties: &[String]) -> Option<bool> {
    let (all, mut verdict) = (written_out(seed, properties), Some(true));
    for (first, _) in (VALUATIONS.iter().zip(ASSUMPTIONS[assumption(seed)].1)).filter(|it| it.1) {
        match is_consistent(&format!("{first} & {all}")) {
            Some(false) => return Some(false),
            own => verdict = verdict.and(own),
        }
    }
    verdict
}

/// Every reading by itself errs only to its own side.
fn test_readings(text: &str, expected: Option<bool>) -> Result<(), String> {
    let specification = read(text, "i,j", "env");
    let (formula, meter) = (specification.formula(), || {
        Meter::new(200_000_000, &Stop::new())
    });
    let setting = super::setting(formula);
    let task = Task::new(&setting, formula, &formula.conjuncts(formula.root()), None);
    let sides = [Side::Sure, Side::Dice, Side::Calm, Side::Free];
    for (side, length) in iproduct!(sides, [Reading::short, Reading::whole]) {
        let (reading, meter) = (length(side), meter());
        let played =
            Arena::new(&task, reading, &meter).and_then(|it| Ok((it.losses, it.solve(&meter)?)));
        let is_right = match played {
            Ok((_, Verdict::Won(mut machine))) if side != Side::Free => {
                expected != Some(false) && machine.check(&meter) != Ok(false)
            }
            Ok((losses, Verdict::Won(_))) => {
                losses != Default::default() || expected != Some(false)
            }
            Ok((losses, _)) => !losses.keep_models(reading) || expected != Some(true),
            Err(_) => true,
        };
        is_right
            .then_some(())
            .ok_or(format!("{reading:?} against {expected:?}"))?;
    }
    Ok(())
}

/// Returns the verdict, if both have one.
fn test(seed: u64, properties: &[String]) -> Result<Option<bool>, String> {
    let (text, stop) = (
        format!("{}\nP>=1 [ G (i | j | true) ];", text(seed, properties)),
        Stop::new(),
    );
    let (specification, expected) = (read(&text, "i,j", "env"), expected(seed, properties));
    test_readings(&text, expected)?;
    let outcome = solve(specification.formula(), &certifying(1500)).map_err(|it| it.to_string())?;
    let (found, all) = (outcome.consistent(), parse(&written_out(seed, properties)));
    if found.zip(expected).is_some_and(|it| it.0 != it.1) {
        return Err(format!("{found:?}, but written out {expected:?}"));
    }
    if let Some(chain) = &outcome.ordinary {
        let has = |state, it| chain.labels(state).any(|own| own == it);
        let starts = chain
            .initial_states()
            .iter()
            .map(|it| 2 * usize::from(has(*it, "i")) + usize::from(has(*it, "j")));
        let starts = starts.collect_vec();
        let is_whole =
            [0, 1, 2, 3].map(|it| starts.contains(&it)) == ASSUMPTIONS[assumption(seed)].1;
        (is_whole && chain.satisfies(&all, &stop) == Ok(true))
            .then_some(())
            .ok_or("the chain is no model")?;
    }
    if let Some(certificate) = &outcome.certificate {
        let certificate = Certificate::from_json(&certificate.to_json()).unwrap();
        certificate
            .verify(specification.formula(), &stop)
            .map_err(|it| it.to_string())?;
        if certificate.version() == 3 && certificate.verify(&parse(&text), &stop).is_ok() {
            return Err("the certificate holds with no inputs".into());
        }
    }
    let is_finished = found != Some(false) || outcome.certificate.is_some();
    Ok(found.and(expected).filter(|_| is_finished))
}

fn agrees(kind: Kind, count: u64) {
    let mut verdicts = [0; 2];
    let decided = count_confirmed(
        seeds(count),
        |seed| properties(seed, kind),
        |seed, properties| {
            let verdict = test(seed, properties)?;
            verdict
                .iter()
                .for_each(|it| verdicts[usize::from(*it)] += 1);
            Ok(verdict.is_some())
        },
    );
    println!("{verdicts:?}");
    assert!(2 * decided > seeds(count).count(), "{verdicts:?}");
    assert!(verdicts.iter().all(|it| 6 * it > decided), "{verdicts:?}");
}

#[test]
fn safety_has_the_same_answer() {
    agrees(Kind::Safety, 60);
}

#[test]
fn ltl_and_nested_certainties_have_the_same_answer() {
    agrees(Kind::Qualitative, 80);
}

#[test]
fn probabilities_have_the_same_answer() {
    agrees(Kind::Numeric, 60);
}

#[test]
fn a_property_can_be_violated_in_some_initial_state_just_if_it_can_when_written_out() {
    let kinds = [Kind::Safety, Kind::Qualitative, Kind::Numeric];
    let test = |seed, properties: &[String]| {
        let (last, others) = properties.split_last().unwrap();
        let specification = read(
            &format!("{}\ni | j | true;", text(seed, properties)),
            "i,j",
            "env",
        );
        let mut solver = Solver::new(&specification, &certifying(60_000)).unwrap();
        let goal = solver
            .formula_mut()
            .negation(specification.properties()[others.len()].root);
        let mut query = solver.query(&Vec::from_iter(0..others.len()), &[goal]);
        let work: Work = 400_000_000;
        let found = solver
            .step(&mut query, work, &Stop::new())
            .map_err(|it| it.to_string())?;
        solver
            .model(&query, None, &Stop::new())
            .map_err(|it| it.to_string())?;
        let violated = || is_consistent(&format!("!({last}) & {}", written_out(seed, others)));
        let expected =
            expected(seed, others).and_then(|it| if it { violated() } else { Some(false) });
        match (found.status(), expected) {
            (Status::Sat, Some(false)) | (Status::Unsat, Some(true)) => Err(format!("{found:?}")),
            (status, _) => Ok(status != Status::Unknown && expected.is_some()),
        }
    };
    let decided = count_confirmed(
        seeds(90),
        |seed| properties(seed, kinds[seed as usize % 3]),
        test,
    );
    assert!(2 * decided > seeds(90).count(), "{decided}");
}
