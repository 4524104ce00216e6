//! Finds tokens without copying them. Splitting a script has to know every quote and comment
//! anyway, so the same pass serves the DDL grammar.

use std::ops::Range;

use crate::{CommandMark, Lexicon, Token, TokenKind};

/// A quote or comment that is still open at the end of the text.
#[derive(Clone, Copy, Debug)]
pub struct Unclosed {
    pub start: usize,
    pub what: &'static str,
}

#[derive(Clone)]
pub struct Lexer<'t> {
    text: &'t str,
    pub(crate) position: usize,
    pub(crate) lexicon: Lexicon,
    pub(crate) delimiter: Option<&'t str>,
    in_conditional_comment: bool,
}

/// The operators of several characters. Each comes before any operator that is a prefix of it.
const LONG_OPERATORS: [&str; 13] =
    ["<=>", "->>", "->", "<=", ">=", "<>", "!=", "==", "<<", ">>", "||", "&&", "@@"];
const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

/// The bytes that are part of a word in every dialect.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, lexicon: Lexicon) -> Self {
        Self { text, position: 0, lexicon, delimiter: None, in_conditional_comment: false }
    }

    /// Returns the whole script.
    pub fn text(&self) -> &'t str {
        self.text
    }

    /// Advances to the end of `token`'s line, and returns the range from the token's start to there.
    pub fn take_line_of(&mut self, token: Token) -> Range<usize> {
        self.position = token.start;
        self.skip_line();
        token.start..self.position
    }

    /// Advances to the end of the line without tokenizing it, and returns the skipped text.
    pub fn skip_line(&mut self) -> &'t str {
        let line = self.text[self.position..].split('\n').next().unwrap_or_default();
        self.position += line.len();
        line
    }

    /// Makes the lexer emit `delimiter` as a separate token from here on.
    pub fn set_delimiter(&mut self, delimiter: &'t str) {
        self.delimiter = Some(delimiter).filter(|chosen| !matches!(*chosen, ";" | ""));
    }

    pub fn has_delimiter(&self) -> bool {
        self.delimiter.is_some()
    }

    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.position..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.position += self.rest().iter().take_while(|byte| wanted(**byte)).count();
    }

    fn skip_space(&mut self) {
        self.skip_while(|byte| byte.is_ascii_whitespace() || byte == 0x0B);
        while self.rest().starts_with(NO_BREAK_SPACE) {
            self.position += NO_BREAK_SPACE.len();
            self.skip_while(|byte| byte.is_ascii_whitespace());
        }
    }

    /// Consumes the next token if it is a plain word or common punctuation. This is the fast path for most tokens.
    #[inline(always)]
    fn fast_token(&mut self) -> Option<Token> {
        let bytes = self.text.as_bytes();
        let mut start = self.position;
        while matches!(bytes.get(start)?, b' ' | b'\n' | b'\t') {
            start += 1;
        }
        self.position = start;
        let mut end = start + 1;
        let kind = match bytes[start] {
            b'(' | b')' | b',' | b';' => TokenKind::Punctuation,
            b'a'..=b'z' | b'A'..=b'Z' => {
                while IS_PLAIN[usize::from(*bytes.get(end)?)] {
                    end += 1;
                }
                // Anything else may continue the word, or make it the prefix of a string.
                matches!(bytes[end], b' ' | b'\n' | b'(' | b')' | b',' | b';' | b'.')
                    .then_some(TokenKind::Word)?
            }
            _ => return None,
        };
        self.position = end;
        Some(Token { kind, start, end })
    }

    fn any_token(&mut self) -> Option<Result<Token, Unclosed>> {
        self.skip_space();
        let start = self.position;
        (start < self.text.len()).then(|| match self.token() {
            Ok(kind) => Ok(Token { kind, start, end: self.position }),
            Err(what) => {
                self.position = self.text.len();
                Err(Unclosed { start, what })
            }
        })
    }

    fn token(&mut self) -> Result<TokenKind, &'static str> {
        let lexicon = &self.lexicon;
        let escapes = lexicon.backslash_escapes;
        if let Some(delimiter) = self.delimiter_ahead() {
            self.position += delimiter.len();
            return Ok(TokenKind::Delimiter);
        }
        match self.rest() {
            [b'-', b'-', rest @ ..]
                if !lexicon.hash_comments
                    || rest.first().is_none_or(|next| *next <= b' ')
                    || self.starts_line() =>
            {
                self.line(TokenKind::Comment)
            }
            [b'#', ..] if lexicon.hash_comments => self.line(TokenKind::Comment),
            [b'/', b'/', ..] if lexicon.slash_comments => self.line(TokenKind::Comment),
            [b'#' | b'@', ..] if lexicon.symbols_in_names => Ok(self.word()),
            [b'q' | b'Q', b'\'', _, ..] if lexicon.delimited_strings => self.delimited(2),
            [b'n' | b'N', b'q' | b'Q', b'\'', _, ..] if lexicon.delimited_strings => self.delimited(3),
            [b'\\', ..] if lexicon.client_commands == Some(CommandMark::Backslash) => {
                self.line(TokenKind::ClientCommand)
            }
            [b'/', b'*', ..] => self.block_comment(),
            [b'*', b'/', ..] if self.in_conditional_comment => {
                self.in_conditional_comment = false;
                self.position += 2;
                Ok(TokenKind::Comment)
            }
            [b'\'', ..] => self.quoted(0, TokenKind::String, escapes),
            [b'e' | b'E', b'\'', ..] if lexicon.escape_prefixes => self.quoted(1, TokenKind::String, true),
            [b'b' | b'B' | b'x' | b'X' | b'n' | b'N', b'\'', ..] => {
                self.quoted(1, TokenKind::String, escapes)
            }
            [b'u' | b'U', b'&', b'\'', ..] if lexicon.escape_prefixes => {
                self.quoted(2, TokenKind::String, false)
            }
            [b'u' | b'U', b'&', b'"', ..] if lexicon.escape_prefixes => {
                self.quoted(2, TokenKind::QuotedName, false)
            }
            [b'"', ..] if lexicon.double_quoted_strings => self.quoted(0, TokenKind::String, escapes),
            [b'"', ..] => self.quoted(0, TokenKind::QuotedName, false),
            [b'`', ..] if lexicon.backtick_names => self.quoted(0, TokenKind::QuotedName, false),
            [b'[', ..] if lexicon.bracket_escapes => self.quoted(0, TokenKind::QuotedName, false),
            [b'[', rest @ ..] if lexicon.bracket_names => {
                self.position += rest.iter().position(|byte| *byte == b']').ok_or("quoted name")? + 2;
                Ok(TokenKind::QuotedName)
            }
            [b'$', ..] if lexicon.digits_start_names => Ok(self.word()),
            [b'$', b'0'..=b'9', ..] => {
                self.position += 1;
                self.skip_while(|byte| byte.is_ascii_digit());
                Ok(TokenKind::Parameter)
            }
            [b'$', ..] if lexicon.dollar_quotes => self.dollar_quoted(),
            [b'0'..=b'9', ..] if lexicon.digits_start_names => Ok(self.number_or_word()),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Ok(self.number()),
            [first, ..] if is_word_byte(*first) => Ok(self.word()),
            [first, ..] if is_operator_byte(*first) && lexicon.custom_operators => Ok(self.custom_operator()),
            rest @ [first, ..] if is_operator_byte(*first) => {
                self.position += LONG_OPERATORS
                    .iter()
                    .find(|known| rest.starts_with(known.as_bytes()))
                    .map_or(1, |known| known.len());
                Ok(TokenKind::Operator)
            }
            [b':', b':' | b'=', ..] => self.punctuation(2),
            _ => self.punctuation(1),
        }
    }

    fn delimiter_ahead(&self) -> Option<&'t str> {
        self.delimiter.filter(|delimiter| self.rest().starts_with(delimiter.as_bytes()))
    }

    fn starts_line(&self) -> bool {
        self.text[..self.position]
            .trim_end_matches([' ', '\t'])
            .chars()
            .next_back()
            .is_none_or(|last| last == '\n')
    }

    fn number_or_word(&mut self) -> TokenKind {
        let start = self.position;
        self.number();
        let digits = &self.text[start..self.position];
        let goes_on = self.rest().first().is_some_and(|next| is_word_byte(*next))
            && !self.rest().starts_with(NO_BREAK_SPACE);
        if (goes_on || digits.contains('_')) && !digits.contains('.') {
            self.word()
        } else {
            TokenKind::Number
        }
    }

    fn punctuation(&mut self, length: usize) -> Result<TokenKind, &'static str> {
        self.position += length;
        Ok(TokenKind::Punctuation)
    }

    fn line(&mut self, kind: TokenKind) -> Result<TokenKind, &'static str> {
        self.skip_while(|byte| byte != b'\n' && byte != b'\r');
        Ok(kind)
    }

    fn word(&mut self) -> TokenKind {
        while let rest @ [byte, ..] = self.rest()
            && (is_word_byte(*byte)
                || *byte == b'$'
                || (self.lexicon.symbols_in_names && b"#@".contains(byte)))
            && !rest.starts_with(NO_BREAK_SPACE)
            && self.delimiter_ahead().is_none()
        {
            self.position += 1;
        }
        TokenKind::Word
    }

    fn number(&mut self) -> TokenKind {
        let digits = |byte: u8| byte.is_ascii_digit() || byte == b'_';
        if let [b'0', b'x' | b'X' | b'o' | b'O' | b'b' | b'B', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..] =
            self.rest()
        {
            self.position += 2;
            self.skip_while(|byte| byte.is_ascii_hexdigit() || byte == b'_');
            return TokenKind::Number;
        }
        self.skip_while(digits);
        if self.rest().starts_with(b".") && !self.rest().starts_with(b"..") {
            self.position += 1;
            self.skip_while(digits);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.position += 2;
            self.skip_while(digits);
        }
        TokenKind::Number
    }

    fn custom_operator(&mut self) -> TokenKind {
        let rest = self.rest();
        let continues = |at: &usize| {
            is_operator_byte(rest[*at]) && !matches!(rest[*at..], [b'-', b'-', ..] | [b'/', b'*', ..])
        };
        let mut length = (0..rest.len()).take_while(continues).count();
        // `a=-1` is `=` and a sign, as standard operators never end in one.
        if rest[..length].iter().all(|byte| b"+-*/<>=".contains(byte)) {
            while length > 1 && matches!(rest[length - 1], b'+' | b'-') {
                length -= 1;
            }
        }
        self.position += length;
        TokenKind::Operator
    }

    fn quoted(&mut self, prefix: usize, kind: TokenKind, escapes: bool) -> Result<TokenKind, &'static str> {
        let quote = closing(self.rest()[prefix]);
        self.position += prefix + 1;
        loop {
            self.skip_while(|byte| byte != quote && !(escapes && byte == b'\\'));
            match self.rest() {
                [b'\\', _, ..] => self.position += 2,
                [_, next, ..] if *next == quote && !(escapes && self.lexicon.java_strings) => {
                    self.position += 2
                }
                [last, ..] if *last == quote => {
                    self.position += 1;
                    return Ok(kind);
                }
                _ => return Err(if kind == TokenKind::String { "string" } else { "quoted name" }),
            }
        }
    }

    fn delimited(&mut self, prefix: usize) -> Result<TokenKind, &'static str> {
        let ending = [closing(self.rest()[prefix]), b'\''];
        let length = self.rest()[prefix + 1..].windows(2).position(|pair| pair == ending).ok_or("string")?;
        self.position += prefix + length + 3;
        Ok(TokenKind::String)
    }

    fn dollar_quoted(&mut self) -> Result<TokenKind, &'static str> {
        let tag_end = 1 + self.rest()[1..].iter().take_while(|byte| is_word_byte(**byte)).count();
        if self.rest().get(tag_end) != Some(&b'$') {
            return self.punctuation(1);
        }
        let (delimiter, body) = self.text[self.position..].split_at(tag_end + 1);
        self.position += body.find(delimiter).ok_or("dollar-quoted string")? + 2 * delimiter.len();
        Ok(TokenKind::String)
    }

    fn block_comment(&mut self) -> Result<TokenKind, &'static str> {
        if let Some(opening) =
            self.lexicon.conditional_comments.and_then(|server| server.opening(self.rest()))
        {
            self.in_conditional_comment = true;
            self.position += opening;
            return Ok(TokenKind::Comment);
        }
        let mut depth = 0_usize;
        loop {
            match self.rest() {
                [b'/', b'*', ..] if depth == 0 || self.lexicon.nested_comments => depth += 1,
                [b'*', b'/', ..] => depth -= 1,
                [_, ..] => {
                    self.position += 1;
                    continue;
                }
                [] => return Err("comment"),
            }
            self.position += 2;
            if depth == 0 {
                return Ok(TokenKind::Comment);
            }
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Result<Token, Unclosed>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let usual = if self.delimiter.is_none() { self.fast_token() } else { None };
        usual.map(Ok).or_else(|| self.any_token())
    }
}

