//! The JSON form of a sanity report. Later releases add keys, and never change or drop one.

use serde_json::{Map, Value, json};

use super::{Extent, PropertyRef, Redundant, SanityReport, Vacuous};

impl SanityReport {
    /// The object that `pctl sanity --json` prints: the keys of [`Outcome::to_json`](crate::Outcome::to_json) and these.
    ///
    /// | Key | Value |
    /// |---|---|
    /// | `never_true` | Atoms |
    /// | `never_triggered` | Objects with `property`, `line`, `requirement` and `premise` |
    /// | `conflict`, `redundant`, `redundancy_undecided` | Properties, each as its name or else its line |
    /// | `established` | `up_to` (a size or `"any"`) and `cut_short`, for `laziness`, for `conflict`, and for each of `redundant` |
    /// | `cut_short` | [`SanityReport::cut_short`] |
    pub fn to_json(&self) -> Map<String, Value> {
        let redundant = || {
            self.redundancy
                .iter()
                .flat_map(|redundancy| &redundancy.redundant)
        };
        let mut established = Map::new();
        if let Some(laziness) = &self.laziness {
            established.insert(
                "laziness".into(),
                Extent::UpTo(laziness.size).to_json(laziness.cut_short),
            );
        }
        if let Some(conflict) = &self.conflict {
            established.insert(
                "conflict".into(),
                conflict.extent.to_json(conflict.cut_short),
            );
        }
        established.insert(
            "redundant".into(),
            redundant().map(Redundant::to_json).collect(),
        );

        let never_true = self.laziness.iter().flat_map(|all| &all.never_true);
        let never_triggered = self.laziness.iter().flat_map(|all| &all.never_triggered);
        let conflict = self.conflict.iter().flat_map(|all| &all.properties);
        let undecided = self.redundancy.iter().flat_map(|all| &all.undecided);
        let entries: [(&str, Value); _] = [
            ("never_true", never_true.cloned().collect()),
            (
                "never_triggered",
                never_triggered.map(Vacuous::to_json).collect(),
            ),
            ("conflict", conflict.map(PropertyRef::to_json).collect()),
            (
                "redundant",
                redundant()
                    .map(|finding| finding.property.to_json())
                    .collect(),
            ),
            (
                "redundancy_undecided",
                undecided.map(PropertyRef::to_json).collect(),
            ),
            ("established", established.into()),
            ("cut_short", self.cut_short().into()),
        ];
        let mut object = self.outcome.to_json();
        object.extend(entries.map(|(key, value)| (key.into(), value)));
        object
    }
}

impl Vacuous {
    fn to_json(&self) -> Value {
        let Self {
            property,
            line,
            requirement,
            premise,
        } = self;
        json!({"property": property.to_json(), "line": line, "requirement": requirement, "premise": premise})
    }
}

impl Redundant {
    fn to_json(&self) -> Value {
        let mut object = self.extent.to_json(self.cut_short);
        object["property"] = self.property.to_json();
        object
    }
}

impl Extent {
    fn to_json(self, cut_short: bool) -> Value {
        let up_to = match self {
            Self::AnySize => json!("any"),
            Self::UpTo(size) => json!(size),
        };
        json!({"up_to": up_to, "cut_short": cut_short})
    }
}

impl PropertyRef {
    fn to_json(&self) -> Value {
        self.name
            .as_ref()
            .map_or(json!(self.line), |name| json!(name))
    }
}
