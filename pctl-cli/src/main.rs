//! The `pctl` command: arguments and presentation.

mod answer;
mod backends;
mod bench;
mod check;
mod checking;
mod completions;
mod components;
mod decimals;
mod describe;
mod destination;
mod encode;
mod environment;
mod input;
mod json;
mod log;
mod memory;
mod output;
mod proviso;
mod range;
mod sanity;
mod search;
mod shell;
mod solve;
mod table;
mod values;
mod verify;
mod watch;

use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::{Parser, Subcommand};

const EXAMPLES: &str = r#"Examples:
  pctl solve -e 'P=1/3 [ X "a" ]'            the smallest chain with a probability of 1/3
  pctl solve spec.pctl --output model.svg    draw the smallest model of a property file
  pctl sanity spec.pctl                      is it contradictory, or met by a silly model?
  pctl sanity export.json -o report.html     the same for each component of a FRET project
  pctl range spec.pctl                       what does it guarantee of its P=? queries?
  pctl check model.drn spec.pctl             exact probabilities on a chain of your own
  pctl bench smoke --out results.csv         run a shipped benchmark suite

Exit status:
  0  a model was found; the properties hold; no regression
  1  there is no model; a property fails; a regression
  2  bad input, or a solver failed
  3  a limit or an interrupt came before the answer"#;

/// Finds the smallest Markov chain of fair coin tosses that satisfies a PCTL specification.
#[derive(Parser)]
#[command(name = "pctl", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find the smallest model of a specification, and prove that none is smaller
    Solve(solve::Solve),
    /// Check a model against a specification, with exact probabilities
    Check(check::Check),
    /// Show which properties conflict and by how much, which add nothing, and how lazily they can be met
    Sanity(sanity::Sanity),
    /// Check the certificate that a specification has no model
    Verify(verify::Verify),
    /// Show what the requirements guarantee of each `P=?` query, over all their models
    Range(range::Range),
    /// Print the question for one size as an SMT-LIB script
    Encode(encode::Encode),
    /// List the solvers, their versions, and how to get those that are missing
    Backends(backends::Backends),
    #[command(flatten)]
    Bench(bench::Command),
    /// Print a completion script for a shell
    Completions(completions::Completions),
}

/// The exit status, which scripts rely on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    /// The answer is no.
    Failure = 1,
    /// Bad input, or a backend failed.
    Error = 2,
    /// A limit came before the answer.
    Unknown = 3,
}

fn main() -> ExitCode {
    output::survive_file_size_limit();
    let result = match Arguments::parse().command {
        Command::Solve(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Sanity(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Range(command) => command.run(),
        Command::Encode(command) => command.run(),
        Command::Backends(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    ExitCode::from(conclude(result))
}

/// Reports a command's error, if it has one, and gives its exit status.
fn conclude(result: anyhow::Result<Exit>) -> u8 {
    let exit = result.unwrap_or_else(|error| {
        output::error(&error);
        Exit::Error
    });
    exit as u8
}

/// A panic on one thread must not keep another from reporting what is known.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_examples_that_it_accepts() {
        let pctl = Arguments::command();
        let commands = pctl.get_subcommands().chain([&pctl]);
        for command in commands.filter(|command| !command.is_hide_set()) {
            let help = command.get_after_help().map(ToString::to_string);
            let help = help.unwrap_or_default();
            let examples = help.lines().filter_map(|line| line.strip_prefix("  pctl "));
            assert!(examples.clone().count() > 0, "{}", command.get_name());
            for example in examples {
                // A remark, a pipe or a redirection may follow the command.
                let cut = ["  ", " | ", " > "].map(|mark| example.find(mark));
                let end = cut.into_iter().flatten().min().unwrap_or(example.len());
                let words = shlex::split(&format!("pctl {}", &example[..end])).unwrap();
                if let Err(error) = Arguments::try_parse_from(words) {
                    panic!("pctl {example}\n{error}");
                }
            }
        }
    }
}
