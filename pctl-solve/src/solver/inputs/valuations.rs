//! Valuations of the inputs, written out.

use std::collections::BTreeSet;

use pctl_ast::environment::{Moves, Valuation};
use pctl_ast::{Atom, Formula, Node, NodeId};
use pctl_symbolic::{Name, Setting};

use super::Key;
use crate::SolveError;

/// The most valuations that are written out, and that are looked at for it.
const MAX_WRITTEN: usize = 256;
const MAX_TRIED: usize = 16 * MAX_WRITTEN;

/// With at most so many valuations, a conflict is explained with them all.
const FEW: usize = 16;

/// The valuations of these names' inputs that the rules may ever allow, or why they are too many.
pub fn all(
    names: &BTreeSet<Name>,
    setting: &Setting,
    table: &Formula,
) -> Result<Vec<Valuation>, String> {
    let too_many = || {
        format!(
            "the probabilities need all valuations of the inputs written out, and there are over {MAX_WRITTEN}"
        )
    };
    let mut all = vec![Valuation::default()];
    for name in names.iter().filter(|it| it.is_input()) {
        let samples = match *name {
            Name::Cluster(cluster) => setting.cells.samples(cluster),
            _ => vec![Default::default(); 2],
        };
        if all.len() * samples.len() > MAX_TRIED {
            return Err(too_many());
        }
        let extended =
            itertools::iproduct!(&all, samples.iter().enumerate()).map(|(own, (at, sample))| {
                let mut own = own.clone();
                own.numbers.extend(sample.clone());
                if let Name::Label { name, .. } = name {
                    own.labels.insert(name.clone(), at == 1);
                }
                own
            });
        all = extended.collect();
    }
    let (environment, mut table) = (&setting.environment, table.clone());
    all.retain(|it| {
        let guards = [true, false].map(|is_first| environment.allows(it, is_first, &mut table));
        (guards.into_iter().flatten()).any(|it| table.truth(it) != Some(false))
    });
    (all.len() <= MAX_WRITTEN)
        .then_some(all)
        .ok_or_else(too_many)
}

/// All those that bear on `key`, if they are few.
pub fn few(key: &Key, setting: &Setting, table: &Formula) -> Option<Vec<Valuation>> {
    let all = all(&setting.names(table, &key.nodes()), setting, table);
    all.ok().filter(|it| it.len() <= FEW)
}

/// The conjuncts of `key` that all initial states meet, with the assumptions that bear on them.
pub fn with_rules(key: &Key, setting: &Setting, table: &Formula) -> Vec<NodeId> {
    let rules = setting
        .rules(&setting.own_names(table, &key.nodes()))
        .into_iter();
    let written = rules.flat_map(|it| table.conjuncts(it.written));
    Vec::from_iter(BTreeSet::from_iter(
        written.chain(key.required.iter().copied()),
    ))
}

/// The formula whose refutation is one of `key`. Its goal may hold in another initial state than that
/// of a first move, so it cannot have both.
pub fn against(
    key: &Key,
    moves: &Moves,
    setting: &Setting,
    table: &Formula,
) -> Result<Formula, SolveError> {
    let mut conjuncts = with_rules(key, setting, table);
    conjuncts.extend(key.goal.filter(|_| moves.first == Valuation::default()));
    (table.against(&conjuncts, moves)).map_err(SolveError::Options)
}

/// Whether it speaks of the chain as a whole, so that one initial state and some moves say too little.
pub fn is_global(key: &Key, table: &Formula) -> bool {
    table
        .used_by(&key.nodes())
        .into_iter()
        .any(|id| match table.node(id) {
            Node::Everywhere(_) => !key.required.contains(&id),
            _ => matches!(table.atom_at(id), Some(Atom::Initial | Atom::Deadlock)),
        })
}
