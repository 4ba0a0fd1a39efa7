//! Modules that copy another: `module b = a [ x=y ] endmodule` declares `y` as `a` declares `x`.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::operator::{FUNCTIONS, call_of};
use super::parser::{Parsed, Parser};
use super::{Fault, Operation, Span, StatementKind, Symbol};
use crate::limits::MAX_TERMS;

/// Its name, where that is written, and what it holds.
pub(super) type Module = ((Symbol, Span), Content);

pub(super) enum Content {
    /// Positions among the model's variables.
    Variables(Range<usize>),
    Renamed(Renaming),
}

pub(super) struct Renaming {
    pub base: Symbol,
    pub place: Span,
    pub names: Names,
}

/// For each old name the new one, and where that is written.
type Names = FxHashMap<Symbol, (Symbol, Span)>;

/// The terms of each `formula`, and how often one has been written out.
struct Formulas(FxHashMap<Symbol, Range<usize>>, usize);

impl Parser<'_> {
    /// Declares the variables of the renamed modules. A copy of a copy must follow it.
    pub fn copy_renamed(&mut self, mut modules: Vec<Module>) -> Parsed {
        let formulas = (self.program.statements.iter())
            .filter(|statement| statement.kind == StatementKind::Formula)
            .filter_map(|statement| Some((statement.name?, statement.terms.clone())));
        let mut formulas = Formulas(formulas.collect(), 0);
        let mut known = FxHashMap::<Symbol, Range<usize>>::default();
        modules.sort_by_key(|(_, content)| matches!(content, Content::Renamed(_)));
        for ((name, head), content) in modules {
            let variables = match content {
                Content::Variables(variables) => variables,
                Content::Renamed(renaming) => {
                    let missing = || Fault::new(renaming.place, "there is no such module to copy");
                    let first = self.program.variables().len();
                    for index in known.get(&renaming.base).ok_or_else(missing)?.clone() {
                        self.copy_variable(index, &renaming, &mut formulas)?;
                    }
                    first..self.program.variables().len()
                }
            };
            if known.insert(name, variables).is_some() {
                return Err(Fault::new(head, "a module has this name already"));
            }
        }
        Ok(())
    }

    fn copy_variable(&mut self, index: usize, by: &Renaming, formulas: &mut Formulas) -> Parsed {
        let mut variable = self.program.variables()[index];
        let Some(&renamed) = by.names.get(&variable.name) else {
            let name = self.program.mention(variable.name);
            let message = format!("a copy of this module must rename its variable `{name}`");
            return Err(Fault::new(by.place, message));
        };
        (variable.name, variable.head) = renamed;
        for part in variable.parts.iter_mut().flatten() {
            *part = self.copy_part(*part, &by.names, formulas)?;
        }
        self.push_variable(variable)
    }

    /// As in PRISM, formulas are written out first, so the renaming reaches into them. It also
    /// applies to the names of functions.
    fn copy_part(&mut self, part: usize, names: &Names, formulas: &mut Formulas) -> Parsed<usize> {
        let (statement, first_term) = (&self.program.statements[part], self.program.terms.len());
        let (body, mut pending) = (statement.body, vec![(None, statement.terms.clone())]);
        let mut open = FxHashSet::default();
        while let Some((formula, terms)) = pending.last_mut() {
            let Some(mut term) = terms.next().map(|index| self.program.terms[index]) else {
                open.remove(formula);
                pending.pop();
                continue;
            };
            if let Operation::Call(function, arguments) = term.operation {
                let old = FUNCTIONS.iter().find(|known| known.1 == function);
                let old = old.and_then(|(name, ..)| self.program.symbol(name));
                if let Some(&(new, place)) = old.and_then(|old| names.get(&old)) {
                    term.operation = call_of(self.program.symbols[new as usize], arguments, place)?;
                }
            }
            if let Operation::Name(name) = &mut term.operation {
                // Storm renames the formulas of commands, but refuses this one too.
                if let Some((_, place)) = names.get(name).filter(|_| formulas.0.contains_key(name))
                {
                    let name = self.program.mention(*name);
                    let message = format!(
                        "the formula `{name}` cannot be renamed: it is written out before the module is copied"
                    );
                    return Err(Fault::new(*place, message));
                }
                // A formula that holds itself stays a name, and is reported as a cycle later.
                if let Some(terms) = formulas.0.get(name)
                    && open.insert(Some(*name))
                {
                    pending.push((Some(*name), terms.clone()));
                    formulas.1 += 1;
                    if formulas.1 > MAX_TERMS {
                        return Err(self.past_limit("the number of copied formulas", MAX_TERMS));
                    }
                    continue;
                }
                (*name, term.span) = names.get(name).copied().unwrap_or((*name, term.span));
            }
            self.push_term(term)?;
        }
        self.push_statement((StatementKind::Part, body, None), body, first_term)
    }
}
