//! Splits a script a window at a time, and keeps all but its rows.

use std::ops::Range;

use ddlplan_model::Origin;
use ddlplan_text::{Encoding, mask_invalid_bytes};

use super::batch::Rows;
use crate::text::excerpt::Excerpt;
use crate::{Client, Cursor, Extent, Lexer, Session, Splitter, Statement, TokenKind};

/// What carries over from one window to the next.
pub struct RowStripper<'s> {
    /// Follows the statements that change how later ones are cut.
    session: Session<'s>,
    encoding: Option<Encoding>,
    delimiter: String,
    excerpt: Excerpt,
    /// Where in the excerpt the current batch starts.
    batch_start: usize,
    /// How much of the window is kept or left out.
    settled: usize,
}

/// Whole lines, as they were saved and as the splitter sees them.
#[derive(Clone, Copy)]
struct Window<'w> {
    bytes: &'w [u8],
    text: &'w str,
}

impl<'s> RowStripper<'s> {
    pub fn new(session: Session<'s>, encoding: Option<Encoding>) -> Self {
        let (delimiter, excerpt) = Default::default();
        Self { session, encoding, delimiter, excerpt, batch_start: 0, settled: 0 }
    }

    /// Takes off `pending` the statements that its first `whole_lines` bytes finish.
    pub fn pass(&mut self, pending: &mut Vec<u8>, whole_lines: usize) {
        let bytes = &pending[..whole_lines];
        let window = Window { bytes, text: &mask_invalid_bytes(bytes, self.encoding) };
        while self.step(window).is_some() {}
        // One byte stays, to show whether the rest starts a line.
        if let Some(last) = self.settled.checked_sub(1) {
            let stand_in = if pending[last] == b'\n' { b'\n' } else { b';' };
            pending.splice(..self.settled, [stand_in]);
            self.settled = 1;
        }
    }

    pub fn finish(mut self, pending: Vec<u8>) -> Vec<u8> {
        if self.settled == 0 {
            return pending;
        }
        self.excerpt.keep(&pending[self.settled..]);
        self.excerpt.into_bytes()
    }

    /// `None` if it takes more than the window to go on.
    fn step(&mut self, window: Window<'_>) -> Option<()> {
        match self.session.syntax.client() {
            _ if self.session.rows_follow => self.inline_rows(window),
            Some(client) if client.sends_batches() => self.batch(client, window),
            client => self.statement(client, window),
        }
    }

    fn inline_rows(&mut self, window: Window<'_>) -> Option<()> {
        let rows =
            window.text[self.settled..].split_inclusive('\n').take_while(|line| line.trim_end() != "\\.");
        let end = self.settled + rows.map(str::len).sum::<usize>();
        self.leave_out(window, self.settled..end);
        (end < window.text.len()).then(|| {
            self.session.rows_follow = false;
            self.keep(window, window.line_end(end));
        })
    }

    fn statement(&mut self, client: Option<&dyn Client>, window: Window<'_>) -> Option<()> {
        let delimiter = self.delimiter.clone();
        let mut splitter = Splitter::new(window.text, 0, self.session.settings.lexicon);
        splitter.lexer.position = self.settled;
        splitter.lexer.set_delimiter(&delimiter);
        let (statement, may_go) = match client {
            None => (splitter.next_statement().ok()??, true),
            // A client may look at the next word to end a statement. So that word has to be here, and to stay the same.
            Some(client) => {
                let statement = splitter.next_statement_of(client).ok()??;
                let mut ahead = splitter.lexer.clone().map_while(Result::ok);
                (statement, ahead.find(|next| next.kind != TokenKind::Comment)?.is(window.text, "INSERT"))
            }
        };
        let (start, end) = (statement.tokens[0].start, splitter.lexer.position);
        // The last line break is left over only if something before it has ended the statement.
        if end == window.text.len() {
            return None;
        }
        splitter.lexer.delimiter.unwrap_or_default().clone_into(&mut self.delimiter);

        if may_go && statement.is_rows() && stands_alone(&statement, window.line_end(end), &splitter.lexer) {
            self.leave_out(window, start..window.line_end(end));
            return Some(());
        }
        if !Cursor::new(&statement, self.session.syntax).is_any(&["CREATE", "ALTER"]) {
            // If it is at fault, the reader will say so.
            let _ = self.session.run_alone(&statement, Origin { file: 0, offset: start });
        }
        self.keep(window, if self.session.rows_follow { window.line_end(end) } else { end });
        Some(())
    }

    /// A batch may be of any size, so its rows go before its end is in sight.
    fn batch(&mut self, client: &dyn Client, window: Window<'_>) -> Option<()> {
        let (start, lexicon) = (self.settled, self.session.settings.lexicon);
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
        // A batch of nothing but rows takes its last line along.
        let after = window.line_end(lexer.position);
        let is_all = |row: &Range<usize>| {
            self.excerpt.is_blank_from(self.batch_start)
                && window.is_blank(self.settled..row.start)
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
        self.excerpt.keep(&window.bytes[self.settled..end]);
        self.settled = end;
    }

    /// What comes before `rows` is kept.
    fn leave_out(&mut self, window: Window<'_>, rows: Range<usize>) {
        self.keep(window, rows.start);
        self.settled = rows.end;
        self.excerpt.leave_out(&window.bytes[rows]);
    }
}

impl Window<'_> {
    /// Past the line break.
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

/// Whether only its delimiter follows up to `line_end`, and it holds neither a variable nor a comment, which may be a hint
/// or a runner's marker.
fn stands_alone(statement: &Statement<'_>, line_end: usize, lexer: &Lexer<'_>) -> bool {
    let Statement { text, tokens, hints, .. } = statement;
    let after = tokens.last().map_or("", |last| text[last.end..line_end].trim_ascii());
    let is_blank = |start, end| start == end || text[start..end].trim_ascii().is_empty();
    hints.is_empty()
        && !tokens.iter().any(|token| token.text(text).starts_with(['&', '{']))
        && (matches!(after, ";" | "/" | "@") || lexer.delimiter == Some(after))
        && tokens.array_windows().all(|[a, b]| is_blank(a.end, b.start))
}
