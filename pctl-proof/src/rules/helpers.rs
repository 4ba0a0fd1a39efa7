//! The rules for the past, and for names that a proof makes up.
//!
//! A proof may give a meaning to a name that nothing so far depends on. All other rules hold whatever
//! the labels are, so it may as well have had that meaning from the start.
//!
//! A meaning that depends on the past needs the *unfolded* chain, whose states also record what the
//! proof has to remember. That is finite too, and has the same runs with the same probabilities.

use std::ops::RangeInclusive;

use crate::checker::{Checked, Checker, require};
use crate::step::Row;
use crate::term::{Literal, Term, Threshold};

impl Checker {
    /// The labels that stand for `"init"` and `"deadlock"` in the unfolded chain, where the first has
    /// many copies and the second may move on. No label of a file holds a control character.
    pub const STAND_INS: [&str; 2] = ["\0once init", "\0once deadlock"];

    pub(crate) fn define(&mut self, label: Literal, meaning: Literal) -> Checked {
        let Term::Label(name) = self.term(label).clone() else {
            return Err(format!("{} is no label", label.number()));
        };
        self.require_new(&name, vec![meaning])?;
        self.facts.add([!label, meaning]);
        self.facts.add([label, !meaning]);
        Ok(())
    }

    /// A variable whose value in each state is given by the row of its value in the state before. No
    /// two cubes of a row hold together, so some value fits.
    pub(crate) fn memory(&mut self, variable: &str, first: &Row, rows: &[Row]) -> Checked {
        require(self.is_unfolded, "the chain is not unfolded")?;
        let edges = rows.iter().chain([first]).flatten();
        self.require_new(variable, edges.flat_map(|it| it.0.clone()).collect())?;
        for (value, row) in rows.iter().chain([first]).enumerate() {
            for (at, (cube, _)) in row.iter().enumerate() {
                self.stop.check().map_err(|stopped| stopped.to_string())?;
                let differs = |other: &[Literal]| cube.iter().any(|a| other.contains(&!*a));
                require(
                    row[..at].iter().all(|it| differs(&it.0)),
                    "two cubes overlap",
                )?;
            }
            let fits = self.fits(variable, row);
            let clause = match value < rows.len() {
                true => [!self.has_values(variable, value..=value), self.next(fits)],
                false => [!self.declare(Term::Initial), fits],
            };
            self.facts.add(clause);
        }
        Ok(())
    }

    /// That the variable has the value of whichever cube holds.
    pub fn fits(&mut self, variable: &str, row: &Row) -> Literal {
        let mut cases = Vec::new();
        for (cube, value) in row {
            let has_it = self.has_values(variable, *value..=*value);
            cases.push(self.any(cube.iter().map(|&a| !a).chain([has_it])));
        }
        self.all(cases)
    }

    pub fn has_values(&mut self, variable: &str, values: RangeInclusive<usize>) -> Literal {
        let past = values.end().saturating_add(1);
        let ends = [
            self.reaches(variable, *values.start()),
            !self.reaches(variable, past),
        ];
        self.all(ends)
    }

    pub fn reaches(&mut self, variable: &str, value: usize) -> Literal {
        self.declare(Term::Integer(
            variable.into(),
            Threshold::new(value.into(), false),
        ))
    }

    /// What `previous` and `since` mean. The unfolded chain never returns to its initial state.
    pub(crate) fn past(&mut self, literal: Literal) -> Checked {
        let own = literal.unsigned();
        let (a, b) = match *self.term(own) {
            Term::Previous(body) => {
                let initial = self.declare(Term::Initial);
                self.facts.add([!initial, !own]);
                (body, self.next(own))
            }
            Term::Since(hold, goal) => {
                let before = self.declare(Term::Previous(own));
                let held = self.all([hold, before]);
                (own, self.any([goal, held]))
            }
            _ => return Err(format!("{} is not of the past", literal.number())),
        };
        self.facts.add([!a, b]);
        self.facts.add([a, !b]);
        Ok(())
    }

    /// Takes a name whose meaning rests on these state terms.
    fn require_new(&mut self, name: &str, grounds: Vec<Literal>) -> Checked {
        self.require_states(&grounds)?;
        self.fix_names(grounds);
        require(
            self.names.insert(name.into()),
            "the name has a meaning already",
        )
    }

    /// From now on, the names below these terms keep their meaning.
    pub(crate) fn fix_names(&mut self, mut pending: Vec<Literal>) {
        while let Some(literal) = pending.pop() {
            if self.fixed.insert(literal.index()) {
                let term = self.term(literal).clone();
                pending.extend(term.operands());
                self.names
                    .extend(term.names().into_iter().map(String::from));
            }
        }
    }
}
