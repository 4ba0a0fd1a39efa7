//! Which rows a report keeps apart, and what it calls them.

use pctl_bench_harness::{Report, Table};

use crate::made_up::{markdown, results};
use crate::support::assert_holds;

/// The name of each solver's build, and its number of instances.
fn builds(files: &[(&str, &[&str])]) -> Vec<String> {
    let files = files.iter().map(|(name, rows)| (name, results(*rows)));
    let table = Table::of_files(&Vec::from_iter(files));
    let scores = Report::new(&table).unwrap().scores().into_iter();
    let names = scores.map(|score| format!("{} {}", score.solver, score.instances));
    names
        .map(|name| name.replace("lazy/cadical ", ""))
        .collect()
}

#[test]
fn builds_are_named_by_label_then_by_checksum_and_never_pooled() {
    let rows = [
        "build=b1;wall_s=1",
        "build=b2;label=x;wall_s=2",
        "build=b3;label=y;wall_s=3",
        "build=b4;label=y;wall_s=4",
    ];
    assert_eq!(
        builds(&[("all.csv", &rows)]),
        ["(b1) 1", "(x) 1", "(y b3) 1", "(y b4) 1"]
    );
    assert_holds(
        &markdown(&results(rows)),
        &["| 1.000 | 2.000 | 3.000 | 4.000 |"],
    );
}

#[test]
fn a_build_without_a_label_takes_the_name_of_its_files() {
    let files: [(_, &[_]); 3] = [
        ("runs/old.csv", &["build=b1"]),
        ("new-1.csv", &["build=b2"]),
        ("new-2.csv", &["build=b2;parameters=n=2"]),
    ];
    assert_eq!(builds(&files), ["(old) 1", "(new-1+new-2) 2"]);
    assert_eq!(builds(&files[1..]), ["2"]);
    let like_a_label: [(_, &[_]); 2] = [("x.csv", &["build=b1"]), ("y.csv", &["build=b1;label=x"])];
    assert_eq!(builds(&like_a_label), ["(x.csv) 1", "(x) 1"]);
}

#[test]
fn files_that_record_no_build_are_apart_only_if_they_measured_a_run_twice() {
    let (first, second): (&[_], &[_]) = (&["wall_s=1"], &["parameters=n=2;wall_s=2"]);
    let (first_again, second_again): (&[_], &[_]) = (&["wall_s=3"], &["parameters=n=2;wall_s=4"]);
    assert_eq!(
        builds(&[("a.csv", first), ("b.csv", second), ("a.csv", first)]),
        ["2"]
    );
    assert_eq!(
        builds(&[("a.csv", first), ("b.csv", &["repeat=2;wall_s=3"])]),
        ["1"]
    );
    assert_eq!(
        builds(&[("a/r.csv", first), ("b/r.csv", first_again)]),
        ["(a/r.csv) 1", "(b/r.csv) 1"]
    );
    let shards = [
        ("old1.csv", first),
        ("new1.csv", first_again),
        ("new2.csv", second_again),
        ("old2.csv", second),
        ("copy.csv", first_again),
    ];
    assert_eq!(builds(&shards), ["(old1+old2) 2", "(new1+new2) 2"]);
}

#[test]
fn a_row_that_two_builds_share_counts_for_both() {
    let same = "parameters=n=2;status=unknown;verdict=unknown;reason=memory;wall_s=";
    let files: [(_, &[_]); 2] = [
        ("old.csv", &["wall_s=1", same]),
        ("new.csv", &["wall_s=2", same]),
    ];
    assert_eq!(builds(&files), ["(old) 2", "(new) 2"]);
}

#[test]
fn builds_go_by_their_first_date_if_all_have_one() {
    let dated = [
        "label=b;date=2026-02-01T00:00:00Z",
        "label=a;date=2026-03-01T00:00:00Z",
        "label=a;repeat=2;date=2026-01-01 00:00:00",
    ];
    assert_eq!(builds(&[("r.csv", &dated)]), ["(a) 1", "(b) 1"]);
    let undated = ["label=c;date=2026-13-45T00:00:00Z"];
    assert_eq!(
        builds(&[("r.csv", &dated), ("s.csv", &undated)]),
        ["(b) 1", "(a) 1", "(c) 1"]
    );
}
