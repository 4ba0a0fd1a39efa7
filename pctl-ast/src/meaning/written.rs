//! Between path formulas as they are written, in nodes, and their normal form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ltl::{Ltl, LtlId, Rewriter, Rewritten, deeper};
use crate::limits::{MAX_LTL_DEPTH, MAX_TERMS};
use crate::syntax::Unsupported;
use crate::{Formula, Node, NodeId, Path, Steps};

impl Formula {
    /// `id` with one node for each chain such as `((a & b) & c)` of path formulas, and its number of
    /// terms. That is also the length of its text, since no label can stand for a path formula.
    pub(super) fn flattened(&mut self, id: NodeId) -> Rewritten<(NodeId, usize)> {
        self.flatten(id, 0, &mut FxHashMap::default())
    }

    fn flatten(
        &mut self,
        id: NodeId,
        depth: usize,
        done: &mut FxHashMap<(NodeId, usize), (NodeId, usize)>,
    ) -> Rewritten<(NodeId, usize)> {
        if !self.is_of_runs(id) {
            return Ok((id, 1));
        }
        if let Some(known) = done.get(&(id, depth)) {
            return Ok(*known);
        }
        let mut terms = 1;
        let node = self.node(id).clone();
        let (mut pending, mut operands) = (Vec::from_iter(node.operands()), Vec::new());
        pending.reverse();
        while let Some(next) = pending.pop() {
            match (&node, self.node(next)) {
                (Node::And(_), Node::And(more)) | (Node::Or(_), Node::Or(more))
                    if self.is_of_runs(next) =>
                {
                    pending.extend(more.iter().rev());
                }
                _ if depth >= MAX_LTL_DEPTH || terms > MAX_TERMS => {
                    return Err(Unsupported::DeepLtl);
                }
                _ => {
                    let (operand, more) = deeper(|| self.flatten(next, depth + 1, done))?;
                    operands.push(operand);
                    terms += more;
                }
            }
        }
        let flat = self.add(match node {
            Node::And(_) => Node::And(operands.into()),
            Node::Or(_) => Node::Or(operands.into()),
            _ => node.map(|old| operands[usize::from(node.operands().next() != Some(old))]),
        });
        done.insert((id, depth), (flat, terms));
        Ok((flat, terms))
    }

    /// The path of a `P` operator over `id`.
    pub(super) fn path_over(&self, mut id: NodeId) -> Path {
        loop {
            match *self.node(id) {
                Node::Temporal(Path::Eventually(inner, Steps::NOW)) => id = inner,
                Node::Temporal(path) => return path,
                _ => return Path::Eventually(id, Steps::NOW),
            }
        }
    }
}

impl Rewriter<'_> {
    /// The normal form of `root`.
    pub fn lift(&mut self, root: NodeId) -> Rewritten {
        let (mut ids, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let mut pending = vec![(root, false)];
        while let Some((node, has_operands)) = pending.pop() {
            if !self.formula.is_of_runs(node) {
                ids.insert(node, self.state(node));
            } else if has_operands {
                let operands = self.formula.node(node).operands();
                let id = self.lift_one(node, &Vec::from_iter(operands.map(|it| ids[&it])))?;
                ids.insert(node, id);
                self.written.insert(id, node);
            } else if seen.insert(node) {
                pending.push((node, true));
                let start = pending.len();
                pending.extend(self.formula.node(node).operands().map(|it| (it, false)));
                pending[start..].reverse();
            }
        }
        Ok(ids[&root])
    }

    fn lift_one(&mut self, node: NodeId, operands: &[LtlId]) -> Rewritten {
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        match *self.formula.node(node) {
            Node::Not(_) => Ok(!a),
            Node::And(_) => self.all(operands),
            Node::Or(_) => {
                // `!a | b` is another way to write `a => b`.
                let negated = operands.iter().filter(|id| !id.is_positive());
                negated.for_each(|id| self.note_premise(!*id));
                self.any(operands)
            }
            Node::Implies(..) => {
                self.note_premise(a);
                self.any(&[!a, b])
            }
            Node::Iff(..) => {
                let cases = [self.any(&[!a, b])?, self.any(&[a, !b])?];
                self.all(&cases)
            }
            Node::Temporal(path) => match path {
                Path::Next(_) => self.next(b),
                Path::Eventually(_, steps) => self.until(LtlId::TRUE, b, steps),
                Path::Globally(_, steps) => Ok(!self.until(LtlId::TRUE, !b, steps)?),
                Path::Until(.., steps) => self.until(a, b, steps),
                Path::WeakUntil(.., steps) => self.weak_until(a, b, steps),
                Path::Release(.., steps) => Ok(!self.until(!a, !b, steps)?),
            },
            _ => Err(Unsupported::Ltl),
        }
    }

    /// A node for `id`, in the user's spelling where there is one.
    pub fn lower(&mut self, id: LtlId) -> NodeId {
        let positive = id.is_positive();
        if let Some(node) = self.as_state(id).or(self.written.get(&id).copied()) {
            return node;
        }
        // The parser would move the negation into an operator of PCTL.
        if let (None, Some(&opposite)) = (self.as_path(id), self.written.get(&!id)) {
            return self.formula.negation(opposite);
        }
        let entry = self.entry(id).clone();
        let mut lower = |operand: LtlId| deeper(|| self.lower(operand.signed(positive)));
        let node = match entry {
            Ltl::State(node) => return node,
            Ltl::Any(operands) if positive => Node::Or(operands.into_iter().map(lower).collect()),
            Ltl::Any(operands) => Node::And(operands.into_iter().map(lower).collect()),
            Ltl::Next(a) => Node::Temporal(Path::Next(lower(a))),
            Ltl::Until(a, b, steps) => {
                let (a, b) = (lower(a), lower(b));
                Node::Temporal(self.binary(positive, a, b, steps))
            }
        };
        let node = self.formula.add(node);
        self.written.insert(id, node);
        node
    }
}
