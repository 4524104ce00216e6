//! Strings with Java's escapes, in which doubling a quote does not escape it.

use std::fmt::Write;

use super::literal::escaped;

/// Returns the value of the string `token`, or `None` if it contains an unpaired surrogate.
pub(super) fn value(token: &str) -> Option<String> {
    let quoted = token.trim_start_matches(char::is_alphabetic);
    let (mut rest, mut units) = (quoted.get(1..quoted.len() - 1)?, Vec::new());
    while let Some((plain, escape)) = rest.split_once('\\') {
        units.extend(plain.encode_utf16());
        let number = |digits: std::ops::Range<usize>, radix| {
            let text = escape.get(digits.clone()).filter(|text| !text.starts_with('+'))?;
            Some((u16::from_str_radix(text, radix).ok()?, digits.end))
        };
        let first = escape.chars().next()?;
        let numbered = match first {
            'u' => number(1..5, 16),
            '0' | '1' => number(0..3, 8),
            _ => None,
        };
        match (numbered, first) {
            (Some((unit, _)), _) => units.push(unit),
            // `\%` and `\_` keep their backslash, for `LIKE` patterns.
            (None, '%' | '_') => units.extend([b'\\', first as u8].map(u16::from)),
            (None, _) => units.extend_from_slice(escaped(first).encode_utf16(&mut [0; 2])),
        }
        rest = &escape[numbered.map_or(first.len_utf8(), |(_, length)| length)..];
    }
    units.extend(rest.encode_utf16());
    String::from_utf16(&units).ok()
}

/// Returns `text` as a one-line string literal. It escapes anything that a client could mistake for a variable or a
/// statement terminator.
pub fn java_string(text: &str) -> String {
    let mut literal = String::from('\'');
    for (at, character) in text.char_indices() {
        let is_for_client = character == ';' || text[at..].starts_with("${");
        match character {
            // Some clients count the quotes of both kinds.
            '\\' | '\'' | '"' => literal.extend(['\\', character]),
            '\n' => literal.push_str("\\n"),
            '\r' => literal.push_str("\\r"),
            '\t' => literal.push_str("\\t"),
            _ if is_for_client || character.is_ascii_control() => {
                write!(literal, "\\{:03o}", u32::from(character)).expect("writing to a string cannot fail");
            }
            _ => literal.push(character),
        }
    }
    literal + "'"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_written_is_read_back() {
        let text = "it's; ${x} \\_ \\u0041\n\u{1}7 é 🌱";
        assert_eq!(java_string(text), r"'it\'s\073 \044{x} \\_ \\u0041\n\0017 é 🌱'");
        assert_eq!(value(&java_string(text)).as_deref(), Some(text));
    }

    #[test]
    fn escapes_are_those_of_java() {
        assert_eq!(value(r#""\u0001\054\;\0\%\ud83c\udf31""#).as_deref(), Some("\u{1},;\0\\%🌱"));
        assert_eq!(value(r"'\ud83c'"), None);
    }
}
