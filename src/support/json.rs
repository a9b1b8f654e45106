//! JSON for people to read.

use serde_json::Value;

/// `value` indented, with its figures to six decimals.
pub(crate) fn pretty(value: &impl serde::Serialize) -> String {
    let mut value = serde_json::to_value(value).unwrap_or_default();
    round(&mut value);
    format!("{value:#}\n")
}

fn round(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(round),
        Value::Object(fields) => fields.values_mut().for_each(round),
        Value::Number(number) if number.is_f64() => {
            *value = number
                .as_f64()
                .map(|x| (x * 1e6).round() / 1e6 + 0.0)
                .into()
        }
        _ => {}
    }
}
