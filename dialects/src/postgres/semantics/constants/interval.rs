//! Normalizes intervals, which the server stores as separate counts of months, days and microseconds.

use ddlplan_model::Modifier;

const SECOND: f64 = 1e6;
const MINUTE: f64 = 60.0 * SECOND;
const HOUR: f64 = 60.0 * MINUTE;
const DAY: f64 = 24.0 * HOUR;
const DAYS_IN_MONTH: f64 = 30.0;
/// An `f64` represents whole microseconds exactly below this limit.
const EXACT: f64 = 9e15;

#[derive(Default)]
struct Interval {
    months: f64,
    days: f64,
    microseconds: f64,
}

/// Returns the canonical form of an interval. `modifiers` may name fields, as in `INTERVAL '1' DAY`. The last field is
/// the unit of a number that has none.
pub(super) fn canonical(text: &str, modifiers: &[Modifier]) -> Option<String> {
    let fields = modifiers.iter().find_map(|modifier| match modifier {
        Modifier::Word(fields) => Some(fields.to_ascii_lowercase()),
        Modifier::Number(_) | Modifier::Label(_) => None,
    });
    let text = text.to_ascii_lowercase();
    let mut interval = Interval::default();
    match text.strip_prefix('p') {
        Some(designators) => interval.add_iso(designators)?,
        None => interval.add_words(text.trim_start_matches('@'), fields.as_deref().unwrap_or("second"))?,
    }
    let Interval { months, days, microseconds } = interval.truncated(fields.as_deref().unwrap_or_default());
    let [months, days, microseconds] = [months, days, microseconds].map(|part| part.round_ties_even() + 0.0);
    (microseconds.abs() < EXACT).then(|| format!("{months} months {days} days {microseconds} microseconds"))
}

impl Interval {
    /// Discards all units smaller than the last of `fields`.
    fn truncated(self, fields: &str) -> Self {
        let whole = |amount: f64, unit: f64| (amount.round_ties_even() / unit).trunc() * unit;
        match fields.rsplit(' ').next() {
            Some("year") => Self { months: whole(self.months, 12.0), ..Self::default() },
            Some("month") => Self { months: self.months, ..Self::default() },
            Some("day") => Self { microseconds: 0.0, ..self },
            Some("hour") => Self { microseconds: whole(self.microseconds, HOUR), ..self },
            Some("minute") => Self { microseconds: whole(self.microseconds, MINUTE), ..self },
            _ => self,
        }
    }

    fn add_words(&mut self, text: &str, fields: &str) -> Option<()> {
        let (text, sign) = text.strip_suffix("ago").map_or((text, 1.0), |text| (text, -1.0));
        let mut words = text.split([' ', ',']).flat_map(split_units).peekable();
        words.peek()?;
        while let Some(word) = words.next() {
            let sign = if word.starts_with('-') { -sign } else { sign };
            let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
            if digits.contains(':') {
                let parts: Vec<f64> =
                    digits.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
                let lacks_hours = parts.len() == 2 && (fields == "minute to second" || digits.contains('.'));
                let units = &[HOUR, MINUTE, SECOND][usize::from(lacks_hours)..];
                self.microseconds +=
                    sign * parts.iter().zip(units).map(|(part, unit)| part * unit).sum::<f64>();
            } else if let Some((years, months)) = digits.split_once('-') {
                self.months += sign * (years.parse::<f64>().ok()? * 12.0 + months.parse::<f64>().ok()?);
            } else {
                let unit =
                    match words.next_if(|next| next.starts_with(|first: char| first.is_ascii_alphabetic())) {
                        Some(unit) => unit,
                        None if words.peek().is_some() => "day",
                        None => fields.rsplit(' ').next()?,
                    };
                self.add(sign * digits.parse::<f64>().ok()?, unit)?;
            }
        }
        Some(())
    }

    fn add_iso(&mut self, designators: &str) -> Option<()> {
        let (date, time) = designators.split_once('t').unwrap_or((designators, ""));
        for (part, meaning_of_m) in [(date, "month"), (time, "minute")] {
            let mut words = split_units(part);
            while let Some(amount) = words.next() {
                let unit = words.next()?;
                self.add(amount.parse().ok()?, if unit == "m" { meaning_of_m } else { unit })?;
            }
        }
        Some(())
    }

    /// Adds `amount` of `unit`. A fraction of a month carries into days, and a fraction of a day into microseconds.
    fn add(&mut self, amount: f64, unit: &str) -> Option<()> {
        match unit {
            "millennium" | "millennia" | "mil" | "mils" => {
                self.months += (amount * 12_000.0).round_ties_even()
            }
            "century" | "centuries" | "cent" | "c" => self.months += (amount * 1200.0).round_ties_even(),
            "decade" | "decades" | "dec" | "decs" => self.months += (amount * 120.0).round_ties_even(),
            "year" | "years" | "yr" | "yrs" | "y" => self.months += (amount * 12.0).round_ties_even(),
            "month" | "months" | "mon" | "mons" => {
                self.months += amount.trunc();
                self.add(amount.fract() * DAYS_IN_MONTH, "day")?;
            }
            "week" | "weeks" | "w" => self.add(amount * 7.0, "day")?,
            "day" | "days" | "d" => {
                self.days += amount.trunc();
                self.microseconds += amount.fract() * DAY;
            }
            "hour" | "hours" | "hr" | "hrs" | "h" => self.microseconds += amount * HOUR,
            "minute" | "minutes" | "min" | "mins" | "m" => self.microseconds += amount * MINUTE,
            "second" | "seconds" | "sec" | "secs" | "s" => self.microseconds += amount * SECOND,
            "millisecond" | "milliseconds" | "msec" | "msecs" | "ms" => self.microseconds += amount * 1e3,
            "microsecond" | "microseconds" | "usec" | "usecs" | "us" => self.microseconds += amount,
            _ => return None,
        }
        Some(())
    }
}

/// Splits a word such as `1h30m` into its numbers and units.
fn split_units(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_unit = word.chars().next()?.is_ascii_alphabetic();
        let run;
        (run, word) = word
            .split_at(word.find(|next: char| next.is_ascii_alphabetic() != is_unit).unwrap_or(word.len()));
        Some(run)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(text: &str) -> String {
        canonical(text, &[]).unwrap()
    }

    #[test]
    fn spellings_of_one_value_agree() {
        for (written, printed) in [
            ("90 minutes", "01:30:00"),
            ("1h30m", "01:30:00"),
            ("P1Y2MT3M", "1 year 2 mons 00:03:00"),
            ("1.5 weeks", "10 days 12:00:00"),
            ("@ 1 day 2 hours ago", "-1 days -02:00:00"),
            ("0", "00:00:00"),
        ] {
            assert_eq!(stored(written), stored(printed), "{written}");
        }
        assert_eq!(canonical("2", &[Modifier::Word("day".into())]), Some(stored("2 days")));
    }

    #[test]
    fn a_day_is_not_twenty_four_hours() {
        assert_ne!(stored("1 day"), stored("24 hours"));
        assert_ne!(stored("1 month"), stored("30 days"));
    }
}
