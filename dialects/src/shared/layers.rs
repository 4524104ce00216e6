//! Merges layers of TOML, each overriding the last: the base, a dialect, its version, and plug-ins.

use ddlplan_translate::Portable;
use toml::{Table, Value};

/// The key prefix that makes a list extend the list in the lower layers instead of replacing it.
const MORE: &str = "more-";

#[derive(Clone, Default)]
pub struct Layers(Table);

impl Layers {
    /// Adds a built-in file without its `[versions]` table, and returns that table.
    pub fn add_built_in(&mut self, text: &str) -> Table {
        let mut layer: Table = text.parse().expect("a built-in file is valid TOML");
        let versions = layer.remove("versions");
        self.add(layer);
        if let Some(Value::Table(versions)) = versions { versions } else { Table::new() }
    }

    pub fn add(&mut self, layer: Table) {
        merge(&mut self.0, layer);
    }

    pub fn into_table(self) -> Table {
        self.0
    }
}

/// Returns the standard portability settings, overridden by each of `files` and its table for `version`.
pub fn portable(files: &[&str], version: Option<&str>) -> Table {
    let mut layers = Layers::default();
    for text in [Portable::STANDARD].iter().chain(files) {
        let mut versions = layers.add_built_in(text);
        if let Some(Value::Table(changes)) = version.and_then(|version| versions.remove(version)) {
            layers.add(changes);
        }
    }
    layers.into_table()
}

/// Merges `layer` into `below`. A value of `false` removes an entry, unless that entry is a boolean.
fn merge(below: &mut Table, layer: Table) {
    for (key, value) in layer {
        let extended = key.strip_prefix(MORE);
        match (below.get_mut(extended.unwrap_or(&key)), value) {
            (Some(Value::Array(list)), Value::Array(more)) if extended.is_some() => list.extend(more),
            (Some(Value::Table(below)), Value::Table(layer)) => merge(below, layer),
            (Some(old), Value::Boolean(false)) if !old.is_bool() => drop(below.remove(&key)),
            (_, value) => drop(below.insert(key, value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layer_replaces_extends_and_removes() {
        let mut layers = Layers("[a]\nx = [1]\ny = [1]\nz = 'z'\nflag = true".parse().unwrap());
        layers.add("[a]\nx = [2]\nmore-y = [2]\nz = false\nflag = false".parse().unwrap());
        assert_eq!(layers.0, "[a]\nx = [2]\ny = [1, 2]\nflag = false".parse().unwrap());
    }

    #[test]
    fn a_version_comes_after_its_file() {
        let file = "names.max-bytes = 60\n[versions.11]\nnames.max-bytes = 30";
        let limit = |version| portable(&[file], version)["names"]["max-bytes"].as_integer();
        assert_eq!([None, Some("11"), Some("12")].map(limit), [60, 30, 60].map(Some));
    }

    #[test]
    fn an_unknown_portable_setting_is_an_error() {
        let error = portable(&["types.integre = []"], None).try_into::<Portable>().unwrap_err();
        assert!(error.to_string().contains("integre"), "{error}");
    }
}
