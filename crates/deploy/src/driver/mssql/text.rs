//! Quotes names and strings.

pub fn quoted(name: &str) -> String {
    format!("[{}]", name.replace(']', "]]"))
}

pub fn qualified(schema: &str, name: &str) -> String {
    format!("{}.{}", quoted(schema), quoted(name))
}

/// Returns a string literal. A backslash before a line break is a line continuation, so both are doubled.
pub fn literal(text: &str) -> String {
    let escaped = text.replace('\'', "''").replace("\\\n", "\\\\\n\n").replace("\\\r\n", "\\\\\r\n\r\n");
    format!("N'{escaped}'")
}
