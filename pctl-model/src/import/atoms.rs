//! Where the atoms of a specification hold, as far as a chain's files tell.

use pctl_ast::definitions::Definition;
use pctl_ast::numeric::{Calculation, Input, Interval, Undefined};
use pctl_ast::{Atom, NodeId, Rational};
use pctl_chain::import::states_with;

use super::interpretation::Interpreter;
use super::{Author, Truth};
use crate::CheckError;

impl Interpreter<'_> {
    /// A label of the atom's own name comes first: a search decides an opaque atom by one, whatever
    /// the values are.
    pub(super) fn atom(&mut self, id: NodeId, atom: &Atom) -> Result<Truth, CheckError> {
        let (imported, size) = (self.imported, self.size());
        let definitions = self.specification.definitions();
        let definition = definitions.atoms.get(&id);
        let name = match atom {
            Atom::Label(name) => name,
            Atom::Initial => {
                let mut states = states_with(atom, &self.graph)?;
                states.extend(imported.returns.values().copied());
                return Ok(Truth::exactly(size, states.ones()));
            }
            Atom::Deadlock => {
                let mut states = states_with(atom, &self.graph)?;
                for (&initial, &copy) in &imported.returns {
                    states.set(initial, states.contains(copy));
                }
                return Ok(Truth::exactly(size, states.ones()));
            }
            _ => return self.comparison_with_constant(id, atom),
        };
        let label = self.label(name);
        let truth = match definition {
            Some(Definition::Variable {
                name: variable,
                may_start_true,
            }) if variable == name || label.is_none() => {
                let values = imported.booleans.get(variable).cloned();
                if definitions.quoted.contains(&id)
                    && (label.as_ref().zip(values.as_ref())).is_some_and(|(a, b)| a != b)
                {
                    return Err(self.ambiguity(name));
                }
                let is_nameless = *may_start_true && imported.nameless_booleans > 0;
                values
                    .or(is_nameless.then(|| Truth::constant(size, true)))
                    .or(label)
            }
            _ if label.is_some() => label,
            Some(Definition::Label(Ok(condition))) => Some(self.truth_of(*condition)?),
            Some(Definition::Comparison(predicate)) => match &imported.author {
                Author::Search(None) => None,
                Author::Search(Some(decided)) if decided.contains(name) => {
                    Some(Truth::constant(size, false))
                }
                _ => Some(self.calculate(&definitions.expressions.calculation(*predicate))?),
            },
            Some(_) => None,
            None => imported.booleans.get(name).cloned(),
        };
        let truth = self.or_by_label(id, truth.unwrap_or_else(|| Truth::unknown(size)))?;
        let is_absent = truth.holds.is_clear() && truth.fails.is_clear();
        let is_false_if_absent = match (&imported.author, definition) {
            (Author::Search(_), _) => true,
            (Author::Complete, Some(Definition::Comparison(_))) | (Author::Other, _) => false,
            (Author::Complete, _) => true,
            (Author::PctlOrPrism, definition) => definition.is_none(),
        };
        Ok(match is_absent && is_false_if_absent {
            true => self.absent(name),
            false => truth,
        })
    }

    fn absent(&mut self, label: &str) -> Truth {
        self.absent.push(label.into());
        Truth::constant(self.size(), false)
    }

    pub(super) fn label(&self, name: &str) -> Option<Truth> {
        let states = self.imported.chain.labelling().get(name)?;
        Some(Truth::exactly(self.size(), states.iter().copied()))
    }

    fn comparison_with_constant(&mut self, id: NodeId, atom: &Atom) -> Result<Truth, CheckError> {
        let mut truth = Truth::unknown(self.size());
        for (state, holds) in self.imported.chain.compare(atom) {
            truth.set(state, holds);
        }
        if let Some(Definition::Real { label, truth: sign }) =
            self.specification.definitions().atoms.get(&id)
            && truth == Truth::unknown(self.size())
        {
            match self.label(label) {
                Some(labelled) => return Ok(labelled.signed(*sign)),
                None if self.imported.author == Author::Search(None) => {
                    return Ok(self.absent(label).signed(*sign));
                }
                None => {}
            }
        }
        self.or_by_label(id, truth)
    }

    fn calculate(&self, calculation: &Calculation) -> Result<Truth, CheckError> {
        let booleans = self.booleans(calculation)?;
        let (mut truth, mut inputs) = (Truth::unknown(self.size()), Vec::new());
        for state in self.graph.reachable().ones() {
            self.stop.check()?;
            if let Ok(holds) = self.evaluate(calculation, &booleans, state, &mut inputs) {
                truth.set(state, holds);
            }
        }
        Ok(truth)
    }

    /// By input, the truth of those that are no numbers.
    pub(super) fn booleans(
        &self,
        calculation: &Calculation,
    ) -> Result<Vec<Option<Truth>>, CheckError> {
        let chain = &self.imported.chain;
        let is_number =
            |input: &_| matches!(input, Input::Variable(name) if chain.has_values(name));
        let are_booleans =
            calculation.is_plain_equation() && !calculation.inputs.iter().any(is_number);
        let truth = |input: &Input| match *input {
            Input::Condition(node) => self.truth_of(node).map(Some),
            Input::Variable(name) if are_booleans => {
                let values = self.imported.booleans.get(name).cloned();
                Ok(values.or_else(|| self.label(name)))
            }
            Input::Variable(_) => Ok(None),
        };
        calculation.inputs.iter().map(truth).collect()
    }

    /// `inputs` is room to work in.
    pub(super) fn evaluate(
        &self,
        calculation: &Calculation,
        booleans: &[Option<Truth>],
        state: usize,
        inputs: &mut Vec<Option<Interval>>,
    ) -> Result<bool, Undefined> {
        let value = |(input, truth): (&Input, &Option<Truth>)| match (input, truth) {
            (_, Some(truth)) => Some(Rational::from(u8::from(truth.get(state)?))),
            (Input::Variable(name), None) => self.imported.chain.value(name, state),
            (Input::Condition(_), None) => None,
        };
        inputs.clear();
        let values = calculation.inputs.iter().zip(booleans).map(value);
        inputs.extend(values.map(|value| value.map(Interval::from)));
        calculation.evaluate(inputs)
    }
}
