//! Quoting.

pub fn quoted(name: &str) -> String {
    format!("[{}]", name.replace(']', "]]"))
}

pub fn qualified(schema: &str, name: &str) -> String {
    format!("{}.{}", quoted(schema), quoted(name))
}

/// A backslash at the end of a line joins that to the next, so one that is meant gets a second to do the joining.
pub fn literal(text: &str) -> String {
    let escaped = text.replace('\'', "''").replace("\\\n", "\\\\\n\n").replace("\\\r\n", "\\\\\r\n\r\n");
    format!("N'{escaped}'")
}
