//! Propositional clauses and their solutions.

use std::ops::Not;

/// A Boolean variable, numbered from 1, or its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(i32);

/// A batch of clauses.
#[derive(Debug, Clone, Default)]
pub struct Clauses {
    variables: usize,
    literals: Vec<Literal>,
    ends: Vec<u32>,
}

/// The value of every Boolean variable in a solution.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Assignment(Vec<bool>);

impl Literal {
    /// The positive literal of a variable, counted from 1.
    pub const fn positive(variable: usize) -> Self {
        Self(variable as i32)
    }

    /// The variable's number, counted from 1.
    pub fn variable(self) -> usize {
        self.0.unsigned_abs() as usize
    }

    /// The variable's number, negative for a negated one.
    pub const fn dimacs(self) -> i32 {
        self.0
    }

    /// The same as `!`, for constants.
    pub const fn negated(self) -> Self {
        Self(-self.0)
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        self.negated()
    }
}

impl Clauses {
    /// The highest variable of this batch and all earlier ones. A variable may occur in no clause.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Creates a variable.
    pub fn new_variable(&mut self) -> Literal {
        self.variables += 1;
        Literal::positive(self.variables)
    }

    /// Adds a clause over existing variables. An empty clause is false.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.literals.extend(clause);
        self.ends.push(self.literals.len() as u32);
    }

    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether the batch has no clause.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The clauses in order.
    pub fn iter(&self) -> impl Iterator<Item = &[Literal]> {
        let ranges = std::iter::once(&0).chain(&self.ends).zip(&self.ends);
        ranges.map(|(&start, &end)| &self.literals[start as usize..end as usize])
    }

    /// Whether every clause has a true literal.
    pub fn hold_in(&self, solution: &Assignment) -> bool {
        self.iter()
            .all(|clause| clause.iter().any(|literal| solution.holds(*literal)))
    }

    /// Removes this batch and leaves the next, which continues its variables.
    pub fn take_batch(&mut self) -> Clauses {
        let next = Clauses {
            variables: self.variables,
            ..Clauses::default()
        };
        std::mem::replace(self, next)
    }
}

impl Assignment {
    /// An assignment from the values of variables 1, 2, and so on.
    pub fn new(values: Vec<bool>) -> Self {
        Self(values)
    }

    /// Whether a literal is true. Variables beyond the assignment are false.
    pub fn holds(&self, literal: Literal) -> bool {
        let value = self.0.get(literal.variable().wrapping_sub(1));
        value.is_some_and(|&value| value) == (literal.0 > 0)
    }
}
