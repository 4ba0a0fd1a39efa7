//! Names that look like markup, formulas or commands, from the input file to every output.

use crate::support::Folder;

const NAMES: [&str; 5] = [
    "<script>alert(1)</script>",
    "$(touch ran) `touch ran`",
    "=1+1",
    r"it's \input{x} %",
    "module",
];

fn specification() -> String {
    let property = |(index, name)| format!("\"{index}{name}\": P=1/2 [ X \"{name}\" ];\n");
    NAMES.into_iter().enumerate().map(property).collect()
}

#[test]
fn atoms_and_properties_stay_text_in_models_and_scripts() {
    let folder = Folder::new();
    folder.write("s.pctl", specification());
    let outputs = "-o m.svg -o m.dot -o m.json -o m.prism -o m.drn -o m.tra -o m.html";
    let run = folder.shell(&format!("pctl sanity s.pctl {outputs}"));
    run.exits(0).says("in m.prism, `module` is called `");
    for name in NAMES {
        run.prints(name);
    }
    for page in ["m.svg", "m.html"] {
        assert!(folder.read(page).contains("&lt;script&gt;"));
        assert!(!folder.read(page).contains("<script"));
    }
    assert!(folder.read("m.dot").contains(r"\\input"));
    for model in ["m.json", "m.drn", "m.tra"] {
        folder.pctl(&["check", model, "s.pctl"]).exits(0);
    }
    for solver in ["yices-smt2", "z3 -in", "cvc5"] {
        let run = folder.shell(&format!("pctl encode s.pctl --bound 2 | {solver}"));
        assert_eq!(run.exits(0).stdout, "sat\n", "{solver}");
    }
}

#[test]
fn a_family_name_stays_text_in_tables_and_reports() {
    let name = format!("={} \"", NAMES.join(" "));
    let family = format!("name = '''{name}'''\nbound = \"n\"\ntemplate = \"a\"\n");
    let folder = Folder::new();
    folder.write("f.toml", family + "[parameters]\nn = [1, 2]\n");
    let script = "pctl bench f.toml --out r.csv &&
        pctl report r.csv --out r.html --out r.tex --out pivot.csv";
    folder.shell(script).exits(0);

    for table in ["r.csv", "pivot.csv"] {
        let text = folder.read(table);
        assert!(text.contains("\"'=<script>"), "{text}");
        assert!(!text.contains("\"=<script>"), "{text}");
    }
    assert!(folder.read("r.html").contains("=&lt;script&gt;"));
    assert!(!folder.read("r.html").contains("<script>alert"));
    assert!(
        folder
            .read("r.tex")
            .contains(r"\textbackslash{}input\{x\} \%")
    );
    assert!(!folder.path("ran").exists());
}

#[test]
fn names_cannot_steer_the_terminal() {
    let name = "\x1b[2J";
    let specification = format!("\"{name}\": P>=1 [ G \"{name}r\" => \"{name}g\" ]; \"{name}\"");
    let folder = Folder::new();
    for arguments in [
        &["solve", "-e", &specification][..],
        &["sanity", "-e", &specification],
        &["solve", "-e", "true", "--const", &format!("{name}=1")],
        &["solve", name],
    ] {
        let run = folder.pctl(arguments);
        let shown = run.stdout.clone() + &run.stderr;
        assert!(shown.contains("[2J") && !shown.contains('\x1b'), "{run:#?}");
    }
}
