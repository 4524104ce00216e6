//! Splits a script into statements, as the engine's own client would.

use std::ops::Range;

use ddlplan_model::Origin;
use ddlplan_text::TextErrorKind;

use super::blocks::Blocks;
use super::decode::text_read_error;
use super::hints::Hint;
use super::line_around;
use crate::{Client, CommandMark, Extent, Lexer, Lexicon, ReadError, Result, Token, TokenKind, Unclosed};

/// The nesting limit. It is deeper than any real schema needs, and shallow enough for recursion.
const MAX_NESTING: usize = 1000;
/// The token limit for a statement that does not just insert rows. Each token may add a level to a parse tree.
const MAX_TOKENS: usize = 1_000_000;
const MAX_MEBIBYTES: usize = 64;
/// The initial capacity of a statement's token list, which is enough for most tables.
const USUAL_TOKENS: usize = 256;

/// One statement or client command, without its comments and its delimiter.
#[derive(Clone, Debug)]
pub struct Statement<'t> {
    pub(crate) text: &'t str,
    pub(crate) file: usize,
    /// The offset of `text` in its file, if it was extracted from a string there.
    pub(crate) shift: usize,
    pub(crate) lexicon: Lexicon,
    pub(crate) tokens: Vec<Token>,
    pub(crate) hints: Vec<Hint>,
}

impl<'t> Statement<'t> {
    /// Tokenizes all of `text` as one statement. Returns `None` if a quote or comment is not closed.
    pub fn whole(text: &'t str, lexicon: Lexicon) -> Option<Self> {
        let tokens = Lexer::new(text, lexicon)
            .filter(|token| !token.is_ok_and(|token| token.kind == TokenKind::Comment));
        Some(Self {
            text,
            file: 0,
            shift: 0,
            lexicon,
            tokens: tokens.collect::<Result<_, _>>().ok()?,
            hints: Vec::new(),
        })
    }

    /// Fails at the first character that could not be decoded, unless the statement only holds rows.
    pub(crate) fn check_decoded(&self) -> Result<()> {
        let (Some(first), Some(last)) = (self.tokens.first(), self.tokens.last()) else { return Ok(()) };
        // A hint names something, and may stand before or after the statement.
        let hints = self.hints.iter().map(|hint| hint.comment.start..hint.comment.end);
        let find_undecodable =
            |range: Range<usize>| Some(range.start + self.text[range].find(char::REPLACEMENT_CHARACTER)?);
        match hints.chain((!self.is_rows()).then_some(first.start..last.end)).find_map(find_undecodable) {
            Some(offset) => Err(text_read_error(TextErrorKind::InvalidBytes, self.file, offset)),
            None => Ok(()),
        }
    }

    /// Returns whether the statement only inserts rows. A batch may continue with DDL, and a catalog row may contain
    /// DDL.
    pub(crate) fn is_rows(&self) -> bool {
        let is_any = |token: &Token, words: &[&str]| words.iter().any(|word| token.is(self.text, word));
        let may_define = |[before, token]: &[Token; 2]| match token.kind {
            TokenKind::Word if token.is(self.text, "ON") => before.is(self.text, "COMMENT"),
            TokenKind::Word => {
                is_any(token, &["CREATE", "ALTER", "DROP", "GRANT", "REVOKE", "EXEC", "EXECUTE"])
            }
            TokenKind::String => token.text(self.text).starts_with("'CREATE "),
            _ => false,
        };
        self.tokens.first().is_some_and(|first| is_any(first, &["INSERT", "REPLACE"]))
            && !self.tokens.array_windows().any(may_define)
    }

    fn follows(&self, keyword: &str) -> bool {
        self.tokens.last().is_some_and(|token| token.is(self.text, keyword))
    }
}

pub struct Splitter<'t> {
    text: &'t str,
    file: usize,
    pub(super) lexer: Lexer<'t>,
    /// The offset of the statement whose inline rows were still unterminated at the end of the text.
    cut_off_at: Option<usize>,
}

impl<'t> Splitter<'t> {
    pub fn new(text: &'t str, file: usize, lexicon: Lexicon) -> Self {
        Self { text, file, lexer: Lexer::new(text, lexicon), cut_off_at: None }
    }

    /// Sets the lexicon for the remaining statements, since a statement can change how later ones are read.
    pub fn set_lexicon(&mut self, lexicon: Lexicon) {
        self.lexer.lexicon = lexicon;
    }

