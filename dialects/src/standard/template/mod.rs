//! SQL templates with placeholders, used both to write a statement and to recognise it.

mod matching;

use std::fmt;

use ddlplan_read::{Lexer, Lexicon, TokenKind};
use serde::{Deserialize, Serialize};

pub(super) use self::matching::Captures;
pub use self::matching::{Capture, Extent};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Placeholder {
    Table,
    Column,
    Name,
    QualifiedName,
    New,
    /// The table's name without quotes or namespace, for use inside a string literal.
    TableName,
    ColumnName,
    OwnName,
    NewName,
    SchemaName,
    Schema,
    Columns,
    ColumnNames,
    Count,
    /// Like `ColumnNames`, but also lists the columns that a self-referencing foreign key references.
    UsedNames,
    UsedCount,
    Type,
    Nullability,
    Value,
    Definition,
    Constraint,
    Generation,
    Options,
    Start,
    Increment,
    Extreme,
    Kind,
    Object,
    Levels,
    Text,
    Verb,
    Moment,
    Body,
    Source,
    Values,
    Clause,
    Number,
    Group,
    Rest,
}

#[derive(Clone, Deserialize)]
#[serde(from = "String")]
pub struct Template {
    text: String,
    pieces: Vec<Piece>,
}

#[derive(Clone)]
enum Piece {
    Token(String),
    Placeholder(Placeholder),
    /// A string literal. Holds each placeholder with the text before it, and the text after the last one.
    String(Vec<(String, Placeholder)>, String),
}

impl From<String> for Template {
    fn from(text: String) -> Self {
        Self { text: text.trim().to_owned(), pieces: Vec::new() }
    }
}

impl fmt::Display for Placeholder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = toml::Value::try_from(self).map_err(|_| fmt::Error)?;
        write!(f, "{{{}}}", name.as_str().unwrap_or_default())
    }
}

impl Placeholder {
    fn named(name: &str) -> Result<Self, String> {
        let text = serde::de::value::StrDeserializer::<serde::de::value::Error>::new(name);
        Self::deserialize(text).map_err(|_| format!("there is no placeholder {{{name}}}"))
    }
}

impl Template {
    /// Tokenises the template. Fails if it has a placeholder that is not in `offered`.
    pub fn prepare(&mut self, lexicon: Lexicon, offered: &[Placeholder]) -> Result<(), String> {
        let placeholder = |name: &str| {
            let found = Placeholder::named(name)?;
            offered.contains(&found).then_some(found).ok_or_else(|| format!("{{{name}}} is not allowed here"))
        };
        let tokens = Lexer::new(&self.text, lexicon).collect::<Result<Vec<_>, _>>();
        let tokens = tokens.map_err(|unclosed| format!("a {} is never closed", unclosed.what))?;
        let mut tokens = tokens.iter().filter(|token| token.kind != TokenKind::Comment);
        while let Some(token) = tokens.next() {
            self.pieces.push(match token.text(&self.text) {
                "{" => match (tokens.next(), tokens.next()) {
                    (Some(name), Some(end)) if end.is(&self.text, "}") => {
                        Piece::Placeholder(placeholder(name.text(&self.text))?)
                    }
                    _ => return Err("a { is never closed".to_owned()),
                },
                text if token.kind == TokenKind::String && text.contains('{') => {
                    let inside = text.find('\'').and_then(|start| text.get(start + 1..text.len() - 1));
                    let (mut parts, mut rest) = (Vec::new(), inside.unwrap_or_default());
                    while let Some((before, after)) = rest.split_once('{') {
                        let (name, after) = after.split_once('}').ok_or("a { is never closed")?;
                        parts.push((before.replace("''", "'"), placeholder(name)?));
                        rest = after;
                    }
                    Piece::String(parts, rest.replace("''", "'"))
                }
                text => Piece::Token(text.to_owned()),
            });
        }
        Ok(())
    }

    pub fn has(&self, placeholder: Placeholder) -> bool {
        self.pieces.iter().any(|piece| match piece {
            Piece::Token(_) => false,
            Piece::Placeholder(used) => *used == placeholder,
            Piece::String(parts, _) => parts.iter().any(|(_, used)| *used == placeholder),
        })
    }

    /// Substitutes `values` for the placeholders. Outside a string, an empty value also removes the spaces before it.
    pub fn fill(&self, values: &[(Placeholder, String)]) -> String {
        let (mut sql, mut rest, mut in_string) = (String::new(), self.text.as_str(), false);
        while let Some((before, after)) = rest.split_once('{')
            && let Some((name, after)) = after.split_once('}')
        {
            in_string ^= before.matches('\'').count() % 2 == 1;
            let wanted = Placeholder::named(name).ok();
            let value = values
                .iter()
                .find(|(placeholder, _)| Some(*placeholder) == wanted)
                .map_or("", |(_, value)| value);
            sql += if value.is_empty() && !in_string { before.trim_end_matches(' ') } else { before };
            sql += &if in_string { value.replace('\'', "''") } else { value.to_owned() };
            rest = after;
        }
        sql + rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prepared(text: &str) -> Result<Template, String> {
        let mut template = Template::from(text.to_owned());
        template.prepare(Lexicon::default(), &[Placeholder::Table, Placeholder::Options]).map(|()| template)
    }

    #[test]
    fn a_value_is_escaped_only_inside_a_string() {
        let template = prepared("CALL f('{table}', {table} {options})").unwrap();
        assert_eq!(
            template.fill(&[(Placeholder::Table, "\"it's\"".to_owned())]),
            "CALL f('\"it''s\"', \"it's\")"
        );
    }

    #[test]
    fn a_wrong_placeholder_is_named() {
        assert_eq!(prepared("DROP {tabel}").err().unwrap(), "there is no placeholder {tabel}");
        assert_eq!(prepared("DROP '{column}'").err().unwrap(), "{column} is not allowed here");
    }
}
