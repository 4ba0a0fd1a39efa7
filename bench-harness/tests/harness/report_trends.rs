//! Which steps a history has.

use pctl_bench_harness::{Report, Table};

use crate::made_up::{TIMED_OUT, markdown, results};
use crate::support::assert_holds;

/// Builds `c0`, `c1` and so on, each with three repeats of four instances.
fn history(builds: usize, columns: impl Fn(usize, usize) -> String) -> Table {
    results((0..builds * 12).map(|index| {
        let (build, n, repeat) = (index / 12, index % 4 + 1, index % 3 + 1);
        format!(
            "label=c{build};parameters=n={n};repeat={repeat};{}",
            columns(build, n)
        )
    }))
}

fn timed(factors: &[f64]) -> Table {
    history(factors.len(), |build, n| {
        format!("wall_s={}", factors[build] * n as f64)
    })
}

/// Each step as its build and its change.
fn steps(table: &Table) -> Vec<String> {
    let step = |line: &str| {
        let cells: Vec<_> = line
            .strip_prefix("| c")?
            .strip_suffix(" |")?
            .split(" | ")
            .collect();
        Some(format!("c{}: {}", cells[0], cells[4]))
    };
    markdown(table).lines().filter_map(step).collect()
}

#[test]
fn runners_that_vary_twofold_make_no_step() {
    let mut random = fastrand::Rng::with_seed(1);
    let even: Vec<_> = (0..50).map(|_| 1.0 + random.f64()).collect();
    let two_kinds: Vec<_> = (0..50)
        .map(|build| f64::from(1 + build / 7 % 2) + 0.05 * random.f64())
        .collect();
    for factors in [even, two_kinds] {
        assert_holds(
            &markdown(&timed(&factors)),
            &["50 builds, from c0 to c49, with no change"],
        );
    }
}

#[test]
fn a_slowdown_and_its_repair_are_steps_in_words_and_in_the_plot() {
    let table = timed(&[1.0, 1.2, 1.0, 4.0, 1.0]);
    assert_eq!(
        steps(&table),
        [
            "c3: wall time up 4.00× over 4 instances",
            "c4: wall time down 4.00× over 4 instances"
        ]
    );
    let report = Report::new(&table).unwrap();
    assert_holds(
        &report.to_html(),
        &["<td>c3</td><td>c2</td><td>f</td>", "f: wall time by build"],
    );
    assert_eq!(report.to_svg().matches("class=\"step\"").count(), 2);
}

#[test]
fn a_step_that_the_runners_make_look_small_shows_in_the_builds_around_it() {
    let table = timed(&[1.0, 1.2, 1.1, 1.0, 1.8, 3.1, 3.9, 3.3, 3.6, 3.3]);
    assert_eq!(steps(&table), ["c5: wall time up 3.00× from this build on"]);
}

#[test]
fn a_steady_machine_shows_a_smaller_step() {
    let steady = timed(&[1.0, 1.05, 1.0, 1.7, 1.75]);
    assert_eq!(steps(&steady), ["c3: wall time up 1.70× over 4 instances"]);
    assert_eq!(steps(&timed(&[1.0, 1.5, 1.0, 1.7, 1.75])), [""; 0]);
    let one_case_beside = |others: f64| {
        history(5, |build, n| match (build, n) {
            (..3, _) => "wall_s=1".into(),
            (_, 1) => "wall_s=1.7".into(),
            _ => format!("wall_s={others}"),
        })
    };
    assert_eq!(
        steps(&one_case_beside(1.0)),
        ["c3: wall time up 1.70× on f n=1"]
    );
    assert_eq!(steps(&one_case_beside(1.3)), [""; 0]);
}

#[test]
fn one_instance_can_make_a_step() {
    let table = history(2, |build, n| {
        format!("wall_s={}", if (build, n) == (1, 2) { 9 } else { 1 })
    });
    assert_eq!(steps(&table), ["c1: wall time up 9.00× on f n=2"]);
}

#[test]
fn a_tenth_more_work_is_a_step_on_one_thread_only() {
    let on = |threads| {
        history(3, |build, _| {
            format!("threads_used={threads};work={}", [970, 1000, 1100][build])
        })
    };
    assert_eq!(steps(&on(1)), ["c2: work up 1.10× over 4 instances"]);
    assert_holds(
        &Report::new(&on(1)).unwrap().to_html(),
        &["f: work by build"],
    );
    assert_eq!(steps(&on(2)), [""; 0]);
    assert!(
        !Report::new(&on(2))
            .unwrap()
            .to_html()
            .contains("work by build")
    );
}