    fn blank_statement(&self) -> Statement<'t> {
        let (text, file, lexicon) = (self.text, self.file, self.lexer.lexicon);
        Statement {
            text,
            file,
            shift: 0,
            lexicon,
            tokens: Vec::with_capacity(USUAL_TOKENS),
            hints: Vec::new(),
        }
    }

    /// Returns the next statement, split by `client`'s rules.
    pub fn next_statement_of(&mut self, client: &dyn Client) -> Result<Option<Statement<'t>>> {
        let mut statement = self.blank_statement();
        while statement.tokens.is_empty() && self.lexer.position < self.text.len() {
            let start = self.lexer.position;
            match client.extent(&mut self.lexer) {
                Extent::Command(Range { start, end }) => {
                    statement.tokens.push(Token { kind: TokenKind::ClientCommand, start, end });
                }
                Extent::Sql(end) => self.gather(start..end, &mut statement)?,
            }
        }
        self.take_trailing_hint(&mut statement)?;
        if client.sends_batches() && !statement.tokens.is_empty() {
            return Ok(Some(statement));
        }
        self.finish(statement)
    }

    fn finish(&self, statement: Statement<'t>) -> Result<Option<Statement<'t>>> {
        let (Some(first), Some(last)) = (statement.tokens.first(), statement.tokens.last()) else {
            let Some(offset) = self.cut_off_at else { return Ok(None) };
            let remedy = "add a line `\\.` after them, or check whether the file was cut off";
            return Err(self.error(offset, "the rows of this statement never end".to_owned(), remedy));
        };
        let is_huge = statement.tokens.len() > MAX_TOKENS || last.end - first.start > MAX_MEBIBYTES << 20;
        if is_huge && !statement.is_rows() {
            let message = format!("this statement is longer than {MAX_TOKENS} tokens or {MAX_MEBIBYTES} MiB");
            return Err(self.error(first.start, message, "split it, or check for a missing delimiter"));
        }
        Ok(Some(statement))
    }

    /// Returns the whole text as one statement, ignoring delimiters.
    pub(crate) fn all_as_one(&self) -> Result<Statement<'t>> {
        let mut statement = self.blank_statement();
        self.gather(0..self.text.len(), &mut statement)?;
        Ok(statement)
    }

    fn gather(&self, range: Range<usize>, statement: &mut Statement<'t>) -> Result<()> {
        let mut within = Self::new(&self.text[..range.end], self.file, statement.lexicon);
        within.lexer.position = range.start;
        let mut open = Vec::new();
        while let Some(token) = within.next_token()? {
            if token.kind == TokenKind::Comment {
                statement.hints.extend(Hint::parse(self.text, self.file, token, statement.lexicon)?);
                continue;
            }
            match token.text(self.text) {
                "(" => open.push(token),
                ")" => drop(open.pop()),
                _ => {}
            }
            self.check_nesting(&open, token)?;
            statement.tokens.push(token);
        }
        while statement.tokens.pop_if(|last| last.is(self.text, ";")).is_some() {}
        self.check_closed(&open)
    }

    #[inline]
    fn check_nesting(&self, open: &[Token], at: Token) -> Result<()> {
        if open.len() <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        Err(self.error(at.start, message, "simplify the expression"))
    }

    fn check_closed(&self, open: &[Token]) -> Result<()> {
        let Some(opener) = open.last() else { return Ok(()) };
        let message = format!("this `{}` is never closed", opener.text(self.text));
        Err(self.error(opener.start, message, "close it, or check whether the file was cut off"))
    }

    pub fn next_statement(&mut self) -> Result<Option<Statement<'t>>> {
        let (text, lexicon) = (self.text, self.lexer.lexicon);
        let mut statement = self.blank_statement();
        let mut open: Vec<Token> = Vec::new();
        let mut blocks = Blocks::default();
        while let Some(token) = self.next_token()? {
            let inside = |keyword: &str| open.last().is_some_and(|opener| opener.is(text, keyword));
            // After `.` or `AS`, a keyword is a name.
            let in_body = |statement: &Statement<'_>| {
                (inside("ATOMIC") || inside("CASE")) && !statement.follows(".") && !statement.follows("AS")
            };
            match token.kind {
                TokenKind::Comment => {
                    statement.hints.extend(Hint::parse(text, self.file, token, lexicon)?);
                    continue;
                }
                TokenKind::Word
                    if statement.tokens.is_empty()
                        && lexicon.delimiter_command
                        && token.is(text, "DELIMITER") =>
                {
                    self.choose_delimiter(token)?;
                    continue;
                }
                TokenKind::Punctuation
                    if statement.tokens.is_empty()
                        && lexicon.client_commands == Some(CommandMark::Dot)
                        && token.is(text, ".") =>
                {
                    self.lexer.skip_line();
                    statement.tokens.push(Token {
                        kind: TokenKind::ClientCommand,
                        end: self.lexer.position,
                        ..token
                    });
                    return Ok(Some(statement));
                }
                TokenKind::Delimiter if statement.tokens.is_empty() => continue,
                TokenKind::Delimiter => {
                    statement.tokens.pop_if(|last| last.is(text, ";"));
                    self.take_trailing_hint(&mut statement)?;
                    break;
                }
                TokenKind::ClientCommand if statement.tokens.is_empty() => {
                    statement.tokens.push(token);
                    return Ok(Some(statement));
                }
                // Commands such as `\g` send what came before them.
                TokenKind::ClientCommand => {
                    self.lexer.position = token.start;
                    break;
                }
                TokenKind::Punctuation => match text.as_bytes()[token.start] {
                    b';' if statement.tokens.is_empty() => continue,
                    b';' if lexicon.compound_statements
                        && blocks.is_inside_program(
                            text,
                            &statement.tokens,
                            self.lexer.delimiter.is_some(),
                        ) => {}
                    b';' if open.is_empty() => {
                        self.take_trailing_hint(&mut statement)?;
                        break;
                    }
                    b'(' => open.push(token),
                    b')' if inside("(") => open.truncate(open.len() - 1),
                    _ => {}
                },
                TokenKind::Word if token.is(text, "ATOMIC") && statement.follows("BEGIN") => open.push(token),
                TokenKind::Word if token.is(text, "CASE") && in_body(&statement) => open.push(token),
                TokenKind::Word if token.is(text, "END") && in_body(&statement) => {
                    open.truncate(open.len() - 1)
                }
                _ => {}
            }
            self.check_nesting(&open, token)?;
            statement.tokens.push(token);
        }
        if lexicon.compound_statements
            && blocks.is_inside_program(text, &statement.tokens, false)
            && self.lexer.position == text.len()
        {
            let message = "the body of this statement is never closed".to_owned();
            return Err(self.error(
                statement.tokens[0].start,
                message,
                "add its END, or check whether the file was cut off",
            ));
        }
        self.check_closed(&open)?;
        self.finish(statement)
    }

    fn choose_delimiter(&mut self, command: Token) -> Result<()> {
        let Some(delimiter) = self.lexer.skip_line().split_whitespace().next() else {
            return Err(self.error(
                command.start,
                "DELIMITER has no argument".to_owned(),
                "write one, such as `DELIMITER //`",
            ));
        };
        self.lexer.set_delimiter(delimiter.trim_matches(['\'', '"', '`']));
        Ok(())
    }

    /// Skips the rows that follow a `COPY … FROM stdin`, up to and including the `\.` line.
    pub fn skip_inline_rows(&mut self) {
        let statement_end = self.lexer.position;
        let mut lines = self.text[self.lexer.position..].split_inclusive('\n');
        self.lexer.position += lines.next().map_or(0, str::len);
        for line in lines {
            self.lexer.position += line.len();
            if line.trim_end() == "\\." {
                return;
            }
        }
        self.cut_off_at = Some(line_around(self.text, statement_end).start);
    }

    /// Attaches to the statement a hint that follows its delimiter on the same line.
    fn take_trailing_hint(&mut self, statement: &mut Statement<'t>) -> Result<()> {
        let rest = self.text[self.lexer.position..].trim_start_matches([' ', '\t']);
        if rest.starts_with(['-', '/', '#'])
            && let Some(comment) = self
                .lexer
                .clone()
                .next()
                .and_then(|token| token.ok())
                .filter(|token| token.kind == TokenKind::Comment)
        {
            self.lexer.next();
            statement.hints.extend(Hint::parse(self.text, self.file, comment, self.lexer.lexicon)?);
        }
        Ok(())
    }

    #[inline(always)]
    fn next_token(&mut self) -> Result<Option<Token>> {
        self.lexer.next().transpose().map_err(|Unclosed { start, what }| {
            self.error(
                start,
                format!("this {what} is never closed"),
                "close it, or check whether the file was cut off",
            )
        })
    }

    fn error(&self, offset: usize, message: String, remedy: &str) -> ReadError {
        let mut remedy = remedy.to_owned();
        // The second byte of a multibyte character may have been mistaken for a backslash or a quote.
        if self.text.contains(char::REPLACEMENT_CHARACTER) {
            remedy += "; if the file uses a legacy encoding, specify it with `--encoding`";
        }
        ReadError::new(Origin { file: self.file, offset }, message, &remedy)
    }
}
