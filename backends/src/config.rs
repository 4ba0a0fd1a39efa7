//! Reads the TOML file in which a user describes solvers.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pctl_ast::{Source, SourceError};
use serde::Deserialize;
use toml::Spanned;

use crate::process::{Process, Protocol};
use crate::{Registry, toml_file};

/// One table of the file. Its key is the backend's name.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[serde(expecting = "a table such as `[my-solver]`, with a `command` or a `base`")]
struct Entry {
    base: Option<Spanned<String>>,
    command: Option<Spanned<String>>,
    #[serde(default)]
    protocol: Protocol,
    #[serde(default)]
    args: Vec<String>,
    incremental_args: Option<Spanned<Vec<String>>>,
    arithmetic: Option<Spanned<bool>>,
}

/// The solvers in `source`, in order. Relative paths start from `folder`.
pub(crate) fn parse(source: &Source, folder: &Path) -> Result<Vec<Process>, SourceError> {
    let entries: BTreeMap<Spanned<String>, Entry> = toml_file::parse(source)?;
    let entries = entries.into_iter().sorted_by_key(|it| it.0.span().start);
    let process = |(name, entry)| describe(&name, entry, source, folder);
    entries.map(process).collect()
}

fn describe(
    name: &Spanned<String>,
    entry: Entry,
    source: &Source,
    folder: &Path,
) -> Result<Process, SourceError> {
    check_name(name.get_ref()).map_err(|message| source.error(name.span(), message))?;
    if entry.protocol == Protocol::Dimacs {
        check_sat_solver(name.span(), &entry).map_err(|(span, rule)| source.error(span, rule))?;
    }
    let base = match &entry.base {
        Some(base) => Some(builtin(base.get_ref()).ok_or_else(|| {
            let names = Process::builtin().map(|process| process.name).join(", ");
            source.error(base.span(), format!("`base` must be one of {names}"))
        })?),
        None => builtin(name.get_ref()).filter(|known| known.protocol == entry.protocol),
    };
    if base.is_none() && entry.command.is_none() {
        return Err(source.error(name.span(), "this backend needs a `command` or a `base`"));
    }

    let mut process = base.unwrap_or_default();
    process.name.clone_from(name.get_ref());
    if let Some(command) = entry.command {
        if command.get_ref().trim().is_empty() {
            return Err(source.error(command.span(), "`command` must name a program"));
        }
        process.command = resolve(command.get_ref(), folder);
        process.written_command.clone_from(command.get_ref());
        process.remedy = format!("install it, or correct `command` in {}", source.name());
        if command.get_ref().contains(' ') {
            process.remedy += "; arguments belong in `args`";
        }
    }
    process.args.extend(entry.args);
    if let Some(args) = entry.incremental_args {
        process.incremental_args.extend(args.into_inner());
    }
    process.arithmetic = entry.arithmetic.is_none_or(Spanned::into_inner);
    process.protocol = entry.protocol;
    Ok(process)
}

/// Refuses the keys that would have no effect.
fn check_sat_solver(name: Range<usize>, entry: &Entry) -> Result<(), (Range<usize>, &'static str)> {
    if let Some(base) = &entry.base {
        let rule = "a DIMACS solver has no `base`; give its `command`";
        Err((base.span(), rule))
    } else if let Some(args) = &entry.incremental_args {
        let rule = "a DIMACS solver starts anew for each check; use `args`";
        Err((args.span(), rule))
    } else if let Some(flag) = entry.arithmetic.as_ref().filter(|flag| *flag.get_ref()) {
        Err((flag.span(), "a DIMACS solver has no arithmetic"))
    } else if entry.command.is_none() {
        Err((name, "this backend needs a `command`"))
    } else {
        Ok(())
    }
}

/// Names go into comma-separated lists, result tables and command lines.
fn check_name(name: &str) -> Result<(), String> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) || !name.chars().all(allowed) {
        let rule =
            "a backend's name starts with a letter or digit, and may also hold `-`, `_` and `.`";
        return Err(rule.into());
    }
    if builtin(name).is_none() && Registry::builtin().get(name).is_ok() {
        return Err(format!("`{name}` is linked into pctl; choose another name"));
    }
    Ok(())
}

fn builtin(name: &str) -> Option<Process> {
    let mut processes = Process::builtin().into_iter();
    processes.find(|process| process.name == name)
}

fn resolve(command: &str, folder: &Path) -> PathBuf {
    match (command.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ if command.contains('/') => folder.join(command),
        _ => command.into(),
    }
}
