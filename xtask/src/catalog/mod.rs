//! Brings the TOML files of PostgreSQL's built-in functions, operators, types and relations up to date from real servers.
//!
//! The keys in the files say which names are covered, and the servers give every value. To cover another name, add it
//! with an empty value and run this task.

mod server;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use toml_edit::{DocumentMut, Item, Value};

use self::server::{Facts, Selection};
use crate::engines;

const FOLDER: &str = "../dialects/src/postgres/semantics/catalog";
const FILES: [&str; 7] =
    ["functions", "aggregates", "system", "operators", "extensions", "relations", "types"];
const LINE_WIDTH: usize = 120;

#[derive(Args)]
pub struct Options {
    /// Change nothing, and fail if a file is not up to date
    #[arg(long)]
    check: bool,
}

/// One key of one file, with the name of the TOML table that it is in. That name is empty at the top level.
struct Entry<'d> {
    table: String,
    key: String,
    value: &'d mut Value,
}

pub fn run(options: &Options) -> Result<()> {
    let mut documents = FILES.iter().map(|file| load(file)).collect::<Result<Vec<_>>>()?;
    let servers = engines::start_postgres()?;
    let facts = Facts::gather(&servers, &selection(&mut documents))?;
    let mut stale = Vec::new();
    for (file, document) in FILES.iter().zip(&mut documents) {
        let changed = update(file, document, &facts)?;
        if !changed.is_empty() && !options.check {
            fs::write(path(file), document.to_string())?;
        }
        stale.extend(changed.into_iter().map(|key| format!("{file}.toml: {key}")));
    }
    ensure!(
        stale.is_empty() || !options.check,
        "these differ from the server; run `cargo xtask sync-catalog`:\n{}",
        stale.join("\n")
    );
    stale.iter().for_each(|entry| println!("updated {entry}"));
    Ok(())
}

fn path(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(FOLDER).join(format!("{file}.toml"))
}

fn load(file: &str) -> Result<DocumentMut> {
    let path = path(file);
    fs::read_to_string(&path)?.parse().with_context(|| format!("cannot read {}", path.display()))
}

fn entries(document: &mut DocumentMut) -> Vec<Entry<'_>> {
    let mut all = Vec::new();
    for (name, item) in document.iter_mut() {
        match item {
            Item::Value(value) => all.push(Entry { table: String::new(), key: name.get().to_owned(), value }),
            Item::Table(table) => all.extend(table.iter_mut().filter_map(|(key, item)| {
                Some(Entry {
                    table: name.get().to_owned(),
                    key: key.get().to_owned(),
                    value: item.as_value_mut()?,
                })
            })),
            Item::None | Item::ArrayOfTables(_) => {}
        }
    }
    all
}

fn selection(documents: &mut [DocumentMut]) -> Selection {
    let mut selection = Selection::default();
    for entry in documents.iter_mut().flat_map(entries) {
        if entry.table.ends_with("categories") {
            selection.types.extend(items(entry.value));
        }
        selection.keys.push(entry.key);
    }
    selection
}

/// Updates `document`, and returns the keys whose values changed. Order within a list does not matter, so a list with
/// the right items is left unchanged.
fn update(file: &str, document: &mut DocumentMut, facts: &Facts) -> Result<Vec<String>> {
    let entries = entries(document);
    // A key with spaces holds what several operators have in common, and their own keys hold the rest.
    let groups: Vec<_> =
        (entries.iter().filter(|entry| entry.table == "operators" && entry.key.contains(' ')))
            .map(|entry| entry.key.clone())
            .collect();
    let common = |group: &str| {
        let of_each = group.split(' ').map(|name| facts.items(file, "operators", name).to_vec());
        of_each
            .reduce(|shared, next| shared.into_iter().filter(|item| next.contains(item)).collect())
            .unwrap_or_default()
    };
    let mut changed = Vec::new();
    for Entry { table, key, value } in entries {
        let mut wanted =
            if groups.contains(&key) { common(&key) } else { facts.items(file, &table, &key).to_vec() };
        for group in
            groups.iter().filter(|group| table == "operators" && group.split(' ').any(|name| name == key))
        {
            let shared = common(group);
            wanted.retain(|item| !shared.contains(item));
        }
        if wanted.is_empty() {
            bail!("the server has nothing for `{key}` of {file}.toml; correct that key, or remove it");
        }
        let current = items(value);
        let is_current = match value {
            Value::Array(_) => BTreeSet::from_iter(&current) == BTreeSet::from_iter(&wanted),
            _ => current == wanted,
        };
        if !is_current {
            *value = format_like(value, &key, &wanted).parse::<Value>()?.decorated(" ", "");
            changed.push(key);
        }
    }
    Ok(changed)
}

fn items(value: &Value) -> Vec<String> {
    match value {
        Value::Array(array) => array.iter().flat_map(items).collect(),
        Value::InlineTable(table) => table.iter().flat_map(|(_, field)| items(field)).collect(),
        Value::String(list) if !list.value().contains("->") => {
            list.value().split(',').map(|item| item.trim().to_owned()).collect()
        }
        other => other.as_str().map(str::to_owned).into_iter().collect(),
    }
}

/// Returns `items` as TOML of the same shape as `old`.
fn format_like(old: &Value, key: &str, items: &[String]) -> String {
    let quoted: Vec<_> = items.iter().map(|item| Value::from(item).to_string()).collect();
    match (old, &quoted[..]) {
        (Value::InlineTable(_), [element, multirange]) => {
            format!("{{ element = {element}, multirange = {multirange} }}")
        }
        (Value::Array(_), _) if format!("{key} = [{}]", quoted.join(", ")).len() <= LINE_WIDTH => {
            format!("[{}]", quoted.join(", "))
        }
        (Value::Array(_), _) => format!("[{},\n]", wrapped(&quoted)),
        (_, [only]) => only.clone(),
        _ => format!("'''{}'''", wrapped(items)),
    }
}

/// Returns `items` as a list that is wrapped onto indented lines.
fn wrapped(items: &[String]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() + ", ,".len() <= LINE_WIDTH) {
            Some(line) => line.extend([", ", item]),
            None => lines.push(format!("    {item}")),
        }
    }
    format!("\n{}", lines.join(",\n"))
}
