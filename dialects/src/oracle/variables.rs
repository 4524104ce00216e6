//! The substitution variables of SQL*Plus, which it replaces before it parses a line.

use rustc_hash::FxHashMap;

use super::sqlplus::command;

/// Replaces the defined variables. An undefined one is left alone, since it is most likely text in a string.
pub fn substitute(script: &str) -> Option<String> {
    if !script.contains('&') {
        return None;
    }
    let (mut values, mut is_on, mut text) = (FxHashMap::default(), true, String::with_capacity(script.len()));
    for line in script.split_inclusive('\n') {
        let line = if is_on { filled(line, &values) } else { line.to_owned() };
        let (_, arguments) =
            line.trim().trim_end_matches(';').split_once(char::is_whitespace).unwrap_or_default();
        match (command(line.trim_start()), arguments.split_whitespace().collect::<Vec<_>>().as_slice()) {
            (Some("DEFINE"), _) if let Some((name, value)) = arguments.split_once('=') => {
                values.insert(name.trim().to_uppercase(), value.trim().trim_matches(['\'', '"']).to_owned());
            }
            (Some("UNDEFINE"), names) => {
                values.retain(|defined, _| !names.iter().any(|name| name.eq_ignore_ascii_case(defined)))
            }
            (Some("SET"), [name, value])
                if ["DEFINE", "DEF", "SCAN"].iter().any(|setting| setting.eq_ignore_ascii_case(name)) =>
            {
                is_on = !value.eq_ignore_ascii_case("OFF");
            }
            _ => {}
        }
        text += &line;
    }
    Some(text)
}

/// Replaces `&name` and `&&name` in one line. A `.` after the name ends it and is removed too.
fn filled(mut line: &str, values: &FxHashMap<String, String>) -> String {
    let mut text = String::new();
    while let Some((before, after)) = line.split_once('&') {
        let named = after.strip_prefix('&').unwrap_or(after);
        let (name, rest) = named
            .split_at(named.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(named.len()));
        let (value, rest) = values
            .get(&name.to_uppercase())
            .map_or(("&", after), |value| (value.as_str(), rest.strip_prefix('.').unwrap_or(rest)));
        text.extend([before, value]);
        line = rest;
    }
    text + line
}
