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
            let mut object = json!({
                "configuration": configuration.to_string(),
                "cases": overall.cases,
                "factors": Map::from_iter(factors),
                "noise": overall.time.map(|change| change.noise),
            });
            if let (Some(_), [wall, cpu]) = (overall.time, overall.clocks) {
                let judge = self.clock.name();
                object["clocks"] = json!({"wall": wall, "cpu": cpu, "judged_by": judge});
            }
            object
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
            "thresholds": Map::from_iter(thresholds),
            "configurations": Value::from_iter(overall),
            "findings": Value::from_iter(findings),
            "caveats": self.caveats,
        })
    }
}
