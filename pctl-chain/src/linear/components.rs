//! Tarjan's strongly connected components, without recursion.

use std::ops::Range;

use super::Equation;

const UNSEEN: usize = 0;
const FINISHED: usize = usize::MAX;

/// The components that `roots` depend on, each after all those that it depends on.
pub fn successors_first<V>(equations: &[Equation<V>], roots: Range<usize>) -> Vec<Vec<usize>> {
    // One more than the lowest position in `open` that an unknown is known to reach.
    let mut low = vec![UNSEEN; equations.len()];
    let mut open = Vec::new();
    let mut path = Vec::new();
    let mut components = Vec::new();
    for root in roots {
        let mut entering = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(unknown) = entering.take() {
                path.push((unknown, open.len(), 0));
                open.push(unknown);
                low[unknown] = open.len();
            }
            let Some((unknown, position, next_term)) = path.last_mut() else {
                break;
            };
            match equations[*unknown].terms.get(*next_term) {
                Some(&(target, _)) if low[target] == UNSEEN => entering = Some(target),
                Some(&(target, _)) => {
                    low[*unknown] = low[*unknown].min(low[target]);
                    *next_term += 1;
                }
                None => {
                    if low[*unknown] == *position + 1 {
                        let members = open.split_off(*position);
                        members.iter().for_each(|&member| low[member] = FINISHED);
                        components.push(members);
                    }
                    path.pop();
                }
            }
        }
    }
    components
}
