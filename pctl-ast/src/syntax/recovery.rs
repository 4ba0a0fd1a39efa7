//! Gets past a statement with an error, so that those of the others are found too.

use super::expression::infix;
use super::lexer::{Kind, Token};
use super::parser::{Context, Parsed, Parser};
use super::{Fault, Operation};
use crate::limits::MAX_ERRORS;

impl Parser<'_> {
    /// Notes the error of the statement that starts at `first`, and moves on to the next.
    pub fn recover(&mut self, fault: Fault, first: Token, first_term: usize) -> Parsed {
        if self.is_fatal || self.program.faults.len() >= MAX_ERRORS {
            return Err(fault);
        }
        let stuck = self.token.span.start;
        self.program.faults.push(fault);
        self.program.terms.truncate(first_term);
        (self.token, self.depth, self.context) = (first, 0, Context::State);

        // Its name stays defined, or else each use of it would be another error.
        if let Ok((kind, head, name @ Some(_))) = self.head() {
            self.emit(Operation::Faulty, head.start)?;
            self.push_statement((kind, head, name), head, first_term)?;
        }

        let (margin, mut previous) = (self.column(first), first);
        loop {
            self.token = self.after(previous);
            let is_new = self.token.span.start >= stuck && self.looks_new(previous, margin);
            if is_new || self.at(b';') || self.token.kind == Kind::End {
                return Ok(());
            }
            previous = self.token;
        }
    }

    /// Semicolons are optional, so the layout has to tell: a statement starts a line, and is indented
    /// no further than the one before it.
    fn looks_new(&self, previous: Token, margin: usize) -> bool {
        let gap = &self.text[previous.span.end as usize..self.token.span.start as usize];
        let is_named = self.peek() == Kind::Sign(b':');
        let is_awaited = infix(previous.kind).is_some()
            || matches!(previous.kind, Kind::Sign(b'(' | b'[' | b','));
        gap.contains('\n')
            && self.starts_operand(self.token)
            && (is_named || !is_awaited && self.column(self.token) <= margin)
    }

    fn column(&self, token: Token) -> usize {
        let before = &self.text[..token.span.start as usize];
        before.len() - before.rfind('\n').map_or(0, |at| at + 1)
    }
}
