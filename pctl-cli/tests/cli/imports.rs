//! `pctl check` on rounded, partial and compressed chains, on several initial states, and on its
//! own exports.

use serde_json::{Value, json};

use crate::support::Folder;

/// A chain whose state 0 has these probabilities of going to the sinks 1, 2, …, of which 1 is `a`.
fn fork(probabilities: &[&str]) -> Folder {
    let (folder, count) = (Folder::new(), probabilities.len());
    let mut rows = format!("{} {}\n", count + 1, 2 * count);
    for (sink, probability) in (1..).zip(probabilities) {
        rows += &format!("0 {sink} {probability}\n");
    }
    rows.extend((1..=count).map(|sink| format!("{sink} {sink} 1\n")));
    folder.write("m.tra", rows);
    folder.write("m.lab", "0=\"init\" 1=\"a\"\n0: 0\n1: 1\n");
    folder
}

fn check(folder: &Folder, properties: &str) -> Value {
    let run = folder.pctl(&["check", "m.tra", "-e", properties, "--json"]);
    run.warned_json()
}

#[test]
fn rounding_is_told_from_a_leak() {
    for third in [
        "0.333333",
        "0.3333333333",
        "0.3333333333333333",
        "3.333333e-1",
    ] {
        let result = check(&fork(&[third; 3]), "P=? [ F a ]");
        assert_eq!(result["queries"][0]["value"], "1/3", "{third}");
    }
    for row in [
        &["0.5", "0.4"][..],
        &["0.5", "0.49999"],
        &["0.333", "0.333", "0.333"],
        &["0.5", "0.5", "0.00001"],
        &["0.5", "0.499999900000001"],
        &["1/2", "499999999999/1000000000000"],
    ] {
        let run = fork(row).pctl(&["check", "m.tra", "-e", "true"]);
        run.refuses("the probabilities of state 0 sum to");
    }
}

#[test]
fn a_verdict_within_the_rounding_is_too_close_to_call() {
    let rounded = fork(&["0.3333333333", "0.6666666667"]);
    for (property, is_close) in [
        ("P>=1/3 [ F a ]", true),
        ("P<1/3 [ X a ]", true),
        ("P=1/3 [ X a ]", true),
        ("!P>=1 [ G P>=1/3 [ F a ] | P<=0 [ F a ] ]", true),
        ("P>=1/3 [ F a ] | !a", false),
        ("P>=0.3333 [ F a ]", false),
        ("P>0 [ F a ] & P<1 [ F a ]", false),
    ] {
        let result = check(&rounded, property);
        assert_eq!(
            result["properties"][0]["too_close_to_call"], is_close,
            "{property}"
        );
        assert_eq!(
            result["warnings"].to_string().contains("too close"),
            is_close
        );
    }
    let exact = check(&fork(&["0.25", "0.75"]), "P>=1/4 [ F a ]");
    assert_eq!(exact["warnings"], json!([]));
}

