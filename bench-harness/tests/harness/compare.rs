//! The gate on synthetic tables, whose true speeds are known.

use fastrand::Rng;
use pctl_bench_harness::{Comparison, Kind, Table, Tolerance};

use crate::support::{assert_holds, table};

const HEADER: &str =
    "family,bound,encoding,backend,timeout_s,parameters,status,verdict,reason,size,wall_s\n";

/// A table from rows of `parameters,status,verdict,reason,size,wall_s`.
fn results(rows: impl IntoIterator<Item = impl AsRef<str>>) -> Table {
    let rows = rows
        .into_iter()
        .map(|row| format!("f,9,lazy,cadical,10,{}\n", row.as_ref()));
    table(&(HEADER.to_owned() + &rows.collect::<String>()))
}

/// Thirty instances of 2 ms to 100 ms on a busy machine: the whole run is up to 15% slower, each
/// time varies by up to 25%, and one time in eight stalls for up to 10 ms.
fn noisy(rng: &mut Rng, repeats: usize, slowdown: impl Fn(i32) -> f64) -> Table {
    let drift = 1.0 + 0.15 * rng.f64();
    let instances = (0..30).cycle().take(30 * repeats);
    results(instances.map(|n| {
        let stall = if rng.u8(..8) == 0 {
            0.01 * rng.f64()
        } else {
            0.0
        };
        let time = 0.002 * 1.145_f64.powi(n) * slowdown(n) * drift * (1.0 + 0.25 * rng.f64());
        format!("n={n},sat,correct,,3,{}", time + stall)
    }))
}

fn compare(old: &Table, new: &Table) -> Comparison {
    Comparison::new(old, new, Tolerance::default()).unwrap()
}

/// In how many of 30 seeded tries the gate fails.
fn failures(repeats: usize, slowdown: impl Fn(i32) -> f64) -> usize {
    let fails = |seed: &u64| {
        let rng = &mut Rng::with_seed(*seed);
        !compare(
            &noisy(rng, repeats, |_| 1.0),
            &noisy(rng, repeats, &slowdown),
        )
        .passes()
    };
    (0..30).filter(fails).count()
}

#[test]
fn the_same_build_passes_in_spite_of_noise() {
    for repeats in [1, 3, 5] {
        let failures = failures(repeats, |_| 1.0);
        assert!(
            failures <= 1,
            "{failures} false alarms with {repeats} repeats"
        );
    }
}

#[test]
fn a_build_that_is_twice_as_slow_fails() {
    assert_eq!([1, 3, 5].map(|repeats| failures(repeats, |_| 2.0)), [30; 3]);
}

#[test]
fn one_instance_that_is_twice_as_slow_fails() {
    let failures = failures(5, |n| if n == 20 { 2.0 } else { 1.0 });
    assert!(failures >= 28, "{failures}");
}

fn timed(times: &[f64]) -> Table {
    results(
        times
            .iter()
            .map(|time| format!("n=1,sat,correct,,3,{time}")),
    )
}

#[test]
fn a_slowdown_must_exceed_both_the_threshold_and_the_noise() {
    let steady = timed(&[1.0, 1.01, 1.02]);
    assert!(compare(&steady, &timed(&[1.3, 1.31, 1.32])).passes());
    let mut strict = Tolerance::default();
    strict.threshold = 1.2;
    assert!(
        !Comparison::new(&steady, &timed(&[1.3, 1.31, 1.32]), strict)
            .unwrap()
            .passes()
    );
    assert!(!compare(&steady, &timed(&[1.6, 1.61, 1.62])).passes());
    assert!(compare(&timed(&[0.5, 1.0, 2.0]), &timed(&[0.8, 1.6, 3.2])).passes());
    let faster = compare(&steady, &timed(&[0.5, 0.51, 0.52]));
    assert!(faster.passes() && faster.findings(Kind::Faster).count() == 1);
}

#[test]
fn a_drift_of_all_cases_counts_as_noise_for_each() {
    let run = |first: f64, others: f64| {
        let time = |n| if n == 0 { first } else { others };
        let instances = (0..10).cycle().take(50);
        results(instances.map(|n| format!("n={n},sat,correct,,3,{}", time(n))))
    };
    let passes = |first, others| compare(&run(1.0, 1.0), &run(first, others)).passes();
    assert!(passes(1.42, 1.39));
    assert!(!passes(1.42, 1.0) && !passes(2.0, 1.39) && !passes(1.42, 1.42));
}

