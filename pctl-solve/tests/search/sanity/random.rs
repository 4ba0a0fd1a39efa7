//! Every finding on random specifications, against enumeration and against planted chains.

use pctl_ast::{Atom, Formula, Node, NodeId, Rational, Specification, Stop};
use pctl_solve::{ChainKind, PropertyRef, SanityReport, Status, sanity};

use super::{options, read};
use crate::enumeration::{Enumeration, LARGEST};
use crate::formulas::Generator;
use crate::planted_numbers::planter::Planter;
use crate::specifications::specification;
use crate::support::{parse, seeds};

fn positions(properties: &[PropertyRef]) -> Vec<usize> {
    properties.iter().map(|property| property.index).collect()
}

/// The conjunction of `members`, and of the negation of `violated`.
fn subset(specification: &Specification, members: &[usize], violated: Option<usize>) -> Formula {
    let (mut formula, properties) = (specification.formula().clone(), specification.properties());
    let mut roots: Vec<_> = members.iter().map(|&it| properties[it].root).collect();
    roots.extend(violated.map(|it| formula.add(Node::Not(properties[it].root))));
    let root = formula.add(Node::And(roots.into()));
    formula.set_root(root);
    formula
}

fn without(members: &[usize], left_out: usize) -> Vec<usize> {
    (members.iter().copied().filter(|it| *it != left_out)).collect()
}

fn never(formula: &mut Formula, atom: &Atom) -> NodeId {
    let holds = formula.add_atom(atom.clone());
    let absent = formula.add(Node::Not(holds));
    formula.add(Node::Everywhere(absent))
}

/// With little patience, since many random questions have no answer.
fn hurried(specification: &Specification, chain: ChainKind) -> SanityReport {
    let mut options = options(LARGEST);
    (options.chain, options.patience) = (chain, 20_000_000);
    sanity(specification, &options).unwrap()
}

/// What the report says has no model of any size.
fn denied(specification: &Specification, report: &SanityReport) -> Vec<Formula> {
    let all: Vec<_> = (0..specification.properties().len()).collect();
    let conflicts = report.conflicts().map(|it| positions(&it.properties));
    let mut formulas: Vec<_> = (conflicts.map(|it| subset(specification, &it, None))).collect();
    for finding in report.redundancy.iter().flat_map(|it| &it.redundant) {
        let own = finding.property.index;
        let cause = (finding.implied_by.as_deref()).map_or(without(&all, own), positions);
        assert!(!cause.contains(&own));
        formulas.push(subset(specification, &cause, Some(own)));
    }
    for finding in &report.impossible {
        let cause = finding.because.as_deref().map_or(all.clone(), positions);
        let cause = subset(specification, &cause, None);
        let premise = &finding.requirement.premise;
        formulas.push(parse(&format!("({cause}) & ({premise})")));
    }
    formulas
}

fn assert_laziest(formula: &Formula, report: &SanityReport, oracle: &mut Enumeration) {
    let (Some(model), Some(laziness)) = (&report.outcome.model, &report.laziness) else {
        return;
    };
    let atoms = formula.atoms().into_iter().map(|atom| formula.atom(atom));
    let (silent, heard): (Vec<&Atom>, Vec<&Atom>) =
        atoms.partition(|atom| laziness.never_true.contains(&atom.to_string()));
    let silencing = |extra: Option<&Atom>| {
        let mut formula = formula.clone();
        for atom in silent.iter().copied().chain(extra) {
            let absent = never(&mut formula, atom);
            formula.require(absent);
        }
        formula
    };
    assert_eq!(model.satisfies(&silencing(None), &Stop::new()), Ok(true));
    assert!(!laziness.cut_short);
    for atom in heard {
        assert_ne!(oracle.minimum(&silencing(Some(atom))), Some(model.size()));
    }
}

#[test]
fn findings_agree_with_enumeration() {
    let (mut oracle, mut graphs) = (Enumeration::new(), Enumeration::ordinary());
    let mut denials = 0;
    for seed in seeds(60) {
        let text = specification(&mut Generator::new(seed)).join(";\n");
        eprintln!("seed {seed}:\n{text}");
        let specification = read(&text);
        let (formula, report) = (
            specification.formula(),
            hurried(&specification, ChainKind::Simple),
        );
        assert_eq!(report.outcome.size(), oracle.minimum(formula));
        assert_laziest(formula, &report, &mut oracle);
        for formula in denied(&specification, &report) {
            let sizes = (oracle.minimum(&formula), graphs.minimum(&formula));
            assert_eq!(sizes, (None, None), "{formula}\n{report:?}");
            denials += 1;
        }
        let is_beyond = report.outcome.status == Status::NoModel;
        assert_eq!(report.beyond_bound.is_some(), is_beyond);
        if let Some(found) = &report.beyond_bound {
            let members = positions(&found.properties);
            let mut fits = |it: &[usize]| oracle.minimum(&subset(&specification, it, None));
            assert_eq!(fits(&members), None);
            for needed in (found.properties.iter()).filter(|it| !found.undecided.contains(it)) {
                assert!(fits(&without(&members, needed.index)).is_some(), "{needed}");
            }
        }
    }
    assert!(denials >= seeds(60).count() / 3, "only {denials} findings");
}

/// The planted chain meets all but the goal, so each conflict has the goal, and no proved limit on
/// the goal's probability can exclude the chain's own value.
#[test]
fn a_planted_chain_bounds_every_conflict_and_margin() {
    let mut margins = 0;
    for seed in seeds(16) {
        let mut planter = Planter::new(seed);
        let (mut conjuncts, path) = (planter.pinned(), planter.path(0, 0));
        let (value, is_too_low) = (planter.values(&path).swap_remove(0), seed % 2 == 0);
        let half = Rational::ONE / Rational::from(2);
        conjuncts.push(match is_too_low {
            true => format!("P<={} [ {path} ]", &value * half),
            false => format!("P>={} [ {path} ]", (Rational::ONE + &value) * half),
        });
        eprintln!("seed {seed}:\n{}", conjuncts.join(";\n"));
        let report = hurried(&read(&conjuncts.join(";\n")), ChainKind::Ordinary);
        assert!(report.further_conflicts.is_empty());
        let (goal, Some(conflict)) = (conjuncts.len() - 1, report.conflict) else {
            continue;
        };
        let members = positions(&conflict.properties);
        assert!(members.contains(&goal));
        for margin in (conflict.margins.iter()).filter(|it| it.property.index == goal) {
            margins += 1;
            assert_eq!(margin.is_too_low, is_too_low);
            let is_sound = match is_too_low {
                true => margin.limit <= value,
                false => margin.limit >= value,
            };
            assert!(is_sound, "{value}: {margin:?}");
            if let Some(repair) = &margin.repair {
                conjuncts[goal].clone_from(&repair.operator);
                let repaired = subset(&read(&conjuncts.join(";\n")), &members, None);
                assert_eq!(repair.model.satisfies(&repaired, &Stop::new()), Ok(true));
            }
        }
    }
    assert!(margins >= seeds(16).count() / 3, "only {margins} margins");
}
