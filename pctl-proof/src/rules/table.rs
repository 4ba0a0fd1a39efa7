//! The rule that reasons over many steps, by looking one step ahead.
//!
//! Add a lemma's claims, times their multipliers, to its sum. The result is a mean over the
//! successors. In each of them it is a constant plus a sum from the step after, which the cited
//! lemma bounds. So by as much as a lemma fails in a state, a cited one fails in some successor.
//! `cycles` shows that this cannot go on for ever.

use pctl_ast::Rational;

use super::cycles::{self, Citation};
use super::probabilities::{Cube, Events, cube, require_short};
use crate::checker::{Checked, Checker, require};
use crate::step::{Lemma, Split, Table, Weighted};
use crate::term::{Literal, Term, Threshold, Until};

/// A constant, plus multiples of the probabilities of untils from the next step on.
#[derive(Default)]
struct Sum {
    constant: Rational,
    untils: Vec<(Rational, Until)>,
}

impl Checker {
    /// A lemma by which the empty sum is below 0 rules its guard out.
    pub(crate) fn table(&mut self, table: &Table) -> Checked {
        let mut splits = Vec::new();
        for (index, split) in table.splits.iter().enumerate() {
            let cubes = self.split(split);
            splits.push(cubes.map_err(|cause| format!("split {index}: {cause}"))?);
        }
        let (mut citations, mut impossible) = (Vec::new(), Vec::new());
        for (index, lemma) in table.lemmas.iter().enumerate() {
            let is_strict = self.lemma(table, index, &splits, &mut citations);
            let is_strict = is_strict.map_err(|cause| format!("lemma {index}: {cause}"))?;
            let bound = &lemma.bound.0;
            if lemma.sum.is_empty() && (*bound < Rational::ZERO || is_strict && bound.is_zero()) {
                impossible.push(&table.splits[lemma.split].guard);
            }
        }
        cycles::require_founded(self, &table.lemmas, citations)?;
        for guard in impossible {
            self.facts.add(guard.iter().map(|&literal| !literal));
        }
        Ok(())
    }

    /// Returns the guard and the cells.
    fn split(&mut self, split: &Split) -> Checked<(Cube, Vec<Cube>)> {
        for literals in split.cells.iter().chain([&split.guard, &split.given]) {
            self.require_states(literals)?;
        }
        for &given in &split.given {
            self.stop.check().map_err(|stopped| stopped.to_string())?;
            let next = self.next(given);
            let clause: Vec<_> = split.guard.iter().map(|&a| !a).chain([next]).collect();
            self.require_fact(&clause, "each successor has what is given")?;
        }
        self.require_cover(&split.given, &split.cells)?;
        let cells = split.cells.iter().map(|cell| cube(cell));
        Ok((cube(&split.guard), cells.collect()))
    }

    /// Notes the citations that leave no slack, and returns whether a strict claim was used.
    fn lemma<'a>(
        &self,
        table: &Table,
        index: usize,
        splits: &'a [(Cube, Vec<Cube>)],
        tight: &mut Vec<Citation<'a>>,
    ) -> Checked<bool> {
        let lemma = &table.lemmas[index];
        let (guard, cells) = splits.get(lemma.split).ok_or("there is no such split")?;
        require(
            lemma.cites.len() == cells.len(),
            "it needs one citation for each cell",
        )?;
        let (mut events, least) = self.next_claims(&lemma.weights, guard)?;
        let (exits, needed) = self.next_claims(&lemma.exits, guard)?;
        for (factor, until) in &lemma.sum {
            events.push((&factor.0, self.until(*until).map(|_| *until)?));
        }
        let allowed = &lemma.bound.0 + least.value;
        for (cell, cited) in cells.iter().zip(&lemma.cites) {
            self.stop.check().map_err(|stopped| stopped.to_string())?;
            let mut sum = self.advance_all(&events, cell)?;
            if let Some(cited) = cited {
                let cited = table.lemmas.get(*cited).ok_or("it cites no lemma")?;
                self.subtract(cited, table, cell, &mut sum)?;
            }
            let most = sum.most()?;
            require(most <= allowed, "a cell exceeds the bound")?;
            if let Some(cited) = cited.filter(|_| most == allowed) {
                let weight = self.advance_all(&exits, cell)?.most()?;
                let falls_short = Threshold::new(weight, false) < needed;
                tight.push(Citation {
                    citing: index,
                    cited,
                    cell,
                    falls_short,
                });
            }
        }
        Ok(least.strict)
    }

    /// The events of claims on the next step, as a successor sees them, and the least of their sum.
    fn next_claims<'a>(
        &self,
        weights: &'a [Weighted],
        guard: &Cube,
    ) -> Checked<(Events<'a>, Threshold)> {
        let mut claims = self.add_up(weights, guard)?;
        for (_, event) in &mut claims.events {
            *event = self.later(*event)?;
        }
        Ok((claims.events, claims.least))
    }

    fn advance_all(&self, events: &Events, cell: &Cube) -> Checked<Sum> {
        let mut sum = Sum::default();
        for (factor, event) in events {
            self.advance(factor, *event, cell, &mut sum);
            require_short(&sum.constant)?;
        }
        Ok(sum)
    }

    /// Adds at least `factor` times the event's probability in a state of the cell. An until only
    /// grows with its operands, so those that the cell leaves open count as what raises the sum.
    fn advance(&self, factor: &Rational, event: Literal, cell: &Cube, sum: &mut Sum) {
        let factor = if event.is_negated() {
            sum.constant += factor;
            -factor
        } else {
            factor.clone()
        };
        let holds = |a: Literal| match factor > Rational::ZERO {
            true => !cell.contains(&!a),
            false => cell.contains(&a),
        };
        match *self.term(event) {
            Term::Until(until) if until.first == 0 && holds(until.goal) => sum.constant += factor,
            Term::Until(until) if holds(until.hold) => {
                sum.untils.extend(until.rest().map(|rest| (factor, rest)));
            }
            Term::Until(_) => {}
            _ if holds(event.unsigned()) => sum.constant += factor,
            _ => {}
        }
    }

    /// Adds the slack of a lemma that applies in the cell, which is not negative.
    fn subtract(&self, cited: &Lemma, table: &Table, cell: &Cube, sum: &mut Sum) -> Checked {
        let split = (table.splits.get(cited.split)).ok_or("a cited lemma has no split")?;
        let applies = split.guard.iter().all(|literal| cell.contains(literal));
        require(applies, "a cell lacks the guard of the lemma that it cites")?;
        sum.constant += &cited.bound.0;
        for (factor, until) in &cited.sum {
            sum.untils.push((-&factor.0, self.until(*until)?));
        }
        Ok(())
    }
}

impl Sum {
    /// An upper bound. Of untils that differ only in their last step, a run satisfies those from
    /// some last step on.
    fn most(mut self) -> Checked<Rational> {
        let kind = |until: &Until| (until.hold, until.goal, until.first);
        (self.untils).sort_by_key(|(_, until)| (kind(until), until.end()));
        for nested in self.untils.chunk_by(|a, b| kind(&a.1) == kind(&b.1)) {
            let (mut total, mut most) = (Rational::ZERO, Rational::ZERO);
            for equal in nested.chunk_by(|a, b| a.1 == b.1).rev() {
                for (factor, _) in equal {
                    total += factor;
                    require_short(&total)?;
                }
                most = most.max(total.clone());
            }
            self.constant += most;
            require_short(&self.constant)?;
        }
        Ok(self.constant)
    }
}
