//! A position in a source file, and the snippet that shows it.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::redact::redact_line;

/// A longer line is truncated to about this many columns around the position.
const SNIPPET_WIDTH: usize = 160;

/// A position in a source file. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    file: String,
    line: usize,
    column: usize,
    text: String,
}

/// The line around a byte offset. The line number and the column count from 1, and columns count characters.
#[derive(Clone, Copy, Debug)]
pub struct SourceLine<'a> {
    pub number: usize,
    pub column: usize,
    pub text: &'a str,
}

impl<'a> SourceLine<'a> {
    /// Finds the line around `offset` by counting the line breaks before it.
    pub fn at(text: &'a str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let start = before.rfind('\n').map_or(0, |position| position + 1);
        Self {
            number: before.matches('\n').count() + 1,
            column: before[start..].chars().count() + 1,
            text: text[start..].lines().next().unwrap_or_default(),
        }
    }

    pub fn in_file(self, file: impl Into<String>) -> Location {
        Location { file: file.into(), line: self.number, column: self.column, text: self.text.to_owned() }
    }
}

impl Location {
    /// Returns the name that the file was given when it was read.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Returns the line number, counting from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Returns the column in characters, counting from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// Returns the whole source line as it is written, so it may hold a password.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Draws the line with a caret under the column.
    pub(super) fn snippet(&self) -> String {
        // Passwords are masked first, since truncation could remove the keyword that identifies one.
        let (text, column) = redact_line(&self.text, self.column);
        let shown: String = (text.chars().skip(column.saturating_sub(2 * SNIPPET_WIDTH)))
            .take(4 * SNIPPET_WIDTH)
            .map(|character| if character.is_control() { ' ' } else { character })
            .collect();
        let characters_before = column.min(2 * SNIPPET_WIDTH) - 1;
        let offset = shown.char_indices().nth(characters_before).map_or(shown.len(), |(offset, _)| offset);
        let snippet = Snippet::source(shown)
            .line_start(self.line)
            .annotation(AnnotationKind::Primary.span(offset..offset));
        Renderer::plain()
            .term_width(SNIPPET_WIDTH)
            .render(&[Group::with_level(Level::ERROR).element(snippet)])
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn snippet(text: &str, marked: &str) -> String {
        SourceLine::at(text, text.find(marked).unwrap()).in_file("a.sql").snippet()
    }

    #[test]
    fn the_caret_stands_under_its_character_after_wide_ones() {
        assert_eq!(snippet("\n注文 x", "x"), "  |\n2 | 注文 x\n  |      ^");
    }

    #[test]
    fn a_long_line_is_cut_around_the_caret() {
        let drawn = snippet(&format!("{}here{}", "é, ".repeat(5000), ", é".repeat(5000)), "here");
        let [_, line, caret] = drawn.lines().collect::<Vec<_>>()[..] else { panic!("{drawn}") };
        assert!(line.chars().count() <= SNIPPET_WIDTH, "{line}");
        assert!(
            line.chars().skip(caret.find('^').unwrap()).collect::<String>().starts_with("here"),
            "{drawn}"
        );
    }

    #[test]
    fn any_offset_can_be_drawn() {
        let text = format!("\n \t\r\n{}PASSWORD 'é注'\u{200d}\u{301}x\n", " ".repeat(400));
        for offset in 0..=text.len() + 1 {
            let drawn = SourceLine::at(&text, offset).in_file("a.sql").snippet();
            assert!(drawn.contains('^') && !drawn.contains('注'), "{drawn}");
        }
    }
}
