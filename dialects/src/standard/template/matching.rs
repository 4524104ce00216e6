//! Matches a template against the tokens of a statement.

use std::ops::Range;

use ddlplan_model::Origin;
use ddlplan_read::{Cursor, TokenKind};

use super::{Piece, Placeholder, Template};

/// The types whose arguments stand in angle brackets, as in `MAP<STRING, INT>`.
const GENERIC_TYPES: &[&str] = &["ARRAY", "MAP", "STRUCT", "UNIONTYPE"];

/// The part of a statement that a template describes, which decides how far its placeholders can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// A whole statement. Only a placeholder that stands for a list matches across a comma.
    Statement,
    /// A clause of a column or constraint, which ends at the next comma or closing bracket.
    ElementClause,
    /// A clause after the list of a table's columns or an index's keys, where a comma ends nothing.
    TrailingClause,
}

/// The text that each placeholder of a template matched.
#[derive(Default)]
pub struct Captures(Vec<(Placeholder, Capture)>);

pub enum Capture {
    Tokens(Range<usize>),
    InString(String, Origin),
}

impl Captures {
    /// Returns what the first occurrence of `placeholder` matched.
    pub fn get(&self, placeholder: Placeholder) -> Option<&Capture> {
        self.0.iter().find(|(captured, _)| *captured == placeholder).map(|(_, capture)| capture)
    }
}

impl Template {
    /// Consumes the tokens that match this template, or leaves the cursor where it is.
    pub fn take(&self, cursor: &mut Cursor<'_>, extent: Extent) -> Option<Captures> {
        let mut matcher = Matcher { pieces: &self.pieces, extent, captures: Captures::default() };
        *cursor = matcher.match_from(0, cursor.clone())?;
        Some(matcher.captures)
    }
}

struct Matcher<'t> {
    pieces: &'t [Piece],
    extent: Extent,
    captures: Captures,
}

impl Matcher<'_> {
    /// Matches the pieces from `first` on, and returns the cursor after them.
    fn match_from<'a>(&mut self, first: usize, mut cursor: Cursor<'a>) -> Option<Cursor<'a>> {
        for (position, piece) in self.pieces.iter().enumerate().skip(first) {
            match piece {
                Piece::Token(text) => cursor.advance().eq_ignore_ascii_case(text).then_some(())?,
                Piece::String(parts, ending) => self.match_string(parts, ending, &mut cursor)?,
                Piece::Placeholder(placeholder) => {
                    return self.match_placeholder(*placeholder, position, cursor);
                }
            }
        }
        (self.extent != Extent::Statement || cursor.at_end()).then_some(cursor)
    }

    /// Tries the shortest match first. A name has to be whole, unless the template goes on with a dot.
    fn match_placeholder<'a>(
        &mut self,
        placeholder: Placeholder,
        position: usize,
        mut cursor: Cursor<'a>,
    ) -> Option<Cursor<'a>> {
        let (start, earlier) = (cursor.mark(), self.captures.0.len());
        let wants_dot = self.is_token(position + 1, ".");
        let terminators = self.terminators(placeholder, position);
        for taken in 0.. {
            let at_terminator = cursor.at_end() || cursor.is_any(terminators);
            let is_complete = match placeholder {
                Placeholder::Nullability => true,
                Placeholder::Rest => taken > 0 && at_terminator,
                _ => taken > 0 && (wants_dot || !cursor.is(".")),
            };
            if is_complete {
                self.captures.0.push((placeholder, Capture::Tokens(start..cursor.mark())));
                if let Some(end) = self.match_from(position + 1, cursor.clone()) {
                    return Some(end);
                }
                self.captures.0.truncate(earlier);
            }
            (!at_terminator && placeholder.accepts(&cursor, taken)).then(|| skip_term(&mut cursor))?;
        }
        None
    }

    /// Returns the tokens that the placeholder at `position` cannot match across.
    fn terminators(&self, placeholder: Placeholder, position: usize) -> &'static [&'static str] {
        let fills_parentheses =
            position > 0 && self.is_token(position - 1, "(") && self.is_token(position + 1, ")");
        match self.extent {
            Extent::Statement if matches!(placeholder, Placeholder::Body | Placeholder::Rest) => &[")", "]"],
            Extent::Statement if placeholder.is_list() => &[")", "]", ";"],
            Extent::Statement | Extent::ElementClause if !fills_parentheses => &[")", "]", ";", ","],
            _ => &[")", "]", ";"],
        }
    }

    fn is_token(&self, position: usize, text: &str) -> bool {
        matches!(self.pieces.get(position), Some(Piece::Token(token)) if token == text)
    }

    fn match_string(
        &mut self,
        parts: &[(String, Placeholder)],
        ending: &str,
        cursor: &mut Cursor<'_>,
    ) -> Option<()> {
        let (origin, value) = (cursor.origin(), cursor.string().ok()?);
        let mut rest = value.strip_prefix(parts.first()?.0.as_str())?.strip_suffix(ending)?;
        for (position, (_, placeholder)) in parts.iter().enumerate() {
            let (text, after) = match parts.get(position + 1) {
                Some((next, _)) => rest.split_once(next.as_str())?,
                None => (rest, ""),
            };
            self.captures.0.push((*placeholder, Capture::InString(text.to_owned(), origin)));
            rest = after;
        }
        Some(())
    }
}

