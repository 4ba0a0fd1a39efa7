//! The PCTL that says exactly what a bound on an LTL formula says, in every state of a finite chain.
//!
//! Below, `sure φ` is the state formula for `P>=1 [ φ ]`.

use rustc_hash::FxHashMap;

use super::ltl::{Ltl, LtlId, Rewriter, Rewritten, deeper};
use crate::limits::MAX_LTL_NESTING;
use crate::syntax::Unsupported;
use crate::{Comparison, Node, NodeId, Path, Rational, Steps};

/// The first state's conditions, of which it meets exactly one, and the path formula under each.
type Cases = Vec<(NodeId, Path)>;

impl Rewriter<'_> {
    /// `P⋈threshold [ id ]`
    pub fn bound(&mut self, id: LtlId, how: Comparison, threshold: &Rational) -> Rewritten<NodeId> {
        let meets = |value: &Rational| how.holds(value, threshold);
        if threshold.is_int() {
            // All values strictly between 0 and 1 compare alike with such a threshold.
            let between = meets(&(Rational::ONE / Rational::from(2)));
            let extreme = match (meets(&Rational::ZERO), meets(&Rational::ONE)) {
                (_, one) if one != between => self.sure(id, 0)?,
                (zero, _) if zero != between => self.sure(!id, 0)?,
                _ => self.formula.constant(false),
            };
            return Ok(self.formula.signed(extreme, !between));
        }
        let mut demands = Vec::new();
        for (condition, path) in self.cases(id)? {
            let demand = match path {
                Path::Eventually(now, Steps::NOW) if let Some(truth) = self.formula.truth(now) => {
                    self.formula.constant(meets(&u8::from(truth).into()))
                }
                _ => (self.formula).add(Node::Probability(how, threshold.clone(), path)),
            };
            demands.push((condition, demand));
        }
        Ok(self.by_cases(&demands))
    }

    /// That each demand holds under its condition. A condition counts as a premise only if it was
    /// written as one, and no other case demands anything.
    fn by_cases(&mut self, cases: &[(NodeId, NodeId)]) -> NodeId {
        let binding =
            (cases.iter()).filter(|(_, demand)| self.formula.truth(*demand) != Some(true));
        let (is_one_sided, mut implications) = (binding.count() == 1, Vec::new());
        for &(condition, demand) in cases {
            let is_written = |node: &NodeId| self.table.premises.contains(node);
            let is_premise = is_written(&condition)
                || matches!(self.formula.node(condition), Node::And(all) if all.iter().all(is_written));
            let implication = self.formula.implication(condition, demand);
            if !(is_one_sided && is_premise)
                && *self.formula.node(implication) == Node::Implies(condition, demand)
            {
                self.table.case_splits.insert(implication);
            }
            implications.push(implication);
        }
        self.formula.all(implications)
    }

    /// The first state decides its state formulas. If what remains is one operator of PCTL in each
    /// case, the probability is that operator's.
    pub fn cases(&mut self, id: LtlId) -> Rewritten<Cases> {
        let (mut cases, mut pending) = (Vec::new(), vec![(Vec::new(), id)]);
        while let Some((conditions, id)) = pending.pop() {
            self.spend(1 + conditions.len())?;
            match self.split(id)? {
                Some((test, rests)) => {
                    for (rest, truth) in rests.into_iter().zip([true, false]).rev() {
                        let condition = self.formula.signed(test, truth);
                        pending.push(([&conditions[..], &[condition]].concat(), rest));
                    }
                }
                None => {
                    let path = self.as_path(id).ok_or(Unsupported::Ltl)?;
                    cases.push((self.formula.all(conditions), path));
                }
            }
        }
        Ok(cases)
    }

    pub(super) fn as_path(&mut self, id: LtlId) -> Option<Path> {
        let positive = id.is_positive();
        Some(match *self.entry(id) {
            Ltl::State(_) => Path::Eventually(self.as_state(id)?, Steps::NOW),
            Ltl::Any(_) => return None,
            Ltl::Next(a) => Path::Next(self.as_state(a.signed(positive))?),
            Ltl::Until(a, b, steps) => {
                let [a, b] = [a, b].map(|operand| self.as_state(operand.signed(positive)));
                self.binary(positive, a?, b?, steps)
            }
        })
    }

    /// `a U b`, or else `a R b`.
    pub(super) fn binary(&self, is_until: bool, a: NodeId, b: NodeId, steps: Steps) -> Path {
        match (is_until, self.formula.truth(a)) {
            (true, Some(true)) => Path::Eventually(b, steps),
            (true, _) => Path::Until(a, b, steps),
            (false, Some(false)) => Path::Globally(b, steps),
            (false, _) => Path::Release(a, b, steps),
        }
    }

    /// Shannon's expansion: a state formula about the first state, and what remains of `id` where
    /// that is true and where it is false.
    pub(super) fn split(&mut self, id: LtlId) -> Rewritten<Option<(NodeId, [LtlId; 2])>> {
        let Some(test) = self.present(id).filter(|test| *test != LtlId::TRUE) else {
            return Ok(None);
        };
        let yes = self.assume(id, test, &mut FxHashMap::default())?;
        let no = self.assume(id, !test, &mut FxHashMap::default())?;
        Ok(self.as_state(test).map(|test| (test, [yes, no])))
    }

    fn assume(&mut self, id: LtlId, fact: LtlId, done: &mut FxHashMap<LtlId, LtlId>) -> Rewritten {
        let mut operands = match self.entry(id) {
            _ if id == fact || id == !fact => return Ok(LtlId::TRUE.signed(id == fact)),
            _ if done.contains_key(&id) => return Ok(done[&id]),
            Ltl::Any(operands) => operands.clone(),
            _ => return Ok(id),
        };
        for operand in &mut operands {
            *operand = deeper(|| self.assume(*operand, fact, done))?;
        }
        let rest = self.any(&operands)?.signed(id.is_positive());
        done.insert(id, rest);
        Ok(rest)
    }

    pub(super) fn sure(&mut self, id: LtlId, depth: usize) -> Rewritten<NodeId> {
        if let Some(node) = self.as_state(id).or(self.table.certain.get(&id).copied()) {
            return Ok(node);
        }
        if let Some(&node) = self.kept.get(&id).or(self.mixed.get(&id)) {
            self.uses_of_ltl += 1;
            return Ok(node);
        }
        if !self.keeps_ltl {
            if depth > 2 * MAX_LTL_NESTING {
                return Err(Unsupported::LargeLtl);
            }
            self.spend(1)?;
        }
        let before = self.uses_of_ltl;
        let node = match deeper(|| self.distribute(id, depth)) {
            Err(_) if self.keeps_ltl => return self.keep(id),
            node => node?,
        };
        match self.uses_of_ltl == before {
            true => self.table.certain.insert(id, node),
            false => self.mixed.insert(id, node),
        };
        Ok(node)
    }

    /// Moves `P>=1` past the outermost operator.
    fn distribute(&mut self, id: LtlId, depth: usize) -> Rewritten<NodeId> {
        Ok(match self.entry(id).clone() {
            // A conjunction is almost sure exactly if each part is.
            Ltl::Any(negations) if !id.is_positive() => {
                let parts = negations.iter().map(|part| self.sure(!*part, depth + 1));
                let parts = parts.collect::<Rewritten<Vec<_>>>()?;
                self.formula.all(parts)
            }
            Ltl::State(_) | Ltl::Any(_) => {
                let split = match self.keeps_ltl {
                    true => self.split_sparingly(id, depth + 1)?,
                    false => self.split(id)?,
                };
                let (test, [yes, no]) = split.ok_or(Unsupported::Ltl)?;
                let (yes, no) = (self.sure(yes, depth + 1)?, self.sure(no, depth + 1)?);
                if yes == no {
                    yes
                } else {
                    let failed = self.formula.negation(test);
                    self.by_cases(&[(test, yes), (failed, no)])
                }
            }
            // By the Markov property, `X φ` is almost sure exactly if `φ` is from every successor.
            Ltl::Next(operand) => {
                let operand = self.sure(operand.signed(id.is_positive()), depth + 1)?;
                self.formula.certain(Path::Next(operand))
            }
            Ltl::Until(a, b, steps) => {
                let path = self.sure_path(id.is_positive(), [a, b], steps, depth + 1)?;
                self.formula.certain(path)
            }
        })
    }

    /// The path formula that is almost sure exactly if `a U b` is, or else its negation.
    fn sure_path(
        &mut self,
        is_until: bool,
        [a, b]: [LtlId; 2],
        steps: Steps,
        depth: usize,
    ) -> Rewritten<Path> {
        let is_unary = a == LtlId::TRUE && steps == Steps::UNBOUNDED;
        let (a, b) = (a.signed(is_until), b.signed(is_until));
        let translate: fn(&mut Self, _, _) -> _ = match is_until {
            false if is_unary => Self::always,
            // Almost every run ends in a bottom component, and repeats there all that has a chance.
            // So it meets `F G φ` exactly if `G φ` is almost sure in that component.
            true if is_unary && self.goal_of(!b).is_some() => Self::sure,
            // Where a state formula ends the waiting, the run so far decides whether the other
            // operand is due now. Finitely many steps have a positive probability, so that operand
            // must be almost sure wherever it is due.
            _ if self.is_state(if is_until { b } else { a }) => Self::sure,
            _ => return Err(Unsupported::Ltl),
        };
        let (a, b) = (self.sure(a, depth)?, translate(self, b, depth)?);
        Ok(self.binary(is_until, a, b, steps))
    }

    /// A state formula that holds in all reachable states exactly if `G id` is almost sure.
    fn always(&mut self, id: LtlId, depth: usize) -> Rewritten<NodeId> {
        self.spend(usize::from(!self.keeps_ltl))?;
        if let Ltl::Any(negations) = self.entry(id).clone()
            && !id.is_positive()
        {
            let parts = negations.iter().map(|part| self.always(!*part, depth + 1));
            let parts = parts.collect::<Rewritten<Vec<_>>>()?;
            return Ok(self.formula.all(parts));
        }
        // As for `F G`: a run meets `G F φ` exactly if `φ` has a chance in its bottom component.
        let never = match self
            .goal_of(id)
            .map(|goal| self.sure_in_pctl(!goal, depth + 1))
        {
            None | Some(Err(Unsupported::Ltl)) => return self.sure(id, depth),
            Some(never) => never?,
        };
        let possible = self.formula.negation(never);
        Ok((self.formula).certain(Path::Eventually(possible, Steps::UNBOUNDED)))
    }

    /// The `φ` of `F φ`.
    fn goal_of(&self, id: LtlId) -> Option<LtlId> {
        match *self.entry(id) {
            Ltl::Until(LtlId::TRUE, goal, Steps::UNBOUNDED) if id.is_positive() => Some(goal),
            _ => None,
        }
    }
}
