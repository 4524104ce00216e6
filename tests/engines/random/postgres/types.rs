//! Column types, with values and rules that suit them.

use crate::random::rng::{Name, Side, Sides};

/// Each table has this many rows, numbered from 1.
pub const ROWS: usize = 3;

/// A group of types that a column can be converted between, in either direction, with the test values.
#[derive(Clone, PartialEq)]
pub enum Family {
    Integer,
    Decimal,
    Text,
    Boolean,
    Time,
    Uuid,
    Json,
    Array,
    Bytes,
    /// An enum. `labels` are the ones that rows use, and `default` may be a label that exists on one side only.
    Enum {
        name: String,
        labels: Vec<Name>,
        default: Sides<String>,
    },
    /// A domain over an integer type.
    Domain {
        name: String,
    },
}

impl Family {
    pub const BUILT_IN: &[Self] = &[
        Self::Integer,
        Self::Integer,
        Self::Integer,
        Self::Decimal,
        Self::Text,
        Self::Text,
        Self::Boolean,
        Self::Time,
        Self::Uuid,
        Self::Json,
        Self::Array,
        Self::Bytes,
    ];

    pub fn spellings(&self) -> Vec<&str> {
        match self {
            Self::Integer => vec!["smallint", "int", "integer", "int4", "bigint", "int8"],
            Self::Decimal => vec!["numeric", "numeric(8, 2)", "decimal(12, 2)", "real", "double precision"],
            Self::Text => {
                vec!["text", "varchar", "varchar(20)", "character varying(80)", "text COLLATE \"POSIX\""]
            }
            Self::Boolean => vec!["boolean", "bool"],
            Self::Time => {
                vec!["date", "timestamp", "timestamp(3)", "timestamptz", "timestamp with time zone"]
            }
            Self::Uuid => vec!["uuid"],
            Self::Json => vec!["json", "jsonb"],
            Self::Array => vec!["int[]", "integer ARRAY", "bigint[]"],
            Self::Bytes => vec!["bytea"],
            Self::Enum { name, .. } | Self::Domain { name } => vec![name],
        }
    }

    /// Returns the other families that can hold the same values.
    pub fn compatible_families(&self) -> &'static [Self] {
        match self {
            Self::Integer => &[Self::Decimal, Self::Text],
            Self::Decimal | Self::Text => &[Self::Integer],
            _ => &[],
        }
    }

    /// Returns the literal for a row of the old side.
    pub fn value(&self, row: usize) -> String {
        match self {
            Self::Integer | Self::Decimal | Self::Text | Self::Domain { .. } => format!("'{row}'"),
            Self::Boolean => (row == 1).to_string(),
            Self::Time => format!("'2021-03-0{row}'"),
            Self::Uuid => format!("'{row:032}'"),
            Self::Json => format!("'{{\"row\": {row}}}'"),
            Self::Array => format!("'{{{row}, 9}}'"),
            Self::Bytes => format!("'\\x0{row}ff'"),
            Self::Enum { labels, .. } => format!("'{}'", labels[row - 1].old),
        }
    }

    pub fn has_distinct_values(&self) -> bool {
        self.is_ordered() && *self != Self::Boolean
    }

    pub fn is_ordered(&self) -> bool {
        *self != Self::Json
    }

    pub fn has_renamed_values(&self) -> bool {
        matches!(self, Self::Enum { labels, .. } if labels.iter().any(|label| label.old != label.new))
    }

    /// Returns one of a few defaults. Each satisfies every `condition`.
    pub fn default(&self, side: Side, variant: u32) -> String {
        let choices: &[&str] = match self {
            Self::Integer | Self::Domain { .. } => &["1", "2", "(1 + 2)"],
            Self::Decimal => &["1", "2.5"],
            Self::Text => &["'7'", "'it''s'", "lower('AB')"],
            Self::Boolean => &["true", "false"],
            Self::Time => &["now()", "CURRENT_DATE", "CURRENT_TIMESTAMP"],
            Self::Uuid => &["gen_random_uuid()"],
            Self::Json => &["'{}'", "'[1, 2]'"],
            Self::Array => &["'{}'", "ARRAY[1, 2]"],
            Self::Bytes => &["'\\x00'"],
            Self::Enum { default, .. } => return format!("'{}'", default[side]),
        };
        choices[variant as usize % choices.len()].to_owned()
    }

    /// Returns one of a few conditions on `column`. No value or default makes it false.
    pub fn condition(&self, column: &str, side: Side, variant: u32) -> String {
        let choices: &[&str] = match self {
            Self::Integer | Self::Domain { .. } => {
                &["$ > 0", "$ BETWEEN 0 AND 999", "$ NOT IN (0, -1)", "$ <> 500"]
            }
            Self::Decimal => &["$ > 0", "$ >= 0.5 AND $ < 999"],
            Self::Text => &["$ <> ''", "length($) < 15", "$ NOT LIKE '%!'", "$ NOT IN ('no', 'never')"],
            Self::Time => &["isfinite($)"],
            Self::Array => &["cardinality($) < 9"],
            Self::Bytes => &["octet_length($) < 99"],
            Self::Boolean => &["$ OR NOT $"],
            Self::Uuid | Self::Json => &["$::text <> ''"],
            Self::Enum { labels, .. } => {
                let label = &labels[variant as usize % labels.len()][side];
                return format!("{column} = '{label}' OR {column} <> '{label}'");
            }
        };
        choices[variant as usize % choices.len()].replace('$', column)
    }
}
