//! The options of `pctl report`.

use crate::support::Folder;

/// Two tables that record no build, of which the newer is slower and ran on a crowded machine.
fn folder() -> Folder {
    let header = "family,parameters,bound,encoding,backend,status,verdict,wall_s,cpu_s,crowded_s";
    let folder = Folder::new();
    for (name, times) in [("old.csv", "1,0.5,0"), ("new.csv", "9,7,8")] {
        let row = |n| format!("f,n={n},2,lazy,cadical,sat,correct,{times}\n");
        folder.write(name, format!("{header}\n{}{}", row(1), row(2)));
    }
    folder
}

#[test]
fn two_measurements_stay_apart_in_a_report() {
    folder()
        .shell("pctl report old.csv new.csv --measure cpu")
        .exits(0)
        .prints("| n | lazy/cadical (old) | lazy/cadical (new) |")
        .prints("| 1 | 0.500 | 7.000 |")
        .prints("CPU time up 14.00× on f n=1 (wall time up 9.00×)");
}

#[test]
fn plots_go_into_a_new_folder() {
    let folder = folder();
    let run = folder
        .shell("pctl report old.csv new.csv --plots a/b --pair new old --out main.svg && ls a/b");
    run.exits(0)
        .says("warning: the machine was crowded during the runs of new");
    let files = "cactus-cpu.svg\ncactus-time.svg\nscaling-cpu-f-n.svg\nscaling-time-f-n.svg\n\
        scatter-time-lazy-cadical-new-vs-lazy-cadical-old.svg\ntrend-cpu-f.svg\ntrend-time-f.svg\n";
    assert_eq!(run.stdout, files);
    assert_eq!(folder.read("main.svg"), folder.read("a/b/cactus-time.svg"));
}

#[test]
fn figures_for_latex_carry_the_names_that_are_given() {
    let folder = folder();
    let report = "pctl report old.csv new.csv --name lazy/cadical 'Ours & co' --plots p";
    folder
        .shell(&format!("{report} --plot-format tex"))
        .exits(0);
    assert!(
        folder
            .read("p/cactus-time.tex")
            .contains(r"Ours \& co (old)")
    );
    assert!(!folder.path("p/cactus-time.svg").exists());
}

#[test]
fn a_bad_option_writes_nothing() {
    let folder = folder();
    let before = folder.files();
    for (options, cause) in [
        ("--measure speed", "use time, cpu, memory or work"),
        ("--measure memory", "no run records memory"),
        (
            "--pair old older",
            "no configuration or build is called `older`",
        ),
        ("--name ours theirs", "is called `ours`"),
        ("--plots old.csv", "cannot create the folder old.csv"),
        ("--plots plots --out r.pdf", ".svg"),
    ] {
        let command = format!("pctl report old.csv new.csv --out r.html {options}");
        folder.shell(&command).refuses(cause);
        assert_eq!(folder.files(), before, "{options}");
    }
}
