//! Reads the output of `SCRIPT`, which has one statement per line, no `;`, and `\uXXXX` escapes for everything except
//! printable ASCII.

pub const HEADER: &str = "SET DATABASE UNIQUE NAME HSQLDB";

/// Converts a dump to plain SQL. Returns `None` if `script` is not a dump, or already has semicolons.
pub fn as_sql(script: &str) -> Option<String> {
    let first = script.lines().next()?;
    (first.starts_with(HEADER) && !first.contains(';'))
        .then(|| script.lines().map(|line| unescaped(line) + ";\n").collect())
}

fn unescaped(line: &str) -> String {
    let mut pieces = line.split("\\u");
    let mut units: Vec<_> = pieces.next().unwrap_or_default().encode_utf16().collect();
    for piece in pieces {
        let escape = piece
            .split_at_checked(4)
            .and_then(|(digits, rest)| Some((u16::from_str_radix(digits, 16).ok()?, rest)));
        match escape {
            Some((unit, rest)) => units.extend([unit].into_iter().chain(rest.encode_utf16())),
            None => units.extend("\\u".encode_utf16().chain(piece.encode_utf16())),
        }
    }
    String::from_utf16_lossy(&units)
}
