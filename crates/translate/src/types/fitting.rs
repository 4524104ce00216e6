//! Chooses the smallest of an engine's types that holds a kind of value.

use ddlplan_model::{Padding, ValueType, Zone};

use super::ANY_TEXT;
use crate::findings::{Translatable, Unsupported};
use crate::portable::{Spelling, Spellings};

const UUID_TEXT: ValueType = ValueType::Text { length: Some(36), padding: Padding::ToLength };
/// A text type that is long enough for a time or an interval in any usual format.
const SHORT_TEXT: ValueType = ValueType::Text { length: Some(100), padding: Padding::None };

pub(crate) struct Fitted {
    pub sql: String,
    /// Whether values are too large to be indexed in full.
    pub is_large: bool,
    /// What the type does not keep, each as a clause of a warning.
    pub losses: Vec<String>,
}

impl Fitted {
    pub fn exact(sql: String) -> Self {
        Self { sql, is_large: false, losses: Vec::new() }
    }

    fn losing(mut self, loss: impl Into<String>) -> Self {
        self.losses.push(loss.into());
        self
    }
}

pub(super) fn fit(types: &Spellings, value: ValueType) -> Translatable<Fitted> {
    let as_text = |text| Some(fit(types, text).ok()?.losing("its values are kept as text"));
    let without_zone = |value| Some(fit(types, value).ok()?.losing("its time zone is not kept"));
    let fitted = match value {
        ValueType::Boolean => only(&types.boolean),
        ValueType::Integer { min, max } => integer(types, min, max)
            .or_else(|| decimal(types, min.unsigned_abs().max(max.unsigned_abs()).checked_ilog10()? + 1, 0)),
        ValueType::Decimal { precision: Some(precision), scale } => decimal(types, precision, scale),
        ValueType::Decimal { precision: None, .. } => only(&types.floating_decimal),
        ValueType::Float { bits } => sized(&types.float, Some(bits.into()), "bits"),
        ValueType::Text { length, padding } => {
            string((padding == Padding::ToLength).then_some(&types.padded_text), &types.text, length)
        }
        ValueType::Binary { length, padding } => {
            string((padding == Padding::ToLength).then_some(&types.padded_binary), &types.binary, length)
        }
        ValueType::Date => only(&types.date),
        ValueType::Time { digits, zone: Zone::Without } => {
            clock(&types.time, digits).or_else(|| as_text(SHORT_TEXT))
        }
        ValueType::Time { digits, zone: Zone::With } => clock(&types.zoned_time, digits)
            .or_else(|| without_zone(ValueType::Time { digits, zone: Zone::Without })),
        ValueType::Timestamp { digits, zone: Zone::Without } => clock(&types.timestamp, digits),
        ValueType::Timestamp { digits, zone: Zone::With } => clock(&types.zoned_timestamp, digits)
            .or_else(|| without_zone(ValueType::Timestamp { digits, zone: Zone::Without })),
        ValueType::Interval => only(&types.interval).or_else(|| as_text(SHORT_TEXT)),
        ValueType::Uuid => only(&types.uuid).or_else(|| as_text(UUID_TEXT)),
        ValueType::Json => only(&types.json).or_else(|| as_text(ANY_TEXT)),
        ValueType::Xml => only(&types.xml).or_else(|| as_text(ANY_TEXT)),
    };
    fitted.ok_or_else(|| Unsupported::no_counterpart("its type"))
}

/// Returns the type for an auto-numbered column, which must be one of the engine's integer types.
pub(super) fn fit_integer(types: &Spellings, value: ValueType) -> Translatable<Fitted> {
    let whole = value.bounds().and_then(|(min, max)| integer(types, min, max));
    whole
        .or_else(|| sized(&types.integer, None, "bits"))
        .ok_or_else(|| Unsupported::no_counterpart("its type"))
}

/// Returns a shorter type for a value whose usual type is too large for a key.
pub(super) fn fit_for_key(types: &Spellings, value: ValueType, length: Option<u64>) -> Translatable<Fitted> {
    Ok(narrowed(types, value, length)?.losing("it is in a key, so longer values do not fit"))
}

/// Returns a shorter type for a value whose usual type is too large to be compared.
pub(super) fn fit_for_check(types: &Spellings, value: ValueType) -> Translatable<Fitted> {
    Ok(narrowed(types, value, None)?.losing("it is in a check, so longer values do not fit"))
}

/// Returns a text or binary type of `length`. Without a `length`, returns the longest type that is not large.
fn narrowed(types: &Spellings, value: ValueType, length: Option<u64>) -> Translatable<Fitted> {
    let spellings = if matches!(value, ValueType::Binary { .. }) { &types.binary } else { &types.text };
    let longest =
        || spellings.iter().filter(|spelling| !spelling.large).filter_map(|spelling| spelling.up_to).max();
    sized(spellings, length.or_else(longest), "characters or bytes")
        .ok_or_else(|| Unsupported::no_counterpart("its type"))
}

