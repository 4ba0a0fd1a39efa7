//! The ranges and initial values of the variables that a model declares.

use rustc_hash::FxHashMap;

use super::{Evaluator, Value};
use crate::definitions::Definition;
use crate::source::abridged;
use crate::syntax::{Fault, Type, Variable};
use crate::{Atom, Rational};

/// What is known of one variable. `false` and `true` count as 0 and 1.
pub(crate) struct Domain {
    pub kind: Type,
    pub low: Option<i64>,
    pub high: Option<i64>,
    pub initial: Option<Rational>,
    /// Why one of these is missing although it is declared.
    pub gap: Option<String>,
}

pub(crate) type Domains<'a> = FxHashMap<&'a str, Domain>;

impl<'a> Evaluator<'a> {
    /// The domains by name. A constant without a value leaves a gap, and anything else is an error.
    pub fn domains(&mut self) -> Result<Domains<'a>, Fault> {
        let variables = self.program.variables().iter();
        let domains =
            variables.map(|variable| Ok((self.name(variable.name), self.domain(variable)?)));
        let domains: Domains = domains.collect::<Result<_, Fault>>()?;
        for definition in self.definitions.atoms.values_mut() {
            if let Definition::Variable {
                name,
                may_start_true,
            } = definition
                && let Some(domain) = domains.get(name.as_str())
            {
                *may_start_true =
                    domain.gap.is_none() && domain.initial.iter().all(Rational::is_one);
            }
        }
        Ok(domains)
    }

    fn domain(&self, variable: &Variable) -> Result<Domain, Fault> {
        let (mut values, mut gap) = ([const { None }; 3], None);
        for (value, part) in values.iter_mut().zip(variable.parts) {
            let Some(part) = part else { continue };
            match self.meanings[part].obstacle(self.text) {
                Some(obstacle) => gap = gap.or(Some(obstacle)),
                None => *value = Some(self.part(part, variable.kind)?),
            }
        }
        let [mut low, high, mut initial] = values;
        if variable.kind != Type::Int {
            low = Some(Rational::ZERO);
        }
        let has_block = (self.program.model.as_ref()).is_some_and(|m| m.initial_states.is_some());
        if variable.parts[2].is_none() && !has_block {
            initial = match variable.parts[0] {
                Some(_) => low.clone(),
                None => Some(Rational::ZERO),
            };
        }
        let name = abridged(self.name(variable.name));
        if let (Some(low), Some(high)) = (&low, &high)
            && low > high
        {
            let message = format!("the range of `{name}` is empty: it goes from {low} to {high}");
            return Err(Fault::new(variable.head, message));
        }
        if let Some(initial) = &initial
            && (low.iter().any(|low| initial < low) || high.iter().any(|high| initial > high))
        {
            let message = format!("the initial value {initial} of `{name}` is outside its range");
            return Err(Fault::new(variable.head, message));
        }
        let [low, high] = [low, high].map(|end| end.as_ref().and_then(Atom::integer_constant));
        Ok(Domain {
            kind: variable.kind,
            low,
            high,
            initial,
            gap,
        })
    }

    fn part(&self, statement: usize, kind: Type) -> Result<Rational, Fault> {
        let span = self.program.statements[statement].body;
        let value = &self.meanings[statement].value;
        let (number, wanted) = match (kind, value) {
            (Type::Bool, _) => (
                value.truth().map(|truth| u8::from(truth).into()),
                "`true` or `false`",
            ),
            (Type::Double, Value::Number(number, _)) => (Some((**number).clone()), ""),
            (Type::Double, _) => (None, "a constant number"),
            (Type::Int, Value::Number(number, _)) if Atom::integer_constant(number).is_some() => {
                (Some((**number).clone()), "")
            }
            (Type::Int, _) => (None, "a constant integer of at most 64 bits"),
        };
        number.ok_or_else(|| Fault::new(span, format!("this must be {wanted}")))
    }
}