#[test]
fn an_instance_that_joins_or_leaves_moves_no_trend() {
    let table = results([
        "label=c0",
        "label=c1",
        "label=c1;parameters=n=9;wall_s=50",
        "label=c2;parameters=n=9;wall_s=50",
    ]);
    assert_eq!(steps(&table), [""; 0]);
    assert_holds(
        &Report::new(&table).unwrap().to_svg(),
        &["(c1): 1.00×, 2 of 2", "(c2): 1.00×, 1 of 1"],
    );
}

#[test]
fn lost_and_gained_answers_are_steps_unless_they_were_close_to_the_limit() {
    let table = history(3, |build, n| match (build, n) {
        (1, 3 | 4) => TIMED_OUT.into(),
        (_, 4) => "wall_s=45".into(),
        _ => String::new(),
    });
    assert_eq!(
        steps(&table),
        [
            "c1: lost 1 answer: f n=3 (timeout)",
            "c2: gained 1 answer: f n=3"
        ]
    );
}

#[test]
fn a_crowded_machine_gets_a_warning_and_makes_no_step() {
    let table = history(8, |build, _| match build {
        ..4 => "wall_s=1;cpu_s=1;crowded_s=0".into(),
        _ => "wall_s=5;cpu_s=1;crowded_s=4".into(),
    });
    assert_eq!(steps(&table), [""; 0]);
    let report = Report::new(&table).unwrap();
    for text in [report.to_markdown(), report.to_html(), report.to_latex()] {
        assert_holds(
            &text,
            &["the machine was crowded during the runs of c4, c5, c6, c7,"],
        );
    }
    assert!(Report::new(&timed(&[1.0])).unwrap().warnings().is_empty());
}

#[test]
fn a_step_names_its_clock_and_clocks_that_part_get_a_warning() {
    let after = |columns: &'static str| {
        history(2, move |build, _| {
            ["wall_s=1;cpu_s=1;crowded_s=0.9", columns][build].into()
        })
    };
    let sleeping = after("wall_s=7;cpu_s=1.32;crowded_s=6");
    assert_eq!(steps(&sleeping), [""; 0]);
    let parted = "the clocks part at c1 (f n=1: wall time 7.00×, CPU time 1.32×)";
    assert_holds(&markdown(&sleeping), &[parted]);

    let slower = after("wall_s=4;cpu_s=5;crowded_s=3");
    let step = "c1: CPU time up 5.00× over 4 instances (wall time up 4.00×)";
    assert_eq!(steps(&slower), [step]);
    let page = Report::new(&slower).unwrap().to_html();
    assert_holds(&page, &["f: wall time by build", "f: CPU time by build"]);
    assert!(!page.contains("the clocks part"));
}

#[test]
fn each_of_many_lasting_steps_is_found_once() {
    let stair = [1.0, 1.2, 1.1, 1.0, 1.8, 3.1, 3.9, 3.3, 3.6, 3.3];
    let factors =
        Vec::from_iter((0..4).flat_map(|_| stair.into_iter().chain(stair.into_iter().rev())));
    let builds = steps(&timed(&factors)).into_iter();
    let builds = Vec::from_iter(builds.map(|step| step.split(':').next().unwrap().to_owned()));
    assert_eq!(
        builds,
        ["c5", "c15", "c25", "c35", "c45", "c55", "c65", "c75"]
    );
}

#[test]
fn a_trend_outlasts_an_update_of_the_backend() {
    let table = history(2, |build, _| {
        format!("backend_version={build};wall_s={}", 1 + 4 * build)
    });
    assert_eq!(steps(&table), ["c1: wall time up 5.00× over 4 instances"]);
}

#[test]
fn a_long_history_has_columns_for_its_newest_builds_only_except_in_csv() {
    let table = timed(&[1.0; 50]);
    let report = Report::new(&table).unwrap();
    assert_holds(
        &report.to_markdown(),
        &[
            "| n | lazy/cadical (c48) | lazy/cadical (c49) |\n",
            "2 newest builds",
        ],
    );
    assert_eq!(report.to_csv().matches("lazy/cadical").count(), 50);
    assert_eq!(report.scores().len(), 50);
}
