//! Classifies types. Each type has the name that `SHOW CREATE TABLE` prints for it.

use ddlplan_model::{DataType, Modifier};

use super::profile::FAMILY;

pub const UNSIGNED: &str = "unsigned";
pub const ZEROFILL: &str = "zerofill";
/// Marks a type whose values the CSV engine stores as text that is not exact.
pub const CSV: &str = "in a CSV file";
/// The prefixes of the `text` and `blob` types, with the bytes that each holds.
pub const LARGE_SIZES: [(&str, u64); 4] =
    [("tiny", 0xFF), ("", 0xFFFF), ("medium", 0xFF_FFFF), ("long", 0xFFFF_FFFF)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Integer { bytes: u32 },
    Decimal,
    Float,
    Bit,
    Text,
    Binary,
    Enum,
    Set,
    Date,
    Time,
    DateTime,
    Year,
    Other,
}

pub fn name(data_type: &DataType) -> &str {
    data_type.scalar().unwrap_or_default()
}

pub fn class(data_type: &DataType) -> Class {
    match name(data_type) {
        "decimal" => Class::Decimal,
        "float" | "double" => Class::Float,
        "bit" => Class::Bit,
        "enum" => Class::Enum,
        "set" => Class::Set,
        "date" => Class::Date,
        "time" => Class::Time,
        "datetime" | "timestamp" => Class::DateTime,
        "year" => Class::Year,
        name if name.ends_with("char") || name.ends_with("text") => Class::Text,
        name if name.ends_with("binary") || name.ends_with("blob") => Class::Binary,
        name => FAMILY
            .types
            .integers
            .get(name)
            .map_or(Class::Other, |integer| Class::Integer { bytes: integer.bytes }),
    }
}

pub fn is_spatial(data_type: &DataType) -> bool {
    class(data_type) == Class::Other
        && !matches!(name(data_type), "json" | "uuid" | "inet4" | "inet6" | "vector")
}

pub fn has_collation(data_type: &DataType) -> bool {
    matches!(class(data_type), Class::Text | Class::Enum | Class::Set)
}

pub fn has_word(data_type: &DataType, word: &str) -> bool {
    data_type.modifiers.iter().any(|modifier| matches!(modifier, Modifier::Word(found) if found == word))
}

/// Returns the capacity in bytes of a `text` or `blob` type.
pub fn large_size(data_type: &DataType) -> Option<u64> {
    let prefix = name(data_type).strip_suffix("text").or_else(|| name(data_type).strip_suffix("blob"))?;
    LARGE_SIZES.iter().find(|(known, _)| *known == prefix).map(|(_, bytes)| *bytes)
}

/// Returns the type as the server prints it, except that `label` quotes the enum and set labels.
pub fn spell(data_type: &DataType, label: impl Fn(&str) -> String) -> String {
    let (mut arguments, mut words) = (Vec::new(), String::new());
    for modifier in &data_type.modifiers {
        match modifier {
            Modifier::Number(number) => arguments.push(number.to_string()),
            Modifier::Label(text) => arguments.push(label(text)),
            Modifier::Word(word) => words.extend([" ", word]),
        }
    }
    let arguments = if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(",")) };
    format!("{}{arguments}{words}", name(data_type))
}

/// Returns `text` as a string literal for the default `sql_mode`.
pub fn string(text: &str) -> String {
    ddlplan_model::string_literal(
        &text.replace('\\', "\\\\").replace('\0', "\\0").replace('\n', "\\n").replace('\r', "\\r"),
    )
}
