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
    for specification in [&nested, "P>0 [ F<=5000000000 a ]", "P>1e-999999999 [ X a ]"] {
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
fn a_formula_that_would_fill_the_memory_is_not_searched() {
    let folder = Folder::new();
    folder.write("s.pctl", numbered(260_000, "a#", " <=> "));
    for command in ["solve", "sanity"] {
        let run = folder.shell(&format!("ulimit -v 4000000; pctl {command} s.pctl -t none"));
        run.exits(3).prints("limit of 1000000 subformulas");
    }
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

/// `text` for each number below `count`, with the number in place of `#`.
fn numbered(count: usize, text: &str, separator: &str) -> String {
    let parts = (0..count).map(|number| text.replace('#', &number.to_string()));
    Vec::from_iter(parts).join(separator)
}

/// Runs a command on the first of the files.
fn run_on(command: &str, files: &[(&str, String)]) -> Run {
    let folder = Folder::new();
    (files.iter()).for_each(|(name, text)| folder.write(name, text));
    folder.shell(&format!("pctl {command} {} -e true", files[0].0))
}

#[test]
fn states_must_be_in_proportion_to_the_rows() {
    for text in [
        "4000000 1\n0 0 1",
        "dtmc\n3999999 0 1",
        "dtmc\n0 3999999 1",
        "dtmc\n- 3999999 -",
    ] {
        for name in ["m.tra", "m.pexp"] {
            run_on("check", &[(name, text.into())]).refuses("by more than the limit of 100000");
        }
    }
    run_on("check", &[("m.tra", "100001 1\n0 0 1".into())]).exits(0);
    let drn = "@type: DTMC\n@nr_states\n4000000\n@model\nstate 0 init\n0 : 1";
    run_on("check", &[("m.drn", drn.into())]).refuses("the file ends after 1");
}

const OUT_OF_PROPORTION: &str = "limit of 16 MiB plus 4 times its size";

#[test]
fn the_values_of_a_model_must_be_in_proportion_to_its_file() {
    let many = |text, separator| numbered(10_000, text, separator);
    let tra = |rows: String| ("m.tra", format!("dtmc\n{rows}"));
    let drn = |header: &str, states: String| {
        let size = "@nr_states\n10000\n@model";
        ("m.drn", format!("@type: DTMC\n{header}\n{size}\n{states}"))
    };
    let json = |state| {
        let states = many(state, ",");
        ("m.json", format!(r#"{{"initial":0,"states":[{states}]}}"#))
    };
    let sta = |names: &str, rows: String| {
        let values = ("m.sta", format!("({names})\n{rows}"));
        vec![tra(many("# # 1", "\n")), values]
    };
    let complement = format!("0.{}", "9".repeat(9999));
    let long_row = format!(
        r#"{{"successors":{{{}}}}}"#,
        many(r##""#":"1e-9999""##, ",")
    );
    let booleans = format!("\n//[{}]", many("!b#", "&"));
    for files in [
        vec![tra(many("# 0 1\n# 1 1e-9999", "\n"))],
        vec![tra(many("0 # 0.0001", "\n") + "\n0 0 1e-9999")],
        vec![drn("", many("state # init\n0 : 1\n1 : 1e-9999", "\n"))],
        vec![drn(
            "@placeholders\n$0 : 1e-9999",
            many("state #\n0 : $0", "\n"),
        )],
        vec![drn("", many("state # init\n//[x=1e9999]\n0 : 1", "\n"))],
        vec![drn("", many("state # init\n0 : 1", "\n") + &booleans)],
        sta("x", many("#:(1e-9999)", "\n")),
        sta(&many("b#", ","), format!("0:({})", many("true", ","))),
        vec![(
            "m.json",
            format!(r#"{{"initial":0,"states":[{long_row}]}}"#),
        )],
        vec![json(
            r#"{"reals":{"x":"1e-999\u0039"},"successors":{"0":1}}"#,
        )],
        vec![json(
            r#"{"reals":{"x":"1e9999"},"real":true,"left":0,"right":0}"#,
        )],
    ] {
        run_on("check", &files).refuses(OUT_OF_PROPORTION);
    }
    let few = numbered(100, &format!("# 0 {complement}\n# 1 1e-9999"), "\n");
    run_on("check", &[tra(few)]).exits(0);
    run_on("check", &[tra(many("# 0 1\n# 1 4.9e-324", "\n"))]).exits(0);
}

#[test]
fn the_numbers_of_a_certificate_must_be_in_proportion_to_its_file() {
    let verify = |terms: &str, steps: &str| {
        let header = r#""format":"pctl-certificate","version":1"#;
        let text = format!(r#"{{{header},"terms":[{{"and":[]}}{terms}],"steps":[{steps}]}}"#);
        run_on("verify", &[("c.json", text)])
    };
    let weights = numbered(10_000, r#"["1e-9999",1]"#, ",");
    let weigh = format!(r#"{{"weigh":{{"guard":[],"weights":[{weights}],"cells":[]}}}}"#);
    verify("", &weigh).refuses(OUT_OF_PROPORTION);
    let claims = numbered(10_000, r#",{"probability":[1,">1e-9999"]}"#, "");
    verify(&claims, "").refuses(OUT_OF_PROPORTION);

    // Each step adds three terms. The first is its claim with one `X` less, which the next step names.
    let nexts = String::from_iter((2..10_002).map(|term| format!(r#",{{"next":{term}}}"#)));
    let terms = format!(r#","initial"{nexts},{{"probability":[10002,">1e-9999"]}}"#);
    let claims = std::iter::once(10_003).chain((10_004..).step_by(3));
    let steps = Vec::from_iter((claims.take(9000)).map(|claim| format!(r#"{{"mean":{claim}}}"#)));
    let run = verify(&terms, &steps.join(","));
    run.exits(1)
        .prints("unlisted terms exceed the limit of 16 MiB");
}
