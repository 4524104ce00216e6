//! How `hive`, `beeline` and `spark-sql` split a script and substitute its variables.

use ddlplan_read::{Client, Extent, Lexer};
use rustc_hash::FxHashMap;

use crate::shared::scripts::{is_any, peek, rest_of_line, until};

/// Client commands whose arguments are not SQL, so a `/*` or a quote in them has no special meaning.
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
            script.split_inclusive('\n').map(|line| variables.substitute_line(line)).collect()
        })
    }
}

#[derive(Default)]
struct Variables {
    /// The values by variable name. A name has either the prefix `hivevar:` or no prefix.
    values: FxHashMap<String, String>,
    /// Whether statements are commented out with a `/*` that is still open.
    in_comment: bool,
}

impl Variables {
    /// Returns `line` with its variables substituted, and records the variables that it sets.
    fn substitute_line(&mut self, line: &str) -> String {
        let (mut output, mut in_line_comment) = (String::with_capacity(line.len()), false);
        for statement in line.split_inclusive(';') {
            let statement = self.substitute_variables(statement);
            in_line_comment |= statement.trim_start().starts_with("--");
            self.in_comment |= !in_line_comment && statement.trim_start().starts_with("/*");
            if !in_line_comment
                && !self.in_comment
                && let Some((name, value)) = assignment(&statement)
            {
                self.values.insert(name.trim_start_matches("hiveconf:").to_owned(), value.to_owned());
            }
            self.in_comment &= !statement.contains("*/");
            output += &statement;
        }
        output
    }

    /// Substitutes the variables in `text`. An unset variable is left as is, for the reader to reject if it matters.
    fn substitute_variables(&self, text: &str) -> String {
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
        let hivevar = self.values.get(&format!("hivevar:{name}"));
        hivevar.or_else(|| self.values.get(name.trim_start_matches("hiveconf:"))).map(String::as_str)
    }
}

/// Returns the name and the value in `SET name=value;`.
pub fn assignment(statement: &str) -> Option<(&str, &str)> {
    let (verb, rest) = statement.trim_start().split_once(char::is_whitespace)?;
    let (name, value) = rest.split(';').next()?.split_once('=')?;
    let name = name.trim();
    (verb.eq_ignore_ascii_case("SET") && !name.contains(char::is_whitespace)).then(|| (name, value.trim()))
}
