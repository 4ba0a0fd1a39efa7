//! From the models of parts, in other names, to one chain.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;
use pctl_ast::Rational;
use pctl_model::Chain;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conjuncts::{Conjuncts, NameId};
use super::reduction::Colour;

/// A chain, and where in it some names find their values.
#[derive(Clone)]
pub struct Factor {
    pub chain: Arc<Chain>,
    pub sources: Vec<(NameId, Source)>,
}

#[derive(Clone, Copy)]
pub enum Source {
    Name(NameId),
    Constant(bool),
}

impl Factor {
    pub fn as_it_is(chain: Arc<Chain>, names: Vec<NameId>) -> Self {
        let sources = names.into_iter().map(|it| (it, Source::Name(it)));
        let sources = sources.collect();
        Self { chain, sources }
    }

    /// `chain` has a name for each colour that its formula had. The others do not matter.
    pub fn coloured(
        chain: Arc<Chain>,
        representatives: &FxHashMap<Colour, NameId>,
        colours: impl Iterator<Item = (NameId, Colour)>,
    ) -> Self {
        let source = |(name, colour)| match (colour, representatives.get(&colour)) {
            (Colour::Constant(truth), _) => (name, Source::Constant(truth)),
            (_, Some(source)) => (name, Source::Name(*source)),
            (_, None) => (name, Source::Constant(false)),
        };
        let sources = colours.map(source).collect();
        Self { chain, sources }
    }
}

/// The factors, which share no name, stepping together, unless that takes more than `most` states
/// and more than each has.
///
/// Their steps are coupled: one random number picks the successor in each. So each moves just as it
/// does alone, and the tuples are far fewer than if they were independent.
pub fn product(factors: &[&Factor], most: usize, all: &Conjuncts) -> Option<Chain> {
    let most = (factors.iter()).fold(most, |most, it| most.max(it.chain.size()));
    let initial = factors.iter().map(|it| it.chain.initial());
    let (mut tuples, mut rows) = (IndexSet::from([Vec::from_iter(initial)]), Vec::new());
    while let Some(tuple) = tuples.get_index(rows.len()) {
        // Where in the unit interval a factor turns to a successor, the likeliest first.
        let mut turns = BTreeMap::from([Rational::ZERO, Rational::ONE].map(|it| (it, Vec::new())));
        for (position, (factor, &state)) in factors.iter().zip(tuple).enumerate() {
            let (mut row, mut start) = (factor.chain.successors(state).to_vec(), Rational::ZERO);
            row.sort_by(|a, b| b.1.cmp(&a.1));
            for (target, probability) in row {
                let next = &start + probability;
                let own = turns.entry(std::mem::replace(&mut start, next));
                own.or_default().push((position, target));
            }
        }
        let (mut targets, mut row) = (tuple.clone(), Vec::new());
        for ((start, changes), end) in turns.iter().zip(turns.keys().skip(1)) {
            (changes.iter()).for_each(|&(position, target)| targets[position] = target);
            row.push((tuples.insert_full(targets.clone()).0, end - start));
        }
        (tuples.len() <= most).then_some(())?;
        rows.push(row);
    }
    let mut product = Chain::new(0, rows).ok()?;
    for (state, tuple) in tuples.iter().enumerate() {
        for (factor, &own) in factors.iter().zip(tuple) {
            copy_facts(
                (&factor.chain, own),
                (&mut product, state),
                &factor.sources,
                all,
            );
        }
    }
    Some(product)
}

fn copy_facts(
    (from, own): (&Chain, usize),
    (to, state): (&mut Chain, usize),
    sources: &[(NameId, Source)],
    all: &Conjuncts,
) {
    let labels = FxHashSet::from_iter(from.labels(own));
    let values = FxHashMap::from_iter(from.values(own));
    let reals = FxHashMap::from_iter(from.reals(own));
    if labels.contains("deadlock") && to.successors(state) == [(state, Rational::ONE)] {
        to.add_label(state, "deadlock");
    }
    for &(name, source) in sources {
        let name = all.name(name);
        let (holds, source) = match source {
            Source::Constant(truth) => (truth, ""),
            Source::Name(source) => {
                let source = all.name(source).text.as_str();
                (labels.contains(source), source)
            }
        };
        match (name.is_variable, values.get(source), reals.get(source)) {
            (false, ..) if holds => to.add_label(state, &name.text),
            (true, Some(&value), _) => to.set_value(state, &name.text, value),
            (true, _, Some(&value)) => to.set_real(state, &name.text, value.clone()),
            // It occurs only where it makes no difference.
            (true, ..) => to.set_value(state, &name.text, 0),
            (false, ..) => {}
        }
    }
}
