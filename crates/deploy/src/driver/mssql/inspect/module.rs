//! Views, routines and triggers. The server keeps the batch that created each, with the names that it had then.

use super::catalog::{Catalog, full_name};
use super::{InspectionWriter, index};
use crate::driver::mssql::text::{qualified, quoted};
use crate::driver::record::Record;

const KINDS: [&str; 5] = ["VIEW", "FUNCTION", "PROCEDURE", "PROC", "TRIGGER"];
const OPTIONS: [(&str, &str); 2] =
    [("uses_ansi_nulls", "ANSI_NULLS"), ("uses_quoted_identifier", "QUOTED_IDENTIFIER")];

pub fn create(writer: &mut InspectionWriter, catalog: &Catalog, module: &Record) {
    let schema = module.get("schema_name");
    let name = schema.map_or_else(|| quoted(module.text("name")), |_| full_name(module));
    let Some(batch) = writer.readable(module.get("definition"), &name) else { return };
    let table = schema.zip(module.get("table_name")).map(|(schema, table)| qualified(schema, table));
    let sql = with_current_names(batch, &name, table.as_deref());
    writer.statement(sql.as_deref().unwrap_or(batch).trim());

    for (_, option) in OPTIONS.iter().filter(|(column, _)| module.text(column) == "0") {
        writer.leave_out(&format!("SET {option} OFF for {name}"));
    }
    if module.text("is_disabled") == "1" {
        writer.statement(&format!("DISABLE TRIGGER {name} ON {}", table.as_deref().unwrap_or("DATABASE")));
    }
    index::create_all(writer, catalog, module, &name);
}

/// Puts the current names into a stored batch. A rename or a move does not update the text, and an unqualified name
/// in it meant its author's default schema.
fn with_current_names(batch: &str, name: &str, table: Option<&str>) -> Option<String> {
    let (mut kind, mut rest) = token(batch)?;
    while !KINDS.iter().any(|known| known.eq_ignore_ascii_case(kind)) {
        (kind, rest) = token(rest)?;
    }
    rest = after_name(rest)?;
    Some(match table {
        Some(table) => format!("CREATE {kind} {name} ON {table}{}", after_name(token(rest)?.1)?),
        None => format!("CREATE {kind} {name}{rest}"),
    })
}

fn after_name(text: &str) -> Option<&str> {
    let mut rest = token(text)?.1;
    while let Some((".", after_dot)) = token(rest) {
        rest = token(after_dot)?.1;
    }
    Some(rest)
}

/// Splits off the first word, quoted name or symbol.
fn token(text: &str) -> Option<(&str, &str)> {
    let text = after_comments(text)?;
    let is_in_word = |c: char| c.is_alphanumeric() || "_@#$".contains(c);
    let length = match text.chars().next()? {
        '[' => quoted_length(text, ']')?,
        '"' => quoted_length(text, '"')?,
        first if is_in_word(first) => text.find(|c| !is_in_word(c)).unwrap_or(text.len()),
        sign => sign.len_utf8(),
    };
    Some(text.split_at(length))
}

fn quoted_length(text: &str, close: char) -> Option<usize> {
    let mut length = 0;
    loop {
        length += text[length + 1..].find(close)? + 2;
        if !text[length..].starts_with(close) {
            return Some(length);
        }
    }
}

/// Skips leading whitespace and comments. Block comments nest.
fn after_comments(mut text: &str) -> Option<&str> {
    let mut depth = 0;
    loop {
        text = text.trim_start();
        (text, depth) = match (text.as_bytes(), depth) {
            ([b'/', b'*', ..], _) => (&text[2..], depth + 1),
            ([b'*', b'/', ..], 1..) => (&text[2..], depth - 1),
            ([b'-', b'-', ..], 0) => (text.split_once('\n')?.1, 0),
            (_, 0) => return Some(text),
            _ => (&text[text.chars().next()?.len_utf8()..], depth),
        };
    }
}
