//! JSON that a person can read too: one key to a line, and one state or property to a line.

use serde_json::Value;

use crate::output;

/// The text of a command's result, an object, with the key `warnings` added.
pub fn render(mut result: Value) -> String {
    result["warnings"] = output::warnings().clone().into();
    indented(&result, "") + "\n"
}

fn indented(value: &Value, indent: &str) -> String {
    let inner = format!("{indent}  ");
    let lines =
        |lines: Vec<String>| format!("\n{inner}{}\n{indent}", lines.join(&format!(",\n{inner}")));
    match value {
        Value::Object(entries) if !entries.is_empty() => {
            let entry = |(key, value): (&String, _)| {
                format!("{}: {}", Value::from(key.as_str()), indented(value, &inner))
            };
            format!("{{{}}}", lines(entries.iter().map(entry).collect()))
        }
        Value::Array(items) if items.iter().any(needs_a_line) => {
            format!("[{}]", lines(items.iter().map(Value::to_string).collect()))
        }
        _ => value.to_string(),
    }
}

fn needs_a_line(item: &Value) -> bool {
    item.is_object() || item.as_str().is_some_and(|text| text.contains(": "))
}
