//! How `hive`, `beeline` and `spark-sql` cut a script, and fill in its variables.

use ddlplan_read::{Client, Extent, Lexer};
use rustc_hash::FxHashMap;

use crate::shared::scripts::{is_any, peek, rest_of_line, until};

/// What follows these is no SQL, so a `/*` or a quote in it opens nothing.
const COMMANDS: [&str; 5] = ["SET", "DFS", "ADD", "LIST", "SOURCE"];

pub struct CommandLine;

impl Client for CommandLine {
    fn extent(&self, lexer: &mut Lexer<'_>) -> Extent {
        let text = lexer.text();
        let fills_line = |first| {
            let rest = rest_of_line(first, text);
            is_any(first, text, &COMMANDS) && rest.find(';').is_some_and(|at| at + 1 == rest.len())
        };
        match peek(lexer).filter(|first| first.is(text, "!") || fills_line(*first)) {
            Some(first) => Extent::Command(lexer.take_line_of(first)),
            None => until(lexer, |token, text, _| token.is(text, ";")),
        }
    }

    fn substitute(&self, script: &str) -> Option<String> {
        script.contains("${").then(|| {
            let mut variables = Variables::default();
            script.split_inclusive('\n').map(|line| variables.pass(line)).collect()
        })
    }
}

#[derive(Default)]
struct Variables {
    /// By their names, with the prefix `hivevar:` or without any.
    values: FxHashMap<String, String>,
    /// Whether statements are commented out with a `/*` that is still open.
    in_comment: bool,
}

impl Variables {
    /// `line` with its variables filled in. Those that it sets hold from there on.
    fn pass(&mut self, line: &str) -> String {
        let (mut passed, mut in_remark) = (String::with_capacity(line.len()), false);
        for statement in line.split_inclusive(';') {
            let statement = self.fill(statement);
            in_remark |= statement.trim_start().starts_with("--");
            self.in_comment |= !in_remark && statement.trim_start().starts_with("/*");
            if !in_remark
                && !self.in_comment
                && let Some((name, value)) = assignment(&statement)
            {
                self.values.insert(name.trim_start_matches("hiveconf:").to_owned(), value.to_owned());
            }
            self.in_comment &= !statement.contains("*/");
            passed += &statement;
        }
        passed
    }

    /// One that is not set stays, for the reader to refuse where it matters.
    fn fill(&self, text: &str) -> String {
        let mut pieces = text.split("${");
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.split_once('}').and_then(|(name, rest)| Some([self.value(name)?, rest])) {
                Some(parts) => filled.extend(parts),
                None => filled.extend(["${", piece]),
            }
        }
        filled
    }

    fn value(&self, name: &str) -> Option<&str> {
        let own = self.values.get(&format!("hivevar:{name}"));
        own.or_else(|| self.values.get(name.trim_start_matches("hiveconf:"))).map(String::as_str)
    }
}

/// The name and the value in `SET name=value;`.
pub fn assignment(statement: &str) -> Option<(&str, &str)> {
    let (verb, rest) = statement.trim_start().split_once(char::is_whitespace)?;
    let (name, value) = rest.split(';').next()?.split_once('=')?;
    let name = name.trim();
    (verb.eq_ignore_ascii_case("SET") && !name.contains(char::is_whitespace)).then(|| (name, value.trim()))
}
