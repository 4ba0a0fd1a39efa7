//! The arguments of the rules, in words for the log.

use dashu_int::UBig;
use pctl_ast::normal::{NormalForm, Path, TermId};
use pctl_ast::{abridged, decimal_or_fraction};

use super::{Argument, AtLeast};
use crate::fractions::tosses_for;
use crate::reasoner::Seeds;
use crate::{Case, Contradiction};

/// The most items of a list that are named.
const LISTED: usize = 8;

impl Case {
    /// What sets the case apart from the others.
    pub fn describe(&self, normal: &NormalForm) -> String {
        let negation = |clause: &[TermId]| clause.iter().map(|&t| !t).collect::<Vec<_>>();
        let never = (self.assumed.iter()).map(|clause| normal.show(&negation(clause)));
        let option = (self.requirements.option).map(|option| normal.show(&[option]));
        let premise = self.premise.as_ref().map(|premise| normal.show(premise));
        let parts = (option
            .map(|text| format!("{text} holds at first"))
            .into_iter())
        .chain(premise.map(|text| format!("{text} holds somewhere")))
        .chain(never.map(|text| format!("{text} never holds")));
        list(parts.collect::<Vec<_>>().into_iter())
    }
}

impl Contradiction {
    /// The contradiction in words.
    pub fn explain(&self, normal: &NormalForm) -> String {
        match self.0.iter().all(|&term| term == TermId::TRUE) {
            true => "no state can meet all that the formula asks of every state".into(),
            false => format!(
                "a state with {} must occur, and cannot",
                normal.show(&self.0)
            ),
        }
    }
}

impl AtLeast {
    /// One line for each rule that counts some of the states.
    pub fn explain(&self, normal: &NormalForm) -> Vec<String> {
        let conditions = |all: &[Seeds]| list(all.iter().map(|seeds| normal.show(seeds)));
        let (kind, text) = match &self.because {
            Argument::Sum(parts) => {
                let parts = parts.iter().filter(|part| part.states > 0);
                return parts.flat_map(|part| part.explain(normal)).collect();
            }
            Argument::Exclusion(all) if all.len() > 1 => {
                let all = conditions(all);
                (
                    "real",
                    format!("these conditions occur and exclude each other: {all}"),
                )
            }
            Argument::Trivial | Argument::Exclusion(_) => ("real", "the initial state".into()),
            Argument::Forks(events) => {
                let all = list(events.iter().map(|&event| normal.show(&[event])));
                (
                    "hidden",
                    format!("one step forks into exclusive outcomes: {all}"),
                )
            }
            Argument::Denominator(denominator) => {
                let needs = step_tosses(denominator);
                (
                    "hidden",
                    format!("the probabilities of one step need {needs}"),
                )
            }
            Argument::SeparateTosses(events) => {
                let needs = |(event, denominator): &(TermId, UBig)| {
                    format!(
                        "X {} needs {}",
                        normal.show(&[*event]),
                        step_tosses(denominator)
                    )
                };
                let all = list(events.iter().map(needs));
                (
                    "hidden",
                    format!("these steps can share no hidden state: {all}"),
                )
            }
            Argument::Undecided(path, denominator) => {
                let is_until = matches!(normal.path(*path), Path::Until(..));
                let path = normal.show_path(if is_until { *path } else { !*path });
                let (tosses, denominator) = (tosses_for(denominator), number(denominator));
                let rest = format!("{} where it is certain or impossible", self.states - tosses);
                let needs = format!(
                    "{} for a denominator of at least {denominator}",
                    count(tosses)
                );
                ("in all", format!("{path} needs {needs}, and {rest}"))
            }
            Argument::Rarity(path, at_most) => {
                let (path, at_most) = (normal.show_path(*path), decimal_or_fraction(at_most));
                let (at_most, tosses) = (abridged(&at_most), count(self.states - 1));
                let rare = format!("{path} has a probability of at most {at_most}");
                (
                    "in all",
                    format!("{rare}, so the way to its goal takes {tosses}"),
                )
            }
            Argument::Branching(lasting, cycle) => {
                let cycle = cycle.as_ref().map(|value| abridged(&value.to_string()));
                let cycle = cycle.map(|value| format!(", and {value} needs a cycle"));
                let (all, cycle) = (conditions(lasting), cycle.unwrap_or_default());
                let forks = count(lasting.len() - 1);
                (
                    "in all",
                    format!("outcomes that last need {forks} to part them{cycle}: {all}"),
                )
            }
        };
        vec![format!("{} {kind}: {text}", self.states)]
    }
}

/// The rules leave out the first toss of a step, which is the real state's own.
fn step_tosses(denominator: &UBig) -> String {
    let (tosses, whole) = (
        count(tosses_for(denominator) + 1),
        number(&(denominator << 1)),
    );
    format!("{tosses}, to count in parts of 1/{whole} or finer")
}

fn count(tosses: usize) -> String {
    format!("{tosses} toss{}", if tosses == 1 { "" } else { "es" })
}

fn number(value: &UBig) -> String {
    abridged(&value.to_string())
}

fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().checked_sub(LISTED).filter(|&more| more > 0);
    let items = items
        .take(LISTED)
        .chain(more.map(|more| format!("and {more} more")));
    items.collect::<Vec<_>>().join("; ")
}
