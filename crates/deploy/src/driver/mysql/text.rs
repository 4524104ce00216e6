//! Quoting, and the few edits that the server's own SQL needs.

use std::ops::Range;

pub fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// Returns a string literal for the default `sql_mode`.
pub fn string(text: &str) -> String {
    let escaped = text.replace('\\', r"\\").replace('\'', "''");
    format!("'{}'", escaped.replace('\0', r"\0").replace('\n', r"\n").replace('\r', r"\r"))
}

/// Returns a string literal that means the same under every `sql_mode` and character set.
pub fn literal(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\') {
        string(text)
    } else {
        format!("_utf8mb4 {}", hex(text.as_bytes()))
    }
}

fn hex(bytes: &[u8]) -> String {
    format!("X'{}'", bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>())
}

pub fn lossy(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

/// Decodes SQL, rewriting strings that are not UTF-8 in hex. The server writes a binary constant as raw bytes in quotes.
pub fn with_binary_as_hex(sql: Vec<u8>) -> String {
    String::from_utf8(sql).unwrap_or_else(|error| {
        let sql = error.as_bytes();
        let as_text = |token: Range<usize>| match (str::from_utf8(&sql[token.clone()]), &sql[token]) {
            (Err(_), [b'\'', content @ .., b'\'']) => format!(" {}", hex(&unescaped(content))),
            (_, bytes) => String::from_utf8_lossy(bytes).into_owned(),
        };
        tokens(sql).map(as_text).collect()
    })
}

fn unescaped(content: &[u8]) -> Vec<u8> {
    let mut bytes = content.iter().copied();
    let next = || match bytes.next()? {
        b'\'' => bytes.next(),
        b'\\' => bytes.next().map(|escape| match escape {
            b'0' => 0,
            b'n' => b'\n',
            b'r' => b'\r',
            b'Z' => 0x1a,
            other => other,
        }),
        other => Some(other),
    };
    std::iter::from_fn(next).collect()
}

/// Splits `sql` into quoted names, strings, words and single bytes, and returns their ranges.
fn tokens(sql: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = sql.get(start..)?;
        let length = match rest.first()? {
            b'`' | b'\'' | b'"' => quoted_length(rest),
            _ => rest.iter().take_while(|byte| is_in_word(byte)).count().max(1),
        };
        start += length;
        Some(start - length..start)
    })
}

fn quoted_length(sql: &[u8]) -> usize {
    let (quote, mut length) = (sql[0], 1);
    loop {
        length += match sql[length..] {
            [] => return length,
            [b'\\', _, ..] if quote != b'`' => 2,
            [first, second, ..] if first == quote && second == quote => 2,
            [last, ..] if last == quote => return length + 1,
            _ => 1,
        };
    }
}

fn words(sql: &str) -> Vec<&str> {
    tokens(sql.as_bytes()).map(|token| &sql[token]).collect()
}

/// Removes the qualifier `database` from the names in SQL that the server has printed.
pub fn without_database(sql: &str, database: &str) -> String {
    const BEFORE_OBJECT: [&str; 7] =
        ["from", "join", "straight_join", "nextval", "lastval", "setval", "VIEW"];
    let name = quoted(database);
    if !sql.contains(&name) {
        return sql.to_owned();
    }
    let words = words(sql);
    // A table or an alias may have the database's name, so a two-part name needs more evidence.
    let qualifies_object = |at: usize| match &words[at + 1..] {
        _ if words[at] != name || words[..at].last() == Some(&".") => false,
        [".", _, "." | "(", ..] => true,
        [".", ..] => {
            let previous = words[..at].iter().rfind(|word| !matches!(**word, " " | "("));
            previous.is_some_and(|word| BEFORE_OBJECT.contains(word))
        }
        _ => false,
    };
    let is_dropped = |at: usize| qualifies_object(at) || at.checked_sub(1).is_some_and(qualifies_object);
    words.iter().enumerate().filter(|(at, _)| !is_dropped(*at)).map(|(_, word)| *word).collect()
}

/// Removes the `AUTO_INCREMENT=` table option, since the counter's value is data.
pub fn without_counter(create_table: &str) -> String {
    let mut words = words(create_table);
    if let Some(at) = words.windows(4).position(|run| matches!(run, [" ", "AUTO_INCREMENT", "=", _])) {
        words.drain(at..at + 4);
    }
    words.concat()
}

/// Returns the text after `FOR EACH ROW`.
pub fn trigger_body(create_trigger: &str) -> Option<&str> {
    let is = |token: &Range<usize>, word: &str| create_trigger[token.clone()].eq_ignore_ascii_case(word);
    let mut rest = tokens(create_trigger.as_bytes()).skip_while(|token| !is(token, "EACH"));
    Some(create_trigger[rest.find(|token| is(token, "ROW"))?.end..].trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_database_loses_its_name() {
        let view = "select `a`.`a`.`x` AS `x`,`a`.`y`,`a`.`f`('`a`.`b`.`c`') from ((`a`.`a` join `a`.`b` `a`) join `z`.`a`)";
        let bare = "select `a`.`x` AS `x`,`a`.`y`,`f`('`a`.`b`.`c`') from ((`a` join `b` `a`) join `z`.`a`)";
        assert_eq!(without_database(view, "a"), bare);
    }

    #[test]
    fn bytes_that_are_no_text_become_hexadecimal() {
        let sql = with_binary_as_hex(b"DEFAULT '\xff\\0''' COMMENT 'it''s'".to_vec());
        assert_eq!(sql, "DEFAULT  X'FF0027' COMMENT 'it''s'");
    }

    #[test]
    fn quoted_text_is_not_taken_for_a_clause() {
        let table = "(a int COMMENT ' AUTO_INCREMENT=1') ENGINE=InnoDB";
        assert_eq!(without_counter(&format!("{table} AUTO_INCREMENT=7")), table);
        assert_eq!(trigger_body("TRIGGER `each row` AFTER DELETE ON t for each\nrow DO 1"), Some("DO 1"));
    }

    #[test]
    fn a_literal_has_no_backslash() {
        assert_eq!((&*literal("it's"), &*literal("\\")), ("'it''s'", "_utf8mb4 X'5C'"));
    }
}
