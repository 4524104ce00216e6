//! Leaves out a dump's rows while it is being read, so that only its DDL is ever in memory.

use std::borrow::Cow;
use std::io::{self, Read};

use ddlplan_model::Origin;
use rustc_hash::FxHashSet;

use super::excerpt::Excerpt;
use crate::session::Outside;
use crate::{Cursor, Session, Splitter, Statement, Syntax};

const WINDOW_BYTES: usize = 1 << 20;

/// A script that reads as `input` does, with the same line numbers, and lacks its rows. Whatever is in doubt is
/// kept, and so is any fault, for the reader to report. In `input`, a byte that looks like ASCII has to be that.
pub fn without_rows(mut input: impl Read, syntax: &dyn Syntax) -> io::Result<Vec<u8>> {
    // What such a client sends may rest on any earlier line, and need not be one statement.
    if syntax.client().is_some() {
        let mut all = Vec::new();
        return input.read_to_end(&mut all).map(|_| all);
    }
    let nothing = FxHashSet::default();
    let session = Session::new(syntax, syntax.empty_schema(), Outside::Listed(&nothing));
    let mut sieve = Sieve { session, delimiter: String::new(), excerpt: Excerpt::default() };
    let mut pending = Vec::new();
    loop {
        // Doubling keeps the work linear in a statement that is longer than the window.
        let wanted = WINDOW_BYTES.max(pending.len()) as u64;
        if input.by_ref().take(wanted).read_to_end(&mut pending)? == 0 {
            sieve.excerpt.keep(&pending);
            return Ok(sieve.excerpt.into_bytes());
        }
        let whole_lines = memchr::memrchr(b'\n', &pending).map_or(0, |last| last + 1);
        let settled = sieve.pass(&pending[..whole_lines]);
        pending.drain(..settled);
    }
}

/// What carries over from one window to the next.
struct Sieve<'s> {
    /// Follows the statements that change how later ones are cut.
    session: Session<'s>,
    delimiter: String,
    excerpt: Excerpt,
}

impl Sieve<'_> {
    /// Gives how many bytes it has kept or left out. The rest is a statement that `lines` do not finish.
    fn pass(&mut self, lines: &[u8]) -> usize {
        let (text, mut settled) = (same_length_text(lines), 0);
        loop {
            let (text, bytes) = (&text[settled..], &lines[settled..]);
            let taken = if self.session.rows_follow {
                self.inline_rows(text, bytes)
            } else {
                self.statement(text, bytes)
            };
            match taken {
                Some(length) => settled += length,
                None => return settled,
            }
        }
    }

    fn inline_rows(&mut self, text: &str, bytes: &[u8]) -> Option<usize> {
        let mut length = 0;
        for line in text.split_inclusive('\n') {
            if line.trim_end() == "\\." {
                self.session.rows_follow = false;
                break;
            }
            length += line.len();
        }
        self.excerpt.leave_out(&bytes[..length]);
        if self.session.rows_follow {
            return (length > 0).then_some(length);
        }
        let end = line_end(text, length);
        self.excerpt.keep(&bytes[length..end]);
        Some(end)
    }

    fn statement(&mut self, text: &str, bytes: &[u8]) -> Option<usize> {
        let delimiter = self.delimiter.clone();
        let mut splitter = Splitter::new(text, 0, self.session.settings.lexicon);
        splitter.lexer.set_delimiter(&delimiter);
        // The last line break is left over only if something before it has ended the statement.
        let statement = splitter.next_statement().ok()?.filter(|_| splitter.lexer.position < text.len())?;
        splitter.lexer.delimiter.unwrap_or_default().clone_into(&mut self.delimiter);

        let (start, end) = (statement.tokens[0].start, splitter.lexer.position);
        if statement.is_rows() && stands_alone(&statement, end) {
            let end = line_end(text, end);
            self.excerpt.keep(&bytes[..start]);
            self.excerpt.leave_out(&bytes[start..end]);
            return Some(end);
        }
        if !Cursor::new(&statement, self.session.syntax).is_any(&["CREATE", "ALTER"]) {
            // If it is at fault, the reader will say so.
            let _ = self.session.run_alone(&statement, Origin { file: 0, offset: start });
        }
        let end = if self.session.rows_follow { line_end(text, end) } else { end };
        self.excerpt.keep(&bytes[..end]);
        Some(end)
    }
}

/// Whether nothing but a `;` follows on its line, and it holds no comment, which may be a hint or a runner's marker.
fn stands_alone(statement: &Statement<'_>, end: usize) -> bool {
    let Statement { text, tokens, hints, .. } = statement;
    let after = tokens.last().map_or("", |last| &text[last.end..line_end(text, end)]);
    let is_blank = |start, end| start == end || text[start..end].trim_ascii().is_empty();
    hints.is_empty()
        && after.trim_ascii() == ";"
        && tokens.array_windows().all(|[a, b]| is_blank(a.end, b.start))
}

/// Past the line break.
fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find('\n').map_or(text.len(), |at| offset + at + 1)
}

/// Text with the same tokens at the same offsets. A stray byte counts as a letter, as it does once it is decoded.
fn same_length_text(bytes: &[u8]) -> Cow<'_, str> {
    let text = str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        bytes.utf8_chunks().flat_map(|chunk| [chunk.valid(), &"___"[..chunk.invalid().len()]]).collect()
    });
    match text.strip_prefix('\u{feff}') {
        Some(rest) => format!("   {rest}").into(),
        None => text,
    }
}
