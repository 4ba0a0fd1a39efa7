//! Input far past real use, in a process that may not grow beyond 4 GB.

use crate::support::{Folder, Run};

const ENGINES: [&str; 3] = [
    "--encoding lazy",
    "--encoding paper --backend yices",
    "--encoding paper-unsimplified --backend yices",
];

fn solve(specification: &str, options: &str) -> Run {
    let folder = Folder::new();
    folder.write("s.pctl", specification);
    folder.shell(&format!("ulimit -v 4000000; pctl solve s.pctl {options}"))
}

#[test]
fn a_refusal_names_the_limit() {
    let nested = format!("{}a{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    for specification in [&nested, "P>0 [ F<=2000000000 a ]", "P>1e-999999999 [ X a ]"] {
        solve(specification, "").refuses("limit");
    }
    solve("a", "--bound 1000000000").refuses("limit of 4096");
}

#[test]
fn long_chains_of_operators_are_solved() {
    let chain =
        |length, operator| Vec::from_iter((0..length).map(|n| format!("a{n}"))).join(operator);
    for engine in ENGINES {
        solve(&chain(201, " <=> "), engine)
            .exits(0)
            .prints("Smallest model: 1 state.");
    }
    solve(&chain(100_000, " & "), "")
        .exits(0)
        .prints("Smallest model: 1 state.");
}

#[test]
fn an_encoding_past_the_limit_keeps_what_was_proved() {
    let options = "--bound 4096 --without ordinary --json";
    let run = solve("P>0 [ X a ] & P<1e-1200 [ X a ]", options);
    let result = run.exits(3).prints("limit of 12000000 clauses").json();
    assert_eq!(result["reason"], "limit");
    assert!(result["no_model_up_to"].as_u64() > Some(3000));
}
