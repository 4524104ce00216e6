//! Extracts sections of migration files. Other lines are blanked, so that line numbers stay the same.

/// Returns the comments and blank lines that `text` starts with.
pub fn header(text: &str) -> impl Iterator<Item = &str> {
    let is_remark = |line: &str| line.is_empty() || line.starts_with("--") || line.starts_with('#');
    text.lines().take_while(move |line| is_remark(line.trim_start()))
}

/// A line that means something to a runner.
#[derive(Clone, Copy, PartialEq)]
pub enum Marker {
    Up,
    Down,
    /// A marker that ends a statement, which then needs no `;`.
    EndOfStatement,
    Other,
}

/// Returns the lines between each `Up` marker and the next `Down`, or `None` if there is no `Up`.
pub fn up_sections(text: &str, marker: impl Fn(&str) -> Option<Marker>) -> Option<String> {
    let (mut kept, mut is_up, mut has_up) = (String::with_capacity(text.len()), false, false);
    for line in text.lines() {
        match marker(line) {
            Some(Marker::Up) => (is_up, has_up) = (true, true),
            Some(Marker::Down) if is_up => {
                kept.push(';');
                is_up = false;
            }
            Some(Marker::EndOfStatement) if is_up => kept.push(';'),
            None if is_up => kept.push_str(line),
            _ => {}
        }
        kept.push('\n');
    }
    has_up.then_some(kept)
}

/// Returns the lines between each `Down` marker and the next `Up`, or `None` if there is no `Down`.
pub fn down_sections(text: &str, marker: impl Fn(&str) -> Option<Marker>) -> Option<String> {
    up_sections(text, |line| {
        Some(match marker(line)? {
            Marker::Up => Marker::Down,
            Marker::Down => Marker::Up,
            other => other,
        })
    })
}

/// Returns the text after `prefix`, ignoring case, or `None` if `text` does not start with it.
pub fn after<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}
