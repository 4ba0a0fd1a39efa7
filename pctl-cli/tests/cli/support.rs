//! Runs the binary in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_pctl");

/// The smallest model has three states, one of them hidden.
pub const QUARTER: &str = r#"P=1/4 [ X "a" ] & P>=1 [ G P>=1 [ F "a" ] ]"#;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with a copy of each file in `fixtures/NAME`.
    pub fn with_fixtures(name: &str) -> Self {
        let (folder, fixtures) = (
            Self::new(),
            repository().join("pctl-cli/tests/cli/fixtures"),
        );
        for file in fixtures.join(name).read_dir().unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names of all files, hidden ones too, in order.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
        let mut names: Vec<_> = entries.map(Result::unwrap).map(name).collect();
        names.sort();
        names
    }

    /// A command that runs here, with the binary under test first on its `PATH`.
    pub fn command(&self, program: &str) -> Command {
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("PATH", path);
        command.env_remove("PCTL_BACKENDS");
        command
    }

    pub fn pctl(&self, arguments: &[&str]) -> Run {
        let output = self.command(BINARY).args(arguments).output();
        output.unwrap().into()
    }

    pub fn shell(&self, script: &str) -> Run {
        let output = self.command("sh").args(["-c", script]).output();
        output.unwrap().into()
    }
}

pub fn pctl(arguments: &[&str]) -> Run {
    Folder::new().pctl(arguments)
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in {self:#?}");
        self
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no {text:?} in {self:#?}");
        self
    }

    /// Bad input: exit 2, `cause` on standard error, and no result.
    #[track_caller]
    pub fn refuses(&self, cause: &str) -> &Self {
        assert_eq!(self.stdout, "", "{self:#?}");
        self.exits(2).says(cause)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:#?}"))
    }

    /// The result, which must list the warnings that standard error has.
    #[track_caller]
    pub fn warned_json(&self) -> Value {
        let (result, lines) = (self.json(), self.stderr.lines());
        let warnings = lines.filter_map(|line| line.strip_prefix("warning: "));
        assert_eq!(result["warnings"], Value::from_iter(warnings), "{self:#?}");
        result
    }
}
