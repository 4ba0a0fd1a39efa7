//! The arguments of the rules, in words for the log.

use dashu_int::UBig;
use itertools::Itertools;
use pctl_ast::normal::{NormalForm, Path, TermId};
use pctl_ast::{abridged, decimal_or_fraction};

use super::{Argument, AtLeast};
use crate::fractions::tosses_for;
use crate::reasoner::Seeds;
use crate::{Case, Contradiction};

/// The most items of a list that are named.
const LISTED: usize = 12;

impl Case {
    /// What sets the case apart from the others.
    pub fn describe(&self, normal: &NormalForm) -> String {
        let mut parts = Vec::new();
        if let Some(option) = self.requirements.option {
            parts.push(format!("{} holds at first", normal.show(&[option])));
        }
        if let Some(premise) = &self.premise {
            parts.push(format!("{} holds somewhere", normal.show(premise)));
        }
        for clause in self.assumed.iter().take(LISTED) {
            let premise: Seeds = clause.iter().map(|&term| !term).collect();
            parts.push(format!("{} never holds", normal.show(&premise)));
        }
        parts.extend((self.assumed.len() > LISTED).then(|| "...".into()));
        parts.join("; ")
    }
}

impl Contradiction {
    /// The contradiction in words.
    pub fn explain(&self, normal: &NormalForm) -> String {
        if self.0.iter().all(|&term| term == TermId::TRUE) {
            return "no state can meet all that the formula asks of every state".into();
        }
        let condition = normal.show(&self.0);
        format!("a state with {condition} must occur, and cannot")
    }
}

impl AtLeast {
    /// A line for each rule that counts some of the states, and indented lines for what it names.
    pub fn explain(&self, normal: &NormalForm) -> Vec<String> {
        let (n, mut items) = (self.states, Vec::new());
        let line = match &self.because {
            Argument::Sum(parts) => {
                let parts = parts.iter().filter(|part| part.states > 0);
                return parts.flat_map(|part| part.explain(normal)).collect();
            }
            Argument::Exclusion(all) if n > 1 => {
                items = conditions(all, normal);
                format!("{n} real, as these conditions must occur and exclude each other:")
            }
            Argument::Trivial | Argument::Exclusion(_) => "1 real, the initial state".into(),
            Argument::Distance(until, steps, others) => {
                items = conditions(others, normal);
                let way = format!("{} takes at least {steps} steps", normal.show_path(*until));
                match others.is_empty() {
                    true => format!("{n} real, as {way}"),
                    false => format!("{n} real, as {way}, and these must occur off that way:"),
                }
            }
            Argument::Successors(pins) => format!(
                "{n} more, as no state branches and those {pins} cannot all follow each other"
            ),
            Argument::Forks(events) => {
                items.extend(events.iter().map(|&event| normal.show(&[event])));
                format!("{n} hidden, as one step forks into these exclusive outcomes:")
            }
            Argument::Denominator(denominator) => {
                let needs = needs(denominator);
                format!("{n} hidden, as after a real state's own toss a step {needs}")
            }
            Argument::SeparateTosses(events) => {
                for (event, denominator) in events {
                    let (event, needs) = (normal.show(&[*event]), needs(denominator));
                    items.push(format!("a step to {event} {needs}"));
                }
                format!("{n} hidden, as these share none. After a real state's own toss,")
            }
            Argument::Undecided(path, denominator) => {
                let is_until = matches!(normal.path(*path), Path::Until(..));
                let path = normal.show_path(if is_until { *path } else { !*path });
                let (needs, decided) = (needs(denominator), n - tosses_for(denominator));
                format!("{path} {needs}, and {decided} states where it is certain or impossible")
            }
            Argument::Rarity(path, at_most) => {
                let (path, way) = (normal.show_path(*path), tosses(n - 1));
                let rare = format!("at most {}", abridged(&decimal_or_fraction(at_most)));
                format!("{path} has a probability of {rare}, so its goal lies behind {way}")
            }
            Argument::Branching(lasting, cycle) => {
                items = conditions(lasting, normal);
                let cycle = cycle.as_ref().map(|value| abridged(&value.to_string()));
                let cycle = cycle.map(|value| format!(", and 1 for a cycle, which {value} needs"));
                let (count, cycle) = (lasting.len(), cycle.unwrap_or_default());
                let forks = count - 1;
                format!("{count} for these outcomes that last, {forks} to part them{cycle}:")
            }
        };
        if let Some(more @ 1..) = items.len().checked_sub(LISTED) {
            items.splice(LISTED.., [format!("and {more} more")]);
        }
        let items = items.iter().map(|item| format!("  {item}"));
        [line].into_iter().chain(items).collect()
    }
}

/// A long condition is cut short, so the conjuncts that few others share come first.
fn conditions(all: &[Seeds], normal: &NormalForm) -> Vec<String> {
    let all: Vec<_> = all.iter().map(|seeds| normal.conjuncts(seeds)).collect();
    let uses = all.iter().flatten().copied().counts();
    let show = |mut terms: Seeds| {
        normal.drop_implied(&mut terms);
        terms.sort_by_key(|term| (uses[term], *term));
        normal.show(&terms)
    };
    all.into_iter().map(show).collect()
}

fn needs(denominator: &UBig) -> String {
    let (tosses, least) = (tosses(tosses_for(denominator)), denominator.to_string());
    let least = abridged(&least);
    format!("needs {tosses} for a denominator of at least {least}")
}

fn tosses(count: usize) -> String {
    format!("{count} toss{}", if count == 1 { "" } else { "es" })
}