impl Placeholder {
    /// Returns whether this placeholder matches a comma-separated list.
    fn is_list(self) -> bool {
        use Placeholder::*;
        matches!(self, Columns | ColumnNames | UsedNames | Values | Options | Levels | Moment)
    }

    /// Returns whether this placeholder, having matched `taken` tokens or groups, can also match the one at `cursor`.
    fn accepts(self, cursor: &Cursor<'_>, taken: usize) -> bool {
        let is_name = matches!(cursor.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName));
        match self {
            Self::Table | Self::Name | Self::QualifiedName if taken.is_multiple_of(2) => is_name,
            Self::Table | Self::Name | Self::QualifiedName => cursor.is("."),
            Self::Column | Self::New => taken == 0 && is_name,
            Self::Number => taken == 0 && cursor.kind_at(0) == Some(TokenKind::Number),
            Self::Group => taken == 0 && cursor.is("("),
            Self::Nullability => cursor.is_any(&["NOT", "NULL"]),
            _ => true,
        }
    }
}

/// Skips one token, a bracketed group, or a type with its arguments in angle brackets.
fn skip_term(cursor: &mut Cursor<'_>) {
    let is_generic_type = cursor.is_any(GENERIC_TYPES) && cursor.text_at(1) == "<";
    cursor.skip_group();
    let (mut ahead, mut depth) = (cursor.clone(), 0_usize);
    while is_generic_type && !ahead.at_end() && !ahead.is(")") {
        if ahead.kind_at(0) == Some(TokenKind::Operator) {
            let operator = ahead.text_at(0);
            depth = (depth + operator.matches('<').count()).saturating_sub(operator.matches('>').count());
        }
        ahead.skip_group();
        if depth == 0 {
            return cursor.rewind(ahead.mark());
        }
    }
}

#[cfg(test)]
mod tests {
    use ddlplan_read::Statement;

    use super::*;
    use crate::standard::{Blueprint, Plain};

    /// Returns the text that `placeholder` matches, if `sql` starts with a match of `template`.
    fn captured(template: &str, extent: Extent, sql: &str, placeholder: Placeholder) -> Option<String> {
        let dialect = Blueprint::built_in("", "", None, Plain).unwrap().build(Vec::new()).unwrap();
        let mut template = Template::from(template.to_owned());
        template.prepare(dialect.lexicon(), &[placeholder, Placeholder::Table, Placeholder::Column]).unwrap();
        let statement = Statement::whole(sql, dialect.lexicon()).unwrap();
        let mut cursor = Cursor::new(&statement, &*dialect);
        match template.take(&mut cursor, extent)?.get(placeholder)? {
            Capture::Tokens(range) => Some(cursor.written(range.clone()).to_owned()),
            Capture::InString(text, _) => Some(text.clone()),
        }
    }

    #[test]
    fn a_clause_of_a_column_ends_at_a_comma_or_bracket() {
        let text = |sql| captured("CODEC {text} FAST", Extent::ElementClause, sql, Placeholder::Text);
        assert_eq!(text("CODEC lz(1, 2) FAST, b int").as_deref(), Some("lz(1, 2)"));
        assert_eq!(text("CODEC lz, b int CODEC lz FAST"), None);
        assert_eq!(text("CODEC lz) FAST"), None);
    }

    #[test]
    fn the_rest_of_a_clause_ends_with_its_element() {
        let rest = |extent, sql| captured("TTL {rest}", extent, sql, Placeholder::Rest);
        for sql in ["TTL a + 1", "TTL a + 1, ADD b int", "TTL a + 1) STRICT"] {
            assert_eq!(rest(Extent::ElementClause, sql).as_deref(), Some("a + 1"), "{sql}");
        }
        assert_eq!(rest(Extent::TrailingClause, "TTL a, b").as_deref(), Some("a, b"));
    }

    #[test]
    fn a_statement_with_one_action_does_not_match_two() {
        let template = "ALTER TABLE {table} ALTER {column} TYPE {type} NOW";
        let data_type = |sql| captured(template, Extent::Statement, sql, Placeholder::Type);
        assert_eq!(data_type("ALTER TABLE t ALTER a TYPE int, ALTER b TYPE text NOW"), None);
        assert_eq!(data_type("ALTER TABLE t ALTER a TYPE dec(9, 2) NOW").as_deref(), Some("dec(9, 2)"));
        let nested = data_type("ALTER TABLE t ALTER a TYPE map<int, array<int>> NOW");
        assert_eq!(nested.as_deref(), Some("map<int, array<int>>"));
    }

    #[test]
    fn a_list_or_a_placeholder_that_fills_its_parentheses_takes_commas() {
        let list = captured("SORT {columns} NOW", Extent::Statement, "SORT a, b NOW", Placeholder::Columns);
        assert_eq!(list.as_deref(), Some("a, b"));
        let text = |template, sql| captured(template, Extent::ElementClause, sql, Placeholder::Text);
        assert_eq!(text("CODEC ({text})", "CODEC (a, b)").as_deref(), Some("a, b"));
        assert_eq!(text("CODEC ({text} FAST)", "CODEC (a, b FAST)"), None);
    }
}
