//! Connectives for formulas that are derived and not written, with the constants folded away.

use crate::{Comparison, Formula, Node, NodeId, Path, Rational};

impl Formula {
    #[doc(hidden)]
    pub fn constant(&mut self, truth: bool) -> NodeId {
        self.add(Node::Constant(truth))
    }

    #[doc(hidden)]
    pub fn truth(&self, id: NodeId) -> Option<bool> {
        match self.node(id) {
            Node::Constant(truth) => Some(*truth),
            _ => None,
        }
    }

    /// The opposite of `id`, with no double negation.
    pub fn negation(&mut self, id: NodeId) -> NodeId {
        match *self.node(id) {
            Node::Constant(truth) => self.constant(!truth),
            Node::Not(inner) => inner,
            _ => self.add(Node::Not(id)),
        }
    }

    /// `id`, or else its negation.
    #[doc(hidden)]
    pub fn signed(&mut self, id: NodeId, positive: bool) -> NodeId {
        if positive { id } else { self.negation(id) }
    }

    #[doc(hidden)]
    pub fn all(&mut self, operands: impl Into<Vec<NodeId>>) -> NodeId {
        self.junction(true, operands.into())
    }

    #[doc(hidden)]
    pub fn any(&mut self, operands: impl Into<Vec<NodeId>>) -> NodeId {
        self.junction(false, operands.into())
    }

    fn junction(&mut self, neutral: bool, mut operands: Vec<NodeId>) -> NodeId {
        operands.retain(|id| self.truth(*id) != Some(neutral));
        match operands[..] {
            [] => self.constant(neutral),
            [only] => only,
            _ if operands.iter().any(|id| self.truth(*id).is_some()) => self.constant(!neutral),
            _ if neutral => self.add(Node::And(operands.into())),
            _ => self.add(Node::Or(operands.into())),
        }
    }

    #[doc(hidden)]
    pub fn implication(&mut self, premise: NodeId, conclusion: NodeId) -> NodeId {
        match (self.truth(premise), self.truth(conclusion)) {
            (None, None) => self.add(Node::Implies(premise, conclusion)),
            _ => {
                let unmet = self.negation(premise);
                self.any([unmet, conclusion])
            }
        }
    }

    /// Adds a node, and folds it if it is a connective.
    pub(crate) fn folded(&mut self, node: Node) -> NodeId {
        match node {
            Node::Not(a) => self.negation(a),
            Node::And(all) => self.all(all),
            Node::Or(any) => self.any(any),
            Node::Implies(a, b) => self.implication(a, b),
            Node::Iff(a, b) => {
                let ways = [self.implication(a, b), self.implication(b, a)];
                self.all(ways)
            }
            other => self.add(other),
        }
    }

    /// `P>=1 [ path ]`
    pub fn certain(&mut self, path: Path) -> NodeId {
        self.add(Node::Probability(Comparison::AtLeast, Rational::ONE, path))
    }

    /// `P>0 [ path ]`
    #[doc(hidden)]
    pub fn possible(&mut self, path: Path) -> NodeId {
        self.add(Node::Probability(Comparison::Greater, Rational::ZERO, path))
    }
}
