//! Finds at-most-one groups among two-literal clauses, which shrinks k² clauses to 3k.

use fixedbitset::FixedBitSet;
use pctl_ast::normal::TermId;

use super::Problem;

/// Moves the clauses of `pairs` that form groups into the result, and leaves the rest, each once.
/// A clause is dropped only when one group holds the negations of both its literals.
pub fn extract_groups(problem: &Problem, pairs: &mut Vec<[TermId; 2]>) -> Vec<Vec<TermId>> {
    let (min_group, max_members) = problem.limits.exclusion_members;
    let mut degree = vec![0; problem.term_count()];
    let mut members = Vec::new();
    for &literal in pairs.iter().flatten() {
        degree[literal.index()] += 1;
        if degree[literal.index()] == min_group - 1 {
            members.push(literal);
        }
    }
    members.sort_by_key(|member| std::cmp::Reverse(degree[member.index()]));
    members.truncate(max_members);
    let mut position = vec![None; problem.term_count()];
    for (index, member) in members.iter().enumerate() {
        position[member.index()] = Some(index);
    }
    let mut uncovered = vec![FixedBitSet::with_capacity(members.len()); members.len()];
    pairs.retain(|pair| match pair.map(|literal| position[literal.index()]) {
        [Some(a), Some(b)] if a != b => {
            uncovered[a].insert(b);
            uncovered[b].insert(a);
            false
        }
        _ => true,
    });
    let mut groups = Vec::new();
    for first in 0..members.len() {
        loop {
            let group = grow_group(&uncovered, first);
            if group.count_ones(..) < min_group {
                break;
            }
            group
                .ones()
                .for_each(|member| uncovered[member].difference_with(&group));
            groups.push(group.ones().map(|member| !members[member]).collect());
        }
    }
    for (a, row) in uncovered.iter().enumerate() {
        let later = row.ones().filter(|&b| a < b);
        pairs.extend(later.map(|b| [members[a], members[b]]));
    }
    groups
}

fn grow_group(uncovered: &[FixedBitSet], first: usize) -> FixedBitSet {
    let mut group = FixedBitSet::with_capacity(uncovered.len());
    let mut candidates = uncovered[first].clone();
    group.insert(first);
    while let Some(next) = candidates.minimum() {
        group.insert(next);
        candidates.intersect_with(&uncovered[next]);
    }
    group
}
