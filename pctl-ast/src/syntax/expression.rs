//! Expressions, in PRISM's order of precedence.

use super::Operation;
use super::lexer::Kind;
use super::parser::{Context, Parsed, Parser};
use crate::Comparison;
use crate::numeric::Function;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Choice,
    Implies,
    Iff,
    Or,
    And,
    Equality,
    Order,
    Sum,
    Product,
    Power,
    Operand,
}

/// An infix operator, its level and the level of its right operand.
pub(super) fn infix(kind: Kind) -> Option<(Operation, Level, Level)> {
    use Level::*;
    let call = |function| Operation::Arithmetic(function, 2);
    let compare = |comparison, negated| Operation::Compare((comparison, negated));
    Some(match kind {
        Kind::Sign(b'?') => (Operation::Choice, Choice, Implies),
        Kind::Implies => (Operation::Implies, Implies, Iff),
        Kind::Iff => (Operation::Iff, Iff, Or),
        Kind::Sign(b'|') => (Operation::Or(2), Or, And),
        Kind::Sign(b'&') => (Operation::And(2), And, Equality),
        Kind::NotEqual => (compare(Comparison::Equal, true), Equality, Order),
        Kind::Compare(equal @ Comparison::Equal) => (compare(equal, false), Equality, Order),
        Kind::Compare(order) => (compare(order, false), Order, Sum),
        Kind::Sign(b'+') => (call(Function::Add), Sum, Product),
        Kind::Sign(b'-') => (call(Function::Subtract), Sum, Product),
        Kind::Sign(b'*') => (call(Function::Multiply), Product, Power),
        Kind::Sign(b'/') => (call(Function::Divide), Product, Power),
        Kind::Sign(b'%') => (call(Function::Mod), Product, Power),
        Kind::Sign(b'^') => (call(Function::Pow), Power, Operand),
        _ => return None,
    })
}

impl Parser<'_> {
    /// An expression with no temporal operator outside parentheses and brackets.
    pub fn expression(&mut self) -> Parsed {
        self.climb(Level::Choice)
    }

    /// The infix operator that comes next. Where no operand follows them, `xor` and `mod` are names.
    fn operator(&self) -> Option<(Operation, Level, Level)> {
        match self.word() {
            "xor" if self.starts_operand(self.after(self.token)) => {
                Some((Operation::Xor, Level::Or, Level::And))
            }
            word if word.eq_ignore_ascii_case("mod") && self.is_infix_mod() => {
                infix(Kind::Sign(b'%'))
            }
            _ => infix(self.token.kind),
        }
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn climb(&mut self, loosest: Level) -> Parsed {
        let start = self.token.span.start;
        self.operand()?;
        while let Some((operation, level, right)) = self.operator()
            && level >= loosest
        {
            match (level, operation) {
                (Level::Choice | Level::Implies | Level::Power, _) => {
                    self.right_chain(operation, right, start)?;
                }
                (_, Operation::Or(_)) => self.flat_chain(Operation::Or, right, start)?,
                (_, Operation::And(_)) => self.flat_chain(Operation::And, right, start)?,
                _ => {
                    self.advance();
                    self.climb(right)?;
                    self.emit(operation, start)?;
                }
            }
        }
        Ok(())
    }

    fn flat_chain(&mut self, operation: fn(u32) -> Operation, right: Level, start: u32) -> Parsed {
        let (operator, mut operands) = (self.token.kind, 1);
        while self.token.kind == operator {
            self.advance();
            self.climb(right)?;
            operands += 1;
        }
        self.emit(operation(operands), start)
    }

    fn right_chain(&mut self, operation: Operation, right: Level, mut start: u32) -> Parsed {
        let (operator, mut starts) = (self.token.kind, Vec::new());
        while self.token.kind == operator {
            self.advance();
            if matches!(operation, Operation::Choice) {
                self.climb(right)?;
                self.expect(b':')?;
            }
            starts.push(std::mem::replace(&mut start, self.token.span.start));
            self.climb(right)?;
        }
        (starts.into_iter().rev()).try_for_each(|start| self.emit(operation, start))
    }

    fn operand(&mut self) -> Parsed {
        if self.context.is_path() && self.prefix_temporal().is_some() {
            return self.temporal_operand();
        }
        let start = self.token.span.start;
        let operation = match self.token.kind {
            Kind::Label => Operation::Label(self.symbol()?),
            Kind::Number => self.consume(Operation::Number),
            Kind::Boolean(value) => self.consume(Operation::Boolean(value)),
            Kind::Sign(b'!') => {
                self.advance();
                self.nested(self.context, |parser| parser.climb(Level::Equality))?;
                Operation::Not
            }
            Kind::Sign(b'-') => {
                self.advance();
                self.nested(self.context, Self::operand)?;
                Operation::Arithmetic(Function::Negate, 1)
            }
            Kind::Sign(b'(') => return self.parenthesised(),
            Kind::Coalition => self.coalition()?,
            Kind::Sign(b'[') if self.peek() == Kind::Sign(b'[') => self.coalition()?,
            Kind::Word => self.starting_with_word()?,
            _ => return Err(self.expected("an expression")),
        };
        self.emit(operation, start)
    }

    /// What stands in parentheses. Within a path formula it may be one too.
    pub fn enclosed(&mut self) -> Parsed {
        match self.context.is_path() {
            true => self.nested(Context::Path, Self::path),
            false => self.nested(Context::State, Self::expression),
        }
    }

    fn parenthesised(&mut self) -> Parsed {
        let start = self.consume(self.token.span.start);
        self.enclosed()?;
        if self.temporal().is_some() {
            return Err(self.misplaced_temporal());
        }
        self.expect(b')')?;
        // The name of an opaque atom is made of its operands' spans, and needs their parentheses.
        let span = self.span_from(start);
        if let Some(term) = self.program.terms.last_mut()
            && !matches!(term.operation, Operation::Number | Operation::Name(_))
        {
            term.span = span;
        }
        Ok(())
    }
}
