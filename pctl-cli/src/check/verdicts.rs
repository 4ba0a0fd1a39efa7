//! The verdict and the probabilities of each property, as text and as JSON.

use std::collections::HashSet;

use pctl_ast::{Formula, Node, NodeId, Property, Specification};
use pctl_solve::JSON_VERSION;
use serde_json::{Value, json};

use super::Checked;
use super::probability::Probability;
use crate::describe::{self, abridged};
use crate::output::counted;
use crate::proviso::Proviso;
use crate::{Exit, input, table};

const PARTIAL: &str = "may depend on the unexplored states";

pub struct Verdicts<'a> {
    specification: &'a Specification,
    requirements: Vec<Verdict<'a>>,
    queries: Vec<(&'a Property, Probability)>,
    initial_states: usize,
}

struct Verdict<'a> {
    property: &'a Property,
    /// The first initial state in which it fails.
    fails_in: Option<usize>,
    /// Whether the rounding of the chain's probabilities could have changed the verdict.
    is_too_close: bool,
    may_depend_on_unexplored: bool,
    /// The outermost `P` operators, with their values in the initial states.
    operators: Vec<(NodeId, Probability)>,
}

impl<'a> Verdicts<'a> {
    pub fn collect(specification: &'a Specification, checked: Checked) -> Self {
        let requirements = specification.properties().iter().map(|property| {
            let nodes = outermost_operators(specification.formula(), property.root).into_iter();
            Verdict {
                property,
                fails_in: checked.initial_where(property.root, false).next(),
                is_too_close: (checked.interpretation)
                    .is_too_close(checked.evaluation, property.root),
                may_depend_on_unexplored: (checked.interpretation)
                    .may_depend_on_unexplored(checked.evaluation, property.root),
                operators: nodes
                    .map(|node| (node, Probability::of_operator(checked, node)))
                    .collect(),
            }
        });
        let mut requirements: Vec<_> = requirements.collect();
        let values = (specification.definitions().queries.iter())
            .map(|query| Probability::of_query(checked, query));
        let mut queries: Vec<_> = specification.queries().iter().zip(values).collect();
        // One exact value may take all the time, so all bounds come first, and then the queries.
        let operators = requirements.iter_mut().flat_map(|each| &mut each.operators);
        let operators = operators.map(|(_, value)| value);
        for value in queries.iter_mut().map(|(_, value)| value).chain(operators) {
            value.make_exact(checked);
        }
        Self {
            specification,
            requirements,
            queries,
            initial_states: checked.initial.len(),
        }
    }

    /// A warning for each verdict that rounding or a partial export leaves in doubt.
    pub fn doubts(&self) -> impl Iterator<Item = String> {
        self.requirements.iter().flat_map(|verdict| {
            let rounded = verdict.is_too_close.then_some(
                "is too close to call, as the chain's probabilities look rounded; \
                 export with `prism -exact` or `storm --exact`",
            );
            let partial = verdict.may_depend_on_unexplored.then_some(PARTIAL);
            let Property { name, line, .. } = verdict.property;
            rounded.into_iter().chain(partial).map(|doubt| {
                let property = describe::property(name.as_deref(), *line);
                format!("{property}: the verdict {doubt}")
            })
        })
    }

    fn show(&self, node: NodeId) -> String {
        self.specification.show(self.specification.formula(), node)
    }

    fn failures(&self) -> usize {
        self.requirements
            .iter()
            .filter(|verdict| verdict.fails_in.is_some())
            .count()
    }

    pub fn exit(&self) -> Exit {
        if self.failures() > 0 {
            Exit::Failure
        } else if self.queries.iter().any(|(_, value)| !value.is_exact()) {
            Exit::Unknown
        } else {
            Exit::Success
        }
    }

    pub fn to_text(&self) -> String {
        let heading = |word: &str, property: &Property| {
            let name = describe::property(property.name.as_deref(), property.line);
            [word.into(), name, abridged(&property.text)]
        };
        let detail = |text| [String::new(), String::new(), format!("  {text}")];
        let mut rows = Vec::new();
        for verdict in &self.requirements {
            let word = verdict.fails_in.map_or("holds", |_| "FAILS");
            rows.push(heading(word, verdict.property));
            if let Some(state) = verdict.fails_in.filter(|_| self.initial_states > 1) {
                rows.push(detail(format!("in the initial state {state}")));
            }
            rows.extend(verdict.operators.iter().map(|(node, value)| {
                let mut text = format!("probability {value}");
                if *node != verdict.property.root {
                    text += &format!(" in {}", abridged(&self.show(*node)));
                }
                detail(text)
            }));
            if verdict.is_too_close {
                rows.push(detail("too close to call at the chain's rounding".into()));
            }
            if verdict.may_depend_on_unexplored {
                rows.push(detail(PARTIAL.into()));
            }
        }
        for (query, value) in &self.queries {
            rows.push(heading("query", query));
            rows.push(detail(format!("probability {value}")));
        }
        let total = counted(self.requirements.len(), "property");
        let is_partial = (self.requirements.iter()).any(|it| it.may_depend_on_unexplored);
        let partial = is_partial.then(|| format!("that {PARTIAL}"));
        let skipped = Proviso::of(Some(self.specification), None).words();
        let provisos = Vec::from_iter(partial.into_iter().chain(skipped));
        let but = match provisos.is_empty() {
            true => String::new(),
            false => format!(" But {}.", provisos.join(", and ")),
        };
        let summary = match self.failures() {
            _ if self.requirements.is_empty() => String::new(),
            0 => format!("\nThe model satisfies the specification ({total}).{but}\n"),
            failures => {
                format!("\nThe model violates the specification ({failures} of {total}).{but}\n")
            }
        };
        let preface = match self.initial_states {
            1 => String::new(),
            count => format!(
                "The chain has {count} initial states. A property must hold in all of them.\n\n"
            ),
        };
        preface + &table::render(&rows) + &summary + &describe::skipped(self.specification)
    }

    pub fn to_json(&self) -> Value {
        let identify = |property: &Property| json!({"name": property.name, "line": property.line, "text": property.text});
        let requirements = self.requirements.iter().map(|verdict| {
            let operators = verdict
                .operators
                .iter()
                .map(|(node, value)| value.add_to(json!({"formula": self.show(*node)})));
            let mut object = identify(verdict.property);
            object["holds"] = verdict.fails_in.is_none().into();
            object["too_close_to_call"] = verdict.is_too_close.into();
            object["may_depend_on_unexplored"] = verdict.may_depend_on_unexplored.into();
            object["probabilities"] = operators.collect();
            object
        });
        let queries = self.queries.iter();
        let queries = queries.map(|(query, value)| value.add_to(identify(query)));
        json!({
            "version": JSON_VERSION,
            "status": match self.exit() {
                Exit::Success => "holds",
                Exit::Failure => "fails",
                _ => "unknown",
            },
            "holds": self.failures() == 0,
            "initial_states": self.initial_states,
            "properties": Value::from_iter(requirements),
            "queries": Value::from_iter(queries),
            "skipped": input::skipped_json(self.specification),
        })
    }
}

/// The `P` operators that Boolean operators alone lead to from `root`, left to right.
fn outermost_operators(formula: &Formula, root: NodeId) -> Vec<NodeId> {
    let (mut operators, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![root]);
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        match formula.node(id) {
            Node::Probability(..) => operators.push(id),
            Node::Everywhere(_) => {}
            node => {
                let before = pending.len();
                pending.extend(node.operands());
                pending[before..].reverse();
            }
        }
    }
    operators
}
