//! Normalizes integers and decimal numbers.

use ddlplan_model::DataType;
use ddlplan_read::analysis::{Head, Term};

/// A number with a larger exponent is left as written rather than expanded into zeros.
const MAX_EXPONENT: u32 = 1000;

/// Returns the constant for a numeric literal, typed as the first of `integer`, `bigint` and `numeric` that holds it.
pub fn number(digits: &str) -> Term {
    let (value, type_name) = match integer(digits) {
        Some(value) if i32::try_from(value).is_ok() => (value.to_string(), "integer"),
        Some(value) if i64::try_from(value).is_ok() => (value.to_string(), "bigint"),
        _ => (decimal(digits).unwrap_or_else(|| digits.to_owned()), "numeric"),
    };
    Term::leaf(Head::Constant(value)).typed(DataType::builtin(type_name))
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

pub(super) fn integer(text: &str) -> Option<i128> {
    let (is_negative, digits) = split_sign(text);
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0o" | "0O", digits)) => (8, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, digits),
    };
    let magnitude = i128::try_from(u128::from_str_radix(&digits.replace('_', ""), radix).ok()?).ok()?;
    Some(if is_negative { -magnitude } else { magnitude })
}

/// Returns a decimal number written without an exponent. Trailing zeros are kept, as they are on the server.
pub(super) fn decimal(text: &str) -> Option<String> {
    if let Some(whole) = integer(text) {
        return Some(whole.to_string());
    }
    let text = text.replace('_', "").to_ascii_lowercase();
    let (is_negative, unsigned) = split_sign(&text);
    let sign = if is_negative { "-" } else { "" };
    match unsigned {
        "nan" => return Some(text),
        "inf" | "infinity" => return Some(format!("{sign}infinity")),
        _ => {}
    }
    let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let scale = i64::try_from(fraction.len()).ok()? - i64::from(exponent);
    let (zeros, scale) = (usize::try_from(-scale).unwrap_or(0), usize::try_from(scale).unwrap_or(0));
    let digits = digits + &"0".repeat(zeros);
    let significant = digits.trim_start_matches('0');
    let padded = "0".repeat((scale + 1).saturating_sub(significant.len())) + significant;
    let (whole, fraction) = padded.split_at(padded.len() - scale);
    let sign = if significant.is_empty() { "" } else { sign };
    Some(format!("{sign}{whole}{}{fraction}", if scale > 0 { "." } else { "" }))
}

/// Rounds a number to `scale` decimal places. Halves round away from zero.
pub(super) fn with_scale(text: &str, scale: i64) -> Option<String> {
    let decimal = decimal(text)?;
    let (is_negative, unsigned) = split_sign(&decimal);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let kept = usize::try_from(scale).ok().filter(|scale| *scale <= MAX_EXPONENT as usize)? + 1;
    let tenths: i128 = format!("{whole}{fraction:0<kept$.kept$}").parse().ok()?;
    let units = tenths.checked_add(5)? / 10;
    self::decimal(&format!("{}e-{scale}", if is_negative { -units } else { units }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_keep_their_scale() {
        for (written, stored) in [
            (".5", "0.5"),
            ("1.50", "1.50"),
            ("1e3", "1000"),
            ("1.50E-2", "0.0150"),
            ("-0.0", "0.0"),
            ("5.", "5"),
            ("0x1F", "31"),
        ] {
            assert_eq!(decimal(written).as_deref(), Some(stored));
        }
        assert_eq!(decimal("1e999999999"), None);
    }

    #[test]
    fn a_scale_pads_or_rounds() {
        let rounded = ["1.5", "-1.555", "1.999", "0.004"].map(|text| with_scale(text, 2).unwrap());
        assert_eq!(rounded, ["1.50", "-1.56", "2.00", "0.00"]);
    }
}
