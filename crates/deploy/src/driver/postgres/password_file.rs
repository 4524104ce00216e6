//! `~/.pgpass`, whose lines are `host:port:database:user:password`.

use std::fs;
use std::path::Path;

/// The host, port, database and user to look up.
pub type Login<'a> = [&'a str; 4];

pub const DEFAULT_PATH: &str = if cfg!(windows) { "postgresql/pgpass.conf" } else { ".pgpass" };

/// Returns the password for `login`. A file that is missing, or that other users can access, is ignored.
pub fn look_up(path: &Path, login: Login<'_>) -> Option<String> {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&fs::metadata(path).ok()?) & 0o077 != 0 {
        return None;
    }
    first_match(&String::from_utf8_lossy(&fs::read(path).ok()?), login)
}

fn first_match(text: &str, login: Login<'_>) -> Option<String> {
    text.lines().filter(|line| !line.starts_with('#')).find_map(|mut line| {
        for wanted in login {
            line = match (line.strip_prefix("*:"), split_field(line)) {
                (Some(rest), _) => rest,
                (None, (field, rest)) => rest.filter(|_| field == wanted)?,
            };
        }
        Some(split_field(line).0)
    })
}

/// Returns the first field, unescaped, and the text after its `:`.
fn split_field(line: &str) -> (String, Option<&str>) {
    let (mut field, mut characters) = (String::new(), line.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => return (field, Some(characters.as_str())),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            _ => field.push(character),
        }
    }
    (field, None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_that_matches_gives_the_password() {
        let text =
            "#*:*:*:*:comment\nshort:5432\n\\:\\:1:5432:*:ann:a\\:b\\\\c\r\n\\*:*:*:*:star\n*:*:shop:*:any\n";
        let password = |login| first_match(text, login);
        assert_eq!(password(["::1", "5432", "shop", "ann"]).as_deref(), Some("a:b\\c"));
        assert_eq!(password(["short", "5432", "shop", "bob"]).as_deref(), Some("any"));
        assert_eq!(password(["::1", "5433", "mail", "ann"]), None);
    }
}
