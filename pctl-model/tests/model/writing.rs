//! What is exported reads back alike, and a failed write changes nothing.

use std::fs;
use std::path::Path;

use pctl_ast::Stop;
use pctl_model::{Chain, Format, SimpleChain, export, read_model, write_atomically};

use crate::{die, formula, holds, labelled};

fn save(model: &SimpleChain, text: &str, path: &Path) {
    let format = Format::from_path(path).unwrap();
    export(model, &formula(text), format)
        .unwrap()
        .write(path)
        .unwrap();
}

/// The chain that comes back from each format that is both written and read.
fn read_back(model: &SimpleChain, text: &str) -> [(&'static str, Chain); 3] {
    let folder = tempfile::tempdir().unwrap();
    ["m.json", "m.drn", "m.tra"].map(|file| {
        let path = folder.path().join(file);
        save(model, text, &path);
        (file, read_model(&path, &Stop::new()).unwrap())
    })
}

fn file_names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn awkward_names_and_values_survive_every_readable_format() {
    let names = [
        "module",
        "module_1",
        "a[1]",
        "say \"hi\"\n",
        "x+y>2",
        "größe",
        "9",
        "s",
    ];
    let mut states = vec![labelled(1, 1, &[&names[..], &["deadlock"]].concat()); 2];
    states[0] = labelled(0, 1, &["A"]);
    states[0].values.insert("smg".into(), -7);
    states[1].values.insert("smg".into(), 1 << 40);
    let model = SimpleChain::new(0, states).unwrap();
    let text = r#""A" & !"unused" & smg<0 & P=1/2 [ X "module" & "deadlock" & smg>5 ]"#;
    for (file, chain) in read_back(&model, text) {
        assert_eq!(holds(&chain, text), Ok(true), "{file}");
        assert!(
            names
                .iter()
                .all(|name| chain.labels(1).any(|label| label == *name)),
            "{file}"
        );
        assert_eq!(
            chain.values(1).find(|(name, _)| *name == "smg"),
            Some(("smg", 1 << 40))
        );
        let formula = formula(text);
        assert_eq!(
            chain.unknown_labels(&formula, &[formula.root()]).is_empty(),
            file != "m.json"
        );
    }
}

#[test]
fn explicit_files_have_prisms_layout() {
    let model = SimpleChain::new(0, vec![labelled(0, 1, &[]), labelled(1, 1, &["a"])]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    save(&model, r#""a" | "b""#, &folder.path().join("m.tra"));
    assert_eq!(file_names(folder.path()), ["m.lab", "m.sta", "m.tra"]);
    assert_eq!(
        read("m.sta"),
        "(state_number,a,b)\n0:(0,false,false)\n1:(1,true,false)\n"
    );
    assert_eq!(read("m.tra"), "2 3\n0 0 0.5\n0 1 0.5\n1 1 1\n");
    assert_eq!(
        read("m.lab"),
        "0=\"init\" 1=\"deadlock\" 2=\"a\" 3=\"b\"\n0: 0\n1: 2\n"
    );

    fs::write(folder.path().join("m.sta"), "(x)\n0:(5)\n").unwrap();
    save(&die(), "true", &folder.path().join("m.tra"));
    assert!(read("m.tra").starts_with("7 12\n0 1 1/6\n"));
    assert!(
        !read("m.sta").contains('x'),
        "the values of an older model remain"
    );
}

#[test]
fn a_failed_export_leaves_the_old_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.tra");
    fs::write(&path, "old").unwrap();
    fs::create_dir(folder.path().join("m.lab")).unwrap();
    let error = export(&die(), &formula("true"), Format::Tra)
        .unwrap()
        .write(&path)
        .unwrap_err();
    assert!(
        error.to_string().contains("m.lab: cannot write the file"),
        "{error}"
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(file_names(folder.path()), ["m.lab", "m.tra"]);
}

#[test]
fn a_missing_folder_is_reported_without_the_temporary_name() {
    let folder = tempfile::tempdir().unwrap();
    let error = write_atomically(&folder.path().join("missing/m.json"), b"").unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::NotFound);
    assert!(!error.to_string().contains(".pctl-"), "{error}");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file).unwrap(), "new");
    assert_eq!(
        fs::metadata(&file).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[test]
fn an_unknown_extension_lists_the_known_ones() {
    assert_eq!(Format::from_path(Path::new("m.SVG")).unwrap(), Format::Svg);
    let message = Format::from_path(Path::new("m.png"))
        .unwrap_err()
        .to_string();
    assert!(
        message.starts_with("m.png: ") && message.contains(".drn"),
        "{message}"
    );
}

#[test]
fn labels_stand_for_a_real_variable_that_has_no_values() {
    let states = vec![labelled(1, 1, &["t<0.5", "2!=t"]), labelled(1, 1, &[])];
    let model = SimpleChain::new(0, states).unwrap();
    let chain = model.real_chain(&Stop::new()).unwrap();
    let text = "t<1/2 & t!=2 & P>=1 [ X t>=0.5 & t=2 ]";
    assert_eq!(holds(&chain, text), Ok(true));
    assert!(holds(&chain, "t<=0.5").is_err());

    let mut state = labelled(0, 0, &[]);
    state.reals.insert("t".into(), crate::number("1/3"));
    let (model, text) = (
        SimpleChain::new(0, vec![state]).unwrap(),
        "t<0.5 & !(t<0.25)",
    );
    for (file, chain) in read_back(&model, text) {
        assert_eq!(holds(&chain, text), Ok(true), "{file}");
    }
}
