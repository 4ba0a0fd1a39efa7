//! A comparison as JSON. Later releases add keys, and never change or drop one.

use serde_json::{Map, Value, json};

use super::Comparison;

impl Comparison {
    /// The object that `pctl compare --json` prints.
    pub fn to_json(&self) -> Value {
        let gates = self.gates.iter();
        let thresholds =
            gates.map(|gate| (gate.name().into(), self.tolerance.factor(*gate).into()));
        let overall = self.overall.iter().map(|(configuration, overall)| {
            let factors = self.gates.iter();
            let factors = factors.map(|gate| (gate.name().into(), json!(overall.factor(*gate))));
            json!({
                "configuration": configuration.to_string(),
                "cases": overall.cases,
                "factors": Map::from_iter(factors),
                "clocks": {"wall": overall.clocks[0], "cpu": overall.clocks[1]},
                "noise": overall.time.map(|change| change.noise),
            })
        });
        let findings = self.findings.iter().map(|finding| {
            json!({
                "kind": finding.kind,
                "fails": finding.fails,
                "instance": finding.instance,
                "configuration": finding.configuration.to_string(),
                "detail": finding.detail,
            })
        });
        json!({
            "version": pctl_solve::JSON_VERSION,
            "passes": self.passes(),
            "cases": self.common_cases,
            "clock": self.clock.name(),
            "thresholds": Map::from_iter(thresholds),
            "configurations": Value::from_iter(overall),
            "findings": Value::from_iter(findings),
            "caveats": self.caveats,
        })
    }
}
