//! Problems over uninterpreted functions of states and linear real arithmetic.

use dashu_ratio::RBig as Rational;

/// A QF_UFLRA problem, as a table of shared terms.
///
/// A solution is reported as an [`Assignment`](super::Assignment) whose variables 1, 2, and so on
/// are the [`observed`](Self::observed) terms, so no number is ever read back from a solver.
#[derive(Debug, Clone)]
pub struct Assertions {
    pub(super) functions: Vec<Function>,
    pub(super) terms: Vec<Term>,
    pub(super) asserted: Vec<TermId>,
    pub(super) observed: Vec<TermId>,
}

/// An uninterpreted function of one state.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Function {
    /// A unique SMT-LIB symbol that no theory uses.
    pub name: String,
    /// The sort of its values.
    pub sort: Sort,
    /// What it stands for, where the name cannot say. This may be any text.
    pub meaning: Option<String>,
}

/// The sort of a term.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sort {
    /// Truth values.
    Bool,
    /// Real numbers.
    Real,
    /// The uninterpreted sort of states.
    State,
}

/// A position in [`Assertions::terms`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TermId(pub(super) u32);

/// One symbol and its operands.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// `true` or `false`.
    Bool(bool),
    /// A real constant.
    Number(Box<Rational>),
    /// The uninterpreted constant for the state of this number.
    State(usize),
    /// The function at this position in [`Assertions::functions`], applied to a state.
    Apply(usize, TermId),
    /// An operator applied to its operands.
    Operation(Operator, Box<[TermId]>),
}

/// An operator of SMT-LIB. It takes two operands unless stated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `not`, of one operand.
    Not,
    /// `and`, of two or more.
    And,
    /// `or`, of two or more.
    Or,
    /// `=>`
    Implies,
    /// `=`, on any sort.
    Equal,
    /// `distinct`, of two or more.
    Distinct,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `+`
    Add,
    /// `*`, whose first operand is a constant.
    Multiply,
}

impl Assertions {
    /// The uninterpreted functions.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// Every term. Operands precede their users, so one pass translates them all.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The Boolean terms that must hold.
    pub fn asserted(&self) -> &[TermId] {
        &self.asserted
    }

    /// The Boolean terms whose values make up a solution.
    pub fn observed(&self) -> &[TermId] {
        &self.observed
    }
}

impl TermId {
    /// The position in the table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Term {
    /// The terms directly below this one.
    pub fn operands(&self) -> &[TermId] {
        match self {
            Term::Bool(_) | Term::Number(_) | Term::State(_) => &[],
            Term::Apply(_, state) => std::slice::from_ref(state),
            Term::Operation(_, operands) => operands,
        }
    }
}
