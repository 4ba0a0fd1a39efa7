//! Numeric variables as finite choices.
//!
//! Inputs that are compared with each other, or with the same outputs, form a *cluster*. Outputs that are
//! compared with each other form a *group* within it. The environment picks a *cell* of the cluster, and
//! the system a *choice* for each group. All values in a cell give the comparisons of inputs the same
//! truths, and leave the system the same truths to choose from. So one sample stands for them all.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use itertools::Itertools;
use pctl_ast::environment::Environment;
use pctl_ast::linear::Variable;
use pctl_ast::{Atom, abridged, components};

use crate::projection::{Plane, Point, add, project};

/// What one player sets as a whole.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Name {
    Label {
        name: String,
        is_input: bool,
    },
    Cluster(usize),
    /// With its cluster first.
    Group(usize, usize),
}

pub struct Cells {
    clusters: Vec<Cluster>,
    homes: BTreeMap<Variable, Name>,
}

struct Cluster {
    inputs: Members,
    groups: Vec<Members>,
    table: OnceLock<Result<Vec<Cell>, String>>,
}

#[derive(Default)]
struct Members {
    variables: Vec<Variable>,
    atoms: Vec<Atom>,
}

pub struct Cell {
    pub sample: Point,
    /// By group. Each choice has the sample in it too.
    pub choices: Vec<Vec<Point>>,
}

impl Name {
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Label { is_input: true, .. } | Self::Cluster(_))
    }
}

fn variables(atom: &Atom) -> Vec<Variable> {
    let sum = atom.as_linear().map(|it| it.0);
    (sum.iter().flat_map(|it| it.0.iter()).map(|it| it.0.clone())).collect()
}

pub fn holds(atom: &Atom, point: &Point) -> bool {
    let (sum, how, number) = atom.as_linear().expect("it is a comparison");
    let value = sum.value(|it| point.get(it).cloned());
    how.holds(&value.expect("the point has all its variables"), &number)
}

impl Cells {
    pub fn new(comparisons: &[&Atom], environment: &Environment) -> Self {
        let own = |atom: &Atom, is_input| {
            let all = variables(atom).into_iter();
            all.filter(move |it| environment.inputs.contains(&it.name) == is_input)
        };
        let (mut clusters, mut homes) = (Vec::new(), BTreeMap::new());
        for members in components(comparisons, |it| variables(it)) {
            let atoms = Vec::from_iter(members.iter().map(|at| comparisons[*at]));
            let mut inputs = Members {
                variables: atoms.iter().flat_map(|it| own(it, true)).unique().collect(),
                atoms: Vec::new(),
            };
            let (index, mut groups) = (clusters.len(), Vec::new());
            homes.extend(
                inputs
                    .variables
                    .iter()
                    .map(|it| (it.clone(), Name::Cluster(index))),
            );
            for members in components(&atoms, |it| own(it, false)) {
                let atoms = Vec::from_iter(members.iter().map(|at| atoms[*at].clone()));
                let variables = atoms
                    .iter()
                    .flat_map(|it| own(it, false))
                    .unique()
                    .collect_vec();
                let home = Name::Group(index, groups.len());
                homes.extend(variables.iter().map(|it| (it.clone(), home.clone())));
                match variables.is_empty() {
                    true => inputs.atoms.extend(atoms),
                    false => groups.push(Members { variables, atoms }),
                }
            }
            clusters.push(Cluster {
                inputs,
                groups,
                table: OnceLock::new(),
            });
        }
        Self { clusters, homes }
    }

    /// Those that decide an atom, the input first.
    pub fn names(&self, atom: &Atom, environment: &Environment) -> Vec<Name> {
        if let Atom::Label(name) = atom {
            let (name, is_input) = (name.clone(), environment.decides(atom));
            return vec![Name::Label { name, is_input }];
        }
        let home = variables(atom)
            .iter()
            .map(|it| self.homes[it].clone())
            .max();
        match home {
            Some(group @ Name::Group(cluster, _)) if !self.inputs(cluster).is_empty() => {
                vec![Name::Cluster(cluster), group]
            }
            other => other.into_iter().collect(),
        }
    }

    pub fn inputs(&self, cluster: usize) -> &[Variable] {
        &self.clusters[cluster].inputs.variables
    }

    pub fn outputs(&self, cluster: usize, group: usize) -> &[Variable] {
        &self.clusters[cluster].groups[group].variables
    }

    /// The cells, or the limit that they have met, in words.
    pub fn table(&self, cluster: usize) -> Result<&[Cell], &String> {
        let own = &self.clusters[cluster];
        let explained = |cause| {
            let all = own
                .groups
                .iter()
                .chain([&own.inputs])
                .flat_map(|it| &it.variables);
            let names = abridged(&all.map(|it| &it.name).join(", "));
            format!("not all values of `{names}` can be covered: {cause}")
        };
        (own.table.get_or_init(|| own.decompose().map_err(explained))).as_deref()
    }

    /// Values of the inputs that are worth a try. With a table, they are one of each cell.
    pub fn samples(&self, cluster: usize) -> Vec<Point> {
        if let Ok(table) = self.table(cluster) {
            return table.iter().map(|it| it.sample.clone()).collect();
        }
        let inputs = &self.clusters[cluster].inputs;
        let mut planes = inputs.planes();
        planes.retain(|it| it.0.0.len() == 1);
        let cylinders = project(&inputs.variables, &mut planes);
        (cylinders.and_then(|it| it.points(&Point::new(), &mut 0))).unwrap_or_default()
    }
}

impl Members {
    fn planes(&self) -> BTreeSet<Plane> {
        let mut planes = BTreeSet::new();
        for (sum, _, number) in self.atoms.iter().filter_map(Atom::as_linear) {
            add(&mut planes, &sum, number);
        }
        planes
    }

    fn truths(&self, point: &Point) -> Vec<bool> {
        self.atoms.iter().map(|it| holds(it, point)).collect()
    }
}

impl Cluster {
    fn decompose(&self) -> Result<Vec<Cell>, &'static str> {
        let (mut planes, mut above) = (self.inputs.planes(), Vec::new());
        for group in &self.groups {
            let mut own = group.planes();
            above.push(project(&group.variables, &mut own)?);
            planes.append(&mut own);
        }
        let (mut cells, mut seen, mut spent) = (Vec::new(), BTreeSet::new(), 0);
        let base = project(&self.inputs.variables, &mut planes)?;
        for sample in base.points(&Point::new(), &mut spent)? {
            let (mut choices, mut options) = (Vec::new(), Vec::new());
            for (group, cylinders) in self.groups.iter().zip(&above) {
                let (mut points, mut truths) =
                    (cylinders.points(&sample, &mut spent)?, BTreeSet::new());
                points.retain(|it| truths.insert(group.truths(it)));
                choices.push(points);
                options.push(truths);
            }
            if seen.insert((self.inputs.truths(&sample), options)) {
                cells.push(Cell { sample, choices });
            }
        }
        Ok(cells)
    }
}
