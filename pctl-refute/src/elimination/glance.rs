//! A first look at the end of a run, which takes one small question where `bottom` takes a search.
//!
//! Almost every run visits a state with the root. If it visits one with a conjunction, it visits one
//! with each part, and if one with `P>=1` of `X a`, `b U a` or `G a`, then one with `a`. After
//! `P>=1 [ G a ]` all its states have `a`. So some state has every such `a` at once.

use std::rc::Rc;

use pctl_analysis::Cost;
use pctl_analysis::state::define;
use pctl_ast::Steps;
use pctl_ast::normal::{NormalForm, Path, Term, TermId, Threshold};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Meter;
use super::sat::{Choice, Sat};

/// Terms that must come to hold together, if logic alone shows quickly that they cannot.
pub fn lasting_clash(normal: &NormalForm, meter: &Rc<Meter>) -> Option<Vec<TermId>> {
    let lasting = lasting(normal).filter(|_| meter.limits.seeks_bottom)?;
    let used = normal.used_by(lasting.iter().copied());
    meter.charge(Cost(1_000, 20).of(used.len()));
    let (mut sat, mut literals) = (Sat::new(meter.clone()), FxHashMap::default());
    let mut require = |clause: &[TermId]| {
        let literal = |&id: &TermId| {
            let first = id.min(!id);
            let holds = *(literals.entry(first)).or_insert_with(|| sat.fresh(Choice::False));
            if id == first { holds } else { !holds }
        };
        let clause = Vec::from_iter(clause.iter().map(literal));
        sat.add(clause);
    };
    require(&[TermId::TRUE]);
    lasting.iter().for_each(|&id| require(&[id]));
    let is_used = |id: &TermId| used[id.index()] || used[(!*id).index()];
    for first in normal.term_ids().step_by(2).filter(is_used) {
        define(first, normal.term(first), &mut require);
    }
    (sat.solve(&[], None) == Ok(false)).then_some(lasting)
}

/// The `a` of each `G a` that is certain to come, if several are not due from the start.
fn lasting(normal: &NormalForm) -> Option<Vec<TermId>> {
    let (mut pending, mut seen) = (vec![(normal.root(), false)], FxHashSet::default());
    let (mut lasting, mut promises) = (Vec::new(), 0);
    while let Some((id, is_later)) = pending.pop() {
        match normal.term(id) {
            Term::And(parts) if seen.insert(id) => {
                pending.extend(parts.iter().rev().map(|&part| (part, is_later)));
            }
            Term::Bound(path, least) if *least == Threshold::CERTAIN && seen.insert(id) => {
                match normal.path(*path) {
                    Path::Next(goal) | Path::Until(_, goal, _) => pending.push((goal, true)),
                    Path::Release(TermId::FALSE, body, Steps::UNBOUNDED) => {
                        lasting.push(body);
                        pending.push((body, is_later));
                        promises += usize::from(is_later);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    (promises >= 2).then_some(lasting)
}
