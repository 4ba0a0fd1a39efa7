use std::num::NonZero;

use pctl_ast::Stop;
use pctl_bench_harness::{Overrides, Plan, Shard, Suite, shipped_suites};
use pctl_solve::Encoding;

use crate::support::{assert_holds, fixture, plan, with_file};

fn refusal(suite: &str) -> String {
    let planned = with_file(suite, |path| {
        plan(Suite::load(path)?, &Overrides::default())
    });
    planned.unwrap_err().to_string()
}

#[test]
fn a_suite_file_of_version_0_1_still_reads_alike() {
    let suite = Suite::load(fixture("suite-0.1.toml")).unwrap();
    let plan = plan(suite, &Overrides::default()).unwrap();
    // Three instances, two possible configurations and two repeats.
    assert_eq!(plan.jobs(), 12);
    assert!(
        plan.left_out()
            .eq(["the encoding paper cannot run on cadical"])
    );
}

#[test]
fn the_shipped_suites_load_and_paper_has_the_instances_of_both_figures() {
    assert_eq!(
        shipped_suites(),
        [
            "baseline",
            "frontier",
            "paper",
            "requirements",
            "smoke",
            "systems",
            "techniques"
        ]
    );
    for name in shipped_suites() {
        assert!(!Suite::shipped(name).unwrap().description().is_empty());
    }
    let mut overrides = Overrides::default();
    overrides.encodings = vec![Encoding::Lazy];
    assert_eq!(
        plan(Suite::shipped("paper").unwrap(), &overrides)
            .unwrap()
            .jobs(),
        5 + 40
    );
}

#[test]
fn an_instance_that_is_named_twice_runs_once_and_in_one_shard() {
    let suites = ["channel", "bias", "channel"].map(|name| Suite::shipped(name).unwrap());
    let jobs = |shard: &str| {
        let shard = shard.parse().unwrap();
        Plan::new(&suites, &Overrides::default(), shard, None, &Stop::new())
            .unwrap()
            .jobs()
    };
    assert_eq!(
        ["1/1", "1/3", "2/3", "3/3", "99/99"].map(jobs),
        [12, 4, 4, 4, 0]
    );
    for bad in ["0/2", "3/2", "1", "1/0", "a/b"] {
        assert!(bad.parse::<Shard>().is_err(), "{bad}");
    }
}

#[test]
fn faults_of_a_suite_are_placed() {
    const CHANNEL: &str = "[[families]]\nfamily = \"channel\"\n";
    for (suite, parts) in [
        (
            format!("timeot = 1\n{CHANNEL}"),
            ["mine.toml:1:1", "unknown key `timeot`"],
        ),
        (
            format!("timeout = 0\n{CHANNEL}"),
            ["mine.toml:1:11", "above 0"],
        ),
        (
            format!("repeat = 0\n{CHANNEL}"),
            ["mine.toml:1:10", "nonzero"],
        ),
        (
            CHANNEL.replace("channel", "chanel"),
            ["mine.toml:2:10", "shipped family"],
        ),
        (
            CHANNEL.replace("channel", "mine.toml"),
            ["mine.toml", "this is a suite"],
        ),
        (
            format!("{CHANNEL}parameters = {{ n = 1 }}"),
            ["mine.toml:3:16", "it has u"],
        ),
        (
            format!("{CHANNEL}[[configurations]]\nencodings = [\"x\"]"),
            ["mine.toml:4:14", "lazy"],
        ),
        (
            format!("{CHANNEL}[[configurations]]\nbackends = [\"x\"]"),
            ["`x`", "cadical"],
        ),
        (
            format!("{CHANNEL}[[configurations]]\nencodings = [\"paper\"]"),
            ["cadical", "SMT solver"],
        ),
    ] {
        assert_holds(&refusal(&suite), &parts);
    }
}

#[test]
fn overrides_that_cannot_work_are_refused() {
    let refusal = |change: fn(&mut Overrides)| {
        let mut overrides = Overrides::default();
        change(&mut overrides);
        plan(Suite::shipped("channel").unwrap(), &overrides)
            .unwrap_err()
            .to_string()
    };
    assert_holds(
        &refusal(|o| o.values.push(("n".into(), "1".into()))),
        &["parameter `n`"],
    );
    assert_holds(
        &refusal(|o| o.repeat = Some(NonZero::<usize>::MAX)),
        &["limit of 1000000 jobs"],
    );
}
