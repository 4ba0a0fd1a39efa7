//! The gates on work, encoding size and memory.

use pctl_bench_harness::{Comparison, Gate, Kind, Table, Tolerance};

use crate::support::{RESULTS, assert_holds, table};

/// One case, from rows of `threads_used,work,encoding_size,peak_memory_mib,wall_s,label,date`.
fn results(rows: &[&str]) -> Table {
    let header = "family,parameters,bound,encoding,backend,status,verdict,\
                  threads_used,work,encoding_size,peak_memory_mib,wall_s,label,date\n";
    let rows = rows
        .iter()
        .map(|row| format!("f,,9,lazy,cadical,sat,correct,{row}\n"));
    table(&(header.to_owned() + &rows.collect::<String>()))
}

fn kinds(old: &[&str], new: &[&str], tolerance: Tolerance) -> Vec<String> {
    let comparison = Comparison::new(&results(old), &results(new), tolerance).unwrap();
    let json = comparison.to_json();
    let findings = json["findings"].as_array().unwrap();
    assert_eq!(
        json["passes"],
        findings.iter().all(|it| it["fails"] == false)
    );
    let kind = |finding: &serde_json::Value| finding["kind"].as_str().unwrap().to_owned();
    findings.iter().map(kind).collect()
}

#[test]
fn each_cost_has_its_threshold_and_a_race_a_wider_one() {
    for (old, new, found) in [
        ("1,1000,500,20,1", "1,1100,550,29,1", ""),
        ("1,1000,500,20,1", "1,1200,500,20,1", "more_work"),
        ("1,1000,500,20,1", "1,1000,600,20,1", "larger_encoding"),
        ("1,1000,0,20,1", "1,1000,600,20,1", "larger_encoding"),
        ("1,1000,500,20,1", "1,1000,500,31,1", "more_memory"),
        ("1,1000,500,4,1", "1,1000,500,9,1", ""),
        ("1,1000,500,20,1", "1,800,500,20,1", "cheaper"),
        ("1,1000,500,20,1", "2,3000,1500,39,1", ""),
        ("2,1000,0,20,1", "2,1000,600,20,1", ""),
        (
            "2,1000,500,20,1",
            "2,5000,500,41,1",
            "more_work more_memory",
        ),
        (",,500,20,1", "2,5000,50000,20,1", "larger_encoding"),
    ] {
        let kinds = kinds(&[old], &[new], Tolerance::default());
        assert_eq!(kinds.join(" "), found, "{old} to {new}");
    }
    let unsteady = ["2,1000,500,20,1", "2,3000,500,20,1"];
    assert!(kinds(&unsteady, &["2,9000,500,20,1"], Tolerance::default()).is_empty());
}

#[test]
fn chosen_gates_alone_apply_and_must_have_figures() {
    let (old, new) = (["1,1000,500,20,1"], ["1,1200,600,90,9"]);
    let mut tolerance = Tolerance::default();
    assert_eq!(kinds(&old, &new, tolerance).len(), 4);
    tolerance.only(&[Gate::Work]);
    assert_eq!(kinds(&old, &new, tolerance), ["more_work"]);
    tolerance.work_threshold = 1.25;
    assert!(kinds(&old, &new, tolerance).is_empty());
    let refusal = Comparison::new(&table(RESULTS), &results(&new), tolerance);
    assert!(!refusal.is_ok_and(|comparison| comparison.passes()));
    let refusal = Comparison::new(&results(&[",,500,20,1"]), &results(&new), tolerance);
    assert_holds(&refusal.unwrap_err().to_string(), &["no case has its work"]);
}

#[test]
fn of_several_builds_in_a_table_the_latest_is_compared() {
    let history = results(&[
        "1,2000,500,20,1,b,2026-02-01T00:00:00Z",
        "1,1000,500,20,1,a,2026-01-01T00:00:00Z",
    ]);
    let comparison = Comparison::new(
        &results(&["1,1000,500,20,1"]),
        &history,
        Tolerance::default(),
    );
    let comparison = comparison.unwrap();
    assert_eq!(comparison.findings(Kind::MoreWork).count(), 1);
    assert_holds(
        &comparison.to_markdown(),
        &[
            "## Regression: 1 case with more work",
            "work: 1000 → 2000, 2.00×",
            "several builds",
        ],
    );
}
