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
    /// Whether a backslash escapes in every string.
    pub backslash_escapes: bool,
    /// Whether those escapes include `\001` and `\u0001`, and two quotes in a row are two strings.
    pub java_strings: bool,
    pub double_quoted_strings: bool,
    pub backtick_names: bool,
    pub bracket_names: bool,
    /// Whether `]]` stands for `]` in those.
    pub bracket_escapes: bool,
    /// Whether a string will do where only a name can stand.
    pub strings_as_names: bool,
    /// Whether a name such as `2fa` can stand without quotes.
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
    /// Whether `DELIMITER` chooses what ends a statement.
    pub delimiter_command: bool,
    /// Whether the body of a trigger, routine or event can be a block with a `;` after each statement.
    pub compound_statements: bool,
}

/// What starts a command to the client, which goes on to the end of the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CommandMark {
    Backslash,
    /// At the start of a line and of a statement.
    Dot,
}

/// `/*!50003 … */` holds SQL for servers of that version or later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConditionalComments {
    pub server_version: u32,
    /// The letter before `!` that marks SQL for this engine alone.
    pub own_mark: Option<u8>,
    /// The first and last version that, without that mark, mean another engine.
    pub foreign_versions: Option<(u32, u32)>,
}

impl ConditionalComments {
    /// The length of the opening of `comment`, if this server runs what it holds.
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
