//! Builds the SQL condition that finds the values which a change of type would reject or alter.

use ddlplan_model::{Column, Conversion, DataType, Pair, TypeBody, string_literal};
use ddlplan_render::{Writer, list};

use super::Postgres;
use super::casts::{FLOATS, STRINGS, builtin, definitions, digits, is_number, text_of, underlying};
use super::conversions::{TIMESTAMPS, conversion, holds_strings, labels, whole_digits};
use super::risks::is_usable_before_plan;

/// Regular expressions for each type's valid input, for servers before 16, which lack `pg_input_is_valid`.
const SYNTAX: &[(&str, &str)] = &[
    ("numeric", r"^\s*([-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)(e[-+]?[0-9]+)?|nan|[-+]?inf(inity)?)\s*$"),
    ("boolean", r"^\s*(t|tr|tru|true|y|ye|yes|on|1|f|fa|fal|fals|false|n|no|of|off|0)\s*$"),
    ("uuid", r"^[{]?([0-9a-f]{4}-?){7}[0-9a-f]{4}[}]?$"),
];

// These patterns match text that parses without losing information. A leading zero or plus sign would be lost.
const PLAIN_NUMBER: &str = r"^ *-?((0|[1-9][0-9]*)([.][0-9]*)?|[.][0-9]+)(e[-+]?[0-9]+)? *$";
const ISO_DATE: &str = r"^\d{4,}-\d\d-\d\d";
const ISO_TIME: &str = r"\d+:\d\d(:\d\d([.]\d{1,6}0*)?)?";
const ISO_OFFSET: &str = r"(Z|[-+]\d\d(:\d\d)?)";

/// The conversion of one value between two types, neither of which is a domain.
struct Cast<'c> {
    value: &'c str,
    from: &'c str,
    to: &'c str,
    /// The SQL expression for the value in the new type.
    new_value: String,
    /// Whether the old value is text, which may spell the new value differently.
    is_parsed: bool,
}

impl Postgres {
    pub(super) fn find_lossy_values(
        &self,
        writer: &Writer<'_>,
        value: &str,
        declared: Pair<&DataType>,
    ) -> Option<String> {
        let types = underlying(declared, writer.schemas);
        let (old, new) = (&types.old, &types.new);
        if new.array {
            let elements = types.as_ref().map(DataType::element);
            if !old.array {
                return self.find_lossy_values(writer, value, elements.as_ref());
            }
            if !types.as_ref().differs(|data_type| builtin(data_type) == "bytea") {
                let condition = self.find_lossy_values(writer, "element", elements.as_ref())?;
                return Some(format!("EXISTS (SELECT FROM unnest({value}) AS element WHERE {condition})"));
            }
        }
        let (from, to) = (old.scalar().unwrap_or_default(), new.scalar().unwrap_or_default());
        let text = text_of(value, from);
        if let Some(labels) = labels(new, writer.schemas.new) {
            let kept = labels.iter().map(|label| label.name.as_str());
            let former =
                labels.iter().flat_map(|label| label.meta.former_names.iter().map(|name| name.name.as_str()));
            return Some(format!(
                "{text} <> ALL (ARRAY[{}]::text[])",
                list(kept.chain(former).map(string_literal))
            ));
        }
        if let Some((TypeBody::Composite(before), TypeBody::Composite(after))) =
            definitions(&types, writer.schemas)
            && !old.array
        {
            return self.find_lossy_attributes(writer, value, Pair::new(before, after));
        }
        let effect = conversion(types.as_ref(), writer.schemas);
        if effect == Conversion::Safe || !is_usable_before_plan(new, writer.schemas) {
            return None;
        }

        let target = writer.data_type(new);
        let converted = self.converted(writer, value, types.as_ref()).unwrap_or_else(|| value.to_owned());
        let is_parsed = holds_strings(old, writer.schemas.old) || from.starts_with("json");
        let cast = Cast { value, from, to, new_value: format!("CAST({converted} AS {target})"), is_parsed };
        if STRINGS.contains(&to) && effect != Conversion::Risky {
            let too_long = new.number(0).map(|length| format!("char_length({text}) > {length}"));
            let padded =
                (to == "bpchar" && effect > Conversion::Narrowing).then(|| format!("{text} LIKE '% '"));
            return any_of(too_long.into_iter().chain(padded));
        }
        if to.ends_with("bit") && from.ends_with("bit") {
            let comparison = if to == "bit" { "<>" } else { ">" };
            return new.number(0).map(|length| format!("length({value}) {comparison} {length}"));
        }

        let mut failures = Vec::new();
        if is_number(from) {
            failures.extend(out_of_range(value, new));
        } else if STRINGS.contains(&from) {
            failures.extend(self.invalid_input(value, to, &target));
            failures.extend(out_of_range(&format!("{value}::numeric"), new));
        }
        let may_alter = effect >= Conversion::Altering;
        let last = if may_alter { Some(cast.alters()) } else { failures.pop() };
        // This condition matches no row, but raises the same error that the plan would.
        let last = last.unwrap_or_else(|| format!("{value} IS NOT NULL AND {} IS NULL", cast.new_value));
        // Only `CASE` guarantees that the cast is evaluated after the tests that protect it.
        let guards: String = failures.iter().map(|failure| format!("WHEN {failure} THEN true ")).collect();
        Some(if guards.is_empty() { last } else { format!("CASE {guards}ELSE {last} END") })
    }

