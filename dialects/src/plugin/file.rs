//! Parses a plug-in's TOML file, and locates errors in it.

use std::sync::Arc;

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};
use serde::Deserialize;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table};

use super::Recipe;
use super::rewrite_rules::RewriteRules;
use crate::shared::layers::Layers;

const FORMAT: u32 = 1;
const SEE_MANUAL: &str = "the manual's page on plug-ins lists the settings";

/// The lowest allowed limit on name length. A shortened name needs room for a hash.
const SHORTEST_LIMIT: i64 = 16;

pub struct PluginFile {
    pub name: String,
    pub recipe: Recipe,
}

/// A diagnostic about a setting, with the path of its key for finding its line.
pub(super) struct SettingError {
    pub diagnostic: Diagnostic,
    keys: Vec<String>,
}

#[derive(Deserialize)]
struct FormatVersion {
    format: Option<u32>,
}

#[derive(Deserialize)]
struct Head {
    name: String,
    extends: String,
    #[serde(default)]
    rewordings: RewriteRules,
}

impl PluginFile {
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        Self::unlocated(text).map_err(|error| error.located_in(text))
    }

    fn unlocated(text: &str) -> Result<Self, SettingError> {
        // The format number is checked first, because the rest of a newer format may not parse.
        if let Some(found) = toml::from_str::<FormatVersion>(text)?.format.filter(|found| *found > FORMAT) {
            let message = format!("this plug-in is in format {found}, and this ddlplan knows only {FORMAT}");
            return Err(SettingError::new(message, "upgrade ddlplan").at_key("format"));
        }
        let Head { name, extends, mut rewordings } = toml::from_str(text)?;
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)) {
            let remedy = "use letters, digits, `.`, `-` and `_`";
            return Err(
                SettingError::new(format!("`{name}` is not a valid dialect name"), remedy).at_key("name")
            );
        }

        let mut recipe =
            Recipe::built_in(&extends).map_err(|error| SettingError::from(error).at_key("extends"))?;
        recipe.layers.push(settings(text.parse()?)?);
        let lexicon = recipe.build_with_keys()?.lexicon();
        if !rewordings.is_empty() {
            rewordings.prepare(lexicon).map_err(|message| SettingError::of_setting(&message))?;
            recipe = recipe.reworded(Arc::new(rewordings));
        }
        Ok(Self { name, recipe })
    }
}

/// Returns the settings that override the extended dialect. A limit on name length also applies to translation.
fn settings(mut file: Table) -> Result<Table, SettingError> {
    file.retain(|key, _| !["format", "name", "extends", "rewordings"].contains(&key));
    let limit = file.get("names").and_then(|names| names.get("max-bytes")?.as_integer());
    let Some(limit) = limit else { return Ok(file) };
    if limit < SHORTEST_LIMIT {
        let error =
            SettingError::new("this limit is too short", format!("allow at least {SHORTEST_LIMIT} bytes"));
        return Err(error.at_key("names.max-bytes"));
    }
    let mut layers = Layers::default();
    layers.add(toml::toml! { portable.names.max-bytes = limit });
    layers.add(file);
    Ok(layers.into_table())
}

impl SettingError {
    pub(super) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Diagnostic::new(message, remedy).into()
    }

    pub(super) fn at_key(self, path: &str) -> Self {
        Self { keys: path.split('.').map(str::to_owned).collect(), ..self }
    }

    /// Builds an error from a `toml` message. Merged layers have no source positions, so the message only names the
    /// key.
    pub(super) fn of_setting(message: &str) -> Self {
        let message = message.trim_end().replace('\n', " ");
        let (problem, path) = message.rsplit_once(" in `").unwrap_or((&message, ""));
        let (problem, remedy) = match problem.split_once(", expected one of ") {
            Some((problem, known)) => (problem, format!("use one of {known}")),
            None => (problem, SEE_MANUAL.to_owned()),
        };
        let mut error = Self::new(problem.replace("unknown field", "unknown setting"), remedy);
        let unknown = problem.strip_prefix("unknown ").and_then(|rest| rest.split('`').nth(1));
        let keys = path.trim_end_matches('`').split('.').filter(|key| !key.is_empty()).chain(unknown);
        error.keys = keys.map(str::to_owned).collect();
        error
    }

    /// Returns the diagnostic, positioned at the deepest key of its path that `text` contains.
    fn located_in(self, text: &str) -> Diagnostic {
        let mut offset = self.diagnostic.origin().map_or(0, |origin| origin.offset);
        let root = DeTable::parse(text).unwrap_or_else(|_| Spanned::new(0..0, DeTable::new()));
        let root = DeValue::Table(root.into_inner());
        let mut within = &root;
        for wanted in &self.keys {
            let found = match within {
                DeValue::Table(table) => table
                    .iter()
                    .find(|(key, _)| {
                        [key.get_ref(), key.get_ref().trim_start_matches("more-")].contains(&wanted.as_str())
                    })
                    .map(|(key, value)| (key.span(), value)),
                DeValue::Array(list) => {
                    wanted.parse().ok().and_then(|at: usize| list.get(at)).map(|value| (value.span(), value))
                }
                _ => None,
            };
            let Some((span, value)) = found else { break };
            (offset, within) = (span.start, value.get_ref());
        }
        self.diagnostic.with_origin(Origin { file: 0, offset })
    }
}

impl From<toml::de::Error> for SettingError {
    fn from(error: toml::de::Error) -> Self {
        let remedy = match error.message() {
            message
                if message.starts_with("missing field `name")
                    || message.starts_with("missing field `ext") =>
            {
                "start the file with `name = \"mine\"` and `extends = \"ansi\"`"
            }
            _ => SEE_MANUAL,
        };
        let offset = error.span().map_or(0, |span| span.start);
        Diagnostic::at(Origin { file: 0, offset }, error.message().trim_end(), remedy).into()
    }
}

impl From<Diagnostic> for SettingError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, keys: Vec::new() }
    }
}
