//! Properties and declarations.

use super::lexer::Kind;
use super::operator::is_reserved;
use super::parser::{Parsed, Parser};
use super::{Span, Statement, StatementKind, Symbol, Type};
use crate::Comparison;
use crate::limits::MAX_STATEMENTS;

impl<'a> Parser<'a> {
    pub fn file(&mut self) -> Parsed {
        loop {
            while self.eat(b';') {}
            if self.token.kind == Kind::End {
                return Ok(());
            }
            let (first, first_term) = (self.token, self.program.terms.len());
            if let Err(fault) = self.statement() {
                self.recover(fault, first, first_term)?;
            } else if !self.at(b';') && self.token.kind != Kind::End {
                let gap = self.previous_end as usize..self.token.span.start as usize;
                if !self.text[gap].contains('\n') {
                    self.program.run_ons.push(self.token.span);
                }
            }
        }
    }

    /// Parses `text` from the byte `start` on, as one statement.
    pub fn query(&mut self, text: &'a str, start: usize) -> Parsed {
        self.jump(text, start);
        self.statement()?;
        while self.eat(b';') {}
        match self.token.kind {
            Kind::End => Ok(()),
            _ => Err(self.expected("the end of the query")),
        }
    }

    /// Consumes a statement up to its name, if it has one.
    pub fn head(&mut self) -> Parsed<(StatementKind, Span, Option<Symbol>)> {
        let kind = self.keywords()?;
        let head = self.token.span;
        let named = kind != StatementKind::Property
            || self.token.kind == Kind::Label && self.after(self.token).kind == Kind::Sign(b':');
        Ok((kind, head, named.then(|| self.symbol()).transpose()?))
    }

    pub fn statement(&mut self) -> Parsed {
        let (kind, head, name) = self.head()?;
        let has_body = match kind {
            StatementKind::Property => name.is_none() || self.eat(b':'),
            _ if self.token.kind == Kind::Compare(Comparison::Equal) => {
                self.advance();
                true
            }
            StatementKind::Constant(_) => false,
            _ => return Err(self.expected("`=`")),
        };
        let (start, first_term) = (self.token.span.start, self.program.terms.len());
        if has_body {
            self.expression()?;
        }
        if kind != StatementKind::Property && !self.at(b';') {
            return Err(self.expected("`;` to end the declaration"));
        }
        let body = match has_body {
            true => self.span_from(start),
            false => head,
        };
        let terms = first_term..self.program.terms.len();
        let statement = Statement {
            kind,
            name,
            head,
            body,
            terms,
        };
        self.push_statement(statement).map(drop)
    }

    /// Adds a statement and returns its index.
    pub fn push_statement(&mut self, statement: Statement) -> Parsed<usize> {
        self.make_room()?;
        self.program.statements.push(statement);
        Ok(self.program.statements.len() - 1)
    }

    /// Fails unless one more property or declaration is allowed.
    pub fn make_room(&mut self) -> Parsed {
        if self.program.statements.len() + self.program.variables().len() >= MAX_STATEMENTS {
            let what = "the number of properties and declarations";
            return Err(self.past_limit(what, MAX_STATEMENTS));
        }
        Ok(())
    }

    /// Consumes what precedes a declaration's name.
    fn keywords(&mut self) -> Parsed<StatementKind> {
        let is_compared = || {
            matches!(
                self.after(self.token).kind,
                Kind::Compare(_) | Kind::NotEqual
            )
        };
        match self.word() {
            // A variable, as in `module=2`.
            _ if !self.in_model() && is_compared() => Ok(StatementKind::Property),
            "const" | "rate" | "prob" => self.constant_type().map(StatementKind::Constant),
            "label" => self.label_keyword().map(|()| StatementKind::Label),
            "observable" if self.in_model() => {
                self.label_keyword().map(|()| StatementKind::Observable)
            }
            "formula" if self.in_model() => {
                self.advance();
                match self.token.kind {
                    Kind::Word => Ok(StatementKind::Formula),
                    _ => Err(self.expected("the formula's name")),
                }
            }
            "formula" => Err(self.fault(
                "PRISM allows no `formula` in a property file; write `label \"name\" = …;`",
            )),
            "dtmc" | "ctmc" | "mdp" | "module" | "probabilistic" | "nondeterministic" => {
                self.is_fatal = true;
                let advice = "give a model with `--declarations`";
                Err(self.fault(format!(
                    "this is a PRISM model, not a property file; {advice}"
                )))
            }
            _ => Ok(StatementKind::Property),
        }
    }

    /// Storm's models need no quotes around the name.
    fn label_keyword(&mut self) -> Parsed {
        self.advance();
        match self.token.kind {
            Kind::Label => Ok(()),
            Kind::Word if self.in_model() => Ok(()),
            _ => Err(self.expected("the label's name in double quotes")),
        }
    }

    pub fn constant_type(&mut self) -> Parsed<Type> {
        if self.word() == "const" {
            self.advance();
        }
        let declared = match self.word() {
            "int" => Some(Type::Int),
            "double" | "rate" | "prob" => Some(Type::Double),
            "bool" => Some(Type::Bool),
            _ => None,
        };
        if declared.is_some() {
            self.advance();
        }
        match self.word() {
            "" => Err(self.expected("the constant's name")),
            word if is_reserved(word) && !self.in_model() => {
                Err(self.fault(format!("`{word}` is reserved and cannot name a constant")))
            }
            _ => Ok(declared.unwrap_or(Type::Int)),
        }
    }
}
