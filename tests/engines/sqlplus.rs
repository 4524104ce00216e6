//! What SQL*Plus sends to the server when it runs a script.

use anyhow::{Result, bail, ensure};

use crate::words::{Word, words};

const COMMANDS: [&str; 14] = [
    "set", "whenever", "rem", "remark", "prompt", "pro", "define", "def", "undefine", "spool", "show",
    "exit", "quit", "connect",
];

/// Whether the statement is PL/SQL, which only a line with `/` ends.
pub fn is_block(statement: &str) -> bool {
    let is_any = |word: &Word, keywords: &[&str]| keywords.iter().any(|keyword| word.is(keyword));
    match &words(statement)[..] {
        [create, rest @ ..] if create.is("create") => rest
            .iter()
            .find(|word| !is_any(word, &["or", "replace", "editionable", "noneditionable"]))
            .is_some_and(|kind| is_any(kind, &["trigger", "procedure", "function", "package", "type"])),
        [first, ..] => is_any(first, &["begin", "declare"]),
        [] => false,
    }
}

/// Splits a script into statements, each with its `;`. Fails if SQL*Plus would run one twice or not at all.
pub fn statements(script: &str) -> Result<Vec<String>> {
    let (mut statements, mut pending, mut keeps_blank_lines) = (Vec::new(), String::new(), false);
    for line in script.lines() {
        let starts = words(&pending).is_empty();
        let in_line = words(line);
        if line.trim() == "/" {
            ensure!(!starts, "a `/` runs the statement before it again");
            let end = if is_block(&pending) { "" } else { ";" };
            statements.push(format!("{}{end}", pending.trim()));
        } else if starts && is_command(&in_line) {
            if in_line.get(1).is_some_and(|setting| setting.is("sqlblanklines")) {
                keeps_blank_lines = in_line.get(2).is_some_and(|value| value.is("on"));
            }
        } else if line.trim().is_empty() && !starts && !keeps_blank_lines && !is_block(&pending) {
            bail!("a blank line discards `{}`", pending.trim());
        } else if starts && in_line.is_empty() && !pending.contains("/*") && !line.contains("/*") {
            continue;
        } else {
            pending += &format!("{line}\n");
            if is_block(&pending) || !words(&pending).last().is_some_and(|last| last.is(";")) {
                continue;
            }
            statements.push(pending.trim().to_owned());
        }
        pending.clear();
    }
    ensure!(words(&pending).is_empty(), "nothing ends `{}`", pending.trim());
    Ok(statements)
}

fn is_command(line: &[Word]) -> bool {
    let is_sql = line.first().is_some_and(|first| first.is("set"))
        && line.get(1).is_some_and(|second| {
            ["transaction", "role", "constraint", "constraints"].iter().any(|sql| second.is(sql))
        });
    !is_sql && line.first().is_some_and(|first| COMMANDS.iter().any(|command| first.is(command)))
}
