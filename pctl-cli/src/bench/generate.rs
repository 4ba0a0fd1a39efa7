//! `pctl generate`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::Args;
use pctl_ast::Stop;
use pctl_bench_harness::{
    Family, Instance, Parameters, Suite, file_stem, shipped_families, shipped_suites,
};
use pctl_model::write_atomically;

use crate::shell::shell_list;
use crate::{Exit, output, table, values};

const EXAMPLES: &str = "Examples:
  pctl generate --list
  pctl generate channel --set u=3 | pctl solve -
  pctl generate mine.toml --set n=2..8 --out instances";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Generate {
    /// A family file, or the name of a shipped family
    #[arg(value_name = "FAMILY.toml", required_unless_present = "list")]
    family: Option<PathBuf>,
    /// Give a parameter a value, or several as in n=4,8 or n=2..8
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::assignment)]
    set: Vec<(String, String)>,
    /// Write every member into this folder, instead of printing the first
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// List the shipped families and suites
    #[arg(long, exclusive = true)]
    list: bool,
}

impl Generate {
    pub fn run(self) -> anyhow::Result<Exit> {
        let Some(name) = &self.family else {
            output::print(&list()?)?;
            return Ok(Exit::Success);
        };
        let mut family = Family::load(name)?;
        for (name, values) in &self.set {
            family.set(name, values)?;
        }
        let members = family.members()?;
        if let Some(folder) = &self.out {
            write_all(&family, &members, folder)?;
            return Ok(Exit::Success);
        }
        let instance = generate(&family, &members[0])?;
        if members.len() > 1 {
            output::note(format_args!(
                "{instance} is the first of {} members; choose another with --set, or write all \
                 with --out",
                members.len()
            ));
        }
        if let Some(options) = environment(&instance) {
            output::note(format_args!(
                "{instance} has inputs; solve it with {options}"
            ));
        }
        output::print(&property_file(&instance))?;
        Ok(Exit::Success)
    }
}

fn generate(family: &Family, parameters: &Parameters) -> anyhow::Result<Instance> {
    let instance = family.instance(parameters, &Stop::new())?;
    for warning in &instance.warnings {
        output::warn(format_args!("{instance}: {warning}"));
    }
    Ok(instance)
}

fn list() -> anyhow::Result<String> {
    let mut families = vec![["family", "parameters", "description"].map(String::from)];
    for name in shipped_families() {
        let family = Family::shipped(name)?;
        let parameters = Vec::from_iter(family.parameter_names()).join(" ");
        families.push([name, &parameters, family.description()].map(String::from));
    }
    let mut suites = vec![["suite", "description"].map(String::from)];
    for name in shipped_suites() {
        suites.push([name, Suite::shipped(name)?.description()].map(String::from));
    }
    Ok(table::render(&families) + "\n" + &table::render(&suites))
}

fn property_file(instance: &Instance) -> String {
    let mut heading = format!("// {instance}: bound {}", instance.bound);
    heading.extend(instance.minimum.map(|it| format!(", minimum {it}")));
    heading.extend(instance.expected.map(|it| format!(", expected {it}")));
    heading.extend(environment(instance).map(|it| format!("; needs {it}")));
    heading + "\n" + &instance.text
}

/// The options without which the generated file asks another question.
fn environment(instance: &Instance) -> Option<String> {
    // The heading moves every property down by a line.
    let moved = |it: &String| {
        it.parse()
            .map_or(it.clone(), |line: u32| (u64::from(line) + 1).to_string())
    };
    let assumed = Vec::from_iter(instance.assumed().iter().map(moved));
    let lists = [("--inputs", &instance.inputs), ("--assume", &assumed)].into_iter();
    let option = |(flag, names): (_, &Vec<_>)| format!("{flag} {}", shell_list(names));
    let options = Vec::from_iter(lists.filter(|it| !it.1.is_empty()).map(option));
    (!options.is_empty()).then(|| options.join(" "))
}

fn write_all(family: &Family, members: &[Parameters], folder: &Path) -> anyhow::Result<()> {
    let cannot_write = |path: &Path| format!("cannot write {}", path.display());
    let mut has_inputs = false;
    for parameters in members {
        let instance = generate(family, parameters)?;
        has_inputs |= !instance.inputs.is_empty();
        fs::create_dir_all(folder).with_context(|| cannot_write(folder))?;
        let path = folder.join(file_stem(&instance.to_string()) + ".pctl");
        let written = write_atomically(&path, property_file(&instance).as_bytes());
        written.with_context(|| cannot_write(&path))?;
    }
    let files = output::counted(members.len(), "file");
    output::note(format_args!("wrote {files} to {}", folder.display()));
    if has_inputs {
        output::note("a file with inputs names the options that it needs in its first line");
    }
    Ok(())
}
