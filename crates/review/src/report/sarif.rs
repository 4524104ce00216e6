//! Writes a review as SARIF 2.1.0, for code scanning.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Acceptance, Entry, Report};
use crate::{Level, RULES, Rule};

const ESCAPED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

impl Report {
    pub fn to_sarif(&self) -> String {
        let driver = json!({
            "name": "ddlplan",
            "version": env!("CARGO_PKG_VERSION"),
            "rules": RULES.iter().map(descriptor).collect::<Vec<_>>(),
        });
        let log = json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": driver },
                "columnKind": "unicodeCodePoints",
                "results": self.entries.iter().map(result).collect::<Vec<_>>(),
            }],
        });
        format!("{log:#}\n")
    }
}

fn level(level: Level) -> &'static str {
    match level {
        Level::Block => "error",
        Level::Warn => "warning",
        Level::Off => "none",
    }
}

fn descriptor(rule: &Rule) -> Value {
    json!({
        "id": rule.name,
        "shortDescription": { "text": rule.name.replace('-', " ") },
        "fullDescription": { "text": rule.why },
        "help": { "text": rule.safer },
        "defaultConfiguration": { "level": level(rule.level) },
        "properties": { "tags": [rule.category.name()] },
    })
}

fn result(entry: &Entry) -> Value {
    let hazard = &entry.hazard;
    let mut location =
        json!({ "logicalLocations": [{ "fullyQualifiedName": hazard.object.id.to_string() }] });
    if let Some(place) = entry.place() {
        location["physicalLocation"] = json!({
            "artifactLocation": { "uri": utf8_percent_encode(&place.file, ESCAPED_IN_PATH).to_string() },
            "region": { "startLine": place.line, "startColumn": place.column },
        });
    }
    let suppressions = entry.acceptance.iter().map(|acceptance| match acceptance {
        Acceptance::Rule => json!({ "kind": "external" }),
        Acceptance::Comment(_) => json!({ "kind": "inSource" }),
    });
    json!({
        "ruleId": hazard.rule.name,
        "level": if entry.acceptance.is_some() { "note" } else { level(hazard.level) },
        // Brackets would make a link.
        "message": { "text": entry.annotation().replace('[', r"\[").replace(']', r"\]") },
        "locations": [location],
        "suppressions": suppressions.collect::<Vec<_>>(),
    })
}
