//! Builds the SQL condition that finds the values which a type change would reject or alter.
//!
//! `CAST` does not convert values the way `ALTER TABLE` does, so each condition spells out the rule of `ALTER TABLE`.

use ddlplan_model::{Column, DataType, Pair};
use ddlplan_render::list;

use super::collations::character_set;
use super::types::Class::{
    Binary, Bit, Date, DateTime, Decimal, Enum, Float, Integer, Other, Set, Text, Time, Year,
};
use super::types::{self, CSV, UNSIGNED, ZEROFILL};
use super::{Feature, MySql};

// The text formats that convert without losing information. A leading zero or plus sign would be lost.
const PLAIN_NUMBER: &str = "^ *-?((0|[1-9][0-9]*)([.][0-9]*)?|[.][0-9]+)([eE][-+]?[0-9]+)? *$";
const ISO_DATE: &str = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
/// Matches a number in a JSON document that may not fit exactly in a 64-bit integer or a double.
const LONG_JSON_NUMBER: &str =
    "(^|[^\"[:alnum:].-])-?([0-9]{20}|[0-9][.][0-9]+[eE][-+]?[0-9]{2}|[0-9]+[.][0-9]{16}|[0-9]{15}[.])";

/// The conversion of one value from the old type to the new one.
struct Cast<'c> {
    value: &'c str,
    old: &'c DataType,
    new: &'c DataType,
    character_set: Option<&'c str>,
    engine: &'c MySql,
}

pub fn condition(engine: &MySql, value: &str, columns: Pair<&Column>) -> Option<String> {
    let Pair { old, new } = columns.map(|column| &column.data_type);
    let character_set = columns.new.collation.as_ref().map(|collation| character_set(&collation.name));
    let cast = Cast { value, old, new, character_set, engine };
    let condition = match types::class(new) {
        Float if types::has_word(new, CSV) && old.same_base(new) => Some(cast.differs(value, &cast.text())),
        Other if types::has_word(new, CSV) && old.same_base(new) => {
            Some(format!("CAST({} AS JSON) <> {value}", cast.text()))
        }
        // No function can test whether bytes are a valid geometry without raising an error.
        Other if types::is_spatial(new) && matches!(types::class(old), Text | Binary) => return None,
        Integer { .. } | Decimal | Float | Bit | Year => cast.as_number(),
        Text | Binary => Some(cast.as_string()),
        Enum | Set => Some(cast.as_labels()),
        Date | DateTime | Time => cast.as_temporal(),
        Other => cast.as_other(),
    };
    Some(condition.unwrap_or_else(|| format!("{value} IS NOT NULL")))
}

