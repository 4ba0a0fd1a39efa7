//! Why a run gets to where each of some lasting terms holds or is out of reach.

use pctl_ast::normal::{PathId, TermId};
use pctl_proof::format::{Literal, Step};

use super::Proved;
use super::replay::Replay;
use crate::elimination::goal::Goal;

impl Replay {
    /// Each term comes with the claim that it may yet hold. `path` is the way to that place.
    pub fn bottom(&mut self, terms: &[(TermId, TermId)], path: PathId) -> Proved {
        let mut all = None;
        for &(goal, may_come) in terms {
            let decided = self.decide(goal, may_come)?;
            all = Some(match all {
                Some(earlier) => self.join(earlier, decided)?,
                None => decided,
            });
        }
        let proved = self.writer.checker.eventually(all.unwrap_or(Literal::TRUE));
        let wanted = self.now(Goal::Run(path));
        self.writer.within(proved, wanted)
    }

    /// Makes it a fact that the term or its impossibility comes, and returns that disjunction.
    fn decide(&mut self, goal: TermId, may_come: TermId) -> Proved<Literal> {
        let (writer, normal) = (&mut self.writer, &mut self.terms.normal);
        writer.unfold_bound(normal, !may_come)?;
        let [goal, may_come] = [goal, may_come].map(|id| writer.state(normal, id));
        let decided = !writer.all_shifted(&[!goal, may_come])?;
        let [comes, fails, ends] =
            [goal, !may_come, decided].map(|it| writer.checker.eventually(it));
        writer.once(Step::Finite, comes)?;
        writer.within(comes, ends)?;
        writer.within(fails, ends)?;
        self.comes_and_stays(decided)
    }

    /// Makes facts of both, which must follow by logic alone. Returns the term.
    fn comes_and_stays(&mut self, term: Literal) -> Proved<Literal> {
        let comes = self.writer.checker.eventually(term);
        self.writer.establish(&[comes])?;
        let stays = self.writer.checker.next(term);
        self.writer.establish(&[!term, stays])?;
        Ok(term)
    }

    /// Two terms that last and come, come together: the first is still there when the second comes.
    fn join(&mut self, first: Literal, second: Literal) -> Proved<Literal> {
        let writer = &mut self.writer;
        let both = writer.all_shifted(&[first, second])?;
        let [first_comes, second_comes, both_come] =
            [first, second, both].map(|goal| writer.checker.eventually(goal));
        writer.unfold(both_come)?;
        let waits_in_vain = writer.all_shifted(&[first, !both_come])?;
        writer.induct(waits_in_vain, second_comes)?;
        writer.induct(!both_come, first_comes)?;
        self.comes_and_stays(both)
    }
}
