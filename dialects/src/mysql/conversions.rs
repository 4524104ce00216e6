//! What a type change does to stored values in strict mode. A conversion that is not known to preserve values counts as
//! altering them.

use ddlplan_model::Conversion::{self, Altering, Lossy, Narrowing, Risky, Safe, TrimsSpaces};
use ddlplan_model::{Column, DataType, Modifier, Name, Pair};

use super::collations::character_set;
use super::types::Class::{
    Binary, Bit, Date, DateTime, Decimal, Enum, Float, Integer, Other, Set, Text, Time, Year,
};
use super::types::{self, CSV, UNSIGNED};

/// Returns the column's effective type in a CSV table, or `None` if the CSV engine preserves its values.
pub fn as_csv(data_type: &DataType) -> Option<DataType> {
    let is_inexact = matches!(types::name(data_type), "float" | "json") && data_type.number(1).is_none();
    let modifiers: Vec<_> = data_type.modifiers.iter().cloned().chain([Modifier::Word(CSV.into())]).collect();
    is_inexact
        .then(|| data_type.clone().with_modifiers(modifiers).written_as(Some(&format!("{data_type} {CSV}"))))
}

pub fn conversion(columns: Pair<&Column>) -> Conversion {
    let types = columns.map(|column| &column.data_type);
    let Pair { old, new } = types;
    let (from, to) = (types::name(old), types::name(new));
    let digits = |position| types.map(|data_type| data_type.number(position).unwrap_or(0));
    let loses_sign = !types::has_word(old, UNSIGNED) && types::has_word(new, UNSIGNED);
    match (types::class(old), types::class(new)) {
        _ if from == to && types::has_word(new, CSV) => Altering,
        _ if to == "json" && from == to => Safe,
        (Integer { bytes: from }, Integer { bytes: to }) => fits_if(
            !loses_sign
                && (to > from || (to == from && !types.differs(|side| types::has_word(side, UNSIGNED)))),
        ),
        (Integer { bytes }, Decimal) => fits_if(
            !loses_sign && digits(0).new - digits(1).new >= i64::from(256_u128.pow(bytes).ilog10() + 1),
        ),
        // A `float` prints six digits, and a `double` at least fifteen.
        (Integer { bytes }, Float) if bytes <= if to == "double" { 4 } else { 2 } => {
            fits_if(!loses_sign && new.number(0).is_none())
        }
        (Decimal, Decimal | Integer { .. }) if digits(1).new < digits(1).old => Lossy,
        (Decimal, Decimal) => {
            fits_if(!loses_sign && digits(0).new - digits(1).new >= digits(0).old - digits(1).old)
        }
        (Decimal, Integer { .. }) => Narrowing,
        (Float, Float) if new.number(1).is_none() && (from, to) != ("double", "float") => {
            fits_if(!loses_sign)
        }
        (Integer { .. } | Decimal | Float, Integer { .. } | Decimal | Float) => Lossy,
        (Bit, Bit) => fits_if(digits(0).new >= digits(0).old),
        // A negative number wraps around.
        (Integer { .. }, Bit) if new.number(0) == Some(64) && !types::has_word(old, UNSIGNED) => Altering,
        (Bit, Float) if old.number(0) <= Some(16) => Risky,
        (Bit | Year, Integer { .. } | Decimal) | (Integer { .. } | Year, Bit) | (Year, Float) => Risky,
        (_, Text | Binary) => to_string(columns),
        (Enum, Enum) | (Set, Set) if old.labels().all(|label| new.labels().any(|kept| kept == label)) => Safe,
        (Enum | Set, Enum | Set) if !labels_may_differ(types) => Risky,
        (DateTime, DateTime) | (Time, Time) if digits(0).new < digits(0).old => Lossy,
        (DateTime, DateTime) | (Time, Time) if old.same_base(new) => Safe,
        (DateTime, DateTime) => Risky,
        (DateTime, Date | Time) => Lossy,
        (Date, DateTime) => fits_if(to == "datetime"),
        (Text | Other, Other) if to != "json" => Risky,
        (Binary, Other) if types::is_spatial(new) => Risky,
        _ => Altering,
    }
}

/// Returns whether a label of the old type may be stored as a different label of the new one.
fn labels_may_differ(Pair { old, new }: Pair<&DataType>) -> bool {
    old.labels().any(|label| new.labels().all(|kept| kept != label) && may_become_another(label, new))
}

fn fits_if(fits: bool) -> Conversion {
    if fits { Safe } else { Narrowing }
}

/// Returns whether `label` may convert to a different label. The engine matches labels under the column's collation,
/// and reads an unmatched number as a position.
fn may_become_another(label: &Name, new: &DataType) -> bool {
    let may_equal =
        |other: &Name| !label.is_ascii() || !other.is_ascii() || label.eq_ignore_ascii_case(other);
    label.trim().parse::<u64>().is_ok() || new.labels().any(may_equal)
}

fn to_string(columns: Pair<&Column>) -> Conversion {
    let types = columns.map(|column| &column.data_type);
    let set = columns.new.collation.as_ref().map(|collation| character_set(&collation.name));
    let is_raw = types::class(types.old) == Binary || types::is_spatial(types.old);
    let Pair { old, new } = types;
    let (from, to) = (types::name(old), types::name(new));
    // Bytes are padded to a whole character.
    let is_padded = matches!(set, Some("ucs2" | "utf16" | "utf16le" | "utf32"))
        && (from != "binary" || old.number(0).is_some_and(|length| length % 4 != 0));
    let is_large = types::large_size(new).is_some();
    match (types::class(old), types::class(new)) {
        // `binary` pads with zero bytes, and `char` drops trailing spaces.
        _ if to == "binary" => Altering,
        (Text, Text) if to == "char" && from != "char" => Lossy,
        _ if is_raw && (to == "char" || is_padded) => Altering,
        // These types convert to their binary representation.
        (Other, Binary) if !is_raw && from != "json" => Altering,
        (Text, Text) if !has_capacity(types) && from != "char" => TrimsSpaces,
        (Text, _) | (Binary, Binary) => fits_if(has_capacity(types)),
        (Binary, _) if has_capacity(types) => Risky,
        (Enum, Text) => fits_if(
            new.number(0)
                .is_none_or(|length| old.labels().all(|label| label.chars().count() as i64 <= length)),
        ),
        (Integer { .. } | Decimal | Date | Time | DateTime | Set, Text) => fits_if(is_large),
        // A number is rounded to fit the length.
        (Float, _)
            if (from == "double" || old.number(1).is_some())
                && (is_large || new.number(0) >= Some(DOUBLE_WIDTH)) =>
        {
            Risky
        }
        // A `text` or `blob` receives the raw bits, whereas other string types receive the number.
        (Bit, _) if !is_large => Risky,
        (Float | Binary | Bit, _) => Altering,
        _ => Risky,
    }
}

/// The maximum length of a `double` printed as text.
const DOUBLE_WIDTH: i64 = 34;

fn has_capacity(types: Pair<&DataType>) -> bool {
    let length = |data_type: &DataType| data_type.number(0).map_or(0, i64::unsigned_abs);
    // A character may take four bytes.
    let widest = if types::class(types.old) == Text { 4 * length(types.old) } else { length(types.old) };
    match types.map(types::large_size) {
        Pair { old, new: Some(new) } => new >= old.unwrap_or(widest),
        Pair { old: Some(old), new: None } => length(types.new) >= old,
        _ if types.differs(types::class) => length(types.new) >= widest,
        _ => length(types.new) >= length(types.old),
    }
}
