//! Prints [`Assertions`] as SMT-LIB 2.6.

use std::fmt;

use dashu_base::{Sign, UnsignedAbs};
use dashu_ratio::RBig as Rational;

use super::{Assertions, Function, Operator, Sort, Term, TermId};

/// A term with more symbols than this is defined once if it is used twice. This keeps the text
/// linear in the table, and leaves the small terms of the reduction readable in place.
const MOST_REPEATED_SYMBOLS: u8 = 16;

/// A term this deep is defined by name, so that neither we nor a solver's parser recurse far.
const MOST_DEPTH: u8 = 32;

/// The SMT-LIB text of a problem.
pub struct SmtLib<'a> {
    assertions: &'a Assertions,
    /// Per term, whether a `define-fun` gives it a name.
    named: Vec<bool>,
}

impl<'a> SmtLib<'a> {
    /// Decides which terms get a name.
    pub fn new(assertions: &'a Assertions) -> Self {
        let terms = assertions.terms();
        let uses = count_uses(assertions);
        let mut named = vec![false; terms.len()];
        let mut printed: Vec<(u8, u8)> = Vec::with_capacity(terms.len());
        for (index, term) in terms.iter().enumerate() {
            let (mut symbols, mut depth) = (1u8, 1);
            for operand in term.operands() {
                let (operand_symbols, operand_depth) = printed[operand.index()];
                symbols = symbols.saturating_add(operand_symbols);
                depth = depth.max(operand_depth + 1);
            }
            let repeated = uses[index] > 1 && symbols > MOST_REPEATED_SYMBOLS;
            let cut = is_boolean_operation(term) && (repeated || depth >= MOST_DEPTH);
            named[index] = cut && uses[index] > 0;
            printed.push(if cut { (1, 1) } else { (symbols, depth) });
        }
        Self { assertions, named }
    }

    /// The declarations and assertions, one command each: all that stands between `set-logic` and
    /// `check-sat`.
    pub fn commands(&self) -> impl Iterator<Item = String> {
        let terms = self.assertions.terms();
        let states = terms.iter().filter_map(|term| match term {
            Term::State(number) => Some(format!("(declare-fun s{number} () State)")),
            _ => None,
        });
        let functions = self.assertions.functions().iter().map(declaration);
        let named = (0..terms.len()).filter(|&index| self.named[index]);
        let definitions = named.map(|index| {
            let body = fmt::from_fn(|f| self.write_body(&terms[index], f));
            format!("(define-fun t{index} () Bool {body})")
        });
        let asserted = self.assertions.asserted().iter();
        std::iter::once("(declare-sort State 0)".to_owned())
            .chain(states)
            .chain(functions)
            .chain(definitions)
            .chain(asserted.map(|&id| format!("(assert {})", self.term(id))))
    }

    /// One term, as it can be written after the [`commands`](Self::commands).
    pub fn term(&self, id: TermId) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write_term(id, f))
    }

    fn write_term(&self, id: TermId, f: &mut fmt::Formatter) -> fmt::Result {
        if self.named[id.index()] {
            return write!(f, "t{}", id.index());
        }
        self.write_body(&self.assertions.terms()[id.index()], f)
    }

    fn write_body(&self, term: &Term, f: &mut fmt::Formatter) -> fmt::Result {
        let head = match term {
            Term::Bool(value) => return write!(f, "{value}"),
            Term::Number(value) => return write_number(value, f),
            Term::State(number) => return write!(f, "s{number}"),
            Term::Apply(function, _) => &self.assertions.functions()[*function].name,
            Term::Operation(operator, _) => symbol(*operator),
        };
        write!(f, "({head}")?;
        for &operand in term.operands() {
            f.write_str(" ")?;
            self.write_term(operand, f)?;
        }
        f.write_str(")")
    }
}

/// How often each term occurs in an assertion, in an observation, or below a term that does.
fn count_uses(assertions: &Assertions) -> Vec<u8> {
    let mut uses = vec![0u8; assertions.terms().len()];
    let count = |uses: &mut [u8], ids: &[TermId]| {
        for id in ids {
            uses[id.index()] = uses[id.index()].saturating_add(1);
        }
    };
    count(&mut uses, assertions.asserted());
    count(&mut uses, assertions.observed());
    for (index, term) in assertions.terms().iter().enumerate().rev() {
        if uses[index] > 0 {
            count(&mut uses, term.operands());
        }
    }
    uses
}

/// Only these grow with the formula: a real or state term has a dozen symbols at most.
fn is_boolean_operation(term: &Term) -> bool {
    matches!(term, Term::Operation(operator, _) if !matches!(operator, Operator::Add | Operator::Multiply))
}

fn declaration(function: &Function) -> String {
    let sort = match function.sort {
        Sort::Bool => "Bool",
        Sort::Real => "Real",
        Sort::State => "State",
    };
    let command = format!("(declare-fun {} (State) {sort})", function.name);
    match &function.meaning {
        // Escaped to printable ASCII, a user's text cannot end the comment.
        Some(meaning) => format!("{command} ; {}", meaning.escape_default()),
        None => command,
    }
}

fn write_number(value: &Rational, f: &mut fmt::Formatter) -> fmt::Result {
    let (open, close) = match value.sign() {
        Sign::Positive => ("", ""),
        Sign::Negative => ("(- ", ")"),
    };
    let numerator = value.numerator().unsigned_abs();
    if value.is_int() {
        write!(f, "{open}{numerator}{close}")
    } else {
        write!(f, "(/ {open}{numerator}{close} {})", value.denominator())
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Not => "not",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Implies => "=>",
        Operator::Equal => "=",
        Operator::Distinct => "distinct",
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Add => "+",
        Operator::Multiply => "*",
    }
}
