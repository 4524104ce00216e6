//! Splits a script into batches and substitutes its variables, as `sqlcmd` does.

use ddlplan_read::{Client, Cursor, Extent, Lexer, Result, Token};

use crate::shared::scripts::{inclusion, peek, rest_of_line, starts_line, until};

pub struct SqlCmd;

/// Returns whether `token` is a `GO` on a line of its own, with an optional repeat count.
fn is_go(token: Token, text: &str) -> bool {
    token.is(text, "GO")
        && starts_line(token, text)
        && rest_of_line(token, text).trim_end_matches(';').bytes().all(|byte| byte.is_ascii_digit())
}

fn is_command(token: Token, text: &str) -> bool {
    token.is(text, ":") && starts_line(token, text)
}

impl Client for SqlCmd {
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        let text = lexer.text();
        if let Some(first) = peek(lexer).filter(|first| is_command(*first, text)) {
            return Extent::Command(lexer.take_line_of(first));
        }
        until(lexer, |token, text, lexer| is_go(token, text).then(|| lexer.skip_line()).is_some())
    }

    fn sends_batches(&self) -> bool {
        true
    }

    fn substitute(&self, script: &str) -> Option<String> {
        if !script.contains("$(") {
            return None;
        }
        let (mut values, mut text) = (Vec::<(String, String)>::new(), String::with_capacity(script.len()));
        for line in script.split_inclusive('\n') {
            let line =
                values.iter().rev().fold(line.to_owned(), |line, (name, value)| line.replace(name, value));
            if let [command, name, value] = line.trim().splitn(3, ' ').collect::<Vec<_>>()[..]
                && command.eq_ignore_ascii_case(":setvar")
            {
                values.push((format!("$({name})"), value.trim().trim_matches('"').to_owned()));
            }
            text += &line;
        }
        Some(text)
    }
}

pub fn command(cursor: &mut Cursor<'_>) -> Result<()> {
    if cursor.text_at(0).split_whitespace().next().is_some_and(|name| name.eq_ignore_ascii_case(":r")) {
        return Err(inclusion(cursor, ":r brings in SQL from another file"));
    }
    cursor.skip_rest();
    Ok(())
}
