//! The flags that name inputs, and what the answers say of them.

use clap::Args;
use itertools::Itertools;
use pctl_ast::{ParseOptions, Property, Specification};
use serde_json::{Map, Value};

use crate::output::counted;

#[derive(Args)]
#[command(next_help_heading = "Inputs")]
pub struct Environment {
    /// The labels and variables that the environment sets: a system must cope with all their values [default: a FRET export's Input variables]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    inputs: Vec<String>,
    /// The properties that bind the environment and not the system, each by its name or its line
    #[arg(long, value_name = "PROPERTY,...", value_delimiter = ',')]
    assume: Vec<String>,
    /// Let the model choose a FRET export's Input variables, and read its assumptions as requirements
    #[arg(long, conflicts_with_all = ["inputs", "assume"])]
    no_inputs: bool,
}

impl Environment {
    pub fn apply(&self, options: &mut ParseOptions) {
        (options.inputs, options.assume) = (self.inputs.clone(), self.assume.clone());
        options.ignore_inputs = self.no_inputs;
    }
}

/// How many inputs and assumptions a verdict speaks of. There is at least one input.
#[derive(Clone, Copy)]
pub struct Inputs {
    count: usize,
    assumed: usize,
}

impl Inputs {
    pub fn of<'a>(all: impl IntoIterator<Item = &'a Specification>) -> Option<Self> {
        let all = Vec::from_iter(all);
        let count = all.iter().flat_map(|it| it.inputs()).unique().count();
        let assumed = all.iter().map(|it| it.assumed().len()).sum();
        (count > 0).then_some(Self { count, assumed })
    }

    /// What is known of whether a system can meet `what`, as a sentence without its full stop.
    pub fn claim(self, consistent: Option<bool>, what: &str) -> String {
        let (inputs, within) = (self.subject(), self.within());
        match consistent {
            Some(true) => format!("a system can meet {what} {}", self.whatever()),
            Some(false) => {
                format!("no system can meet {what} for all that {inputs} can do{within}")
            }
            None => format!(
                "found neither a system that copes with {inputs}{within}, nor a proof that there is none"
            ),
        }
    }

    /// Such as `whatever the 3 inputs do within 1 assumption`.
    pub fn whatever(self) -> String {
        let verb = if self.count == 1 { "does" } else { "do" };
        format!("whatever {} {verb}{}", self.subject(), self.within())
    }

    /// Such as `3 inputs and 1 assumption`.
    pub fn counts(self) -> String {
        let inputs = counted(self.count, "input");
        match self.assumed {
            0 => inputs,
            assumed => format!("{inputs} and {}", counted(assumed, "assumption")),
        }
    }

    fn subject(self) -> String {
        match self.count {
            1 => "the input".into(),
            count => format!("the {count} inputs"),
        }
    }

    fn within(self) -> String {
        match self.assumed {
            0 => String::new(),
            assumed => format!(" within {}", counted(assumed, "assumption")),
        }
    }
}

/// What a system has to meet.
pub fn properties(specification: &Specification) -> String {
    match specification.properties().len() {
        0 => "an empty specification".into(),
        1 => "the property".into(),
        count => format!("the {count} properties"),
    }
}

/// Adds the keys `inputs` and `assumed`, if there are inputs.
pub fn add_keys(object: &mut Map<String, Value>, specification: Option<&Specification>) {
    if let Some(own) = specification.filter(|it| !it.inputs().is_empty()) {
        let name = |it: &Property| it.name.as_deref().map_or(it.line.into(), Value::from);
        object.insert("inputs".into(), own.inputs().into());
        object.insert("assumed".into(), own.assumed().iter().map(name).collect());
    }
}
