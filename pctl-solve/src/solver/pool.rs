//! The models found so far, and which conjuncts each is known to meet.

use std::sync::Arc;

use pctl_ast::Stop;
use pctl_chain::{Chain, check_roots};
use rustc_hash::FxHashMap;

use super::conjuncts::{ConjunctId, Conjuncts, Name, NameId, hash};
use super::reduction::Colour;

/// The members that are kept for each name: the first, and the latest.
const KEPT: usize = 24;

/// The members on which a query's new conjuncts are checked, besides the oldest good one.
const CHECKED: usize = 3;

#[derive(Default)]
pub struct Pool {
    members: Vec<Member>,
    by_name: FxHashMap<NameId, Vec<usize>>,
}

pub struct Member {
    chain: Arc<Chain>,
    columns: Arc<FxHashMap<NameId, Colour>>,
    /// By conjunct. One that cannot be checked counts as violated, which only costs a search.
    meets: FxHashMap<ConjunctId, bool>,
}

/// A member that violates the fewest conjuncts of a query.
pub struct Nearest {
    pub violated: Vec<ConjunctId>,
    /// The oldest such member, as that stays the same from one query to the next.
    pub oldest: Arc<Chain>,
    columns: Arc<FxHashMap<NameId, Colour>>,
    /// The latest, which is where a series of queries has got to.
    pub latest: Arc<Chain>,
}

impl Nearest {
    /// Equal for names that have the same values in all states of the oldest.
    pub fn column(&self, name: NameId) -> Colour {
        *self.columns.get(&name).unwrap_or(&Colour::Constant(false))
    }
}

impl Member {
    fn meets(&self, id: ConjunctId) -> Option<bool> {
        self.meets.get(&id).copied()
    }

    fn doubts(&self, part: &[ConjunctId]) -> impl Iterator<Item = ConjunctId> {
        (part.iter().copied()).filter(|&id| self.meets(id) != Some(true))
    }

    /// The exact checker must have confirmed it.
    pub fn record_met(&mut self, part: &[ConjunctId]) {
        self.meets.extend(part.iter().map(|&id| (id, true)));
    }

    pub fn check(&mut self, part: &[ConjunctId], all: &Conjuncts, stop: &Stop) {
        let has_value =
            |&name: &NameId| !all.name(name).is_variable || self.columns.contains_key(&name);
        // Whether `"deadlock"` is where it may be is a matter of the whole formula.
        let can_check =
            |&id: &ConjunctId| !all[id].is_global && all[id].names.iter().all(has_value);
        let new = part.iter().copied().filter(|&id| self.meets(id).is_none());
        let new = Vec::from_iter(new.filter(can_check));
        let nodes = Vec::from_iter(new.iter().map(|&id| all[id].node));
        if new.is_empty() {
            return;
        }
        let checked = check_roots(&self.chain, &all.formula, &nodes, stop);
        for (id, node) in new.into_iter().zip(nodes) {
            let holds = (checked.as_ref()).is_ok_and(|it| it.holds(node, self.chain.initial()));
            self.meets.insert(id, holds);
        }
    }
}

impl Pool {
    /// It is offered to the queries that have a name from `part`.
    pub fn add(&mut self, chain: Chain, part: &[ConjunctId], all: &Conjuncts) -> &mut Member {
        let at = self.members.len();
        for name in all.names_of(part) {
            let members = self.by_name.entry(name).or_default();
            members.push(at);
            if members.len() > KEPT {
                members.remove(1);
            }
        }
        self.members.push(Member {
            columns: columns(&chain, all).into(),
            chain: chain.into(),
            meets: FxHashMap::default(),
        });
        &mut self.members[at]
    }

    /// Among those of at most `most` states.
    pub fn nearest(
        &mut self,
        part: &[ConjunctId],
        most: usize,
        all: &Conjuncts,
        stop: &Stop,
    ) -> Option<Nearest> {
        let names = all.names_of(part).into_iter();
        let lists = names.filter_map(|name| self.by_name.get(&name));
        let mut ranked = Vec::from_iter(lists.flatten().copied());
        ranked.sort_unstable();
        ranked.dedup();
        let members = &mut self.members;
        ranked.retain(|&at| members[at].chain.size() <= most);
        ranked.sort_by_cached_key(|&at| members[at].doubts(part).count());
        let oldest = *ranked.first()?;
        ranked.sort_by_cached_key(|&at| (members[at].doubts(part).count(), !at));
        ranked.truncate(CHECKED);
        ranked.push(oldest);
        (ranked.iter()).for_each(|&at| members[at].check(part, all, stop));
        let distance = |at: usize| members[at].doubts(part).count();
        let oldest = &members[ranked
            .iter()
            .copied()
            .min_by_key(|&at| (distance(at), at))?];
        let latest = &members[ranked
            .iter()
            .copied()
            .min_by_key(|&at| (distance(at), !at))?];
        Some(Nearest {
            violated: oldest.doubts(part).collect(),
            oldest: oldest.chain.clone(),
            columns: oldest.columns.clone(),
            latest: latest.chain.clone(),
        })
    }
}

fn columns(chain: &Chain, all: &Conjuncts) -> FxHashMap<NameId, Colour> {
    let mut columns = FxHashMap::<(&str, bool), Vec<u64>>::default();
    for state in 0..chain.size() {
        let labels = chain.labels(state).map(|it| (it, false, 0));
        let values = chain.values(state).map(|(it, n)| (it, true, hash(n)));
        let reals = chain.reals(state).map(|(it, n)| (it, true, hash(n)));
        for (text, is_variable, value) in labels.chain(values).chain(reals) {
            let column = columns.entry((text, is_variable)).or_default();
            column.push(hash((state, value)));
        }
    }
    let colour = |((text, is_variable), column): ((&str, bool), Vec<u64>)| {
        let text = text.into();
        let name = all.names.get_index_of(&Name { text, is_variable })?;
        Some(match is_variable || column.len() < chain.size() {
            true => (name, Colour::Class(hash(column))),
            false => (name, Colour::Constant(true)),
        })
    };
    columns.into_iter().filter_map(colour).collect()
}
