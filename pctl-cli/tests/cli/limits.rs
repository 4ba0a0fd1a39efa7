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

#[test]
fn an_archive_is_held_to_the_limit_of_a_file() {
    let folder = Folder::new();
    let check = |file| folder.shell(&format!("ulimit -v 4000000; pctl check {file} -e true"));
    let pack = "head -c 1048576 /dev/zero | gzip >part && for _ in $(seq 300); do cat part; done";
    folder.shell(&format!("{pack} >m.drn.gz")).exits(0);
    check("m.drn.gz").refuses("unpacks to more than the limit of 256 MiB");
    let pack = "echo | xz --lzma2=dict=300MiB,mf=hc3 >m.drn.xz";
    folder.shell(pack).exits(0);
    check("m.drn.xz").refuses("dictionary takes more than the limit of 256 MiB");
}
