//! The clauses of a session: as text for the solver, and as the test of its models.

use std::fs::File;
use std::io::{self, Write};

use pctl_ast::{Stop, Stopped};
use pctl_constraints::{Assignment, Clauses, Literal};

use super::report::Report;

/// How much is written between two polls of the stop signal.
const CHUNK_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Problem {
    batches: Vec<Clauses>,
    /// Kept, since every check sends all clauses again.
    text: Vec<u8>,
    variables: usize,
}

impl Problem {
    pub fn add(&mut self, clauses: &Clauses, stop: &Stop) -> Result<(), Stopped> {
        for (index, clause) in clauses.iter().enumerate() {
            if index % 4096 == 0 {
                stop.check()?;
            }
            append(&mut self.text, clause);
        }
        self.variables = self.variables.max(clauses.variables());
        self.batches.push(clauses.clone());
        Ok(())
    }

    pub fn variables(&self, assumptions: &[Literal]) -> usize {
        let assumed = assumptions.iter().map(|literal| literal.variable());
        assumed.fold(self.variables, usize::max)
    }

    /// Writes DIMACS, with a unit clause for each assumption.
    pub fn write(&self, mut file: &File, assumptions: &[Literal], stop: &Stop) -> io::Result<()> {
        let clauses = self.batches.iter().map(Clauses::len).sum::<usize>() + assumptions.len();
        let header = format!("p cnf {} {clauses}\n", self.variables(assumptions));
        file.write_all(header.as_bytes())?;
        for chunk in self.text.chunks(CHUNK_BYTES) {
            stop.check().map_err(io::Error::other)?;
            file.write_all(chunk)?;
        }
        let mut units = Vec::new();
        (assumptions.chunks(1)).for_each(|unit| append(&mut units, unit));
        file.write_all(&units)
    }

    /// The model in `report`, which may leave out only values that no clause needs. The error
    /// completes "the solver …".
    pub fn solution(&self, report: &Report, assumptions: &[Literal]) -> Result<Assignment, String> {
        let values = report.model()?;
        let value = |literal: &Literal| values.get(literal.variable() - 1).copied().flatten();
        let holds = |literal: &Literal| value(literal) == Some(literal.dimacs() > 0);
        let clauses = self.batches.iter().flat_map(Clauses::iter);
        let mut clauses = clauses.chain(assumptions.chunks(1));
        let truths = values.iter().map(|&value| value == Some(true));
        match clauses.find(|clause| !clause.iter().any(holds)) {
            None => Ok(Assignment::new(truths.collect())),
            Some(clause) if clause.iter().any(|literal| value(literal).is_none()) => {
                Err("returned a partial model".into())
            }
            Some(_) => Err("returned a wrong model".into()),
        }
    }
}

fn append(text: &mut Vec<u8>, clause: &[Literal]) {
    for literal in clause {
        // Writing to a vector cannot fail.
        let _ = write!(text, "{} ", literal.dimacs());
    }
    text.extend(b"0\n");
}
