//! The lexical features in which engines and their clients differ.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Lexicon {
    /// `$tag$ … $tag$`.
    pub dollar_quotes: bool,
    /// `q'[…]'`.
    pub delimited_strings: bool,
    /// `E'…'` and `U&'…'`.
    pub escape_prefixes: bool,
    /// Whether a backslash starts an escape sequence in every string.
    pub backslash_escapes: bool,
    /// Whether backslash escapes include `\001` and `\u0001`, and a doubled quote starts a new string.
    pub java_strings: bool,
    pub double_quoted_strings: bool,
    pub backtick_names: bool,
    pub bracket_names: bool,
    /// Whether `]]` stands for `]` in a bracketed name.
    pub bracket_escapes: bool,
    /// Whether a string literal is accepted where a name is required.
    pub strings_as_names: bool,
    /// Whether a name such as `2fa` can be written without quotes.
    pub digits_start_names: bool,
    /// Whether `#` and `@` count as letters.
    pub symbols_in_names: bool,
    /// Whether users define operators, so that any run of symbols is one.
    pub custom_operators: bool,
    pub nested_comments: bool,
    /// Whether `//` starts a comment.
    pub slash_comments: bool,
    /// Whether `#` starts a comment, and `--` does so only before a space.
    pub hash_comments: bool,
    #[serde(skip)]
    pub conditional_comments: Option<ConditionalComments>,
    pub client_commands: Option<CommandMark>,
    /// Whether the `DELIMITER` command sets the statement terminator.
    pub delimiter_command: bool,
    /// Whether the body of a trigger, routine or event can be a block with a `;` after each statement.
    pub compound_statements: bool,
}

/// The character that starts a client command, which extends to the end of the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CommandMark {
    Backslash,
    /// A `.` at the start of a statement.
    Dot,
}

/// `/*!50003 … */` holds SQL for servers of that version or later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConditionalComments {
    pub server_version: u32,
    /// The letter before `!` that marks SQL for this engine alone.
    pub own_mark: Option<u8>,
    /// The inclusive range of versions that refer to another engine, unless the comment has `own_mark`.
    pub foreign_versions: Option<(u32, u32)>,
}

impl ConditionalComments {
    /// Returns the length of `comment`'s opening marker, if this server runs the SQL inside it.
    pub(super) fn opening(self, comment: &[u8]) -> Option<usize> {
        let is_marked = self.own_mark.is_some() && comment.get(2).copied() == self.own_mark;
        let start = 2 + usize::from(is_marked);
        let rest = comment.get(start..)?.strip_prefix(b"!")?;
        let digits = rest.iter().take(6).take_while(|byte| byte.is_ascii_digit()).count();
        if digits < 5 {
            return Some(start + 1);
        }
        let version: u32 = str::from_utf8(&rest[..digits]).ok()?.parse().ok()?;
        let is_foreign = !is_marked
            && self.foreign_versions.is_some_and(|(first, last)| (first..=last).contains(&version));
        (version <= self.server_version && !is_foreign).then_some(start + 1 + digits)
    }
}
