//! Makes the manual's reference of settings and the schema of job files, and checks that the saved ones are current.

use super::declarations::ALL;
use super::job_file::{FIXTURE_WORDS, READING, TOOL_WORDS};
use super::keys::{Declaration, Key, Scope};
use super::kinds::Form;
use serde_json::{Map, Value, json};

const INTRODUCTION: &str = "# Settings

<!-- Generated from src/settings/declarations.rs: UPDATE_DOCS=1 cargo test --lib reference -->

Each is a flag (`--stock-to-leave 0.2`), a key in a [job file](jobs.md) and a setting in the [bindings](embedding.md).
One marked … may be given more than once. `refeed` takes those of `verify`.
";

fn reference() -> String {
    let mut text = INTRODUCTION.to_owned();
    for group in ALL.chunk_by(|a, b| a.group == b.group) {
        let scope = if group[0].scope == Scope::WholeJob {
            "These hold for the whole job.\n\n"
        } else {
            ""
        };
        text += &format!(
            "\n## {}\n\n{scope}| Setting | Value | Meaning | Commands |\n|---|---|---|---|\n",
            group[0].group
        );
        text.extend(group.iter().copied().map(row));
    }
    text
}

fn row(declared: &Declaration) -> String {
    let Key {
        name,
        value,
        help,
        repeats,
        ..
    } = declared.key();
    let value = value.map_or(String::new(), |value| {
        format!("`{}`", value.replace('|', "\\|"))
    });
    let more = if repeats { " …" } else { "" };
    let commands: Vec<String> = declared
        .purposes
        .iter()
        .map(|purpose| format!("{purpose:?}").to_lowercase())
        .collect();
    format!(
        "| `{name}` | {value}{more} | {help} | {} |\n",
        commands.join(", ")
    )
}

fn schema() -> Value {
    let drawing = json!({ "type": "string", "description": "The drawing, relative to this file" });
    let each_operation = || Key::of_job_files().filter(|key| key.scope == Scope::EachOperation);
    let short_words = TOOL_WORDS.map(|(short, long)| (short, reference_to(long)));
    let of_a_fixture = Key::of_job_files()
        .filter(|key| key.name.starts_with("fixture") || READING.contains(&key.name));
    let fixture = table(
        of_a_fixture,
        FIXTURE_WORDS.map(|(short, long)| (short, reference_to(long))),
    );
    let mut top = table(
        Key::of_job_files(),
        [
            ("version", json!({ "const": 1 })),
            ("drawing", drawing.clone()),
            ("fixtures", json!({ "type": "array", "items": fixture })),
            ("machine", table(Key::of_job_files(), [])),
            (
                "tools",
                json!({ "type": "object", "additionalProperties": table(each_operation(), short_words) }),
            ),
            (
                "operations",
                json!({ "type": "array", "minItems": 1, "items": table(each_operation(), [("drawing", drawing)]) }),
            ),
        ],
    );
    top["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    top["title"] = "A pocketmill job file".into();
    top["required"] = json!(["version", "operations"]);
    top["definitions"] = Key::of_job_files()
        .map(|key| (key.name, definition(key)))
        .collect();
    top
}

fn reference_to(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

/// A table of `keys` and `others`. Editors offer the keys with `-`, and accept them with `_`.
fn table<const N: usize>(keys: impl Iterator<Item = Key>, others: [(&str, Value); N]) -> Value {
    let mut properties: Map<String, Value> = keys
        .map(|key| (key.name.to_owned(), reference_to(key.name)))
        .collect();
    let dashed = properties.keys().filter(|name| name.contains('-'));
    let underscored: Vec<String> = dashed.map(|name| name.replace('-', "_")).collect();
    properties.extend(others.map(|(name, value)| (name.to_owned(), value)));
    json!({
        "type": "object",
        "properties": properties,
        "patternProperties": { format!("^({})$", underscored.join("|")): {} },
        "additionalProperties": false,
    })
}

fn definition(key: Key) -> Value {
    let number = json!({ "type": ["number", "string"] });
    let one = match key.form {
        Form::Switch => json!({ "type": "boolean" }),
        Form::Number | Form::Text => number,
        Form::Numbers => json!({ "type": ["array", "number", "string"], "items": number }),
        Form::Choice(names) => json!({ "enum": names.split_terminator('|').collect::<Vec<_>>() }),
        Form::Table => json!({ "type": ["object", "string"], "additionalProperties": number }),
    };
    let mut definition = if key.repeats {
        json!({ "anyOf": [one, { "type": "array", "items": one }] })
    } else {
        one
    };
    definition["description"] = key.help.into();
    definition
}

fn assert_current(name: &str, text: &str) {
    let path = format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, text).unwrap();
    }
    let saved = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(
        saved == text,
        "docs/{name} is out of date: run this test with UPDATE_DOCS=1"
    );
}

#[test]
fn the_reference_is_current() {
    assert_current("settings.md", &reference());
}

#[test]
fn the_schema_is_current() {
    assert_current("job.schema.json", &format!("{}\n", schema()));
}
