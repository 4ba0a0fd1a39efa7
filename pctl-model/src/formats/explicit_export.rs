//! Writes PRISM's explicit files: transitions (`.tra`), labels (`.lab`) and variables (`.sta`).

use itertools::{Itertools, chain};
use pctl_ast::{Formula, decimal_or_fraction};

use super::names::is_identifier;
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
    if text.contains('/') {
        vocabulary.warnings.push(FRACTIONS.into());
    }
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
    let count: usize = (0..chain.size()).map(|it| chain.successors(it).len()).sum();
    let mut text = format!("{} {count}\n", chain.size());
    for state in 0..chain.size() {
        for (target, probability) in chain.successors(state) {
            text += &format!("{state} {target} {}\n", decimal_or_fraction(probability));
        }
    }
    text
}

fn write_labels(chain: &Chain, vocabulary: &Vocabulary) -> String {
    let declare = |(index, name)| format!("{index}=\"{name}\"");
    let declarations = vocabulary.label_names().enumerate().map(declare).join(" ");
    let mut text = format!("{}{declarations}\n", vocabulary.legend("#"));
    for (state, labels) in vocabulary.labels_by_state(chain).iter().enumerate() {
        if !labels.is_empty() {
            text += &format!("{state}: {}\n", labels.iter().join(" "));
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
        let numbers = vocabulary
            .variables
            .iter()
            .map(|it| it.1[state].to_string());
        let booleans = labels
            .iter()
            .map(|it| it.states.contains(&state).to_string());
        let values = chain!([state.to_string()], numbers, booleans).join(",");
        text += &format!("{state}:({values})\n");
    }
    text
}