    fn find_lossy_attributes(
        &self,
        writer: &Writer<'_>,
        value: &str,
        attributes: Pair<&[Column]>,
    ) -> Option<String> {
        // The query runs before any rename, so it cannot handle renamed attributes.
        if attributes.new.iter().any(|attribute| !attribute.meta.former_names.is_empty()) {
            return None;
        }
        let mut conditions = Vec::new();
        for old in attributes.old {
            let field = format!("({value}).{}", writer.name(&old.name));
            let new = attributes.new.iter().find(|new| new.name == old.name);
            match new.map(|new| Pair::new(&old.data_type, &new.data_type)) {
                None => conditions.push(format!("{field} IS DISTINCT FROM NULL")),
                Some(types)
                    if types.old == types.new || conversion(types, writer.schemas) == Conversion::Safe => {}
                Some(types) => conditions.push(self.find_lossy_values(writer, &field, types)?),
            }
        }
        any_of(conditions.into_iter())
    }

    /// Returns a condition that is true if the type `to` rejects `text`, or `None` if testing that could raise an
    /// error.
    fn invalid_input(&self, text: &str, to: &str, target: &str) -> Option<String> {
        if self.since(16) && to != "bytea" {
            return Some(format!("NOT pg_input_is_valid({text}, {})", string_literal(target)));
        }
        let family = if is_number(to) { "numeric" } else { to };
        let syntax = match digits(to) {
            Some(_) => r"^\s*[-+]?[0-9]+\s*$",
            None => SYNTAX.iter().find(|(name, _)| *name == family)?.1,
        };
        Some(format!("{text} !~* {}", string_literal(syntax)))
    }
}

