//! The names that PostgreSQL generates for unnamed constraints, indexes and sequences.

use ddlplan_model::{IndexDefinition, IndexKind, Name};
use ddlplan_read::{NameRequest, Purpose};

const MAX_BYTES: usize = 63;

/// Returns `table_columns_label`. If that name is taken, appends the first number that makes it unique.
pub fn generated_name(request: &NameRequest<'_>) -> Name {
    let NameRequest { schema, container, pending, columns, purpose } = *request;
    let (columns, label) = columns_and_label(purpose, columns);
    let is_relation = matches!(purpose, Purpose::Index(_) | Purpose::Sequence);
    let is_constraint =
        !matches!(purpose, Purpose::Index(IndexKind::Plain | IndexKind::Unique) | Purpose::Sequence);
    let taken = |name: &Name| {
        let qualified = container.sibling(name.clone());
        let pending_has =
            || pending.is_some_and(|table| table.constraint_names().any(|existing| existing == name));
        (is_relation && schema.has_relation_name(&qualified))
            || (is_constraint && (schema.has_constraint_name(&qualified) || pending_has()))
    };

    let (mut name, mut attempt) = (first_choice(&container.name, &columns, label), 0);
    while taken(&name) {
        attempt += 1;
        name = first_choice(&container.name, &columns, &format!("{label}{attempt}"));
    }
    name
}

pub fn first_choice_for_index(table: &str, index: &IndexDefinition) -> Name {
    let (columns, label) = columns_and_label(Purpose::Index(index.kind), &index.column_words());
    first_choice(table, &columns, label)
}

fn columns_and_label(purpose: Purpose, columns: &[Name]) -> (String, &'static str) {
    match purpose {
        Purpose::Index(IndexKind::PrimaryKey) => (String::new(), "pkey"),
        Purpose::Index(IndexKind::UniqueConstraint) => (distinct(columns).join("_"), "key"),
        Purpose::Index(IndexKind::Exclusion) => (distinct(columns).join("_"), "excl"),
        Purpose::Index(_) => (distinct(columns).join("_"), "idx"),
        Purpose::Check if columns.len() != 1 => (String::new(), "check"),
        Purpose::Check => (columns.join("_"), "check"),
        Purpose::ForeignKey => (columns.join("_"), "fkey"),
        Purpose::NotNull => (columns.join("_"), "not_null"),
        Purpose::Sequence => (columns.join("_"), "seq"),
    }
}

/// Joins the parts with underscores. If the name is too long, truncates the longer of `table` and `columns`.
pub fn first_choice(table: &str, columns: &str, label: &str) -> Name {
    let separator = if columns.is_empty() { "" } else { "_" };
    let max_length = MAX_BYTES - label.len() - 1 - separator.len();
    let (mut table_bytes, mut column_bytes) = (table.len(), columns.len());
    while table_bytes + column_bytes > max_length {
        if table_bytes > column_bytes { table_bytes -= 1 } else { column_bytes -= 1 }
    }
    let table = &table[..table.floor_char_boundary(table_bytes)];
    let columns = &columns[..columns.floor_char_boundary(column_bytes)];
    Name::new(format!("{table}{separator}{columns}_{label}"))
}

/// Returns the names of an index's columns. An expression is named `expr`, and duplicates are numbered.
fn distinct(words: &[Name]) -> Vec<Name> {
    let mut names: Vec<Name> = Vec::new();
    for word in words {
        let word = if word.is_empty() { "expr" } else { word };
        let (mut name, mut number) = (Name::new(word), 0);
        while names.contains(&name) {
            number += 1;
            name = Name::new(format!("{word}{number}"));
        }
        names.push(name);
    }
    names
}
