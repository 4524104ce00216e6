//! Splits an array literal such as `'{a, "b c", NULL}'` into its elements.

use std::ops::Range;

#[derive(Debug, PartialEq)]
pub(super) enum Element {
    Open,
    Close,
    Null,
    /// A value and its byte range in the literal, excluding any quotes.
    Value(String, Range<usize>),
}

/// Returns the elements of an array literal, or `None` if it is invalid or has explicit bounds.
pub(super) fn elements(literal: &str) -> Option<Vec<Element>> {
    literal.trim_start().starts_with('{').then_some(())?;
    let mut elements = Vec::new();
    let mut characters = literal.char_indices().peekable();
    while let Some((start, first)) = characters.next() {
        elements.push(match first {
            '{' => Element::Open,
            '}' => Element::Close,
            _ if first == ',' || first.is_ascii_whitespace() => continue,
            '"' => {
                let mut value = String::new();
                loop {
                    match characters.next()? {
                        (end, '"') => break Element::Value(value, start + 1..end),
                        (_, '\\') => value.push(characters.next()?.1),
                        (_, character) => value.push(character),
                    }
                }
            }
            _ => {
                while characters.next_if(|(_, next)| !matches!(next, ',' | '}')).is_some() {}
                let value = literal[start..characters.peek()?.0].trim_ascii_end();
                if value.contains(['\\', '"', '{']) {
                    return None;
                }
                match value.eq_ignore_ascii_case("null") {
                    true => Element::Null,
                    false => Element::Value(value.to_owned(), start..start + value.len()),
                }
            }
        });
    }
    Some(elements)
}

#[cfg(test)]
mod tests {
    use super::Element::*;
    use super::*;

    #[test]
    fn quoted_null_is_a_string() {
        let expected = [Open, Value("a b".into(), 2..5), Value("null".into(), 8..12), Null, Close];
        assert_eq!(elements(r#"{ a b ,"null",Null}"#).unwrap(), expected);
        assert_eq!(elements(r#"{"a}"#), None);
    }
}
