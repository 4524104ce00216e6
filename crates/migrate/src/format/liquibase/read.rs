//! Extracts the SQL that Liquibase runs for a formatted changelog.

use std::collections::HashMap;

use crate::Engine;
use crate::text::after;

/// A line that is an instruction to Liquibase rather than SQL.
pub enum Directive<'t> {
    Changeset(&'t str),
    Property(&'t str),
    IgnoreLines(&'t str),
    /// The start of a rollback comment, which continues to a line that ends in `*/`.
    RollbackBlock,
    Other,
}

impl<'t> Directive<'t> {
    pub fn of(line: &'t str) -> Option<Self> {
        const OTHERS: [&str; 7] = [
            "liquibase formatted",
            "rollback ",
            "rollbackSqlFile",
            "comment:",
            "precondition",
            "validCheckSum",
            "include ",
        ];
        let line = line.trim_start();
        if let Some(comment) = line.strip_prefix("/*") {
            return after(comment.trim_start(), "liquibase rollback").map(|_| Self::RollbackBlock);
        }
        let comment = line.strip_prefix("--")?.trim_start();
        let is_other = comment.eq_ignore_ascii_case("rollback")
            || OTHERS.iter().any(|word| after(comment, word).is_some());
        (after(comment, "changeset ").map(Self::Changeset))
            .or_else(|| after(comment, "property ").map(Self::Property))
            .or_else(|| after(comment, "ignoreLines:").map(|count| Self::IgnoreLines(count.trim())))
            .or(is_other.then_some(Self::Other))
    }
}

pub fn is_formatted(text: &str) -> bool {
    let comment = text.trim_start().strip_prefix("--");
    comment.is_some_and(|comment| after(comment.trim_start(), "liquibase formatted").is_some())
}

pub fn up_part(text: &str, engine: &Engine) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut properties = HashMap::new();
    let mut changeset = Changeset::default();
    let mut skipped = Skipped::Lines(0);
    for line in text.lines() {
        match Directive::of(line) {
            _ if skipped.takes(line) => {}
            Some(Directive::Changeset(attributes)) => {
                // The last statement of a changeset needs no delimiter.
                kept += engine.terminator().unwrap_or(";");
                changeset = Changeset::new(attributes, engine);
            }
            Some(Directive::Property(attributes)) => {
                if let (Some(name), Some(value)) =
                    (attribute(attributes, "name"), attribute(attributes, "value"))
                    && is_for(attributes, engine)
                {
                    properties.entry(name).or_insert(value);
                }
            }
            Some(Directive::IgnoreLines(count)) => {
                skipped = count.parse().map_or(Skipped::UntilEndOfIgnored, Skipped::Lines);
            }
            Some(Directive::RollbackBlock) if !line.trim_end().ends_with("*/") => {
                skipped = Skipped::UntilEndOfComment;
            }
            None if changeset.runs => kept += &changeset.terminated(&filled_in(line, &properties), engine),
            _ => {}
        }
        kept.push('\n');
    }
    kept
}

/// Returns a changelog made of the `--rollback` lines of each changeset in `text`, in reverse order. Returns `None`
/// if a changeset has no rollback.
pub fn rollbacks_as_changelog(text: &str) -> Option<String> {
    let (mut head, mut changesets) = (String::new(), Vec::<(&str, Option<String>)>::new());
    for line in text.lines() {
        let rollback =
            line.trim_start().strip_prefix("--").and_then(|rest| after(rest.trim_start(), "rollback "));
        match (Directive::of(line), rollback, changesets.last_mut()) {
            (Some(Directive::Changeset(_)), ..) => changesets.push((line, None)),
            (Some(Directive::Property(_)), ..) | (.., None) => head.extend([line, "\n"]),
            (_, Some(sql), Some((_, all))) => {
                let is_nothing = ["empty", "not required"].contains(&sql.trim());
                all.get_or_insert_default().extend([if is_nothing { "" } else { sql }, "\n"]);
            }
            _ => {}
        }
    }
    let changesets = changesets.into_iter().rev().map(|(line, sql)| Some(format!("{line}\n{}", sql?)));
    let changesets = changesets.collect::<Option<String>>().filter(|all| !all.is_empty())?;
    Some(head + &changesets)
}

enum Skipped {
    Lines(usize),
    UntilEndOfIgnored,
    UntilEndOfComment,
}

impl Skipped {
    fn takes(&mut self, line: &str) -> bool {
        match self {
            Self::Lines(0) => return false,
            Self::Lines(left) => *left -= 1,
            Self::UntilEndOfIgnored if matches!(Directive::of(line), Some(Directive::IgnoreLines("end"))) => {
                *self = Self::Lines(0);
            }
            Self::UntilEndOfComment if line.trim_end().ends_with("*/") => *self = Self::Lines(0),
            Self::UntilEndOfIgnored | Self::UntilEndOfComment => {}
        }
        true
    }
}

#[derive(Default)]
struct Changeset {
    runs: bool,
    /// The delimiters that end a statement, besides `;`.
    delimiters: Vec<String>,
}

impl Changeset {
    fn new(attributes: &str, engine: &Engine) -> Self {
        let says = |name, value: &str| {
            attribute(attributes, name).is_some_and(|found| found.eq_ignore_ascii_case(value))
        };
        let delimiters = match attribute(attributes, "endDelimiter") {
            _ if says("splitStatements", "false") => Vec::new(),
            Some(pattern) => vec![literal(pattern)],
            None => vec!["/".to_owned(), "go".to_owned()],
        };
        Self { runs: is_for(attributes, engine) && !says("ignore", "true"), delimiters }
    }

    /// Returns `line` with its trailing delimiter, if any, replaced by the engine's own terminator.
    fn terminated(&self, line: &str, engine: &Engine) -> String {
        let before = |delimiter: &String| {
            let line = line.trim_end();
            let (before, end) = line.split_at_checked(line.len().checked_sub(delimiter.len())?)?;
            // A word or a `/` counts only on a line of its own, since it could also end a line of SQL.
            let stands_alone = delimiter == "/" || delimiter.starts_with(char::is_alphanumeric);
            let is_placed = !stands_alone || before.trim().is_empty();
            (is_placed && !end.is_empty() && end.eq_ignore_ascii_case(delimiter)).then_some(before)
        };
        match (self.delimiters.iter().find_map(before), engine.terminator()) {
            (None, _) => line.to_owned(),
            (Some(before), Some(terminator)) if before.trim().is_empty() => terminator.to_owned(),
            (Some(before), _) => format!("{before};"),
        }
    }
}

/// Converts a delimiter to plain text. It is a regular expression, but is rarely more than escaped text.
fn literal(pattern: &str) -> String {
    let is_anchored =
        pattern.ends_with('$') && !pattern.ends_with("\\$") && !pattern.chars().all(|c| c == '$');
    let pattern = if is_anchored { &pattern[..pattern.len() - 1] } else { pattern };
    pattern.replace("\\s*", "").replace("\\n", "").replace(['\\', '^'], "")
}

/// Returns the value of `name:value` or `name:"some value"`. Liquibase allows spaces after the colon.
fn attribute<'t>(attributes: &'t str, name: &str) -> Option<&'t str> {
    let starts = std::iter::once(0).chain(attributes.match_indices([' ', '\t']).map(|(at, _)| at + 1));
    let mut values = starts.filter_map(|start| after(&attributes[start..], name)?.strip_prefix(':'));
    let value = values.next()?.trim_start();
    match value.strip_prefix('"') {
        Some(quoted) => quoted.split('"').next(),
        None => value.split_whitespace().next(),
    }
}

/// Returns whether `dbms:` is absent, or is a list such as `h2,mysql` or `!oracle` that includes `engine`.
fn is_for(attributes: &str, engine: &Engine) -> bool {
    let dbms = if *engine == Engine::Postgres { "postgresql" } else { engine.name() };
    let list = attribute(attributes, "dbms").unwrap_or("all").to_ascii_lowercase();
    let (excluded, included): (Vec<_>, Vec<_>) =
        list.split(',').map(str::trim).partition(|name| name.starts_with('!'));
    !excluded.iter().any(|name| &name[1..] == dbms)
        && (included.is_empty() || included.iter().any(|name| [dbms, "all"].contains(name)))
}

fn filled_in(line: &str, properties: &HashMap<&str, &str>) -> String {
    let mut pieces = line.split("${");
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known = piece.split_once('}').and_then(|(name, rest)| Some([*properties.get(name)?, rest]));
        filled.extend(known.unwrap_or(["${", piece]));
    }
    filled
}
