//! A first sketch, unfolded as a tableau would be: it has a state for every goal.

use pctl_ast::normal::TermId;

use super::Workshop;
use super::rows::Reach;
use super::sketch::Sketch;

impl Workshop<'_> {
    /// Gives each goal that a state must reach a state that has little else, and a way there.
    pub fn unfold(&mut self, sketch: &mut Sketch, most: usize) {
        let mut state = 0;
        while !self.is_stopped() && (state < sketch.size() || self.reconnect(sketch, most)) {
            for claim in &sketch.states[state].kind.clone().runs {
                let goal = self.types.claims.goal(claim);
                let target = goal.and_then(|goal| {
                    self.state_with(sketch, &[goal])
                        .or_else(|| self.add_with(sketch, &[goal], most))
                });
                if let Some(target) = target {
                    sketch.states[state].divert(state, target, 1.0);
                    sketch.states[state].lead_to(target, 0.5);
                }
            }
            self.mend_row(sketch, state, Reach::Growing(most, None));
            state += 1;
        }
        sketch.drop_unreachable();
        // A run may also have to miss a goal, for which it needs somewhere else to go.
        let mut claims = sketch.states.iter().flat_map(|state| &state.kind.runs);
        let must_miss =
            claims.any(|claim| claim.limit > 0.0 && self.types.claims.goal(claim).is_none());
        if must_miss
            && self.runs % 4 == 1
            && let Some(sink) = self.add_with(sketch, &[], most)
        {
            self.drain(sketch, sink);
        }
    }

    /// Cuts the edges that are banned, and leads to the states behind them from where that is
    /// allowed. If it is nowhere, adds a state that lifts a ban, and returns `true`.
    fn reconnect(&mut self, sketch: &mut Sketch, most: usize) -> bool {
        for _ in 0..sketch.size() {
            let (bans, reached) = (self.enforce_bans(sketch), sketch.reachable());
            if reached.len() == sketch.size() {
                break;
            }
            self.work += self.tuning.row_cost.of(sketch.size().pow(2));
            let lost = (0..sketch.size()).filter(|state| !reached.contains(state));
            let pairs = lost.flat_map(|target| reached.iter().map(move |&source| (source, target)));
            let allowed = pairs.filter(|&(source, target)| bans.allow(sketch, source, target));
            if let Some((source, target)) = self.random.choice(allowed.collect::<Vec<_>>()) {
                sketch.states[source].lead_to(target, 0.5);
                continue;
            }
            let mut exits = reached
                .iter()
                .rev()
                .flat_map(|&state| bans.exits(state).map(move |exit| (state, exit)));
            return exits.any(|(source, exit)| {
                let own = &sketch.states[source].edges;
                let has_one = own
                    .iter()
                    .any(|edge| exit.iter().all(|&a| sketch.holds(edge.target, a)));
                let new = (!has_one)
                    .then(|| self.add_with(sketch, &exit, most))
                    .flatten();
                let new = new.filter(|&new| bans.allow(sketch, source, new));
                new.map(|new| sketch.states[source].lead_to(new, 0.5))
                    .is_some()
            });
        }
        false
    }

    fn state_with(&mut self, sketch: &Sketch, terms: &[TermId]) -> Option<usize> {
        self.work += self.tuning.row_cost.of(sketch.size());
        (0..sketch.size()).find(|&state| terms.iter().all(|&term| sketch.holds(state, term)))
    }

    fn add_with(&mut self, sketch: &mut Sketch, terms: &[TermId], most: usize) -> Option<usize> {
        let kind = self.types.near(None, terms, false, &mut self.random)?;
        let fits = sketch.size() < most && terms.iter().all(|&term| kind.holds(term));
        fits.then(|| sketch.add(kind))
    }
}
