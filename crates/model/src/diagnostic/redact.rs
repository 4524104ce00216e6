//! Hides the passwords in connection strings and in SQL, whether or not those are well formed.
//!
//! Only messages are redacted, never plans, so it is safe to hide too much when in doubt.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use regex::{Regex, RegexBuilder};

/// The text that replaces a password.
const MASK: &str = "***";
const QUOTES: [char; 3] = ['"', '\'', '`'];

/// A message without any of these words has no password setting or clause, so the patterns are not run on it.
const KEYWORDS: [&str; 3] = ["pass", "pwd", "identified"];
const KEY: &str = r"(?:password|passwd|pwd|\bpass)";
const QUOTED: &str = r#"[en]?'(?:[^'\\\n]|\\.|'')*'?|"(?:[^"\\\n]|\\.|"")*"?"#;

/// The patterns for passwords in a message. The only capture group of each is the password.
static IN_MESSAGE: LazyLock<Vec<Regex>> = LazyLock::new(|| {
    compile(&[
        // These two match ADO, JDBC, ODBC, libpq and URL queries. The end of an unquoted value cannot be known.
        format!(r"{KEY}=(.+)"),
        format!(r#"{KEY}["']?[ \t]*=[ \t]*({QUOTED}|[^;\n]+;|\S+)"#),
        // These two match SQL, JSON and YAML.
        format!(r#"{KEY}(?:["']?[ \t]*[:(][ \t]*|[ \t]+)({QUOTED})"#),
        format!(r"identified\s+(?:with\s+\S+\s+)?(?:by|as)\s+(?:password\s+|values\s+)?({QUOTED}|\S+)"),
    ])
});
static IN_VALUE: LazyLock<Vec<Regex>> = LazyLock::new(|| compile(&[format!(r#"(?s){KEY}["']?\s*=\s*(.+)"#)]));

fn compile(patterns: &[String]) -> Vec<Regex> {
    let compile = |pattern: &String| RegexBuilder::new(pattern).case_insensitive(true).build();
    patterns.iter().map(|pattern| compile(pattern).expect("the patterns are constant and valid")).collect()
}

/// Returns `message` with `***` in place of each password that it quotes in a URL, a connection string or SQL.
///
/// When in doubt it hides too much, so use it on messages and logs, and never on SQL that is to be run.
pub fn redact_message(message: &str) -> Cow<'_, str> {
    masked(message, &passwords_in_message(message))
}

/// Returns the line with its passwords masked, and the new position of the character at `column` (counted from 1).
pub fn redact_line(line: &str, column: usize) -> (Cow<'_, str>, usize) {
    let passwords = passwords_in_message(line);
    let offset = line.char_indices().nth(column - 1).map_or(line.len(), |(offset, _)| offset);
    let earlier: Vec<_> = passwords
        .iter()
        .filter(|range| range.start < offset)
        .map(|range| range.start..range.end.min(offset))
        .collect();
    let (length, masked_length) =
        (line[..offset].chars().count(), masked(&line[..offset], &earlier).chars().count());
    (masked(line, &passwords), column + masked_length - length)
}

/// Returns `value` with `***` in place of its password, if it is a URL or a connection string as a whole.
///
/// Unlike [`redact_message`], it finds a password that holds spaces or quotes.
pub fn redact_value(value: &str) -> Cow<'_, str> {
    let mut passwords = settings(value, &IN_VALUE);
    passwords.extend(login_password(value));
    masked(value, &passwords)
}

fn passwords_in_message(message: &str) -> Vec<Range<usize>> {
    let mut passwords = settings(message, &IN_MESSAGE);
    let mut add_logins = |separator: fn(char) -> bool, is_candidate: fn(&str) -> bool| {
        let mut start = 0;
        for piece in message.split_inclusive(separator) {
            let found = login_password(piece).filter(|_| is_candidate(piece));
            passwords.extend(found.map(|range| start + range.start..start + range.end));
            start += piece.len();
        }
    };
    add_logins(char::is_whitespace, |_| true);
    // A connection string that is quoted as a whole may have spaces in its password.
    add_logins(|c| QUOTES.contains(&c) || c == '\n', is_quoted_connection_string);
    // Masked text must not hide the rest of its line again, and `PASSWORD` is a placeholder in remedies.
    passwords.retain(|range| {
        let (before, text) = (&message[..range.start], &message[range.clone()]);
        !(text.starts_with(MASK) || (text == "PASSWORD" && before.ends_with("USER:")))
    });
    passwords
}

fn is_quoted_connection_string(text: &str) -> bool {
    let Some((user, rest)) = text.trim_start().split_once(':') else { return false };
    let is_word = |text: &str| !text.contains(' ');
    text.ends_with(QUOTES)
        && is_word(user)
        && !rest.starts_with(' ')
        && rest.rsplit_once('@').is_some_and(|(_, host)| is_word(host))
}

fn settings(text: &str, patterns: &LazyLock<Vec<Regex>>) -> Vec<Range<usize>> {
    let lowercase = text.to_ascii_lowercase();
    if !KEYWORDS.iter().any(|keyword| lowercase.contains(keyword)) {
        return Vec::new();
    }
    let matches = patterns.iter().flat_map(|pattern| pattern.captures_iter(text));
    matches.filter_map(|groups| Some(groups.get(1)?.range())).collect()
}

/// Finds the password in `[SCHEME://]USER:PASSWORD@HOST`, or in Oracle's `USER/PASSWORD@HOST`.
fn login_password(text: &str) -> Option<Range<usize>> {
    let (login, host) = text.rsplit_once('@')?;
    let user = login.find("://").map_or(0, |scheme| scheme + "://".len());
    let is_file = [".sql", ".toml", ".xml", ".java"].iter().any(|extension| host.contains(extension));
    // `@{` marks a git revision, such as `HEAD@{1}`.
    let is_source = login.starts_with("sqlite:") || host.starts_with('{');
    let separator = match login[user..].find(':') {
        _ if user == 0 && (is_file || is_source) => None,
        None if user == 0 && !login.ends_with('/') => login.find('/').filter(|&slash| slash > 0),
        colon => colon,
    };
    Some(user + separator? + 1..login.len()).filter(|range| !range.is_empty())
}

fn masked<'t>(text: &'t str, passwords: &[Range<usize>]) -> Cow<'t, str> {
    if passwords.is_empty() {
        return text.into();
    }
    let mut passwords = passwords.to_vec();
    passwords.sort_by_key(|range| range.start);
    let (mut shown, mut position) = (String::new(), 0);
    for range in passwords {
        if range.start > position {
            shown = shown + &text[position..range.start] + MASK;
        }
        position = position.max(range.end);
    }
    (shown + &text[position..]).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_loses_its_passwords() {
        for (message, shown) in [
            ("no postgres://ann:a@b:c@host/db here", "no postgres://ann:***@host/db here"),
            ("url = \"mysql://ann:a b@host\"", "url = \"mysql://ann:***@host\""),
            ("ann:secret@tcp(host:3306)/db", "ann:***@tcp(host:3306)/db"),
            ("scott/tiger@//host/db", "scott/***@//host/db"),
            ("Server=x;Pwd={a;b c};Uid=y\nhelp: fix it", "Server=x;Pwd=***\nhelp: fix it"),
            ("Password = a b; Server = x", "Password = *** Server = x"),
            ("CREATE ROLE ann PASSWORD 'it''s' LOGIN", "CREATE ROLE ann PASSWORD *** LOGIN"),
            ("USER a IDENTIFIED WITH p BY 'x y';", "USER a IDENTIFIED WITH p BY ***;"),
            ("{\"password\": \"a b\"}", "{\"password\": ***}"),
        ] {
            assert_eq!(redact_message(message), shown);
            assert_eq!(redact_message(shown), shown);
        }
    }

    #[test]
    fn other_messages_stay_whole() {
        for message in [
            "postgres://ann@host:5432/db: password authentication failed for user \"ann\"",
            "mysql://host:3306/db: Access denied for user 'ann'@'host' (using password: YES)",
            "git:HEAD@{1}:db:3:5: write @renamed from=a",
            "db/schema@2.sql and sqlite:a@b.db and @1.0/shop",
            "password text NOT NULL DEFAULT '', \"password\" text",
            "write smtps://USER:PASSWORD@HOST",
        ] {
            assert_eq!(redact_message(message), message);
        }
    }

    #[test]
    fn a_column_follows_its_character() {
        assert_eq!(redact_line("PASSWORD 'déjà vu' X", 20), ("PASSWORD *** X".into(), 14));
    }
}