impl Cast<'_> {
    /// Returns a condition that is true if the new value differs from the old one.
    fn alters(&self) -> String {
        let Self { value, from, to, new_value, .. } = self;
        let both = |family: &[&str]| family.contains(from) && family.contains(to);
        match (as_numeric(value, from), as_numeric(new_value, to)) {
            _ if both(FLOATS) => format!("{new_value} <> {value}"),
            (_, Some(after)) if FLOATS.contains(from) => format!("CAST({after} AS {from}) <> {value}"),
            (Some(before), Some(after)) => format!("{after} <> {before}"),
            _ if *from == "timetz" && *to == "time" => format!("{value} IS NOT NULL"),
            _ if both(&["time", "interval"]) => format!("{new_value}::interval <> {value}::interval"),
            _ if both(TIMESTAMPS) || both(&["time", "timetz"]) => {
                format!("CAST({new_value} AS {from}) <> {value}")
            }
            _ => {
                let before = text_of(value, from);
                let differs = format!("{} IS DISTINCT FROM {before}", text_of(new_value, to));
                self.is_equivalent_spelling(&before)
                    .into_iter()
                    .fold(differs, |differs, same| format!("{differs} AND NOT {same}"))
            }
        }
    }

    /// Returns a condition that is true if `text` is only another spelling of the new value.
    fn is_equivalent_spelling(&self, text: &str) -> Option<String> {
        let Self { from, to, new_value, .. } = self;
        if !self.is_parsed && (*from, *to) != ("interval", "timetz") {
            return None;
        }
        let read_as = |text: &str, pattern: String, name: &str, new_value: &str| {
            format!("WHEN {text} ~* {} THEN {text}::{name} = {new_value}", string_literal(&pattern))
        };
        let spellings = match *to {
            "money" => read_as(
                &format!("translate({text}, '$,', '')"),
                PLAIN_NUMBER.to_owned(),
                "numeric",
                &as_numeric(new_value, to)?,
            ),
            _ if let Some(number) = as_numeric(new_value, to) => {
                read_as(text, PLAIN_NUMBER.to_owned(), "numeric", &number)
            }
            _ if TIMESTAMPS.contains(to) => {
                let local = format!("{ISO_DATE}([ T]{ISO_TIME})?( BC)?$");
                let zoned = format!("{ISO_DATE}[ T]{ISO_TIME}{ISO_OFFSET}$");
                [(local, "timestamp"), (zoned, "timestamptz")]
                    .map(|(pattern, name)| read_as(text, pattern, name, &format!("{new_value}::{name}")))
                    .join(" ")
            }
            "timetz" => read_as(text, format!("^{ISO_TIME}{ISO_OFFSET}?$"), "timetz", new_value),
            "time" | "interval" => {
                read_as(text, format!("^{ISO_TIME}$"), "interval", &format!("{new_value}::interval"))
            }
            "cidr" => return Some(format!("lower({text}) = abbrev({new_value}::inet)")),
            // `jsonb` loses only duplicate keys, and each lost key takes a colon with it.
            "jsonb" => {
                let colons = |text: &str| format!("length({text}) - length(replace({text}, ':', ''))");
                return Some(format!("({} = {})", colons(text), colons(&text_of(new_value, to))));
            }
            _ => return None,
        };
        Some(format!("CASE {spellings} ELSE false END"))
    }
}

/// Returns SQL for `value` as a number, with the digits that its type prints, or `None` for a non-numeric type.
fn as_numeric(value: &str, type_name: &str) -> Option<String> {
    Some(match type_name {
        "real" | "double precision" | "oid" => format!("{value}::text::numeric"),
        "money" => format!("{value}::numeric"),
        "boolean" => format!("{value}::integer"),
        name if is_number(name) => value.to_owned(),
        _ => return None,
    })
}

fn any_of(conditions: impl Iterator<Item = String>) -> Option<String> {
    conditions.reduce(|left, right| format!("{left} OR {right}"))
}

/// Returns a condition that is true if `value` is out of range for an integer type or a `numeric` with a precision.
fn out_of_range(value: &str, new: &DataType) -> Option<String> {
    Some(match new.scalar()? {
        "smallint" => format!("{value} NOT BETWEEN {} AND {}", i16::MIN, i16::MAX),
        "integer" => format!("{value} NOT BETWEEN {} AND {}", i32::MIN, i32::MAX),
        "bigint" => format!("{value} NOT BETWEEN {} AND {}", i64::MIN, i64::MAX),
        "numeric" => format!("abs(nullif({value}::numeric, 'NaN')) >= 1e{}", whole_digits(new)?),
        _ => return None,
    })
}
