//! Tests of `generate`, `bench`, `compare`, `report` and `merge`, with real jobs.

mod export;
mod files;
mod generate;
mod inputs;
mod records;
mod report;
mod run;
mod sets;
mod slurm;
#[allow(dead_code, reason = "the other test binary uses the rest")]
#[path = "../cli/support.rs"]
mod support;

use pctl_bench_harness::{Row, Table};

use support::Folder;

/// The smallest form of a family file. Its formula forces n states.
const COUNTER: &str = r#"name = "counter"
bound = "n"
minimum = "n"
template = """
x=1 {% for i in range(1, n) %} & P>=1 [ G (x={{ i }} => P>=1 [ X x={{ i + 1 }} ]) ]{% endfor %}
"""
[parameters]
n = [2, 3]
"#;

fn rows(folder: &Folder, name: &str) -> Vec<Row> {
    Table::read(folder.path(name)).unwrap().rows().to_vec()
}

/// The instance, configuration and repeat of each row, sorted.
fn jobs(folder: &Folder, name: &str) -> Vec<String> {
    let rows = rows(folder, name);
    let mut jobs: Vec<_> = rows
        .iter()
        .map(|row| format!("{row} #{}", row.repeat))
        .collect();
    jobs.sort();
    jobs
}
