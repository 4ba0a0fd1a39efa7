//! Claims on the probability of a path: one literal for each rung of its ladder.

use std::rc::Rc;

use pctl_analysis::problem::Then;
use pctl_ast::normal::{Path, PathId};
use pctl_constraints::Literal;

use super::sink::constant;
use super::{Encoder, FALSE, TRUE, Undefined};
use crate::lazy::ladders::is_release;

/// Each claim implies those before it.
pub type Claims = Rc<[Literal]>;

impl Encoder<'_> {
    pub(in crate::lazy) fn existing_value(&self, path: PathId, state: usize) -> Option<&Claims> {
        self.values.get(&(path, state))
    }

    /// The path whose claims stand for those on `path` in a state.
    ///
    /// Where only certainty is asked and a pin is known to have it, the narrowest such range of steps
    /// justifies the wider ones. So a pin has one value for a long range, and not one for each step.
    pub(in crate::lazy) fn narrowest(&self, mut path: PathId, state: usize) -> PathId {
        let (problem, pin) = (self.problem, self.case.pins.get(state));
        let is_certain = |path| {
            let certain = problem.unfolding(path).certain;
            pin.is_some_and(|pin| pin.facts.contains(certain.index()))
        };
        while let Some(narrower) = problem.unfolding(path).narrower
            && is_certain(narrower)
            && self.ladders.is_certainty(path)
            && self.ladders.is_certainty(narrower)
        {
            path = narrower;
        }
        path
    }

    /// The claims on a path from the first real state at or after `state`.
    pub(in crate::lazy) fn value(&mut self, path: PathId, state: usize) -> Claims {
        if let Some(claims) = self.values.get(&(path, state)) {
            return claims.clone();
        }
        let narrowest = self.narrowest(path, state);
        if narrowest != path {
            let claims = self.value(narrowest, state);
            self.values.insert((path, state), claims.clone());
            return claims;
        }
        let rungs = self.ladders.of(path).len();
        let claims: Claims = match self.problem.normal.path(path) {
            Path::Now(term) if self.structure.real[state] == TRUE => {
                vec![self.literal(term, state); rungs].into()
            }
            Path::Now(_) | Path::Next(_) | Path::Until(..) | Path::Release(..) => {
                let (reached, missed) = self.known_rungs(path, state);
                if reached > missed {
                    self.sink.add([]);
                }
                let claims: Claims = self.sink.fresh_within(reached..missed, rungs).into();
                let opposite = self.values.get(&(!path, state)).cloned();
                self.order(path, &claims, opposite.as_deref());
                self.undefined.push(Undefined::Value(path, state));
                claims
            }
        };
        self.values.insert((path, state), claims.clone());
        claims
    }

    /// How many rungs the facts put the path above, and the first that they put it below. What is
    /// true of the value in every real state is true of the means in hidden states.
    fn known_rungs(&self, path: PathId, state: usize) -> (usize, usize) {
        let (facts, ladder) = (self.case.facts_of(state), self.ladders.of(path));
        if let Path::Now(term) = self.problem.normal.path(path) {
            let [holds, fails] = [term, !term].map(|term| facts.contains(term.index()));
            let all_if = |condition| if condition { ladder.len() } else { 0 };
            return (all_if(holds), all_if(!fails));
        }
        let strongest = |path| self.problem.strongest_bound(path, facts);
        (
            strongest(path).map_or(0, |met| ladder.implied_by(met)),
            strongest(!path).map_or(ladder.len(), |met| ladder.implying(&met.complement())),
        )
    }

    /// Relates the claims to each other, and to those on the complement in the same place.
    fn order(&mut self, path: PathId, claims: &[Literal], opposite: Option<&[Literal]>) {
        for pair in claims.windows(2) {
            self.sink.add([pair[0], !pair[1]]);
        }
        let Some(opposite) = opposite else { return };
        let mut excluded = opposite.len();
        for (rung, &claim) in self.ladders.of(path).rungs.iter().zip(claims) {
            let lowest = self.ladders.of(!path).implying(&rung.claim.complement());
            if lowest < excluded {
                self.sink.add([!claim, !opposite[lowest]]);
                excluded = lowest;
            }
        }
    }

    /// The claims on a path from each successor of `state`.
    pub(in crate::lazy) fn successor_values(&mut self, path: PathId, state: usize) -> [Claims; 2] {
        if let Some(sides) = self.successor_values.get(&(path, state)) {
            return sides.clone();
        }
        let left = self.follow_edge(path, state, 0);
        let sides = match self.structure.is_lasso {
            true => [left.clone(), left],
            false => [left, self.follow_edge(path, state, 1)],
        };
        self.successor_values.insert((path, state), sides.clone());
        sides
    }

    fn follow_edge(&mut self, path: PathId, state: usize, side: usize) -> Claims {
        let targets = self.structure.tosses[state][side].clone();
        self.followed_edges += targets.len();
        let follow = |(to, edge)| (edge, self.value(path, to));
        let targets: Vec<(Literal, Claims)> = targets.into_iter().map(follow).collect();
        if let [(_, only)] = &targets[..] {
            return only.clone();
        }
        let rungs = 0..self.ladders.of(path).len();
        let claims: Claims = rungs.map(|rung| self.carry_rung(&targets, rung)).collect();
        let opposite = self.successor_values.get(&(!path, state));
        let opposite = opposite.map(|sides| sides[side].clone());
        self.order(path, &claims, opposite.as_deref());
        claims
    }

    /// A claim that the target of whichever edge is taken reaches a rung.
    fn carry_rung(&mut self, targets: &[(Literal, Claims)], rung: usize) -> Literal {
        let count = |value| targets.iter().filter(|(_, all)| all[rung] == value).count();
        let missing = count(FALSE);
        if missing == targets.len() || count(TRUE) == targets.len() {
            return constant(missing < targets.len());
        }
        let claim = self.sink.fresh();
        let mostly_missing = 2 * missing > targets.len();
        if mostly_missing {
            let open = targets.iter().filter(|(_, claims)| claims[rung] != FALSE);
            self.sink.add(open.map(|&(edge, _)| edge).chain([!claim]));
        }
        for (edge, claims) in targets {
            let repeats = rung > 0 && claims[rung] == claims[rung - 1];
            if !(repeats || mostly_missing && claims[rung] == FALSE) {
                self.sink.add([!*edge, !claim, claims[rung]]);
            }
        }
        claim
    }

    pub(super) fn define_value(&mut self, path: PathId, state: usize) {
        let claims = self.value(path, state);
        if claims[0] == FALSE {
            return;
        }
        let (unfolding, real) = (self.problem.unfolding(path), self.structure.real[state]);
        let [stay, win] = [unfolding.stay, unfolding.win].map(|term| match real {
            FALSE => FALSE,
            _ => self.literal(term, state),
        });
        self.sink.add([!real, !claims[0], stay]);
        if unfolding.then == Then::Same {
            let wins = self.hit(unfolding.win, state);
            let loses = constant(real == TRUE && stay == FALSE);
            self.require_mean(path, path, state, [wins, loses]);
        } else {
            if let Some(remainder) = unfolding.remainder(path).filter(|_| stay != FALSE) {
                self.require_mean(path, remainder, state, [!real, win]);
            }
            if self.ladders.is_remainder(path) {
                self.require_mean(path, path, state, [real, FALSE]);
            }
        }
        if matches!(unfolding.then, Then::Same | Then::End) {
            let witness = self.witness(path);
            self.sink.add([!claims[0], witness]);
        }
    }

    fn require_mean(&mut self, path: PathId, parts: PathId, state: usize, unless: [Literal; 2]) {
        if unless.contains(&TRUE) {
            return;
        }
        let (claims, sides) = (self.value(path, state), self.successor_values(parts, state));
        let table = self.ladders.table(self.problem, path, parts);
        let reaches = |side: usize, rung: usize| sides[side].get(rung).copied().unwrap_or(FALSE);
        let highest_fact = claims.iter().rposition(|&claim| claim == TRUE).unwrap_or(0);
        for (&claim, row) in claims.iter().zip(table.iter()).skip(highest_fact) {
            for &[left, right] in row {
                let (left, right) = (reaches(0, left), reaches(1, right));
                self.sink.add([!claim, unless[0], unless[1], left, right]);
            }
        }
    }

    /// The claim that the path is decided in its favour in a state. A positive probability needs a
    /// way to such a state: to a goal, or for a release to a state where it is certain.
    pub(in crate::lazy) fn anchor(&mut self, path: PathId, state: usize) -> Literal {
        let unfolding = self.problem.unfolding(path);
        match unfolding.then == Then::Same && is_release(self.problem, path) {
            true => *self.value(path, state).last().expect("a ladder has a rung"),
            false => self.hit(unfolding.win, state),
        }
    }

    fn witness(&mut self, path: PathId) -> Literal {
        if let Some(&witness) = self.witnesses.get(&path) {
            return witness;
        }
        let states = 0..self.structure.size();
        let anchors: Vec<_> = states.map(|state| self.anchor(path, state)).collect();
        let witness = self.sink.any_of(anchors);
        self.witnesses.insert(path, witness);
        witness
    }
}
