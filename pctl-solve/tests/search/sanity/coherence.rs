//! No model that a report shows, or that any other report finds, contradicts a finding.

use pctl_ast::{Formula, Specification, Stop};
use pctl_model::Chain;
use pctl_solve::{ChainKind, PropertyRef, SanityReport, Step, Vacuous, sanity_observed};

use super::{options, read};
use crate::support::{parse, seeds};

/// Requirements as engineers write them, over few labels, so that one's models test another's findings.
fn requirements(random: &mut fastrand::Rng) -> Vec<String> {
    let literal = |random: &mut fastrand::Rng| {
        let sign = if random.usize(..3) == 0 { "!" } else { "" };
        format!("{sign}{}", ["a", "b", "c"][random.usize(..3)])
    };
    let one = |random: &mut fastrand::Rng| {
        let [p, q, r] = [(); 3].map(|()| literal(random));
        let demand = match random.usize(..5) {
            0 => format!("P>=0.9 [ F<=2 {r} ]"),
            1 => format!("P>=0.75 [ X {r} ]"),
            2 => format!("P>=1 [ X {r} ]"),
            3 => format!("P>0 [ F {r} ]"),
            _ => r,
        };
        match random.usize(..9) {
            0 | 1 => format!("P>=1 [ (G ((!{p} & (X {p})) => (X {demand}))) & ({p} => {demand}) ]"),
            2 | 3 => format!("P>=1 [ G {p} => {demand} ]"),
            4 => format!("P>=1 [ G ({p} => {demand}) & ({q} => {p}) ]"),
            5 => format!("{p} => {demand}"),
            6 => format!("P>=1 [ G {p} | {q} ]"),
            7 => format!("{p} & P>=1 [ X {q} ]"),
            _ => demand,
        }
    };
    (0..random.usize(3..7)).map(|_| one(random)).collect()
}

fn meets(chain: &Chain, formula: &Formula) -> bool {
    chain.satisfies(formula, &Stop::new()).unwrap()
}

fn conjunction(properties: &[PropertyRef]) -> String {
    let texts = properties.iter().map(|it| format!("({}) & ", it.text));
    texts.collect::<String>() + "true"
}

fn triggered(requirement: &Vacuous) -> String {
    match requirement.is_initial {
        true => format!("({})", requirement.premise),
        false => format!("P>0 [ F ({}) ]", requirement.premise),
    }
}

/// What the report says that no chain meets, by the kind of finding.
fn denials(specification: &Specification, report: &SanityReport) -> [Vec<String>; 4] {
    let impossible = report.impossible.iter().map(|it| {
        let cause = it.because.as_deref().map(conjunction);
        let cause = cause.unwrap_or(format!("({})", specification.formula()));
        format!("{cause} & {}", triggered(&it.requirement))
    });
    let redundant = report.redundancy.iter().flat_map(|it| &it.redundant);
    let redundant = redundant.filter_map(|it| {
        let cause = conjunction(it.implied_by.as_ref()?);
        Some(format!("{cause} & !({})", it.property.text))
    });
    let conflicts = report.conflicts().map(|it| conjunction(&it.properties));
    let clashes = report.conflicts().filter_map(|conflict| {
        let clash = conflict.clash.as_ref()?;
        let owners = Vec::from_iter(clash.demands.iter().map(|it| it.0.clone()));
        Some(format!(
            "{} & P>0 [ F ({}) ]",
            conjunction(&owners),
            clash.situation
        ))
    });
    [
        impossible.collect(),
        redundant.collect(),
        conflicts.collect(),
        clashes.collect(),
    ]
}

fn assert_shown_model_is_as_lazy_as_said(report: &SanityReport) {
    let (Some(laziness), Some(model)) = (&report.laziness, report.outcome.witness()) else {
        return;
    };
    let atoms = laziness
        .never_true
        .iter()
        .map(|it| format!("P>0 [ F {it} ]"));
    for event in atoms.chain(laziness.never_triggered.iter().map(triggered)) {
        assert!(!meets(&model, &parse(&event)), "{event} in {model:?}");
    }
}

fn assert_traces_end_in_their_clash(report: &SanityReport) {
    let clashes = report.conflicts().filter_map(|it| it.clash.as_ref());
    for clash in clashes.filter(|it| !it.situation.contains('[')) {
        let Step { labels, .. } = clash.trace.last().unwrap();
        let mut state = Chain::new(0, vec![vec![(0, 1.into())]]).unwrap();
        labels.iter().for_each(|label| state.add_label(0, label));
        assert!(meets(&state, &parse(&clash.situation)), "{clash:?}");
    }
}

#[test]
fn no_model_contradicts_a_finding() {
    let (mut models, mut denied) = (Vec::new(), [const { Vec::new() }; 4]);
    for seed in seeds(80) {
        let text = requirements(&mut fastrand::Rng::with_seed(seed)).join(";\n");
        eprintln!("seed {seed}:\n{text}");
        let (specification, mut options) = (read(&text), options(16));
        options.chain = [ChainKind::Ordinary, ChainKind::Simple][seed as usize % 2];
        (options.any_size, options.patience) = (true, 10_000_000);
        let mut keep = |report: &SanityReport| {
            let margins = report.conflicts().flat_map(|it| &it.margins);
            let repairs = margins.filter_map(|it| Some(it.repair.as_ref()?.model.clone()));
            let shown = [report.outcome.witness(), report.outcome.ordinary.clone()];
            for model in shown.into_iter().flatten().chain(repairs) {
                if !models.contains(&model) {
                    models.push(model);
                }
            }
        };
        let report = sanity_observed(&specification, &options, &mut keep).unwrap();
        keep(&report);
        assert_shown_model_is_as_lazy_as_said(&report);
        assert_traces_end_in_their_clash(&report);
        for (all, new) in denied.iter_mut().zip(denials(&specification, &report)) {
            all.extend(new);
        }
    }
    let counts = denied.each_ref().map(Vec::len);
    assert!(
        counts.iter().all(|it| *it >= seeds(80).count() / 16),
        "{counts:?}"
    );
    for text in denied.iter().flatten() {
        let formula = parse(text);
        let model = models.iter().find(|model| meets(model, &formula));
        assert_eq!(model, None, "{text}");
    }
}
