//! Rules that can leave the environment with no move.

use pctl_symbolic::{Board, Halt, Meter, Set, Stepper, Task};

use crate::order::arrange;

/// The first step at which the rules of the task may allow no input. Its requirements are plain
/// conditions, which the outputs meet at every step.
pub fn dead_end(task: &Task, meter: &Meter) -> Result<Option<usize>, Halt> {
    let mut board = Board::new(task.clone(), Default::default(), meter);
    arrange(&mut board, meter);
    let sets = task.required.iter().map(|it| board.condition(*it, meter));
    let (steps, allowed) = (meter.all(sets), board.allowed(meter));
    let (steps, stepper) = (
        meter.and(&steps, &allowed),
        Stepper::new(&board.history, meter),
    );
    let mut doomed: Set = meter.exists(&allowed, |it| board.is_move(it)).not();
    for step in 0.. {
        let earlier = meter.join(&steps, &stepper.before(&doomed, meter), |it| {
            board.is_move(it)
        });
        let is_all = meter.is_within(&earlier, &doomed);
        meter.check()?;
        if doomed.contains(|_| false) {
            return Ok(Some(step));
        } else if is_all {
            break;
        }
        doomed = meter.or(&doomed, &earlier);
    }
    Ok(None)
}
