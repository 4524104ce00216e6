//! Escapes `?` operators, such as jsonb's, by doubling them. Under Liquibase, PostgreSQL's driver would take a single
//! `?` for a parameter.

pub fn escaped(sql: &str) -> String {
    replace_outside_quotes(sql, "?", "??")
}

pub fn unescaped(sql: &str) -> String {
    replace_outside_quotes(sql, "??", "?")
}

fn replace_outside_quotes(sql: &str, from: &str, to: &str) -> String {
    let (mut result, mut rest) = (String::with_capacity(sql.len()), sql);
    while !rest.is_empty() {
        if let Some(after) = rest.strip_prefix(from) {
            result += to;
            rest = after;
        } else {
            let after = after_token(rest).unwrap_or_default();
            result += &rest[..rest.len() - after.len()];
            rest = after;
        }
    }
    result
}

/// Returns `text` after its first string, comment, word or other character, or `None` if that is not closed.
fn after_token(text: &str) -> Option<&str> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    let until = |start: usize, end: &str| text[start..].split_once(end).map(|(_, after)| after);
    let first = text.chars().next()?;
    let rest = &text[first.len_utf8()..];
    match first {
        '\'' | '"' => until(1, &text[..1]),
        'E' | 'e' if rest.starts_with('\'') => super::splitting::after_quote(&rest[1..], '\''),
        '-' if rest.starts_with('-') => until(2, "\n"),
        '/' if rest.starts_with('*') => until(2, "*/"),
        '$' if let Some(body) = rest.trim_start_matches(is_in_word).strip_prefix('$') => {
            let tag = &text[..text.len() - body.len()];
            until(tag.len(), tag)
        }
        _ if is_in_word(first) => Some(rest.trim_start_matches(|c| is_in_word(c) || c == '$')),
        _ => Some(rest),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_operators_are_doubled() {
        let quoted = r#"'?\' E'\'?' "?" $$?$$ $a$ $$? $a$ /*?*/ a$b$ $1 -- it's?"#;
        let (plain, doubled) = (format!("{quoted}\na ?| b ? c"), format!("{quoted}\na ??| b ?? c"));
        assert_eq!(escaped(&plain), doubled);
        assert_eq!(unescaped(&doubled), plain);
    }
}
