//! Where the system can keep safe and keep ticking, almost surely (de Alfaro, 1997).
//!
//! A position is lost if some input leaves no safe answer that keeps out of the lost ones. It is lost too
//! if no inputs and such answers lead to a tick. From any other, the system heads for a tick whenever the
//! input lets it, and chance does the rest.

use pctl_symbolic::{Halt, Machine, Meter, Set};

use crate::Arena;

pub enum Verdict {
    /// It has not been checked.
    Won(Box<Machine>),
    Lost(Box<Loss>),
    /// The requirements can be met, but not with the goal.
    Hopeless,
}

pub struct Loss {
    pub(crate) arena: Arena,
    /// Ever fewer positions, of which the last lacks the first position.
    pub(crate) ranks: Vec<Rank>,
}

pub(crate) struct Rank {
    pub left: Set,
    /// Whether those that it drops were lost for want of a tick.
    pub is_trap: bool,
}

/// The positions that are won, and the moves there. Any choice among them wins.
struct Region {
    won: Set,
    moves: Set,
}

impl Arena {
    pub fn solve(self, meter: &Meter) -> Result<Verdict, Halt> {
        let verdict = self.verdict(meter);
        meter.check().map(|()| verdict)
    }

    fn verdict(self, meter: &Meter) -> Verdict {
        let (everywhere, mut ranks) = (Set::constant(true), Vec::new());
        let Some(Region { won, mut moves }) =
            self.region(&self.safe, &everywhere, Some(&mut ranks), meter)
        else {
            return Verdict::Lost(Loss { arena: self, ranks }.into());
        };
        if let Some(hope) = &self.hope {
            // A goal that has a chance is sure after some steps.
            let both = self.region(&meter.and(&self.safe, hope), &won, None, meter);
            let both = both.expect("only ranks end it early");
            let kept = self.staying(&self.safe, &won, meter);
            let (reached, progress) = self.approach(
                [&won, &kept],
                both.won.clone(),
                &Set::constant(false),
                meter,
            );
            if !reached.contains(|_| false) {
                return Verdict::Hopeless;
            }
            moves = meter.choose(
                &both.won,
                &both.moves,
                &self.prefer(&progress, &moves, meter),
            );
        }
        tracing::debug!(
            won = won.size(),
            moves = moves.size(),
            work = meter.work(),
            "region"
        );
        Verdict::Won(Box::new(Machine {
            board: self.board,
            memory: self.memory,
            moves,
            promises: self.promises,
            is_safe: false,
        }))
    }

    /// With `ranks`, it ends with none as soon as the first position is lost.
    fn region(
        &self,
        safe: &Set,
        within: &Set,
        mut ranks: Option<&mut Vec<Rank>>,
        meter: &Meter,
    ) -> Option<Region> {
        let mut won = within.clone();
        loop {
            let mut moves = self.staying(safe, &won, meter);
            let (mut left, mut is_trap) =
                (meter.without(&won, &self.unanswered(&moves, meter)), false);
            if meter.is_within(&won, &left)
                && let Some(tick) = &self.tick
            {
                let progress;
                (left, progress) = self.approach([&won, &moves], Set::constant(false), tick, meter);
                (moves, is_trap) = (self.prefer(&progress, &moves, meter), true);
            }
            if meter.is_within(&won, &left) || meter.check().is_err() {
                return Some(Region { won, moves });
            }
            won = left.clone();
            if let Some(ranks) = &mut ranks {
                ranks.push(Rank { left, is_trap });
                won.contains(|_| false).then_some(())?;
            }
        }
    }

    /// The safe moves to these positions.
    fn staying(&self, safe: &Set, positions: &Set, meter: &Meter) -> Set {
        meter.and(safe, &self.stepper.before(positions, meter))
    }

    /// The positions at which an input has no answer among `moves`, or no input is allowed.
    fn unanswered(&self, moves: &Set, meter: &Meter) -> Set {
        let answered = meter.exists(moves, |it| self.board.is_output(it));
        let is_move = |it| self.board.is_move(it);
        let stuck = meter.exists(&self.allowed, is_move).not();
        meter.or(&meter.join(&self.allowed, &answered.not(), is_move), &stuck)
    }

    /// The positions among `within` from which `moves` can lead to `reached` or to one of `steps`, and
    /// the moves that get nearer.
    fn approach(
        &self,
        [within, moves]: [&Set; 2],
        mut reached: Set,
        steps: &Set,
        meter: &Meter,
    ) -> (Set, Set) {
        let mut progress = Set::constant(false);
        loop {
            let nearer = meter.and(
                moves,
                &meter.or(steps, &self.stepper.before(&reached, meter)),
            );
            let new = meter.without(
                &meter.exists(&nearer, |it| self.board.is_move(it)),
                &reached,
            );
            let new = meter.and(&new, within);
            if new.is_empty() || meter.check().is_err() {
                return (reached, progress);
            }
            reached = meter.or(&reached, &new);
            progress = meter.or(&progress, &meter.and(&nearer, &new));
        }
    }

    /// The better moves for the inputs that have any, and else the others.
    fn prefer(&self, better: &Set, others: &Set, meter: &Meter) -> Set {
        let has_better = meter.exists(better, |it| self.board.is_output(it));
        meter.or(better, &meter.without(others, &has_better))
    }
}
