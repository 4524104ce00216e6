//! Splits a script a window at a time, and keeps all but its rows.

use std::ops::Range;

use ddlplan_model::Origin;
use ddlplan_text::{Encoding, mask_invalid_bytes};

use super::batch::Rows;
use crate::text::excerpt::Excerpt;
use crate::{Client, Cursor, Extent, Lexer, Session, Splitter, Statement, TokenKind};

/// Strips rows from a script, and holds the state that carries over from one window to the next.
pub struct RowStripper<'s> {
    /// Runs the statements that change how later ones are split.
    session: Session<'s>,
    encoding: Option<Encoding>,
    delimiter: String,
    excerpt: Excerpt,
    /// The offset in the excerpt at which the current batch starts.
    batch_start: usize,
    /// The number of bytes of the window that have already been kept or stripped.
    processed: usize,
}

/// A run of whole lines, both as raw bytes and as the text that the splitter sees.
#[derive(Clone, Copy)]
struct Window<'w> {
    bytes: &'w [u8],
    text: &'w str,
}

impl<'s> RowStripper<'s> {
    pub fn new(session: Session<'s>, encoding: Option<Encoding>) -> Self {
        let (delimiter, excerpt) = Default::default();
        Self { session, encoding, delimiter, excerpt, batch_start: 0, processed: 0 }
    }

    /// Processes the statements that end within the first `whole_lines` bytes of `pending`, and removes them from it.
    pub fn pass(&mut self, pending: &mut Vec<u8>, whole_lines: usize) {
        let bytes = &pending[..whole_lines];
        let window = Window { bytes, text: &mask_invalid_bytes(bytes, self.encoding) };
        while self.step(window).is_some() {}
        // One byte stays, to show whether the rest starts a line.
        if let Some(last) = self.processed.checked_sub(1) {
            let placeholder = if pending[last] == b'\n' { b'\n' } else { b';' };
            pending.splice(..self.processed, [placeholder]);
            self.processed = 1;
        }
    }

    pub fn finish(mut self, pending: Vec<u8>) -> Vec<u8> {
        if self.processed == 0 {
            return pending;
        }
        self.excerpt.keep(&pending[self.processed..]);
        self.excerpt.into_bytes()
    }

    /// Processes the next statement, batch or inline rows. Returns `None` if that needs more input than the window has.
    fn step(&mut self, window: Window<'_>) -> Option<()> {
        match self.session.syntax.client() {
            _ if self.session.rows_follow => self.inline_rows(window),
            Some(client) if client.sends_batches() => self.batch(client, window),
            client => self.statement(client, window),
        }
    }

    fn inline_rows(&mut self, window: Window<'_>) -> Option<()> {
        let rows =
            window.text[self.processed..].split_inclusive('\n').take_while(|line| line.trim_end() != "\\.");
        let end = self.processed + rows.map(str::len).sum::<usize>();
        self.leave_out(window, self.processed..end);
        (end < window.text.len()).then(|| {
            self.session.rows_follow = false;
            self.keep(window, window.line_end(end));
        })
    }

    fn statement(&mut self, client: Option<&dyn Client>, window: Window<'_>) -> Option<()> {
        let delimiter = self.delimiter.clone();
        let mut splitter = Splitter::new(window.text, 0, self.session.settings.lexicon);
        splitter.lexer.position = self.processed;
        splitter.lexer.set_delimiter(&delimiter);
        let (statement, may_strip) = match client {
            None => (splitter.next_statement().ok()??, true),
            // A client may end a statement by looking at the next word, so that word must be in the window and must not
            // change.
            Some(client) => {
                let statement = splitter.next_statement_of(client).ok()??;
                let mut ahead = splitter.lexer.clone().map_while(Result::ok);
                (statement, ahead.find(|next| next.kind != TokenKind::Comment)?.is(window.text, "INSERT"))
            }
        };
        let (start, end) = (statement.tokens[0].start, splitter.lexer.position);
        // A statement that reaches the end of the window may be incomplete. A complete one leaves the last line break.
        if end == window.text.len() {
            return None;
        }
        splitter.lexer.delimiter.unwrap_or_default().clone_into(&mut self.delimiter);

        if may_strip && statement.is_rows() && stands_alone(&statement, window.line_end(end), &splitter.lexer)
        {
            self.leave_out(window, start..window.line_end(end));
            return Some(());
        }
        if !Cursor::new(&statement, self.session.syntax).is_any(&["CREATE", "ALTER"]) {
            // Errors are ignored here, because the reader reports them later.
            let _ = self.session.run_alone(&statement, Origin { file: 0, offset: start });
        }
        self.keep(window, if self.session.rows_follow { window.line_end(end) } else { end });
        Some(())
    }

