//! Modules that copy another: `module b = a [ x=y ] endmodule` declares `y` as `a` declares `x`.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::operator::{FUNCTIONS, call_of};
use super::parser::{Parsed, Parser};
use super::{Fault, Operation, Span, StatementKind, Symbol, Variable};
use crate::limits::MAX_TERMS;
use crate::source::abridged;

/// For each old name the new one, and where that is written.
type Names = FxHashMap<Symbol, (Symbol, Span)>;

pub(super) struct Module {
    pub name: Symbol,
    pub head: Span,
    pub content: Content,
}

pub(super) enum Content {
    /// Positions among the model's variables.
    Variables(Range<usize>),
    Renamed {
        base: Symbol,
        place: Span,
        names: Names,
    },
}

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
        modules.sort_by_key(|module| matches!(module.content, Content::Renamed { .. }));
        for module in modules {
            let variables = match module.content {
                Content::Variables(variables) => variables,
                Content::Renamed { base, place, names } => {
                    let originals = known.get(&base).cloned();
                    let originals = originals
                        .ok_or_else(|| Fault::new(place, "there is no such module to copy"))?;
                    let first = self.program.variables().len();
                    for index in originals {
                        self.copy_variable(index, &names, place, &mut formulas)?;
                    }
                    first..self.program.variables().len()
                }
            };
            if known.insert(module.name, variables).is_some() {
                return Err(Fault::new(module.head, "a module has this name already"));
            }
        }
        Ok(())
    }

    fn copy_variable(
        &mut self,
        index: usize,
        names: &Names,
        place: Span,
        formulas: &mut Formulas,
    ) -> Parsed {
        let mut original = self.program.variables()[index];
        let Some(&(name, head)) = names.get(&original.name) else {
            let name = abridged(self.program.symbols[original.name as usize]);
            let message = format!("a copy of this module must rename its variable `{name}`");
            return Err(Fault::new(place, message));
        };
        for part in original.parts.iter_mut().flatten() {
            *part = self.copy_part(*part, names, formulas)?;
        }
        self.push_variable(Variable {
            name,
            head,
            ..original
        })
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
                let old = old.and_then(|(name, ..)| self.program.symbols.get_index_of(name));
                if let Some(&(new, place)) = old.and_then(|old| names.get(&(old as Symbol))) {
                    term.operation = call_of(self.program.symbols[new as usize], arguments, place)?;
                }
            }
            if let Operation::Name(name) = &mut term.operation {
                // Storm renames the formulas of commands, but refuses this one too.
                if let Some((_, place)) = names.get(name).filter(|_| formulas.0.contains_key(name))
                {
                    let name = abridged(self.program.symbols[*name as usize]);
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
        self.push_part(StatementKind::Part, body, first_term)
    }
}
