//! Comparisons of a real variable, against a trial of every value that they can tell apart.

use fastrand::Rng;
use pctl_ast::Stop;
use pctl_model::{SimpleChain, State};
use pctl_solve::Status;

use crate::agreement::paper_on_yices;
use crate::support::{Setting, parse, seeds};

const CONSTANTS: [&str; 4] = ["-0.5", "0.0", "1/3", "1"];
/// One in each gap between the constants.
const BETWEEN: [&str; 5] = ["-1", "-0.25", "0.25", "0.5", "2"];

fn comparison(rng: &mut Rng) -> String {
    let relation = rng.choice(["<", "<=", "=", "!=", ">=", ">"]).unwrap();
    format!("t{relation}{}", rng.choice(CONSTANTS).unwrap())
}

#[test]
fn comparisons_of_a_real_have_a_model_exactly_if_a_value_meets_them() {
    let mut settings = Setting::all(1, 60_000);
    settings.push(paper_on_yices());
    settings.iter_mut().for_each(|each| each.options.bound = 1);
    let mut verdicts = [0; 2];
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let clause = |_| match rng.bool() {
            true => comparison(rng),
            false => format!("({} | {})", comparison(rng), comparison(rng)),
        };
        let text = Vec::from_iter((0..4).map(clause)).join(" & ") + " & t!=7.5";
        let formula = parse(&text);
        let is_met = CONSTANTS.iter().chain(&BETWEEN).any(|value| {
            let mut state = State::real(0, 0);
            let value = pctl_ast::parse_rational(value).unwrap();
            state.reals.insert("t".into(), value);
            let chain = SimpleChain::new(0, vec![state]).unwrap();
            chain.satisfies(&formula, &Stop::new()).unwrap()
        });
        verdicts[usize::from(is_met)] += 1;
        for setting in &settings {
            let status = setting.solve(&formula).unwrap().status;
            assert_ne!(status, Status::Unknown);
            assert_eq!(status == Status::Sat, is_met, "{}: {text}", setting.name);
        }
    }
    assert!(verdicts.iter().all(|count| *count >= 20), "{verdicts:?}");
}