    /// Processes a batch. It may be of any size, so its rows are stripped before its end is found.
    fn batch(&mut self, client: &dyn Client, window: Window<'_>) -> Option<()> {
        let (start, lexicon) = (self.processed, self.session.settings.lexicon);
        let lexer_up_to = |end: usize| {
            let mut lexer = Lexer::new(&window.text[..end], lexicon);
            lexer.position = start;
            lexer
        };
        let mut lexer = lexer_up_to(window.text.len());
        let end = match client.extent(&mut lexer) {
            Extent::Sql(end) => end,
            Extent::Command(command) => command.start,
        };
        let Rows { inner, last } = Rows::find(lexer_up_to(end));
        for row in inner.into_iter().filter(|row| window.ends_line(row.end)) {
            self.leave_out(window, row.start..window.line_end(row.end));
        }
        if end == window.text.len() {
            return None;
        }
        // If a batch contains only rows, its terminator line is stripped too.
        let after = window.line_end(lexer.position);
        let is_all = |row: &Range<usize>| {
            self.excerpt.is_blank_from(self.batch_start)
                && window.is_blank(self.processed..row.start)
                && window.is_blank(row.end..end)
                && window.text[end..after].trim_ascii().bytes().all(|byte| byte.is_ascii_alphabetic())
        };
        match last.filter(is_all) {
            Some(row) => self.leave_out(window, row.start..after),
            None => self.keep(window, after),
        }
        self.batch_start = self.excerpt.len();
        Some(())
    }

    fn keep(&mut self, window: Window<'_>, end: usize) {
        self.excerpt.keep(&window.bytes[self.processed..end]);
        self.processed = end;
    }

    /// Strips `rows`, and keeps the text before them.
    fn leave_out(&mut self, window: Window<'_>, rows: Range<usize>) {
        self.keep(window, rows.start);
        self.processed = rows.end;
        self.excerpt.leave_out(&window.bytes[rows]);
    }
}

impl Window<'_> {
    /// Returns the offset just after the line break that follows `offset`.
    fn line_end(self, offset: usize) -> usize {
        self.text[offset..].find('\n').map_or(self.text.len(), |at| offset + at + 1)
    }

    fn is_blank(self, range: Range<usize>) -> bool {
        self.text[range].trim_ascii().is_empty()
    }

    fn ends_line(self, offset: usize) -> bool {
        self.text[offset..].trim_start_matches([' ', '\t', '\r']).starts_with('\n')
    }
}

/// Returns whether only the statement's delimiter follows it up to `line_end`, and it contains no variable or comment.
/// A comment may be a hint or a migration runner's marker.
fn stands_alone(statement: &Statement<'_>, line_end: usize, lexer: &Lexer<'_>) -> bool {
    let Statement { text, tokens, hints, .. } = statement;
    let after = tokens.last().map_or("", |last| text[last.end..line_end].trim_ascii());
    let is_blank = |start, end| start == end || text[start..end].trim_ascii().is_empty();
    hints.is_empty()
        && !tokens.iter().any(|token| token.text(text).starts_with(['&', '{']))
        && (matches!(after, ";" | "/" | "@") || lexer.delimiter == Some(after))
        && tokens.array_windows().all(|[a, b]| is_blank(a.end, b.start))
}
