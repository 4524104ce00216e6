//! Normalizes dates and times written in formats that mean the same under every `DateStyle`.
//!
//! A time without a zone is assumed to be in UTC, because the server's time zone is unknown.

use jiff::SignedDuration;
use jiff::civil::{Date, Time};

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
    "november", "december",
];

pub(super) fn canonical(text: &str, type_name: &str) -> Option<String> {
    let text = text.to_ascii_lowercase();
    let text = match text.as_str() {
        "infinity" | "+infinity" => return Some("infinity".to_owned()),
        "-infinity" => return Some(text),
        "epoch" => "1970-01-01",
        "allballs" => "00:00",
        other => other,
    };
    if let "time" | "timetz" = type_name {
        let (time, offset) = time_and_offset(text)?;
        return Some(if type_name == "time" { time.to_string() } else { format!("{time} offset {offset}") });
    }
    let (day, rest) = date_with_month_name(text).or_else(|| {
        let (day, rest) = text.split_once([' ', 't']).unwrap_or((text, ""));
        Some((date(day)?, rest))
    })?;
    let (time, offset) = match rest.trim() {
        zone if let Some(offset) = offset(zone) => (Time::midnight(), offset),
        rest => time_and_offset(rest)?,
    };
    match type_name {
        "date" => Some(day.to_string()),
        "timestamp" => Some(day.to_datetime(time).to_string()),
        _ => Some(day.to_datetime(time).checked_sub(SignedDuration::from_secs(offset)).ok()?.to_string()),
    }
}

pub(super) fn next_day(day: &str) -> Option<Date> {
    date(day)?.tomorrow().ok()
}

fn date(text: &str) -> Option<Date> {
    let (year, month, day) = match *text.split(['-', '/', '.']).collect::<Vec<_>>() {
        [year, month, day] if year.len() == 4 => (year, month, day),
        [packed] if packed.len() == 8 => (packed.get(..4)?, packed.get(4..6)?, packed.get(6..)?),
        _ => return None,
    };
    Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
}

/// Parses a date such as `Jan 8, 1999` or `08-Jan-1999`. Returns the date and the remaining text.
fn date_with_month_name(text: &str) -> Option<(Date, &str)> {
    let mut rest = text;
    let [first, second, third] = [(); 3].map(|()| {
        let start = rest.trim_start_matches([' ', ',', '-']);
        let word;
        (word, rest) = start.split_at(start.find([' ', ',', '-']).unwrap_or(start.len()));
        word
    });
    let number = |word: &str| (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && name.starts_with(word));
    let (year, (month, _), day) = match (number(first), number(second)) {
        (Some(month), _) => (third, month, second),
        (_, month) if first.len() == 4 => (first, month?, third),
        (_, month) => (third, month?, first),
    };
    let year = Some(year).filter(|year| year.len() == 4)?;
    Some((Date::new(year.parse().ok()?, month, day.parse().ok()?).ok()?, rest))
}

/// Parses a time of day. Returns it with its zone's offset from UTC in seconds.
fn time_and_offset(text: &str) -> Option<(Time, i64)> {
    let is_clock = |character: char| character.is_ascii_digit() || character == ':' || character == '.';
    let (clock, rest) = text.split_at(text.find(|character| !is_clock(character)).unwrap_or(text.len()));
    let (clock, fraction) = clock.split_once('.').unwrap_or((clock, ""));
    let (hour, minute, second): (i8, _, _) = match *clock.split(':').collect::<Vec<_>>() {
        [hour, minute] if fraction.is_empty() => (hour.parse().ok()?, minute, "0"),
        [hour, minute, second] if fraction.len() <= 6 => (hour.parse().ok()?, minute, second),
        _ => return None,
    };
    let (hour, zone) = match rest.trim().split_at_checked(2) {
        Some(("am", zone)) => (hour % 12, zone),
        Some(("pm", zone)) => (hour % 12 + 12, zone),
        _ => (hour, rest),
    };
    let time =
        Time::new(hour, minute.parse().ok()?, second.parse().ok()?, format!("{fraction:0<9}").parse().ok()?);
    Some((time.ok()?, offset(zone.trim())?))
}

fn offset(zone: &str) -> Option<i64> {
    if matches!(zone, "" | "z" | "utc" | "gmt" | "zulu") {
        return Some(0);
    }
    let digits = zone.strip_prefix(['+', '-'])?;
    let packed = || if digits.len() == 4 { digits.split_at_checked(2) } else { Some((digits, "0")) };
    let (hours, minutes) = digits.split_once(':').or_else(packed)?;
    let hours = hours.parse::<u8>().ok().filter(|hours| *hours < 16)?;
    let seconds = i64::from(hours) * 3600 + i64::from(minutes.parse::<u8>().ok()?) * 60;
    Some(if zone.starts_with('-') { -seconds } else { seconds })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zone_counts_only_for_a_type_that_has_one() {
        let both = |type_name| {
            ["2024-3-1 1:30+0200", "2024-02-29T23:30:00.0Z"].map(|text| canonical(text, type_name).unwrap())
        };
        assert_eq!(both("timestamptz"), ["2024-02-29T23:30:00"; 2]);
        assert_eq!(both("timestamp"), ["2024-03-01T01:30:00", "2024-02-29T23:30:00"]);
    }

    #[test]
    fn what_depends_on_settings_is_left_alone() {
        for text in ["01/02/2024", "now", "2024-01-02 03:04 Europe/Oslo", "2024-01-02 BC"] {
            assert_eq!(canonical(text, "timestamptz"), None, "{text}");
        }
    }
}
