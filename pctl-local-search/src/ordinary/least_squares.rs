//! The damped least-squares problem of one step, solved in the space of its few claims.

use itertools::Itertools;

/// The most times that the set of claims that pull is revised.
const ROUNDS: usize = 8;

/// A claim is met where `distance + gradient · change <= 0`.
#[derive(Clone)]
pub struct Linearised {
    pub distance: f64,
    pub weight: f64,
    pub gradient: Vec<f64>,
}

/// How hard each claim pulls at the best point, which is a non-negative least-squares problem.
pub fn pulls(claims: &[Linearised], damping: f64, effort: &mut usize) -> Vec<f64> {
    let mut active: Vec<_> = claims.iter().positions(|it| it.distance > 0.0).collect();
    let mut products: Vec<Option<Vec<f64>>> = vec![None; claims.len()];
    let mut pulls = vec![0.0; claims.len()];
    for _ in 0..ROUNDS {
        for &own in &active {
            products[own].get_or_insert_with(|| {
                *effort += claims.len() * claims[own].gradient.len();
                let product = |other: &Linearised| dot(&other.gradient, &claims[own].gradient);
                claims.iter().map(product).collect()
            });
        }
        let product = |a: usize, b: usize| products[a].as_ref().map_or(0.0, |row| row[b]);
        let entry = |a: usize, b: usize| match a == b {
            true => product(a, a) * (1.0 + 1e-12) + damping / claims[a].weight,
            false => product(a, b),
        };
        let equation = |&a: &usize| {
            let entries = active.iter().map(|&b| entry(a, b));
            entries.chain([claims[a].distance]).collect()
        };
        let solution = solve(active.iter().map(equation).collect());
        *effort += 200 + active.len().pow(3) / 3 + 4 * active.len() * claims.len();
        pulls.fill(0.0);
        (active.iter().zip(solution)).for_each(|(&own, pull)| pulls[own] = pull);
        let left = |own: usize| {
            let gains = active.iter().map(|&a| product(a, own) * pulls[a]);
            claims[own].distance - gains.sum::<f64>()
        };
        let pulling = |&own: &usize| pulls[own] > 0.0 || (pulls[own] == 0.0 && left(own) > 0.0);
        let next: Vec<usize> = (0..claims.len()).filter(pulling).collect();
        if next == active {
            break;
        }
        active = next;
    }
    pulls
}

/// Gaussian elimination, which needs no pivoting as the matrix is positive definite.
fn solve(mut equations: Vec<Vec<f64>>) -> Vec<f64> {
    let size = equations.len();
    for row in 0..size {
        let (done, later) = equations.split_at_mut(row + 1);
        for other in later {
            let factor = -other[row] / done[row][row];
            add(factor, &done[row][row..], &mut other[row..]);
        }
    }
    let mut solution = vec![0.0; size];
    for (row, own) in equations.iter().enumerate().rev() {
        solution[row] = (own[size] - dot(&own[row + 1..], &solution[row + 1..])) / own[row];
    }
    solution
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn add(factor: f64, from: &[f64], to: &mut [f64]) {
    to.iter_mut()
        .zip(from)
        .for_each(|(to, from)| *to += factor * from);
}

/// Takes the part along `unit` out of `vector`, and returns its length.
pub fn remove(unit: &[f64], vector: &mut [f64]) -> f64 {
    let along = dot(unit, vector);
    add(-along, unit, vector);
    along
}
