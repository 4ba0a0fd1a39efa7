//! Runs the annealers of all cases in turn.

use pctl_analysis::{Cost, Work};
use pctl_local_search::Annealer;

use crate::Statistics;
use crate::search::engine::{Context, Engine, OpenSizes, Report};
use crate::search::halt::Halt;

pub struct Annealing<'a> {
    slice: Work,
    annealers: Vec<(usize, Annealer<'a>)>,
}

impl<'a> Annealing<'a> {
    pub fn new(context: &'a Context) -> Self {
        let (analysis, slice) = (context.analysis(), context.options.tuning.annealing_slice);
        let annealer = |case| Some((case, Annealer::new(analysis, case)?));
        let annealers = (0..analysis.cases().len()).filter_map(annealer).collect();
        Self { slice, annealers }
    }
}

impl<'a> Engine<'a> for Annealing<'a> {
    fn step(&mut self, open: &OpenSizes, cost: &mut Statistics) -> Result<Report<'a>, Halt> {
        let most = open.most.min(Annealer::MAX_STATES);
        self.annealers.retain(|(case, _)| open.least[*case] <= most);
        let Some((case, annealer)) = self.annealers.last_mut() else {
            return Ok(Report::Finished);
        };
        let (guess, work) = annealer.advance(open.least[*case], most, open.has_model, self.slice);
        self.annealers.rotate_right(1);
        let pairs = guess.as_ref().map_or(0, |guess| guess.size().pow(2));
        cost.work += work + Cost(0, 10_000).of(pairs);
        Ok(guess.map_or(Report::Nothing, Report::Guess))
    }
}