fn closing(opening: u8) -> u8 {
    match opening {
        b'[' => b']',
        b'(' => b')',
        b'{' => b'}',
        b'<' => b'>',
        other => other,
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn is_operator_byte(byte: u8) -> bool {
    b"+-*/<>=~!@#%^&|`?".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lexicon() -> Lexicon {
        Lexicon {
            dollar_quotes: true,
            escape_prefixes: true,
            nested_comments: true,
            custom_operators: true,
            ..Lexicon::default()
        }
    }

    fn tokens(text: &str) -> Vec<&str> {
        Lexer::new(text, lexicon()).map(|token| token.unwrap().text(text)).collect()
    }

    #[test]
    fn quotes_hide_what_is_in_them() {
        assert_eq!(
            tokens(r#"'a'';' E'\';' "x"";" $t$ $$; $t$ /* a /* ; */ */ a$b$"#),
            ["'a'';'", r"E'\';'", r#""x"";""#, "$t$ $$; $t$", "/* a /* ; */ */", "a$b$"]
        );
    }

    #[test]
    fn operators_leave_signs_and_comments_alone() {
        assert_eq!(
            tokens("a=-1.5e-3::t@-b<--c"),
            ["a", "=", "-", "1.5e-3", "::", "t", "@-", "b", "<", "--c"]
        );
    }

    #[test]
    fn the_fast_path_finds_the_same_tokens() {
        let pieces =
            ["e", "nq", "u&", "a_1", "1", "'", "\"", "$", "#", ".", ",", "(", " ", "\n", "\u{a0}", "é", "--"];
        let vendor = Lexicon {
            symbols_in_names: true,
            delimited_strings: true,
            digits_start_names: true,
            ..Lexicon::default()
        };
        let pairs: Vec<_> = pieces.iter().flat_map(|a| pieces.map(|b| format!("{a}{b}"))).collect();
        for text in pairs.iter().flat_map(|a| pairs.iter().map(move |b| format!("{a}{b}"))) {
            for lexicon in [lexicon(), vendor] {
                let mut lexer = Lexer::new(&text, lexicon);
                let short = lexer.clone().map(Result::ok);
                assert!(short.eq(std::iter::from_fn(|| lexer.any_token()).map(Result::ok)), "{text:?}");
            }
        }
    }

    #[test]
    fn an_unclosed_quote_is_reported_where_it_opens() {
        for text in ["a 'b", "a E'b\\", "a \"b", "a $$b$", "a /* /* */"] {
            assert_eq!(Lexer::new(text, lexicon()).last().unwrap().unwrap_err().start, 2, "{text}");
        }
    }
}