#[test]
fn several_initial_states_give_a_range() {
    let folder = fork(&["0.25", "0.75"]);
    folder.write("m.lab", "0=\"init\" 1=\"a\"\n0: 0\n1: 0 1\n");
    let result = check(&folder, r#"P=? [ F a ]; filter(min, P=? [ F a ], "init")"#);
    assert_eq!(result["initial_states"], 2);
    assert_eq!(result["queries"][0]["min"]["value"], "1/4");
    assert_eq!(result["queries"][0]["max"]["value"], "1");
    assert_eq!(result["queries"][1]["value"], "1/4");
    for (property, holds) in [
        ("P>=1/4 [ F a ]", true),
        ("P>1/4 [ F a ]", false),
        ("!P>1/4 [ F a ]", false),
        (r#"filter(exists, a, "init")"#, true),
        (r#"filter(max, P=? [ F a ], "init") > 1/2"#, true),
        (r#"filter(min, P=? [ F a ], "init") > 1/2"#, false),
        (r#"filter(min, P=? [ F a ], "init") = 1/4"#, true),
    ] {
        assert_eq!(check(&folder, property)["holds"], holds, "{property}");
    }
    let mean = check(&folder, r#"true; filter(avg, P=? [ F a ], "init") > 1/2"#);
    assert_eq!(mean["skipped"].as_array().unwrap().len(), 1);
}

const MODEL: &str = r#"dtmc
    const int N = 3;
    formula full = x=N;
    module m  x : [0..N] init 1;  y : [0..N];  up : bool init true;  endmodule
    label "ahead" = x>y;
    label "up" = !up;"#;

#[test]
fn a_solved_model_holds_in_every_format_that_is_read() {
    let folder = Folder::new();
    folder.write("d.prism", MODEL);
    for (properties, options) in [
        ("x*y<0 & x<0 & y<0 & P=1/2 [ X !(x*y<0) ]", ""),
        ("x+y>2 & x<0 & P=1/2 [ X !(x+y>2) ]", ""),
        ("!(x>y) & !never & P>=1 [ G !(u=v) ]", ""),
        (
            "t>0.1 & t<0.2 & P=1/2 [ X t=1/3 ] & P>0 [ X t<-7.0 ] & P>=1 [ G t!=0.15 ]",
            "",
        ),
        (
            r#"up & P=1/2 [ X !"ahead" & full & "up" ] & P>0 [ F x*y=2 ]"#,
            "-d d.prism",
        ),
    ] {
        folder.write("s.pctl", properties);
        let solve = format!("pctl solve s.pctl {options} -o m.json -o m.tra -o m.drn");
        folder.shell(&solve).exits(0);
        for model in ["m.json", "m.tra", "m.drn"] {
            let check = format!("pctl check {model} s.pctl {options}");
            folder.shell(&check).exits(0);
        }
    }
}

/// What version 0.1 wrote for `!(x+y>2) & x>5 & y>5 & t<0.5 & !(u>0.5)`, whose comparisons other
/// than `x>5` and `y>5` it decided by labels.
const OPAQUE_RESULT: &str = r#"{"version": 1, "status": "sat", "size": 1, "minimal": true,
    "no_model_up_to": 0, "skipped": [], "model": {"initial": 0, "states": [
    {"real":true,"labels":["t<0.5"],"values":{"x":6,"y":6},"left":0,"right":0}]}}"#;

#[test]
fn a_stored_result_keeps_the_meaning_of_its_labels() {
    let folder = Folder::new();
    folder.write("m.json", OPAQUE_RESULT);
    let check = |properties| folder.pctl(&["check", "m.json", "-e", properties]);
    check("!(x+y>2) & x>5 & y>5 & t<0.5 & !(u>0.5)").exits(0);
    check("x+y>2").exits(1).says("false everywhere");
    check("t<0.5 & t>=0.5").exits(1);
}

#[test]
fn a_new_expression_is_evaluated_on_a_result() {
    let folder = Folder::new();
    folder.shell("pctl solve -e 'x=4 & y=2' -o m.json").exits(0);
    folder.shell("pctl check m.json -e 'x/y=2 & x>y'").exits(0);
}

#[test]
fn exports_warn_of_what_prism_cannot_load() {
    let folder = Folder::new();
    let solve = |formula, file| {
        let run = folder.pctl(&["solve", "-e", formula, "-o", "r.json", "-o", file, "--json"]);
        let result = run.exits(0).warned_json();
        assert_eq!(folder.read("r.json"), run.stdout);
        result["warnings"].to_string()
    };
    assert!(solve("P=1/3 [ X a ]", "m.tra").contains("export a .prism file"));
    assert_eq!(
        solve("P=1/4 [ X a ] & P>=1 [ G x=2147483647 ]", "m.tra"),
        "[]"
    );
    for file in ["m.tra", "m.prism"] {
        assert!(solve("x=2147483648", file).contains("32 bits"), "{file}");
        for word in "minmin minmax maxmin maxmax exactlyOneOf atLeastOneOf atMostOneOf".split(' ') {
            let (formula, renamed) = (format!("\"{word}\""), format!("`{word}_1`"));
            folder
                .pctl(&["solve", "-e", &formula, "-o", file])
                .says(&renamed);
        }
    }
    solve("a & !b", "m.tra");
    assert_eq!(
        folder.read("m.sta"),
        "(state_number,a,b)\n0:(0,true,false)\n"
    );
}

/// Has Storm export a chain that reaches `s=1` with probability 3/4, and never writes `fixed`.
const STORM_EXPORTS: &str = r#"
import stormpy
open("m.prism", "w").write("""dtmc module m  s : [0..3];  fixed : [0..5] init 2;
    [] s=0 | s=2 -> 1/2 : (s'=1) + 1/2 : (s'=s=0 ? 2 : 3);  [] s=1 | s=3 -> true;  endmodule""")
options = stormpy.BuilderOptions([])
options.set_build_state_valuations(True)
for file, simplify in [("m.drn", True), ("plain.drn.gz", True), ("whole.drn", False)]:
    program = stormpy.parse_prism_program("m.prism", simplify=simplify)
    model = stormpy.build_model[float](program, options=options)
    stormpy.io.export_to_drn(model, file)
stormpy.io.export_to_umb(model, "m.umb")
"#;

fn storm_exports() -> Folder {
    let folder = Folder::new();
    folder.write("export.py", STORM_EXPORTS);
    // Only Storm's command compresses, and this is how.
    // Fixed times and owners give the same bytes on each run. With others, a flipped bit now and
    // then leaves a valid archive of the same content.
    let tar = "tar --format=pax --mtime=@1 --pax-option=atime:=1,ctime:=1 \
               --owner=0 --group=0 --numeric-owner --mode=644";
    let pack = format!("{tar} -czf m.drn.gz m.drn && {tar} -cJf m.drn.xz m.drn");
    folder
        .shell(&format!("python3 export.py && {pack}"))
        .exits(0);
    folder
}

#[test]
fn storms_exports_are_read_or_refused_with_advice() {
    let folder = storm_exports();
    let check = |file, property| folder.pctl(&["check", file, "-e", property]);
    // Storm's `--compression` does not depend on the name.
    folder.shell("cp m.drn.xz packed.drn").exits(0);
    for file in ["m.drn.gz", "m.drn.xz", "packed.drn", "plain.drn.gz"] {
        check(file, "P=3/4 [ F s=1 ]").exits(0);
    }
    check("m.umb", "true").refuses("storm --explicit-umb");
    check("m.drn", "fixed=2").refuses("no command writes, unless it is run with `--no-simplify`");
    check("whole.drn", "fixed=2").exits(0);
}

#[test]
fn compressed_files_are_read_with_their_companions() {
    for (pack, file) in [
        ("gzip m.tra m.lab", "m.tra.gz"),
        ("xz m.tra", "m.tra.xz"),
        ("xz m.lab", "m.tra"),
        ("gzip m.tra; xz m.lab", "m.lab.xz"),
        (
            "(head -n 2 m.tra | gzip; tail -n +3 m.tra | gzip) >m.tra.gz",
            "m.tra.gz",
        ),
        (
            "(head -n 2 m.tra | xz; tail -n +3 m.tra | xz) >m.tra.xz",
            "m.tra.xz",
        ),
        (
            "(cat m.tra; echo '# Labels'; cat m.lab) | gzip >n.pexp.gz",
            "n.pexp.gz",
        ),
    ] {
        let script = format!("{pack}; pctl check {file} -e 'P=1/4 [ X a ]'");
        fork(&["0.25", "0.75"]).shell(&script).exits(0);
    }
}

#[test]
fn a_damaged_archive_is_refused() {
    let folder = storm_exports();
    let check = |file| folder.pctl(&["check", file, "-e", "true"]);
    let pack = "gzip <m.drn >n.drn.gz && xz <m.drn >n.drn.xz && tar czf two.drn.gz m.drn whole.drn";
    folder.shell(pack).exits(0);
    for file in ["m.drn.gz", "m.drn.xz", "n.drn.gz", "n.drn.xz"] {
        let whole = std::fs::read(folder.path(file)).unwrap();
        for place in [20, whole.len() / 2, whole.len() - 5] {
            let mut changed = whole.clone();
            changed[place] ^= 0x10;
            for damaged in [&whole[..place], &changed] {
                folder.write(file, damaged);
                check(file).refuses(&format!("{file}: the archive is damaged or cut short"));
            }
        }
    }
    check("two.drn.gz").refuses("exactly one file");
    folder.write("m.drn.gz", b"PK\x03\x04\0\0");
    check("m.drn.gz").refuses("no gzip or xz archive");
}

/// It goes to the goal or to an unexplored state, each with probability 1/2.
const PARTIAL: &str = include_str!("fixtures/files/partial.drn");

#[test]
fn a_verdict_that_unexplored_states_could_change_is_marked() {
    let folder = Folder::new();
    folder.write("m.drn", PARTIAL);
    for (property, holds, is_open) in [
        ("P<=0.6 [ F goal ]", true, true),
        ("P>=0.6 [ F goal ]", false, true),
        ("P=1/2 [ F goal ]", true, true),
        ("P>0 [ G !goal ]", true, true),
        ("P<=1/2 [ F[2,2] goal ]", true, true),
        ("P>0 [ X P>=1 [ X !goal ] ]", true, true),
        ("filter(forall, goal => P>=1 [ X goal ])", true, true),
        (
            "(P<=0.6 [ F goal ] ? 1 : 0) + (goal ? 1 : 0) = 1",
            true,
            true,
        ),
        ("P>=1/2 [ F goal ]", true, false),
        ("P>1/2 [ G !goal ]", false, false),
        ("P<=0 [ goal U goal ] & !goal", true, false),
        ("filter(exists, goal)", true, false),
    ] {
        let run = folder.pctl(&["check", "m.drn", "-e", property, "--json"]);
        let result = run.exits(i32::from(!holds)).warned_json();
        run.says("the label `unexplored` is on 1 of 3 states");
        let mark = &result["properties"][0]["may_depend_on_unexplored"];
        assert_eq!(*mark, is_open, "{property}");
        assert_eq!(run.stderr.contains("verdict may depend"), is_open);
    }
    let run = folder.pctl(&["check", "m.drn", "-e", "P<=0.6 [ F goal ]"]);
    run.exits(0).prints("may depend on the unexplored states");
}

#[test]
fn a_label_of_the_model_or_out_of_reach_is_no_sign_of_a_partial_export() {
    let folder = Folder::new();
    for chain in [
        PARTIAL.replace("2 : 1", "0 : 1"),
        PARTIAL.replace("2 : 0.5", "0 : 0.5"),
        format!("// Exported by pctl\n{PARTIAL}"),
    ] {
        folder.write("m.drn", chain);
        let run = folder.pctl(&["check", "m.drn", "-e", "P>0 [ F goal ]", "--json"]);
        assert_eq!(run.exits(0).warned_json()["warnings"], json!([]));
    }
}
