//! Splits scripts into statements and lists into items, preserving their text.

/// Splits a script into statements, without their `;`. A `;` inside `BEGIN ATOMIC … END` does not end a statement.
pub fn statements(script: &str) -> Vec<&str> {
    let tokens = tokens(script);
    let is = |index: usize, keywords: &[&str]| {
        tokens
            .get(index)
            .is_some_and(|(_, token)| keywords.iter().any(|keyword| token.eq_ignore_ascii_case(keyword)))
    };
    let (mut statements, mut start, mut depth) = (Vec::new(), None, 0_u32);
    for (index, &(at, token)) in tokens.iter().enumerate() {
        if token == ";" && depth == 0 {
            statements.extend(start.take().map(|start| &script[start..at]));
            continue;
        }
        start.get_or_insert(at);
        let opens_case = is(index, &["CASE"]) && !is(index.wrapping_sub(1), &["END"]);
        if opens_case || is(index, &["BEGIN"]) && is(index + 1, &["ATOMIC"]) {
            depth += 1;
        } else if is(index, &["END"]) && !is(index + 1, &["IF", "WHILE", "LOOP", "FOR", "REPEAT"]) {
            depth = depth.saturating_sub(1);
        }
    }
    statements.extend(start.map(|start| &script[start..]));
    statements
}

/// Splits `sql` at its first parenthesised list. Returns the text before it, its items, and the text after it.
pub fn list(sql: &str) -> Option<(&str, Vec<&str>, &str)> {
    let (mut head, mut items, mut start, mut depth) = ("", Vec::new(), 0, 0);
    for (at, token) in tokens(sql) {
        match (token, depth) {
            ("(", 0) => (head, start, depth) = (&sql[..at], at + 1, 1),
            ("(" | "[", _) => depth += 1,
            (")", 1) => {
                items.push(&sql[start..at]);
                return Some((head, items, &sql[at + 1..]));
            }
            (")" | "]", _) => depth -= 1,
            (",", 1) => items.push(&sql[std::mem::replace(&mut start, at + 1)..at]),
            _ => {}
        }
    }
    None
}

/// Returns the words, quoted strings and symbols in `sql`, with their offsets. A doubled quote splits a string into
/// two tokens, which is harmless here.
fn tokens(sql: &str) -> Vec<(usize, &str)> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = sql[at..].chars().next() {
        let rest = &sql[at..];
        let through = |opening: usize, closing: &str| {
            rest[opening..].find(closing).map_or(rest.len(), |end| opening + end + closing.len())
        };
        let (length, is_token) = match first {
            '-' if rest.starts_with("--") => (through(2, "\n"), false),
            '/' if rest.starts_with("/*") => (through(2, "*/"), false),
            '\'' | '"' => (through(1, &rest[..1]), true),
            _ if in_word(first) => (rest.find(|c| !in_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        if is_token {
            tokens.push((at, &rest[..length]));
        }
        at += length;
    }
    tokens
}
