//! `--declarations`

use serde_json::json;

use crate::support::{Folder, Run};

const MODEL: &str = r#"
    dtmc
    const int N;
    formula total = x+y;
    module left  x : [0..N] init 1;  [] x<N -> (x'=x+1);  endmodule
    module right = left [ x=y ] endmodule
    label "full" = total=2*N;
    label "empty" = x=0;
"#;

fn run(command: &str, properties: &str) -> Run {
    let folder = Folder::new();
    folder.write("m.prism", MODEL);
    folder.write("s.pctl", properties);
    folder.shell(&format!("pctl {command} s.pctl -d m.prism --const N=3"))
}

#[test]
fn ranges_initial_values_and_labels_constrain_the_search() {
    for impossible in [
        "y=0",
        "P>0 [ F y>N ]",
        r#"P>0 [ F "full" & "empty" ]"#,
        "P>0 [ F x>y & y>=N ]",
        "P>0 [ F x*y=5 ]",
    ] {
        run("solve", impossible).exits(1).prints("Unsatisfiable");
    }
    for engine in ["", "--encoding paper --backend yices"] {
        let solved = run(&format!("solve --json {engine}"), r#"P>=1 [ X "full" ]"#);
        let result = solved.exits(0).warned_json();
        assert_eq!(result["warnings"], json!([]));
        let values = |state: usize| &result["model"]["states"][state]["values"];
        assert_eq!(*values(0), json!({"x": 1, "y": 1}));
        assert_eq!(*values(1), json!({"x": 3, "y": 3}));
    }
}

#[test]
fn sanity_reasons_within_the_declarations() {
    let conflict = r#""a": P>=1 [ G x>0 ]; "b": P>0 [ F y=2 ]; "c": P>0 [ F "empty" ];"#;
    let report = run("sanity --json", conflict).exits(1).warned_json();
    assert_eq!(report["conflict"], json!(["a", "c"]));

    let redundant = r#""a": P>0 [ F "full" ]; "b": P>0 [ F y=N ];"#;
    let report = run("sanity --json", redundant).exits(0).warned_json();
    let expected = json!([{"property": "b", "by": ["a"]}]);
    assert_eq!(report["implied_by"], expected);
}

#[test]
fn a_name_that_the_model_lacks_is_pointed_out() {
    run("solve", r#"P>0 [ F "ful" ]"#)
        .exits(0)
        .says("m.prism does not declare these names, so they are free: ful");
}

#[test]
fn check_takes_the_models_names() {
    let folder = Folder::new();
    folder.write("m.prism", MODEL);
    folder.write("m.tra", "3 4\n0 1 0.25\n0 2 0.75\n1 1 1\n2 2 1\n");
    folder.write("m.sta", "(x,y)\n0:(1,1)\n1:(3,3)\n2:(3,2)\n");
    let check = r#"pctl check m.tra -e 'P=? [ F "full" & total>N ]' -d m.prism"#;
    folder
        .shell(&format!("{check} --const N=3"))
        .exits(0)
        .prints("probability 1/4");
    folder.shell(check).refuses("--const N=");
}

#[test]
fn the_model_is_never_overwritten() {
    run("solve -o m.prism", "true").refuses("it has the declarations");
}

/// A model whose labels list the values of `cell` that leave each remainder by 2, 3 and 5.
fn listed_labels() -> Folder {
    let mut model = String::from("dtmc module m cell: [0..1500] init 0; endmodule\n");
    for (divisor, remainder) in [(2, 0), (3, 0), (3, 1), (5, 0), (30, 0)] {
        let values = (remainder..=1500).step_by(divisor);
        let values: Vec<_> = values.map(|value| format!("cell={value}")).collect();
        model += &format!(
            "label \"r{remainder}of{divisor}\" = {};\n",
            values.join("|")
        );
    }
    let folder = Folder::new();
    folder.write("m.prism", model);
    folder
}

#[test]
fn labels_that_list_their_values_are_read_as_sets() {
    let folder = listed_labels();
    for property in [
        r#"P>0 [ F "r0of3" & "r1of3" ]"#,
        r#"P>0.5 [ F "r0of3" & "r1of3" ]"#,
        r#"P>0 [ F "r0of2" & "r0of3" & "r0of5" & !"r0of30" ]"#,
    ] {
        let input = format!("-e '{property}' -d m.prism");
        let solved = folder.shell(&format!("pctl solve {input} --certificate c.json"));
        solved.exits(1).prints("Unsatisfiable");
        let verified = folder.shell(&format!("pctl verify c.json {input}"));
        verified.exits(0);
    }
    let twin = r#"P>0 [ F "r0of2" & "r1of3" & "r0of5" & cell>1460 ]"#;
    let solved = folder.pctl(&["solve", "-e", twin, "-d", "m.prism"]);
    solved.exits(0).prints("cell=1480");
}

/// Overlapping, nested and open intervals, of integers and of reals.
#[test]
fn a_set_has_just_the_values_of_its_intervals() {
    let folder = Folder::new();
    for point in ["", ".0"] {
        let spans = (0..70).map(|n| format!("x>={}{point} & x<{}", 10 * n, 10 * n + 3));
        let spans = Vec::from_iter(spans).join(" | ");
        for (more, outside) in [("x=5", [-9, 900]), ("x<-5 | x>800", [-5, 800])] {
            let set = format!("label \"in\" = {spans} | x>11 & x<=34 | {more};");
            let inside = [0, 2, 13, 25, 34, 692].map(|value| (value, 0));
            let outside = [3, 9, 35, 693].into_iter().chain(outside);
            for (value, exit) in outside.map(|value| (value, 1)).chain(inside) {
                folder.write("s.pctl", format!("{set} \"in\" & x={value}"));
                let solved = folder.shell("pctl solve s.pctl --certificate c.json");
                if solved.exits(exit).code == Some(1) {
                    folder.shell("pctl verify c.json s.pctl").exits(0);
                }
            }
        }
    }
}
