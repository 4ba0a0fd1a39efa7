//! A dense simplex method in floating point, for the linear program of one state's successors.
//!
//! Those have a dozen constraints, are solved by the ten thousand, and have limits such as 1e-9,
//! which is below the tolerance of the crates for linear programming.

/// Coefficients are of the order of 1 at first, so anything this small is a rounding error.
const NEGLIGIBLE: f64 = 1e-9;

/// Minimise `costs · x`, where `x >= 0` and each row times `x` is its target.
pub struct Program {
    /// The last row holds the reduced costs.
    rows: Vec<Vec<f64>>,
    targets: Vec<f64>,
    /// They may change between two calls of [`Program::solve`], which goes on from its last basis.
    pub costs: Vec<f64>,
    /// A column enters the basis only if it saves more than this.
    pub tolerance: f64,
    /// The first columns are the unit vectors, and they are the first basis.
    basis: Vec<usize>,
}

impl Program {
    /// Each row comes with its target, at least 0, and the cost of falling short of it.
    pub fn new(rows: &[(f64, f64)]) -> Self {
        let mut program = Self {
            rows: (0..=rows.len())
                .map(|_| Vec::with_capacity(4 * rows.len()))
                .collect(),
            targets: rows.iter().map(|row| row.0).collect(),
            costs: Vec::new(),
            tolerance: 1e-6,
            basis: (0..rows.len()).collect(),
        };
        for (index, &(_, cost)) in rows.iter().enumerate() {
            program.column(cost, [(index, 1.0)]);
        }
        program
    }

    /// Adds a variable, and returns its index.
    pub fn column(&mut self, cost: f64, entries: impl IntoIterator<Item = (usize, f64)>) -> usize {
        let column = self.costs.len();
        self.costs.push(cost);
        self.rows.iter_mut().for_each(|row| row.push(0.0));
        for (row, entry) in entries {
            self.rows[row][column] = entry;
        }
        column
    }

    /// Returns the number of entries that it changed. With many, it asks whether they are enough.
    pub fn solve(&mut self, are_enough: impl Fn(usize) -> bool) -> usize {
        let (height, width) = (self.targets.len(), self.costs.len());
        let (rows, paid) = self.rows.split_at_mut(height);
        let paid = &mut paid[0];
        paid.fill(0.0);
        for (row, &basic) in rows.iter().zip(&self.basis) {
            let cost = self.costs[basic];
            (paid.iter_mut().zip(row)).for_each(|(paid, entry)| *paid += cost * entry);
        }
        (paid.iter_mut().zip(&self.costs)).for_each(|(paid, cost)| *paid = cost - *paid);
        let mut changed = 3 * height * width;
        // The limit ends a cycle. What has been reached by then is still feasible.
        for _ in 0..8 * height {
            if changed > 100_000 && are_enough(changed) {
                break;
            }
            let reduced = &self.rows[height];
            let least = reduced.iter().fold(0.0, |least, cost| cost.min(least));
            let cheapest = reduced.iter().position(|&cost| cost == least);
            let Some(column) = cheapest.filter(|_| least < -self.tolerance) else {
                break;
            };
            let ratio = |row: usize| self.targets[row] / self.rows[row][column];
            let limiting = (0..height).filter(|&row| self.rows[row][column] > NEGLIGIBLE);
            let Some(row) = limiting.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))) else {
                break;
            };
            changed += width * self.pivot(row, column);
        }
        changed
    }

    fn pivot(&mut self, row: usize, column: usize) -> usize {
        let mut pivot = std::mem::take(&mut self.rows[row]);
        let scale = pivot[column];
        pivot.iter_mut().for_each(|entry| *entry /= scale);
        self.targets[row] /= scale;
        let (moved, mut touched) = (self.targets[row], 2);
        for (index, other) in self.rows.iter_mut().enumerate() {
            // Costs have a scale of their own, which may be far smaller.
            let noise = if index < self.targets.len() {
                NEGLIGIBLE
            } else {
                0.0
            };
            let Some(&factor) = other.get(column).filter(|entry| entry.abs() > noise) else {
                continue;
            };
            (other.iter_mut().zip(&pivot)).for_each(|(entry, by)| *entry -= factor * by);
            if let Some(target) = self.targets.get_mut(index) {
                let rest = *target - factor * moved;
                *target = if rest > 1e-14 * *target { rest } else { 0.0 };
            }
            touched += 1;
        }
        (self.rows[row], self.basis[row]) = (pivot, column);
        touched
    }

    /// Keeps columns whose value is 0, but for rounding, out of all later solutions.
    pub fn bar(&mut self, columns: &[usize]) {
        for &column in columns {
            self.costs[column] = f64::INFINITY;
        }
        for &column in columns {
            let Some(row) = self.basis.iter().position(|&basic| basic == column) else {
                continue;
            };
            let size = |other: usize| self.rows[row][other].abs();
            let allowed = (0..self.costs.len()).filter(|&other| self.costs[other].is_finite());
            let largest = allowed.max_by(|&a, &b| size(a).total_cmp(&size(b)));
            self.targets[row] = 0.0;
            match largest.filter(|&other| size(other) > NEGLIGIBLE) {
                Some(other) => _ = self.pivot(row, other),
                // The row follows from the others, so no pivot will ever change it.
                None => self.costs[column] = 0.0,
            }
        }
    }

    /// Works the values out again from the first targets. A small one has lost its digits if some
    /// pivot on the way has added it to a large one.
    pub fn refresh(&mut self, targets: &[f64]) {
        for (row, value) in self.rows.iter().zip(&mut self.targets) {
            let inverse = row.iter().zip(targets).filter(|it| it.0.abs() > NEGLIGIBLE);
            let fresh: f64 = inverse.map(|(entry, target)| entry * target).sum();
            *value = fresh.max(0.0);
        }
    }

    /// What a unit of the column would add to the least cost.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.rows[self.targets.len()][column]
    }

    pub fn value(&self, column: usize) -> f64 {
        let row = self.basis.iter().position(|&basic| basic == column);
        row.map_or(0.0, |row| self.targets[row])
    }

    /// What an entry of 1 in this row is worth to a further column.
    pub fn price(&self, row: usize) -> f64 {
        self.costs[row] - self.reduced_cost(row)
    }
}
