//! Choosing backends by name, and describing more in TOML.

use std::fs;
use std::path::Path;

use pctl_ast::{SourceError, Stop};
use pctl_backends::{Answer, BackendError, Query, Registry};
use pctl_constraints::Logic;

const EVERY_KEY: &str = include_str!("backends.toml");

fn load_in(folder: &Path, text: impl AsRef<[u8]>) -> Result<Registry, SourceError> {
    let file = folder.join("backends.toml");
    fs::write(&file, text).unwrap();
    Registry::load(Some(&file))
}

fn load(text: impl AsRef<[u8]>) -> Result<Registry, SourceError> {
    load_in(tempfile::tempdir().unwrap().path(), text)
}

fn names(registry: &Registry) -> Vec<&str> {
    registry.iter().map(|backend| backend.name()).collect()
}

fn unavailable<T>(result: Result<T, BackendError>) -> String {
    match result.err() {
        Some(BackendError::Unavailable(message)) => message,
        other => panic!("expected a missing backend, got {other:?}"),
    }
}

#[test]
fn described_solvers_follow_the_built_in_ones_and_run() {
    let registry = load(EVERY_KEY).unwrap();
    let builtin = ["cadical", "yices", "z3", "cvc5", "z3-ffi", "cvc5-ffi"];
    assert_eq!(
        names(&registry),
        [&builtin[..], &["z3-seeded", "plain"]].concat()
    );
    for (name, arithmetic) in [("z3-seeded", true), ("plain", false)] {
        let backend = registry.get(name).unwrap();
        assert_eq!(backend.supports(Logic::Arithmetic), arithmetic);
        let mut session = backend.start(Logic::Propositional, &Stop::new()).unwrap();
        for _ in 0..2 {
            assert!(matches!(
                session.check(&Query::default()),
                Ok(Answer::Sat(_))
            ));
        }
    }
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let text = format!("\u{feff}{}", EVERY_KEY.replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = load(EVERY_KEY).unwrap();
    assert_eq!(names(&load(text).unwrap()), names(&expected));
    assert_eq!(names(&load(utf16).unwrap()), names(&expected));
}

#[test]
fn a_relative_path_starts_at_the_file_and_no_shell_reads_the_arguments() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("/bin/sh", folder.path().join("my $hell")).unwrap();
    let text = r#"
        [mine]
        command = "./my $hell"
        args = ["-c", 'read -r _; echo "(:version \"$0\")"; read -r _', "$(id) *; 'x'"]
    "#;
    let backend = load_in(folder.path(), text).unwrap().get("mine").unwrap();
    assert_eq!(backend.version().unwrap(), "$(id) *; 'x'");
}

#[test]
fn a_built_in_solver_can_be_moved_and_a_missing_one_says_what_to_do() {
    let registry = load("[z3]\ncommand = '/no/such/z3'").unwrap();
    assert_eq!(names(&registry), names(&Registry::builtin()));
    let message = unavailable(registry.get("z3").unwrap().version());
    assert!(message.contains("`/no/such/z3`") && message.contains("correct `command` in"));
}

#[test]
fn an_unknown_name_lists_the_known_ones() {
    let message = unavailable(Registry::builtin().get("yikes"));
    assert!(message.contains("`yikes`") && message.contains("cadical, yices, z3"));
}

#[test]
fn a_library_is_either_linked_or_names_its_feature() {
    let features = [
        ("z3-ffi", cfg!(feature = "z3-ffi")),
        ("cvc5-ffi", cfg!(feature = "cvc5-ffi")),
    ];
    for (name, linked) in features {
        let version = Registry::builtin().get(name).unwrap().version();
        if linked {
            version.unwrap();
        } else {
            assert!(unavailable(version).contains(&format!("--features {name}")));
        }
    }
}

#[test]
fn a_bad_file_names_the_line_and_the_cause() {
    let cases = [
        ("[a]\ncomand = 'z3'", 2, "unknown key `comand`"),
        ("\n[a]\nargs = []", 2, "needs a `command` or a `base`"),
        ("[a]\nbase = 'cadical'", 2, "one of yices, z3, cvc5"),
        ("[a]\nbase = 'z3'\nargs = '-v'", 3, "expected a sequence"),
        ("[a]\ncommand = ''", 2, "must name a program"),
        ("['a,b']\nbase = 'z3'", 1, "a backend's name"),
        ("[cadical]\ncommand = 'x'", 1, "choose another name"),
        ("[a]\nprotocol = 'cnf'", 2, r#""smtlib" or "dimacs""#),
        ("[z3]\nprotocol = 'dimacs'", 1, "needs a `command`"),
        ("[a]\nprotocol = 'dimacs'\nbase = 'z3'", 3, "no `base`"),
        (
            "[a]\nprotocol = 'dimacs'\narithmetic = true",
            3,
            "no arithmetic",
        ),
        (
            "[a]\nprotocol = 'dimacs'\nincremental-args = []",
            3,
            "use `args`",
        ),
        ("command = 'z3'", 1, "a table such as"),
        ("[a]\nbase = 'z3'\n[a]", 3, "duplicate"),
    ];
    for (text, line, cause) in cases {
        let error = load(text).unwrap_err();
        assert_eq!(error.line(), Some(line), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}
