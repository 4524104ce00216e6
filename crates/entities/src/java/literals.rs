//! Parses Java's literals. Each function returns `None` for a malformed one.

const BLOCK_QUOTES: &str = "\"\"\"";

pub fn string(literal: &str) -> Option<String> {
    match literal.strip_prefix(BLOCK_QUOTES) {
        Some(block) => unescaped(&unindented(block.strip_suffix(BLOCK_QUOTES)?.split_once('\n')?.1)),
        None => unescaped(literal.strip_prefix('"')?.strip_suffix('"')?),
    }
}

pub fn character(literal: &str) -> Option<char> {
    unescaped(literal.strip_prefix('\'')?.strip_suffix('\'')?)?.parse().ok()
}

pub fn integer(literal: &str) -> Option<i64> {
    let digits = literal.trim_end_matches(['l', 'L']).replace('_', "").to_ascii_lowercase();
    match digits.split_at_checked(2) {
        Some(("0x", rest)) => i64::from_str_radix(rest, 16).ok(),
        Some(("0b", rest)) => i64::from_str_radix(rest, 2).ok(),
        _ => i64::from_str_radix(&digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

/// Removes the margin of a text block. The line of the closing quotes counts for the margin, even if it is blank.
fn unindented(block: &str) -> String {
    let lines: Vec<_> = block.split('\n').collect();
    let indent = |line: &&str| line.len() - line.trim_ascii_start().len();
    let counted = lines.iter().filter(|line| !line.trim_ascii().is_empty()).chain(lines.last());
    let margin = counted.map(indent).min().unwrap_or(0);
    let bare = lines.iter().map(|line| line.get(margin..).unwrap_or_default().trim_ascii_end());
    bare.collect::<Vec<_>>().join("\n")
}

/// Decodes escape sequences. It works in UTF-16, because two `\u` escapes may form one character.
fn unescaped(mut text: &str) -> Option<String> {
    let mut units = Vec::new();
    while let Some((plain, escape)) = text.split_once('\\') {
        units.extend(plain.encode_utf16());
        let (unit, length) = match escape.bytes().next()? {
            b'u' => {
                let start = escape.len() - escape.trim_start_matches('u').len();
                (Some(u16::from_str_radix(escape.get(start..start + 4)?, 16).ok()?), start + 4)
            }
            first @ b'0'..=b'7' => {
                let digits = escape.bytes().take(if first <= b'3' { 3 } else { 2 });
                let length = digits.take_while(|digit| matches!(digit, b'0'..=b'7')).count();
                (Some(u16::from_str_radix(&escape[..length], 8).ok()?), length)
            }
            b'\n' => (None, 1),
            letter => {
                let position = b"btnfrs\"'\\".iter().position(|known| *known == letter)?;
                (Some(b"\x08\t\n\x0c\r \"'\\"[position].into()), 1)
            }
        };
        units.extend(unit);
        text = &escape[length..];
    }
    units.extend(text.encode_utf16());
    String::from_utf16(&units).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_undone() {
        assert_eq!(string(r#""a\t\"\\n\101\u00e9\uD83D\uDE00""#).unwrap(), "a\t\"\\nAé😀");
        assert_eq!([r#""\q""#, r#""\u12""#, r#""\uD83D""#, r#""\é""#].map(string), [const { None }; 4]);
    }

    #[test]
    fn a_text_block_loses_its_margin() {
        let block = "\"\"\"\r\n    one \\\r\n    line\r\n\r\n      two\\s\r\n    \"\"\"";
        assert_eq!(string(block).unwrap(), "one line\n\n  two \n");
    }

    #[test]
    fn integers_come_in_four_bases() {
        assert_eq!(["1_000L", "0xFF", "0b11", "017", "0"].map(integer), [1000, 255, 3, 15, 0].map(Some));
    }
}
