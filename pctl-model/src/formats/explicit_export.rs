//! Writes PRISM's explicit files: transitions (`.tra`), labels (`.lab`) and variables (`.sta`).

use pctl_ast::{Formula, decimal_or_fraction};
use pctl_chain::import::DEADLOCK_LABEL;

use super::names::{INITIAL_LABEL, is_identifier};
use super::{Export, Vocabulary};
use crate::Chain;

/// The first variable of an export, which also marks it as having all the labels of its chain.
pub(super) const STATE_NUMBER: &str = "state_number";

const FRACTIONS: &str = "it has fractions, which PRISM loads only with `-exact`, and then it \
                         knows no labels; export a .prism file instead";

pub(super) fn write(chain: &Chain, formula: &Formula) -> Export {
    let mut vocabulary = Vocabulary::new(chain, formula, is_identifier);
    vocabulary.replace_reals_by_labels();
    vocabulary.warn_of_long_integers();
    let text = write_transitions(chain);
    vocabulary
        .warnings
        .extend(text.contains('/').then(|| FRACTIONS.into()));
    let companions = vec![
        ("lab", write_labels(chain, &vocabulary)),
        ("sta", write_values(chain, &mut vocabulary)),
    ];
    Export {
        companions,
        ..vocabulary.into_export(text)
    }
}

pub(super) fn write_transitions(chain: &Chain) -> String {
    let count: usize = (0..chain.size())
        .map(|state| chain.successors(state).len())
        .sum();
    let mut text = format!("{} {count}\n", chain.size());
    for state in 0..chain.size() {
        for (target, probability) in chain.successors(state) {
            text += &format!("{state} {target} {}\n", decimal_or_fraction(probability));
        }
    }
    text
}

fn write_labels(chain: &Chain, vocabulary: &Vocabulary) -> String {
    let own = vocabulary.labels.iter().map(|label| label.name.as_str());
    let names = [INITIAL_LABEL, DEADLOCK_LABEL].into_iter().chain(own);
    let declarations: Vec<String> = names
        .enumerate()
        .map(|(index, name)| format!("{index}=\"{name}\""))
        .collect();
    let mut text = format!("{}{}\n", vocabulary.legend("#"), declarations.join(" "));
    for (state, labels) in vocabulary
        .labels_by_state(chain.size())
        .into_iter()
        .enumerate()
    {
        let built_in = [
            (state == chain.initial()).then_some(0),
            vocabulary.deadlocks.contains(&state).then_some(1),
        ];
        let indices = built_in
            .into_iter()
            .flatten()
            .chain(labels.into_iter().map(|position| position + 2));
        let indices: String = indices.map(|index| format!(" {index}")).collect();
        if !indices.is_empty() {
            text += &format!("{state}:{indices}\n");
        }
    }
    text
}

/// PRISM tells states apart by their values, so the state's number is a variable too. So is each
/// label, for properties that name it without quotes.
fn write_values(chain: &Chain, vocabulary: &mut Vocabulary) -> String {
    let mut names = vec![vocabulary.fresh(STATE_NUMBER)];
    names.extend(vocabulary.variables.iter().map(|(name, _)| name.clone()));
    let labels: Vec<_> = vocabulary.booleans().collect();
    names.extend(labels.iter().map(|label| label.name.clone()));
    let mut text = format!("({})\n", names.join(","));
    for state in 0..chain.size() {
        let numbers =
            (vocabulary.variables.iter()).map(|(_, values)| format!(",{}", values[state]));
        let booleans = labels
            .iter()
            .map(|label| format!(",{}", label.states.contains(&state)));
        let values: String = numbers.chain(booleans).collect();
        text += &format!("{state}:({state}{values})\n");
    }
    text
}