/// The `as_*` methods return the condition for one class of target type, or `None` if no value converts unchanged.
impl Cast<'_> {
    /// Returns the SQL for the old value as text.
    fn text(&self) -> String {
        let value = self.value;
        match types::class(self.old) {
            Bit => format!("concat({value} + 0)"),
            Text | Binary | Enum | Set | Other => format!("CONVERT({value} USING utf8mb4)"),
            _ => format!("concat({value})"),
        }
    }

    fn is_string(&self) -> bool {
        matches!(types::class(self.old), Text | Binary | Enum | Set)
    }

    fn as_number(&self) -> Option<String> {
        let (value, text) = (self.value, self.text());
        // A JSON boolean becomes 1 or 0.
        let is_json = types::name(self.old) == "json";
        let text =
            if is_json { format!("replace(replace({text}, 'true', '1'), 'false', '0')") } else { text };
        let not_plain = format!("{text} NOT REGEXP '{PLAIN_NUMBER}'");
        let condition = match (types::class(self.old), types::class(self.new)) {
            // A float with a scale is treated as the decimal that it prints as.
            (Float, class)
                if let Some(scale) = self.old.number(1)
                    && (class != Float || self.new.number(1).is_some()) =>
            {
                let decimal = DataType::builtin("decimal");
                let printed = format!("CAST({value} AS DECIMAL(65, {scale}))");
                let condition = Cast { old: &decimal, ..*self }.number_condition(&printed);
                // More decimal places reveal digits that the old type hid. Without the `+ 0e0`, the optimizer treats
                // two casts of one column as equal.
                let revealed = self.new.number(1).filter(|places| *places > scale);
                let revealed = revealed
                    .map(|places| format!(" OR CAST({value} + 0e0 AS DECIMAL(65, {places})) <> {printed}"));
                return Some(condition + &revealed.unwrap_or_default());
            }
            (Integer { .. } | Decimal | Float, _) => return Some(self.number_condition(value)),
            (Bit | Year, _) => return Some(self.number_condition(&format!("({value} + 0)"))),
            // The engine stores the label's position.
            (Enum | Set, _) => {
                format!(
                    "{not_plain} OR {text} + 0 <> {value} + 0 OR {}",
                    self.number_condition(&format!("({value} + 0)"))
                )
            }
            (Date | DateTime | Time, _) => return None,
            (_, Bit) => format!(
                "{text} NOT REGEXP '^ *(0|[1-9][0-9]{{0,18}})([.]0*)? *$' OR CAST({text} AS UNSIGNED) > {} OR {}",
                i64::MAX,
                self.number_condition(&text)
            ),
            (_, Year) => format!(
                "{text} NOT REGEXP '^ *(0000|[1-9][0-9]{{3}}([.]0*)?) *$' OR {}",
                self.number_condition(&text)
            ),
            (_, Float) => format!("{not_plain} OR {}", self.number_condition(&text)),
            _ => {
                let exact = format!("CAST({text} AS DECIMAL(65, 30))");
                format!(
                    "{not_plain} OR {} <> {} OR {}",
                    digits(&exact),
                    digits(&text),
                    self.number_condition(&exact)
                )
            }
        };
        // Leading zeros survive where the new type prints them.
        Some(match self.new.number(0).filter(|_| types::has_word(self.new, ZEROFILL) && self.is_string()) {
            Some(width) if matches!(types::class(self.old), Text | Binary) => {
                format!("({condition}) AND {text} NOT REGEXP '^0[0-9]{{{}}}$'", width - 1)
            }
            _ => condition,
        })
    }

    fn number_condition(&self, number: &str) -> String {
        let (length, scale) = (self.new.number(0).unwrap_or(0), self.new.number(1));
        let (is_unsigned, is_float) = (types::has_word(self.new, UNSIGNED), types::class(self.old) == Float);
        let outside = |least: i128, most: i128| {
            let is_signed =
                is_float && (types::class(self.new) == Bit || self.engine.has(Feature::FloatsBecomeSigned));
            let most = if is_signed { most.min(i64::MAX.into()) } else { most };
            let has_fraction = !matches!(types::class(self.old), Integer { .. } | Bit | Year | Enum | Set);
            let fraction =
                if has_fraction { format!(" OR {number} <> round({number})") } else { String::new() };
            // The largest integer is rounded up when compared with a float, so the next one is tested explicitly. MySQL
            // still converts that one to the correct bits for a `bit` column.
            let wraps_exactly =
                types::class(self.new) == Bit && !self.engine.has(Feature::FloatsBecomeSigned);
            let rounded = if is_float && !wraps_exactly {
                format!(" OR {number} = {}", most + 1)
            } else {
                String::new()
            };
            format!("{number} NOT BETWEEN {least} AND {most}{rounded}{fraction}")
        };
        let condition = match types::class(self.new) {
            Integer { bytes } => {
                let span = 256_i128.pow(bytes);
                return if is_unsigned { outside(0, span - 1) } else { outside(-span / 2, span / 2 - 1) };
            }
            Bit => return outside(0, (1 << length.clamp(1, 64)) - 1),
            Year => return format!("{number} <> 0 AND ({})", outside(1901, 2155)),
            Decimal => {
                self.differs(number, &format!("CAST({number} AS DECIMAL({length}, {}))", scale.unwrap_or(0)))
            }
            _ => self.float_condition(number),
        };
        if is_unsigned { format!("{condition} OR {number} < 0") } else { condition }
    }

    fn float_condition(&self, number: &str) -> String {
        let (is_single, is_from_float) = (types::name(self.new) == "float", types::class(self.old) == Float);
        let double = format!("({number} + 0e0)");
        // Veltkamp's splitting rounds the double to the 24 significant bits of a float.
        let single = format!("({double} * 536870913 - ({double} * 536870913 - {double}))");
        let out_of_range = format!("abs(nullif({double}, 0)) NOT BETWEEN 1.2e-38 AND 3.4e38");
        match (self.new.number(0), self.new.number(1)) {
            (Some(length), Some(scale)) => {
                let converted =
                    format!("CAST({} AS DECIMAL(65, {scale}))", if is_single { &single } else { &double });
                format!("abs({number}) >= 1e{} OR {}", length - scale, self.differs(number, &converted))
            }
            _ if is_from_float && (!is_single || types::name(self.old) == "float") => "false".to_owned(),
            _ if is_from_float && self.old.number(1).is_none() => {
                format!("{out_of_range} OR {number} <> {single}")
            }
            _ if is_from_float => {
                format!("{out_of_range} OR {number} <> {single} AND char_length({}) > 6", digits(number))
            }
            _ if is_single => format!("{out_of_range} OR char_length({}) > 6", digits(number)),
            _ => format!("{} <> {}", digits(&double), digits(number)),
        }
    }

    /// Returns the condition that `held` differs from `number`. For a `float`, any digits that round back to the same
    /// value count as equal.
    fn differs(&self, number: &str, converted: &str) -> String {
        if types::name(self.old) == "float" {
            format!(
                "abs({converted} - {number}) >= pow(2, floor(log2(greatest(abs({number}), 1.2e-38))) - 24)"
            )
        } else {
            format!("{number} <> {converted}")
        }
    }

    fn as_string(&self) -> String {
        let (value, to) = (self.value, types::name(self.new));
        let limit = types::large_size(self.new).unwrap_or(self.new.number(0).unwrap_or(0).unsigned_abs());
        let is_large = types::large_size(self.new).is_some();
        let is_recoded = match types::class(self.old) {
            Bit => is_large,
            _ => {
                types::class(self.new) == Binary
                    && matches!(types::name(self.old), "uuid" | "inet4" | "inet6")
            }
        };
        if is_recoded {
            return format!("{value} IS NOT NULL");
        }
        let is_raw = types::class(self.old) == Binary || types::is_spatial(self.old);
        let printed = if types::class(self.old) == Bit { self.text() } else { value.to_owned() };
        let counts_bytes = is_large || types::class(self.new) == Binary;
        let converted = match self.character_set {
            Some(set) if counts_bytes || is_raw => format!("CONVERT({printed} USING {set})"),
            _ => printed,
        };
        let length = if counts_bytes { "length" } else { "char_length" };
        let mut condition =
            format!("{length}({converted}) {} {limit}", if to == "binary" { "<>" } else { ">" });
        if to == "char" && self.is_string() {
            condition += &format!(" OR {converted} LIKE '% '");
        }
        if is_raw && self.character_set.is_some() {
            condition += &format!(" OR {value} IS NOT NULL AND NOT hex({converted}) <=> hex({value})");
        }
        if types::name(self.old) == "float" && self.old.number(1).is_none() {
            condition += &format!(" OR {}", self.differs(value, &self.text()));
        }
        condition
    }

    fn as_labels(&self) -> String {
        let (value, text) = (self.value, self.text());
        let labels = || self.new.labels().map(|label| types::string(label));
        // The engine reads a number as the position of an enum label, or as the bit mask of a set.
        let is_number = matches!(types::class(self.old), Integer { .. } | Decimal | Float | Bit | Year);
        if is_number
            && (self.engine.has(Feature::NumbersArePositions)
                || types::class(self.new) == Set
                || types::class(self.old) == Bit)
        {
            let choose = if types::class(self.new) == Enum { "elt" } else { "make_set" };
            let converted = format!("{choose}({value} + 0, {})", list(labels()));
            return format!(
                "{value} IS NOT NULL AND NOT coalesce({converted} REGEXP '^[0-9]+$' AND {converted} + 0 = {value} + 0, false)"
            );
        }
        let exact = format!("{text} COLLATE utf8mb4_bin");
        if types::class(self.new) == Enum {
            let bytes = if types::class(self.old) == Binary { value } else { &text };
            // The empty string that marks an invalid enum value is preserved.
            let valid =
                if types::class(self.old) == Enum { format!(" AND {value} + 0 > 0") } else { String::new() };
            return format!("CAST({bytes} AS BINARY) NOT IN ({}){valid}", list(labels()));
        }
        let found: Vec<_> = labels().map(|label| format!("(find_in_set({label}, {exact}) > 0)")).collect();
        let commas = format!("char_length({text}) - char_length(replace({text}, ',', ''))");
        format!("length({value}) > 0 AND {} <= {commas}", found.join(" + "))
    }

    fn as_temporal(&self) -> Option<String> {
        let (value, class) = (self.value, types::class(self.new));
        let text = self.text();
        let fraction = match self.new.number(0).unwrap_or(0) {
            0 => "([.]0*)?".to_owned(),
            precision => format!("([.][0-9]{{0,{precision}}}0*)?"),
        };
        let clock = format!(":[0-9]{{2}}(:[0-9]{{2}}{fraction})?");
        let (pattern, read) = match class {
            Time => (format!("-?[0-9]+{clock}"), "time"),
            Date => (format!("{ISO_DATE}([ T]00:00(:00([.]0*)?)?)?"), "date"),
            _ => (format!("{ISO_DATE}([ T][0-9]{{2}}{clock}([-+][0-9]{{2}}:[0-9]{{2}})?)?"), "timestamp"),
        };
        let mut condition = format!("{text} NOT REGEXP '^{pattern}$'");
        match types::class(self.old) {
            Text | Binary | Enum | Set => {
                condition += &format!(" OR ({read}({text}) IS NULL AND {text} NOT LIKE '%-00%')")
            }
            Date | DateTime | Time => {}
            _ => return None,
        }
        if types::name(self.new) == "timestamp" {
            let range = format!("from_unixtime(1) AND from_unixtime({}.999999)", i32::MAX);
            condition +=
                &format!(" OR {text} NOT LIKE '0000-00-00%' AND timestamp({value}) NOT BETWEEN {range}");
        }
        Some(condition)
    }

    fn as_other(&self) -> Option<String> {
        let (value, text, to) = (self.value, self.text(), types::name(self.new));
        Some(match to {
            // A duplicate key is dropped, which shows up as a missing colon.
            "json" => {
                let colons = |text: &str| format!("length({text}) - length(replace({text}, ':', ''))");
                let (before, after) = (colons(&text), colons(&format!("CAST({text} AS JSON)")));
                let mut number = format!("{} <> {}", digits(&text), digits(&format!("CAST({text} AS JSON)")));
                if types::name(self.old) == "float" && self.old.number(1).is_none() {
                    number = self.differs(value, &text);
                }
                format!(
                    "CASE WHEN NOT json_valid({text}) THEN true WHEN {text} REGEXP '^ *-?[0-9]' THEN {number} \
                     ELSE {before} <> {after} OR {text} REGEXP '{LONG_JSON_NUMBER}' END"
                )
            }
            // A binary string is read as the type's binary representation.
            "uuid" | "inet4" | "inet6" if types::class(self.old) != Binary => {
                format!("{value} IS NOT NULL AND CAST({text} AS {to}) IS NULL")
            }
            "geometry" if types::is_spatial(self.old) => "false".to_owned(),
            "geometrycollection" if types::is_spatial(self.old) => {
                format!("ST_GeometryType({value}) IN ('POINT', 'LINESTRING', 'POLYGON')")
            }
            _ if types::is_spatial(self.old) => {
                format!("ST_GeometryType({value}) <> '{}'", to.to_ascii_uppercase())
            }
            _ => return None,
        })
    }
}

/// Returns the SQL for the significant digits of a number or numeric string.
fn digits(number: &str) -> String {
    format!(
        "trim(BOTH '0' FROM replace(replace(substring_index(lower(trim({number})), 'e', 1), '.', ''), '-', ''))"
    )
}
