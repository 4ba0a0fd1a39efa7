//! A comparison as JSON. Later releases add keys, and never change or drop one.

use serde_json::{Value, json};

use super::{Comparison, Gate};

impl Comparison {
    /// The object that `pctl compare --json` prints.
    pub fn to_json(&self) -> Value {
        let by_gate = |value: &dyn Fn(Gate) -> Option<f64>| {
            Value::from_iter(self.gates.iter().map(|it| (it.name(), value(*it))))
        };
        let overall = self.overall.iter().map(|(configuration, overall)| {
            let mut object = json!({
                "configuration": configuration.to_string(),
                "cases": overall.cases,
                "factors": by_gate(&|gate| overall.factor(gate)),
                "noise": overall.time.map(|change| change.noise),
            });
            if let (Some(_), [wall, cpu]) = (overall.time, overall.clocks) {
                let judge = self.clock.to_string();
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
            "thresholds": by_gate(&|gate| Some(self.tolerance.factor(gate))),
            "configurations": Value::from_iter(overall),
            "findings": Value::from_iter(findings),
            "caveats": self.caveats,
        })
    }
}