#[test]
fn a_crowded_machine_neither_fakes_a_slowdown_nor_hides_one() {
    let run = |wall: f64, cpu: f64, crowded: f64| {
        let row = format!("f,9,lazy,cadical,10,n=1,sat,correct,,3,{wall},{cpu},{crowded}\n");
        table(&(HEADER.replace('\n', ",cpu_s,crowded_s\n") + &row.repeat(5)))
    };
    let (calm, crowded) = (run(1.0, 1.0, 0.01), run(2.0, 1.0, 1.5));
    let excused = compare(&calm, &crowded);
    assert!(excused.passes() && compare(&crowded, &calm).passes());
    assert_holds(&excused.to_markdown(), &["crowded", "processor time"]);
    // Twice the work, on the calm and on the crowded machine.
    assert!(!compare(&crowded, &run(2.0, 2.0, 0.01)).passes());
    assert!(!compare(&calm, &run(4.0, 2.0, 3.0)).passes());
    // The same work, and a sleep.
    assert!(!compare(&calm, &run(2.0, 1.0, 0.01)).passes());
    assert!(!compare(&crowded, &run(4.0, 1.0, 1.5)).passes());
}

#[test]
fn a_sleep_that_a_crowded_machine_hides_shows_on_the_other_clock() {
    let run = |columns: &str| crate::made_up::results([columns; 5]);
    let old = run("wall_s=1;cpu_s=1;crowded_s=0.9;backend_command=z3");
    let new = run("wall_s=7;cpu_s=1.32;crowded_s=6;backend_command=./wrapper");
    let comparison = compare(&old, &new);
    assert_holds(
        &comparison.to_markdown(),
        &[
            "the noise in CPU time",
            "Warning: the clocks part in 1 of the cases",
            "(wall time 7.00×, CPU time 1.32×)",
            "| lazy/cadical | 1 | 7.00× | 1.32× |",
            "has changed from z3 to ./wrapper",
        ],
    );
    let clocks = &comparison.to_json()["configurations"][0]["clocks"];
    assert!(clocks["judged_by"] == "cpu" && clocks["wall"].as_f64().unwrap().round() == 7.0);
    assert!(!compare(&old, &old).to_markdown().contains("clocks part"));
}

#[test]
fn wrong_lost_and_slow_are_told_apart() {
    let good = "n=1,sat,correct,,3,1";
    let timeout = "n=1,unknown,unknown,timeout,,10";
    for (old, new, expected) in [
        (good, "n=1,sat,wrong,,3,1", Kind::Wrong),
        (good, "n=1,sat,correct,,4,1", Kind::Wrong),
        (good, "n=1,sat,correct,,2,1", Kind::Wrong),
        (good, "n=1,no-model,correct,,,1", Kind::Wrong),
        (good, timeout, Kind::Lost),
        (good, "n=1,sat,unknown,timeout,5,10", Kind::Lost),
        (good, "n=1,error,error,,,1", Kind::Lost),
        (good, "n=2,sat,correct,,3,1", Kind::Lost),
        (good, "n=1,sat,correct,,3,2", Kind::Slower),
        (timeout, good, Kind::Gained),
        ("n=1,no-model,wrong,,,1", good, Kind::Gained),
        ("n=1,sat,correct,,3,9.5", timeout, Kind::NotCompared),
    ] {
        let comparison = compare(&results([old]), &results([new]));
        for kind in [Kind::Wrong, Kind::Lost, Kind::Slower] {
            let count = comparison.findings(kind).count();
            assert_eq!(
                count,
                usize::from(kind == expected),
                "{kind:?} from {old} to {new}"
            );
        }
        assert_eq!(
            comparison.findings(expected).count(),
            1,
            "from {old} to {new}"
        );
    }
}

#[test]
fn the_markdown_has_a_section_for_each_sort_of_regression() {
    let old = results((1..=3).map(|n| format!("n={n},sat,correct,,3,1")));
    let new = results([
        "n=1,sat,wrong,,3,1",
        "n=2,unknown,unknown,memory,,1",
        "n=3,sat,correct,,3,3",
    ]);
    assert_holds(
        &compare(&old, &new).to_markdown(),
        &[
            "## Regression: 1 wrong answer, 1 lost answer, 1 slowdown\n",
            "### Wrong answers",
            "| f n=2 | lazy/cadical | 1.000 s → memory (1 of 1 runs) |",
            "| f n=3 | lazy/cadical | 1.000 s → 3.000 s, 3.00×;",
        ],
    );
}

#[test]
fn tables_with_nothing_in_common_never_pass() {
    let mut tolerance = Tolerance::default();
    tolerance.allow_missing = true;
    let [one, two] = ["n=1,sat,correct,,3,1", "n=2,sat,correct,,3,1"];
    assert!(Comparison::new(&results([one]), &results([two]), tolerance).is_err());
    assert!(
        Comparison::new(&results([one, two]), &results([two]), tolerance)
            .unwrap()
            .passes()
    );
}
