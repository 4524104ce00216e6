//! What a change of declared type does to stored values.

use ddlplan_model::{Column, Conversion, DataType, Pair, Relation};

use super::STRICT;
use super::rowid::rowid;

// These names are internal. They cannot clash with declared types, which are stored in lower case.
const RTREE_FLOAT: &str = "RTREE FLOAT";
const RTREE_INTEGER: &str = "RTREE INTEGER";
const RTREE_ID: &str = "RTREE ID";
const ROWID: &str = "ROWID";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Affinity {
    Numeric,
    Real,
    Text,
    None,
    /// An R*Tree converts every value to a 32-bit float, a 32-bit integer or a 64-bit integer.
    Float32,
    Integer32,
    Integer64,
}

/// Returns the type that `table` converts the values of `column` to, or `None` if the declared type determines it.
pub fn effective_type(table: &Relation, column: &Column) -> Option<DataType> {
    let named = |name, shown| Some(DataType::builtin(name).written_as(Some(shown)));
    let Some(module) = table.module() else {
        if column.data_type.scalar() == Some("integer") && rowid(table).as_ref() == Some(&column.name) {
            return named(ROWID, "INTEGER PRIMARY KEY");
        }
        let keeps_values =
            column.data_type.scalar() == Some("any") && table.storage.options.get(STRICT).is_some();
        return named("", "ANY in a STRICT table").filter(|_| keeps_values);
    };
    let position = table.column_names().position(|name| *name == column.name)?;
    // Auxiliary columns come last, are prefixed with a plus sign, and can hold any value.
    let arguments = module.arguments.text().split(',');
    let is_auxiliary = arguments.take(position + 1).any(|argument| argument.trim_start().starts_with('+'));
    match module.name.as_str() {
        "rtree" | "rtree_i32" if position == 0 => named(RTREE_ID, "the key of an R*Tree"),
        "rtree" if !is_auxiliary => named(RTREE_FLOAT, "a 32-bit float of an R*Tree"),
        "rtree_i32" if !is_auxiliary => named(RTREE_INTEGER, "a 32-bit integer of an R*Tree"),
        _ => None,
    }
}

/// Returns a type's affinity, applying the rules of the manual's "Determination Of Column Affinity" in order.
fn affinity(data_type: &DataType) -> Affinity {
    let name = data_type.scalar().unwrap_or_default();
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    match name {
        RTREE_FLOAT => Affinity::Float32,
        RTREE_INTEGER => Affinity::Integer32,
        RTREE_ID => Affinity::Integer64,
        _ if has(&["int"]) => Affinity::Numeric,
        _ if has(&["char", "clob", "text"]) => Affinity::Text,
        _ if name.is_empty() || has(&["blob"]) => Affinity::None,
        _ if has(&["real", "floa", "doub"]) => Affinity::Real,
        _ => Affinity::Numeric,
    }
}

pub fn conversion(columns: Pair<&Column>) -> Conversion {
    use Affinity::{Float32, Integer32, Integer64, None, Numeric, Real, Text};
    let Pair { old, new } = columns.map(|column| affinity(&column.data_type));
    match (old, new) {
        // A null in a rowid column is replaced by the next free rowid.
        _ if columns.new.data_type.scalar() == Some(ROWID) && columns.old.not_null.is_none() => {
            Conversion::Altering
        }
        (_, Text) if columns.old.data_type.scalar() == Some(ROWID) => Conversion::Safe,
        _ if old == new => Conversion::Safe,
        (_, None)
        | (Real | Float32 | Integer32 | Integer64, Numeric)
        | (Float32 | Integer32, Real)
        | (Integer32 | Integer64, Text | Integer64) => Conversion::Safe,
        // Large integers are rounded, and so are the last digits of a float that becomes text.
        (Numeric, Real) | (Real, Text) => Conversion::Lossy,
        _ => Conversion::Altering,
    }
}

/// Returns a condition that is true if storing `value` in a column of `data_type` would alter it.
pub fn lossy_cast_condition(value: &str, data_type: &DataType) -> Option<String> {
    let real = format!("CAST({value} AS REAL)");
    // Comparing with a cast applies numeric affinity to the other operand, as a numeric column would.
    let is_number = format!("({value} = CAST({value} AS NUMERIC) OR abs({real}) = 9e999)");
    let forced = |fits: String| {
        format!("NOT coalesce({is_number} AND {fits}, 0) OR {}", lossy_numeric_condition(value, "NUMERIC"))
    };
    Some(match affinity(data_type) {
        Affinity::None => return None,
        Affinity::Text => {
            format!("typeof({value}) = 'real' AND CAST(CAST({value} AS TEXT) AS REAL) <> {value}")
        }
        _ if data_type.scalar() == Some(ROWID) => {
            format!("{value} IS NULL OR {}", lossy_numeric_condition(value, "NUMERIC"))
        }
        Affinity::Numeric => lossy_numeric_condition(value, "NUMERIC"),
        Affinity::Real => lossy_numeric_condition(value, "REAL"),
        // The subtraction rounds to the 24 significant bits of a 32-bit float (Veltkamp's splitting).
        Affinity::Float32 => forced(format!(
            "({real} = 0 OR abs({real}) = 9e999 OR abs({real}) BETWEEN 1.2e-38 AND 3.4e38 AND {value} = {real} \
             AND {real} = {real} * 536870913 - ({real} * 536870913 - {real}))"
        )),
        Affinity::Integer32 => forced(format!(
            "CAST({value} AS INTEGER) = {value} AND {real} BETWEEN {} AND {}",
            i32::MIN,
            i32::MAX
        )),
        Affinity::Integer64 => forced(format!("CAST({value} AS INTEGER) = {value}")),
    })
}

/// Returns a condition that is true if numeric affinity would alter `value`. Non-numeric text is stored unchanged. A
/// number is altered if it loses digits, a leading zero or a plus sign.
fn lossy_numeric_condition(value: &str, storage: &str) -> String {
    let held = format!("CAST({value} AS {storage})");
    let digits = |text: &str| {
        format!("trim(replace(substr({text}, 1, instr(lower({text}) || 'e', 'e') - 1), '.', ''), ' -0')")
    };
    let whole = format!("CAST({held} AS INTEGER)");
    let printed = format!("CASE WHEN {whole} = {held} THEN {whole} ELSE {held} END");
    format!(
        "CASE typeof({value}) WHEN 'integer' THEN {held} <> {value} WHEN 'text' THEN {value} = CAST({value} AS NUMERIC) \
         AND (ltrim({value}, ' -') GLOB '+*' OR ltrim({value}, ' -') GLOB '0[0-9]*' OR {} <> {}) END",
        digits(value),
        digits(&printed)
    )
}

/// Returns a condition that is true if a `STRICT` table rejects `value` because it cannot convert it losslessly.
pub fn type_mismatch_condition(value: &str, data_type: &DataType) -> Option<String> {
    // Comparing with a cast converts the other operand as the column would.
    Some(match data_type.scalar()? {
        "int" | "integer" => format!("CAST(CAST({value} AS NUMERIC) AS INTEGER) <> {value}"),
        "real" => format!("(typeof({value}) <> 'integer' AND CAST({value} AS REAL) <> {value})"),
        "text" => format!("typeof({value}) = 'blob'"),
        "blob" => format!("typeof({value}) NOT IN ('blob', 'null')"),
        _ => return None,
    })
}