pub(super) fn stated_length(value: ValueType) -> Option<u64> {
    match value {
        ValueType::Text { length, .. } | ValueType::Binary { length, .. } => length,
        _ => None,
    }
}

fn integer(types: &Spellings, min: i128, max: i128) -> Option<Fitted> {
    let bits = |bound: i128| u64::from(i128::BITS - bound.max(!bound).leading_zeros());
    let unsigned = types.unsigned.iter().find(|spelling| min == 0 && spelling.up_to == Some(bits(max)));
    let signed = || types.integer.iter().find(|spelling| spelling.holds(Some(bits(min).max(bits(max)) + 1)));
    unsigned.or_else(signed).map(|spelling| spelled(spelling, 0, 0))
}

/// Returns a decimal type. Excess digits are taken from before the point, so that a value fails instead of being
/// rounded.
fn decimal(types: &Spellings, precision: u32, scale: u32) -> Option<Fitted> {
    let wanted = u64::from(precision.max(scale));
    let spelling =
        types.decimal.iter().find(|spelling| spelling.holds(Some(wanted))).or(types.decimal.last())?;
    let digits = spelling.up_to.map_or(wanted, |limit| limit.min(wanted));
    let kept_scale = u64::from(types.max_scale.map_or(scale, |limit| limit.min(scale))).min(digits);
    let fitted = spelled(spelling, digits, kept_scale);
    Some(match (digits < wanted, kept_scale < scale.into()) {
        (_, true) => fitted.losing(format!("it keeps only {kept_scale} digits after the point")),
        (true, _) => fitted.losing(format!("it keeps only {digits} digits")),
        _ => fitted,
    })
}

fn string(padded: Option<&Vec<Spelling>>, varying: &[Spelling], length: Option<u64>) -> Option<Fitted> {
    let padded =
        padded.and_then(|padded| padded.iter().find(|spelling| length.is_some() && spelling.holds(length)));
    match padded {
        Some(spelling) => Some(spelled(spelling, length?.max(1), 0)),
        None => sized(varying, length.map(|length| length.max(1)), "characters or bytes"),
    }
}

fn clock(spellings: &[Spelling], digits: u32) -> Option<Fitted> {
    sized(spellings, Some(digits.into()), "digits after the seconds")
}

fn only(spellings: &[Spelling]) -> Option<Fitted> {
    spellings.first().map(|spelling| spelled(spelling, 0, 0))
}

/// Returns the first type that is large enough or, if none is, the largest with a warning.
fn sized(spellings: &[Spelling], size: Option<u64>, unit: &str) -> Option<Fitted> {
    if let Some(spelling) = spellings.iter().find(|spelling| spelling.holds(size)) {
        return Some(spelled(spelling, size.unwrap_or_default(), 0));
    }
    let (largest, limit) = spellings.last().and_then(|last| Some((last, last.up_to?)))?;
    Some(spelled(largest, limit, 0).losing(format!("it keeps only {limit} {unit}")))
}

fn spelled(spelling: &Spelling, size: u64, scale: u64) -> Fitted {
    Fitted {
        sql: spelling.sql.fill(&[("n", &size.to_string()), ("scale", &scale.to_string())]),
        is_large: spelling.large,
        losses: Vec::from_iter(spelling.caveat.clone()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Portable;

    #[test]
    fn a_value_gets_the_smallest_type_that_holds_it_or_a_warning() {
        let mut settings: toml::Table = Portable::STANDARD.parse().unwrap();
        settings["types"]["zoned-timestamp"] = toml::Value::Array(Vec::new());
        let types = settings.try_into::<Portable>().unwrap().types;
        for (value, sql, losses) in [
            (ValueType::signed(16), "SMALLINT", 0),
            (ValueType::unsigned(16), "INTEGER", 0),
            (ValueType::unsigned(64), "DECIMAL(20,0)", 0),
            (ValueType::Decimal { precision: Some(50), scale: 4 }, "DECIMAL(38,4)", 1),
            (ValueType::Text { length: Some(300), padding: Padding::ToLength }, "VARCHAR(300)", 0),
            (ValueType::Timestamp { digits: 12, zone: Zone::With }, "TIMESTAMP(9)", 2),
            (ValueType::Uuid, "CHAR(36)", 1),
        ] {
            let fitted = fit(&types, value).unwrap();
            assert_eq!((fitted.sql.as_str(), fitted.losses.len()), (sql, losses), "{value:?}");
        }
    }
}
