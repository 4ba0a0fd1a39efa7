//! What each name of a file stands for.

use rustc_hash::FxHashSet;

use super::Value;
use super::names::FIRST_STEP;
use crate::syntax::{Fault, Operation, Program, Statement, StatementKind, Symbol, Term, Type};

/// One entry per symbol of the program.
pub(crate) struct Scope(Vec<Entry>);

#[derive(Clone, Default)]
pub(crate) struct Entry {
    /// The statement that declares the bare name.
    pub constant: Option<usize>,
    /// The statement that declares the quoted name, as a label or as a property.
    pub label: Option<usize>,
    /// The value that the bare name was given from outside the file.
    pub given: Option<Value>,
    /// The type of the model's variable of this name.
    pub declared: Option<Type>,
    /// Whether it is declared with a least and a greatest value.
    pub has_range: bool,
    /// Whether `label` is a statement of the model.
    is_model_label: bool,
    /// Whether the bare and the quoted name have different meanings, and would make the same atom.
    pub has_namesake: bool,
    /// Whether the checked chain has a label or a Boolean that the bare name stands for.
    pub is_in_chain: bool,
    /// The types of other variables show only in their uses.
    pub used_as_boolean: bool,
    pub compared_with_real: bool,
    pub taken_for_integer: bool,
}

impl Entry {
    /// The statement that gives the bare name its value. A model's label needs no quotes.
    pub fn definition(&self) -> Option<usize> {
        let is_label = self.is_model_label && self.declared.is_none() && self.given.is_none();
        self.constant.or(self.label.filter(|_| is_label))
    }
}

impl Scope {
    pub fn new(program: &Program, names_in_chain: &[&str]) -> Result<Self, Fault> {
        let mut scope = Self(vec![Entry::default(); program.symbols.len()]);
        let taken = |symbol: Symbol, place| {
            let name = program.mention(symbol);
            Err(Fault::new(place, format!("`{name}` is already defined")))
        };
        for variable in program.variables() {
            scope[variable.name].has_range = variable.parts[..2].iter().all(Option::is_some);
            if (scope[variable.name].declared.replace(variable.kind)).is_some() {
                return taken(variable.name, variable.head);
            }
        }
        // The model comes first, so that a clash with it is reported among the properties.
        let statements = program.statements.iter().enumerate();
        let first = (program.statements).partition_point(|each| !program.is_in_model(each.head));
        let is_label = |it: &&Statement| it.kind == StatementKind::Label;
        let labels = program.statements.iter().filter(is_label);
        let labels: FxHashSet<_> = labels.filter_map(|it| it.name).collect();
        for (index, statement) in statements.clone().skip(first).chain(statements.take(first)) {
            // Storm keeps observables apart from labels, so one may have the name of the other.
            let is_observable = statement.kind == StatementKind::Observable;
            let Some(symbol) =
                (statement.name).filter(|it| !(is_observable && labels.contains(it)))
            else {
                continue;
            };
            let (name, entry) = (program.symbols[symbol as usize], &mut scope[symbol]);
            let is_taken = match statement.kind {
                StatementKind::Constant(_) | StatementKind::Formula => {
                    entry.constant.replace(index).is_some() || entry.declared.is_some()
                }
                _ if matches!(name, "init" | "deadlock") => {
                    let message = format!("\"{name}\" is built in and cannot be redefined");
                    return Err(Fault::new(statement.head, message));
                }
                // Storm lets a property have the name of the label that it is about.
                StatementKind::Property if entry.is_model_label => false,
                _ => entry.label.replace(index).is_some(),
            };
            if is_taken {
                return taken(symbol, statement.head);
            }
            if (is_observable || statement.kind == StatementKind::Label) && index >= first {
                let repeats_it = matches!(
                    program.terms[statement.terms.clone()],
                    [Term { operation: Operation::Name(only), .. }] if only == symbol
                );
                entry.is_model_label = true;
                entry.has_namesake = entry.declared.is_some() && !repeats_it;
            }
        }
        let is_quoted = |symbol| {
            let quotes =
                |term: &Term| matches!(term.operation, Operation::Label(it) if it == symbol);
            program.terms.iter().any(quotes)
        };
        if let Some(first_step) = program.symbol(FIRST_STEP) {
            let entry = &mut scope[first_step];
            entry.has_namesake |= entry.declared.is_none() && is_quoted(first_step);
        }
        for symbol in names_in_chain.iter().filter_map(|it| program.symbol(it)) {
            // A file with both spellings means the chain's label by the quoted one.
            scope[symbol].is_in_chain = !is_quoted(symbol);
        }
        Ok(scope)
    }

    /// Whether a later use showed that a variable is not the integer that it was taken for.
    pub fn misjudged_a_variable(&self) -> bool {
        self.0.iter().any(|entry| {
            entry.taken_for_integer && (entry.used_as_boolean || entry.compared_with_real)
        })
    }
}

impl std::ops::Index<Symbol> for Scope {
    type Output = Entry;

    fn index(&self, symbol: Symbol) -> &Entry {
        &self.0[symbol as usize]
    }
}

impl std::ops::IndexMut<Symbol> for Scope {
    fn index_mut(&mut self, symbol: Symbol) -> &mut Entry {
        &mut self.0[symbol as usize]
    }
}
