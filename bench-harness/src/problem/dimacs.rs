//! Reads clauses in DIMACS.

use pctl_ast::{Source, SourceError};
use pctl_solve::constraints::{Clauses, Literal};

use super::error_at;
use crate::Expected;

/// The clauses, and the answer in a comment `c status:`.
pub(super) fn read(source: &Source) -> Result<(Clauses, Option<Expected>), SourceError> {
    let all = source.text().lines().map(str::trim);
    let stated = |line: &str| line.strip_prefix("c status:")?.trim().parse().ok();
    let status = all.clone().find_map(stated);
    let mut lines = all.filter(|line| !line.is_empty() && !line.starts_with('c'));
    let header = lines.next().unwrap_or(source.text());
    let counts = match Vec::from_iter(header.split_whitespace())[..] {
        ["p", "cnf", variables, clauses] => variables.parse::<u32>().ok().zip(clauses.parse().ok()),
        _ => None,
    };
    let rule = "expected `p cnf VARIABLES CLAUSES`";
    let (variables, count): (_, usize) = counts.ok_or_else(|| error_at(source, header, rule))?;

    let (mut clauses, mut clause, mut last) = (Clauses::default(), Vec::new(), header);
    for word in lines.flat_map(str::split_whitespace) {
        last = word;
        let number = word.parse::<i32>().ok();
        let Some(number) = number.filter(|it| *it > i32::MIN && it.unsigned_abs() <= variables)
        else {
            let rule = format!("expected a literal of one of the {variables} variables, or 0");
            return Err(error_at(source, word, rule));
        };
        let literal = Literal::positive(number.unsigned_abs() as usize);
        while clauses.variables() < literal.variable() {
            clauses.new_variable();
        }
        match number {
            0 => clauses.add(clause.drain(..)),
            1.. => clause.push(literal),
            _ => clause.push(!literal),
        }
    }
    // A file that was cut short may have another answer.
    if !clause.is_empty() {
        return Err(error_at(source, last, "the last clause does not end in 0"));
    }
    if clauses.len() != count {
        let message = format!("this says {count} clauses, but {} follow", clauses.len());
        return Err(error_at(source, header, message));
    }
    Ok((clauses, status))
}
