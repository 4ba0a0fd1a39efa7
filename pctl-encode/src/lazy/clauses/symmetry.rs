//! Rules out chains that are a renumbering, or a padding, of another.

use super::sink::Sink;
use super::structure::Structure;

/// Numbers the free states in the order in which a breadth-first search meets them, starting from
/// the pins and the initial state. Any chain whose states are all reachable can be so numbered:
/// each free state then has a predecessor before it, and no later than that of the next one.
pub fn number_breadth_first(sink: &mut Sink, structure: &Structure, first_free: usize) {
    // Entry i says that the previous free state is initial, or met from a state up to i.
    let mut previous = Vec::new();
    for state in first_free..structure.size() {
        let mut met = vec![];
        let mut before = structure.initial[state];
        for from in 0..state {
            let [left, right] = [0, 1].map(|side| structure.edge(from, side, state));
            let ways = [before, left, right];
            before = sink.fresh();
            sink.add(ways.into_iter().chain([!before]));
            ways.into_iter().for_each(|way| sink.add([!way, before]));
            if let Some(&earlier) = previous.get(from) {
                sink.add([!before, earlier]);
            }
            met.push(before);
        }
        sink.add([before]);
        previous = met;
    }
}

/// A hidden state that loops, or whose successors are equal, only delays the step to its other
/// successor. Leading its predecessors there directly gives a smaller model.
pub fn forbid_idle_hidden_states(sink: &mut Sink, structure: &Structure, first_free: usize) {
    for state in first_free..structure.size() {
        let real = structure.real[state];
        for side in 0..2 {
            sink.add([real, !structure.edge(state, side, state)]);
        }
        // The sink drops the clause of an edge that is false.
        for &(to, left) in &structure.tosses[state][0] {
            sink.add([real, !left, !structure.edge(state, 1, to)]);
        }
    }
}
