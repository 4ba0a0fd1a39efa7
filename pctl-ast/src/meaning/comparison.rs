//! Comparisons: of constants, of probabilities, of Booleans, of a variable with a constant, and the
//! rest. Each of the rest becomes a label, named by its text and defined by its two sides.

use super::value::Operand;
use super::{Evaluator, PathFormula, Purpose, Value};
use crate::definitions::{Aggregate, Definition};
use crate::numeric::Predicate;
use crate::source::abridged;
use crate::syntax::{Relation, Span, Symbol, Type, Unsupported, without_spaces};
use crate::{Atom, Comparison, Node, NodeId, Rational};

impl Evaluator<'_> {
    pub(super) fn compare(&mut self, relation: Relation, span: Span) -> Value {
        let (right, left) = (self.pop(), self.pop());
        let comparison = relation.comparison;
        let boolean = |operand: &Operand| match operand.value {
            Value::Variable(name) => self.scope[name].used_as_boolean,
            _ => operand.value.is_boolean(),
        };
        let boolean_with =
            |a: &Operand, b: &Operand| a.value.is_boolean() || boolean(a) && !b.value.is_number();
        let value = if comparison == Comparison::Equal
            && (boolean_with(&left, &right) || boolean_with(&right, &left))
        {
            self.iff([&left, &right], span)
        } else {
            let understood = match left.value {
                Value::Number(..) => {
                    self.against_constant(&right, comparison.mirrored(), &left, span)
                }
                _ => self.against_constant(&left, comparison, &right, span),
            };
            match understood.or_else(|| self.of_constants(&left, comparison, &right)) {
                Some(value) => value,
                None => return self.named(&left, relation, &right, span),
            }
        };
        if let (Purpose::Check { .. }, Value::Formula(node, _)) = (self.purpose, &value) {
            self.note_real(*node, &left, relation, &right);
        }
        match relation.negated {
            true => self.not(&Operand { value, span }, span),
            false => value,
        }
    }

    fn of_constants(&mut self, left: &Operand, how: Comparison, right: &Operand) -> Option<Value> {
        let (left, right) = (self.bounds_of(left), self.bounds_of(right));
        left?.compare(how, &right?).map(Value::Boolean)
    }

    /// The comparison of a probability or a variable with an exact constant.
    fn against_constant(
        &mut self,
        subject: &Operand,
        comparison: Comparison,
        constant: &Operand,
        span: Span,
    ) -> Option<Value> {
        let is_real = constant.value.is_real();
        let constant = self.number_of(constant)?;
        let node = match &subject.value {
            Value::Query(event) => self.query_against(**event, comparison, &constant, span),
            Value::InitialQuery(event, aggregate) => {
                self.initial_query_against((**event, *aggregate), comparison, &constant, span)
            }
            Value::Variable(name) => {
                self.scope[*name].compared_with_real |= is_real;
                self.variable_against(*name, comparison, &constant, span)?
            }
            _ => return None,
        };
        Some(Value::Formula(node, None))
    }

    fn query_against(
        &mut self,
        event: PathFormula,
        comparison: Comparison,
        constant: &Rational,
        span: Span,
    ) -> NodeId {
        match (Rational::ZERO..=Rational::ONE).contains(constant) {
            true => self.bound(event, comparison, constant, span),
            // Every probability lies on the same side of the constant.
            false => self.add(
                Node::Constant(comparison.holds(&Rational::ZERO, constant)),
                span,
            ),
        }
    }

    /// The least value is above a constant if all are, and below it if any is.
    fn initial_query_against(
        &mut self,
        query @ (event, aggregate): (PathFormula, Aggregate),
        comparison: Comparison,
        constant: &Rational,
        span: Span,
    ) -> NodeId {
        let is_upper = matches!(comparison, Comparison::Less | Comparison::AtMost);
        let one_suffices = match aggregate {
            _ if !self.has_several_initial() => false,
            Aggregate::Min | Aggregate::Max if comparison == Comparison::Equal => {
                let sides = [Comparison::AtLeast, Comparison::AtMost]
                    .map(|side| self.initial_query_against(query, side, constant, span));
                return self.add(Node::And(sides.into()), span);
            }
            Aggregate::Min => is_upper,
            Aggregate::Max => !is_upper,
            Aggregate::Range | Aggregate::Other => {
                self.skip(Unsupported::SeveralInitial);
                false
            }
        };
        let node = self.query_against(event, comparison, constant, span);
        let initial = Some(self.add_atom(Atom::Initial, span));
        match one_suffices {
            true => self.somewhere(initial, node, span),
            false => self.everywhere(initial, node, span),
        }
    }

    fn variable_against(
        &mut self,
        symbol: Symbol,
        comparison: Comparison,
        constant: &Rational,
        span: Span,
    ) -> Option<NodeId> {
        let (name, entry) = (self.name(symbol), &mut self.scope[symbol]);
        let is_real = match entry.declared {
            _ if entry.used_as_boolean => return None,
            // A chain's values are compared as they are, so nothing needs rounding.
            Some(Type::Int) => !constant.is_int() && self.purpose != Purpose::Search,
            Some(_) => true,
            None => entry.compared_with_real,
        };
        let atom = match comparison {
            _ if is_real => Atom::real(name, comparison, constant.clone()),
            _ if constant.is_int() => {
                Atom::integer(name, comparison, Atom::integer_constant(constant)?)
            }
            Comparison::Equal => return Some(self.add(Node::Constant(false), span)),
            _ => {
                let below = Atom::integer_constant(&constant.floor().into())?;
                match comparison {
                    Comparison::Less | Comparison::AtMost => {
                        Atom::integer(name, Comparison::AtMost, below)
                    }
                    _ => Atom::integer(name, Comparison::Greater, below),
                }
            }
        };
        entry.taken_for_integer |= entry.declared.is_none();
        Some(self.add_atom(atom, span))
    }

    /// The text of a comparison, and that of its negation.
    fn texts(&self, left: &Operand, relation: Relation, right: &Operand) -> [String; 2] {
        let [before, after] =
            [left, right].map(|side| without_spaces(&self.text[side.span.range()]));
        symbols(relation).map(|symbol| format!("{before}{symbol}{after}"))
    }

    /// If `node` compares a real variable, notes the label that [`Evaluator::named`] would give it.
    fn note_real(&mut self, node: NodeId, left: &Operand, relation: Relation, right: &Operand) {
        let Node::Atom(atom) = self.formula.node(node) else {
            return;
        };
        if !matches!(self.formula.atom(*atom), Atom::CompareReal { .. }) {
            return;
        }
        let [name, opposite] = self.texts(left, relation, right);
        let (label, truth) = match self.comparisons.contains_key(&opposite) {
            true => (opposite, relation.negated),
            false => (name, !relation.negated),
        };
        (self.comparisons).insert(label.clone(), (node, String::new()));
        let definition = Definition::Real { label, truth };
        self.definitions.atoms.entry(node).or_insert(definition);
    }

    fn named(&mut self, left: &Operand, relation: Relation, right: &Operand, span: Span) -> Value {
        let sides = [left, right].map(|side| self.expression_of(&side.value));
        let [Some(first), Some(second)] = sides else {
            return Value::Invalid;
        };
        if !self.spend(span.range().len(), span) {
            return Value::Invalid;
        }
        for (side, other) in [(first, right), (second, left)] {
            self.near_reals
                .extend(other.value.is_real().then_some(side));
        }
        let [name, opposite] = self.texts(left, relation, right);
        if let Some((opposite, _)) = self.comparisons.get(&opposite) {
            return Value::Formula(self.add(Node::Not(*opposite), span), None);
        }
        let node = self.add_atom(Atom::Label(name.clone()), span);
        let reason = self.reason_for_opacity(&left.value, &right.value);
        self.comparisons.insert(name, (node, reason));
        let predicate = Predicate {
            sides: [first, second],
            comparison: relation.comparison,
            negated: relation.negated,
        };
        (self.definitions.atoms).insert(node, Definition::Comparison(predicate));
        Value::Formula(node, None)
    }

    /// Why the search does not understand a comparison with an undeclared variable.
    fn reason_for_opacity(&mut self, left: &Value, right: &Value) -> String {
        let written = |name: Symbol| abridged(self.program.symbols[name as usize]);
        match (left, right) {
            (&Value::Variable(left), &Value::Variable(right)) => {
                // If either proves to be a Boolean, this is an equivalence after all.
                self.scope[left].taken_for_integer = true;
                self.scope[right].taken_for_integer = true;
                let is_declared = self.scope[right].declared.is_some();
                let name = written(if is_declared { left } else { right });
                format!(
                    "both sides are unknown; if `{name}` is a constant, give `--const {name}=VALUE`"
                )
            }
            (&Value::Variable(name), Value::Number(..))
            | (Value::Number(..), &Value::Variable(name)) => {
                let (entry, name) = (&self.scope[name], written(name));
                if entry.used_as_boolean {
                    format!("`{name}` is used both as a Boolean and as a number")
                } else {
                    "the constant does not fit in 64 bits".into()
                }
            }
            _ => "it does not compare one variable with a constant".into(),
        }
    }
}

/// The spelling of a relation and of its negation.
fn symbols(relation: Relation) -> [&'static str; 2] {
    let opposite = match relation.comparison {
        Comparison::Less => ">=",
        Comparison::AtMost => ">",
        Comparison::Equal => "!=",
        Comparison::AtLeast => "<",
        Comparison::Greater => "<=",
    };
    match relation.negated {
        true => [opposite, relation.comparison.symbol()],
        false => [relation.comparison.symbol(), opposite],
    }
}
