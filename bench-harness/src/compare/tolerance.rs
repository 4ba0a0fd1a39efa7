//! What a comparison looks at, and what it lets pass.

use std::str::FromStr;

use strum::VariantArray;

use crate::Row;

/// A cost that can fail a comparison. Wrong and lost answers always do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Gate {
    /// Wall time, or CPU time on a crowded machine.
    Time,
    /// The work that the engines count.
    Work,
    /// The clauses or assertions in the largest encoding.
    Size,
    /// The peak of resident memory.
    Memory,
}

/// What a comparison lets pass.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Tolerance {
    /// The factor that a slowdown must exceed, besides the noise. The default is 1.4.
    pub threshold: f64,
    /// The factor by which work may grow. The default is 1.1.
    pub work_threshold: f64,
    /// The factor by which an encoding may grow. The default is 1.1.
    pub size_threshold: f64,
    /// The factor by which memory may grow. The default is 1.5.
    pub memory_threshold: f64,
    /// Let pass an answer that is lost because the new table lacks its case.
    pub allow_missing: bool,
    /// For each gate, whether it is chosen. Without a choice, the tables decide.
    chosen: Option<[bool; Gate::ALL.len()]>,
}

impl Gate {
    /// Every gate.
    pub const ALL: &[Gate] = Self::VARIANTS;

    /// The name that `--gate` selects it by.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl FromStr for Gate {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().copied().find(|gate| gate.name() == name);
        found.ok_or_else(|| format!("unknown gate `{name}`"))
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self {
            // Midway, as a factor, between no change and twice the time.
            threshold: 1.4,
            work_threshold: 1.1,
            size_threshold: 1.1,
            memory_threshold: 1.5,
            allow_missing: false,
            chosen: None,
        }
    }
}

impl Tolerance {
    /// Compares these costs only. It is then an error if the tables lack one of them.
    pub fn only(&mut self, gates: &[Gate]) {
        self.chosen = Some(std::array::from_fn(|at| gates.contains(&Gate::ALL[at])));
    }

    /// Whether this cost is compared at all.
    pub(super) fn applies(&self, gate: Gate) -> bool {
        // This list is final: a further gate would fail scripts that pass, so it has to be asked for.
        let is_default = matches!(gate, Gate::Time | Gate::Work | Gate::Size | Gate::Memory);
        self.chosen.map_or(is_default, |it| it[gate as usize])
    }

    /// Whether a cost other than time may fail a case with these rows. The first release had no such
    /// gate, and a script that still holds one of its tables may be as old.
    pub(super) fn gates_costs<'a>(&self, mut rows: impl Iterator<Item = &'a Row>) -> bool {
        self.chosen.is_some() || !rows.any(Row::is_of_first_release)
    }

    pub(super) fn requires(&self, gate: Gate) -> bool {
        self.chosen.is_some() && self.applies(gate)
    }

    pub(super) fn factor(&self, gate: Gate) -> f64 {
        match gate {
            Gate::Time => self.threshold,
            Gate::Work => self.work_threshold,
            Gate::Size => self.size_threshold,
            Gate::Memory => self.memory_threshold,
        }
    }
}
