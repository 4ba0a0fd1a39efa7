//! The rules of linear time.

use crate::checker::{Checked, Checker, require};
use crate::term::{Literal, Term, Threshold};

impl Checker {
    pub(crate) fn clause(&mut self, clause: &[Literal]) -> Checked {
        let is_initial = |&a: &Literal| a.is_negated() && *self.term(a) == Term::Initial;
        let what = match clause.iter().any(is_initial) {
            true => "the specification says what the proof takes it to say",
            false => "the clause holds",
        };
        self.require_fact(clause, what)?;
        self.facts.add(clause.iter().copied());
        Ok(())
    }

    /// A fact holds from the next step on too, since a successor is a reachable state.
    pub(crate) fn shift(&mut self, clause: &[Literal]) -> Checked {
        self.require_fact(clause, "the clause holds")?;
        let shifted: Vec<_> = clause.iter().map(|&literal| self.next(literal)).collect();
        self.facts.add(shifted);
        Ok(())
    }

    /// An until holds just if its goal counts now, or its left side holds and its rest does next.
    pub(crate) fn unfold(&mut self, literal: Literal) -> Checked {
        let until = self.until(literal)?;
        let now = match until.first {
            0 => until.goal,
            _ => Literal::FALSE,
        };
        let rest = until.rest().map(|rest| self.declare(Term::Until(rest)));
        let later = self.next(rest.unwrap_or(Literal::FALSE));
        self.facts.add([!now, literal]);
        self.facts.add([!until.hold, !later, literal]);
        self.facts.add([!literal, now, until.hold]);
        self.facts.add([!literal, now, later]);
        Ok(())
    }

    /// An until still holds with weaker operands and a wider range.
    pub(crate) fn within(&mut self, narrow: Literal, wide: Literal) -> Checked {
        let (a, b) = (self.until(narrow)?, self.until(wide)?);
        let is_wider = b.first <= a.first && a.end() <= b.end();
        require(is_wider, "the second range does not include the first")?;
        self.require_fact(&[!a.hold, b.hold], "one left side implies the other")?;
        self.require_fact(&[!a.goal, b.goal], "one goal implies the other")?;
        self.facts.add([!narrow, wide]);
        Ok(())
    }

    /// An until fails if something rules its goal out, and lasts as long as its left side does.
    pub(crate) fn induct(&mut self, invariant: Literal, literal: Literal) -> Checked {
        let (until, next) = (self.until(literal)?, self.next(invariant));
        self.require_fact(
            &[!invariant, !until.goal],
            "the invariant excludes the goal",
        )?;
        self.require_fact(&[!invariant, !until.hold, next], "the invariant lasts")?;
        self.facts.add([!invariant, !literal]);
        Ok(())
    }

    /// An until holds if both its sides do for ever, however late its range starts.
    pub(crate) fn keep(&mut self, invariant: Literal, literal: Literal) -> Checked {
        let (until, next) = (self.until(literal)?, self.next(invariant));
        for side in [until.hold, until.goal] {
            self.require_fact(&[!invariant, side], "the invariant implies both sides")?;
        }
        self.require_fact(&[!invariant, next], "the invariant lasts")?;
        self.facts.add([!invariant, literal]);
        Ok(())
    }

    /// An until with a last step is not certain where something rules its goal out, and may go on
    /// at each step. Finitely many steps, each with a positive probability, have one together.
    pub(crate) fn linger(&mut self, invariant: Literal, literal: Literal) -> Checked {
        let (until, next) = (self.until(literal)?, self.next(invariant));
        require(until.last.is_some(), "the until has no last step")?;
        self.require_states(&[invariant, until.hold, until.goal])?;
        self.require_fact(
            &[!invariant, !until.goal],
            "the invariant excludes the goal",
        )?;
        let possible = self.probability(next, Threshold::POSITIVE);
        self.require_fact(
            &[!invariant, !until.hold, possible],
            "the invariant may last",
        )?;
        let certain = self.probability(literal, Threshold::CERTAIN);
        self.facts.add([!invariant, !certain]);
        Ok(())
    }

    /// What lasts once it holds is certain in the end, if it ever holds.
    ///
    /// Given more and more of a run that has the event, its probability tends to 1 (Lévy). That is at
    /// most its probability from the last state, of which there are finitely many.
    pub(crate) fn settle(&mut self, event: Literal) -> Checked {
        let next = self.next(event);
        self.require_fact(&[!event, next], "the event lasts")?;
        let certain = self.probability(event, Threshold::CERTAIN);
        let clause = [!self.eventually(event), self.eventually(certain)];
        self.facts.add(clause);
        Ok(())
    }

    /// If `a U b` fails, then `F (!a | P<=0 [ a U b ])` holds.
    ///
    /// Almost every run of a finite chain ends in a bottom component, and visits all its states. If
    /// `a` never fails and the until does, none of them has `b`.
    pub(crate) fn finite(&mut self, literal: Literal) -> Checked {
        let until = self.until(literal)?;
        let is_unbounded = until.first == 0 && until.last.is_none();
        require(is_unbounded, "the until has a step bound")?;
        self.require_states(&[until.hold, until.goal])?;
        let possible = self.probability(literal, Threshold::POSITIVE);
        let open = self.all([until.hold, possible]);
        let ends = self.eventually(!open);
        self.facts.add([literal, ends]);
        Ok(())
    }
}
