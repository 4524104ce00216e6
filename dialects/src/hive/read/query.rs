//! The query of a view.
//!
//! The binder handles standard queries, and the rest are compared token by token. So this module finds table names by
//! their position alone and qualifies them with their database. A plan then needs no `USE`.

use ddlplan_model::{DiagnosticExt, Name, Object, Origin, Relation, RelationBody, Usage};
use ddlplan_read::analysis::{Analyzed, Fidelity, analyze_leniently, offset_in_text};
use ddlplan_read::{Cursor, Requirement, Result, Scope, Session, TokenKind, java_string};

use super::{Reader, gap_before, object_name};
use crate::shared::objects::{find_relation, full_name};

/// The keywords that end a `FROM` list. After them, a comma no longer introduces a table.
#[rustfmt::skip]
const AFTER_TABLES: &[&str] = &[
    "WHERE", "GROUP BY", "HAVING", "ORDER BY", "SORT BY", "CLUSTER BY", "DISTRIBUTE BY", "LIMIT", "WINDOW",
    "LATERAL VIEW", "VALUES",
];

/// The context of a token within one pair of parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// In a value expression, `FROM` is part of a call, as in `EXTRACT(YEAR FROM day)`.
    Value,
    Query,
    Tables,
}

impl Reader<'_, '_> {
    /// Parses the rest of the statement as a query.
    pub(super) fn query(&mut self, cursor: &mut Cursor<'_>) -> Result<Analyzed> {
        let origin = cursor.clone().rest_before(&[])?.origin;
        let text = self.qualified_text(cursor)?;
        let analyzed = analyze(self.session, &text, origin)?;
        self.session.warn_if_unparsed(&analyzed, origin);
        Ok(analyzed)
    }

    fn qualified_text(&self, cursor: &mut Cursor<'_>) -> Result<String> {
        let (start, common) = (cursor.mark(), common_tables(cursor.clone()));
        let (mut text, mut outer, mut place, mut wants_table) =
            (String::new(), Vec::new(), Place::Query, false);
        while !cursor.at_end() {
            text += if cursor.mark() > start { gap_before(cursor, cursor.mark()) } else { "" };
            let is_name = matches!(cursor.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName))
                && !cursor.is_any(&["SELECT", "WITH", "FROM", "VALUES", "LATERAL"])
                && cursor.text_at(1) != "(";
            let follows_table_word = std::mem::take(&mut wants_table);
            if follows_table_word && is_name {
                text += &self.table_in_query(cursor, &common)?;
                continue;
            }
            if cursor.is("(") {
                outer.push(place);
                (place, wants_table) =
                    (if follows_table_word { Place::Tables } else { Place::Value }, follows_table_word);
            } else if cursor.is(")") {
                place = outer.pop().unwrap_or(Place::Query);
            } else if cursor.is_any(&["SELECT", "WITH"])
                || (place == Place::Tables && cursor.is_any(AFTER_TABLES))
            {
                place = Place::Query;
            } else if place != Place::Value && cursor.is_any(&["FROM", "JOIN"]) && !ends_with_distinct(&text)
            {
                (place, wants_table) = (Place::Tables, true);
            } else {
                wants_table = place == Place::Tables && cursor.is(",");
            }
            text += &token_for_client(cursor)?;
        }
        Ok(text)
    }

    /// Parses a table name and returns it qualified, so that it resolves outside this session.
    fn table_in_query(&self, cursor: &mut Cursor<'_>, common: &[Name]) -> Result<String> {
        let (start, written) = (cursor.mark(), object_name(cursor)?);
        let (name, schema) = (full_name(self.session, &written), &self.session.schema);
        let as_written = cursor.written(start..cursor.mark());
        if written.namespace.is_none() && common.contains(&written.name) {
            return Ok(as_written.to_owned());
        }
        let exists = find_relation(schema, &name).is_some();
        if self.session.is_temporary(&written) || !(exists || self.session.is_external(&name)) {
            return Err(self.session.missing("table", &written, name, Requirement::Existence));
        }
        let is_plain = match &name.namespace {
            None => cursor.mark() - start <= 3,
            Some(database) => {
                cursor.mark() - start == 3
                    && cursor.written(start..start + 1).trim_matches('`') == database.as_str()
            }
        };
        Ok(if is_plain { as_written.to_owned() } else { self.session.names().quote_qualified(&name) })
    }
}

/// Returns the next token. A string that could mislead a client about where the statement ends is escaped.
fn token_for_client(cursor: &mut Cursor<'_>) -> Result<String> {
    let token = cursor.text_at(0);
    let inside = token.strip_prefix(['\'', '"']).and_then(|rest| rest.strip_suffix(['\'', '"']));
    match inside.is_some_and(|inside| inside.contains([';', '\'', '"', '\n'])) {
        true => Ok(java_string(&cursor.string()?)),
        false => Ok(cursor.advance().to_owned()),
    }
}

/// Returns whether `text` ends with `DISTINCT`, as it does before the `FROM` of `IS DISTINCT FROM`.
fn ends_with_distinct(text: &str) -> bool {
    text.split_whitespace().next_back().is_some_and(|word| word.eq_ignore_ascii_case("DISTINCT"))
}

/// Returns the names that may be common table expressions.
fn common_tables(mut cursor: Cursor<'_>) -> Vec<Name> {
    let mut names = Vec::new();
    while !cursor.at_end() {
        if !cursor.eat_any(&["WITH", ","]) {
            cursor.advance();
            continue;
        }
        let mut ahead = cursor.clone();
        let name = ahead.label();
        if ahead.is("(") {
            ahead.skip_group();
        }
        names.extend(name.ok().filter(|_| ahead.is("AS (")).map(|name| name.lowercase()));
    }
    names
}

/// Analyzes a query leniently, because an unresolved name may be a struct field or a column that only a SerDe defines.
fn analyze(session: &Session<'_>, text: &str, origin: Origin) -> Result<Analyzed> {
    let scope = Scope { search_path: &[None], ..session.scope(None) };
    let invalid = match analyze_leniently(text, Usage::Query, &scope) {
        Ok((_, Some(invalid))) if offset_in_text(&invalid) == text.len() => invalid,
        Ok((analyzed, _)) => return Ok(analyzed),
        Err(invalid) => invalid,
    };
    Err(invalid.prefixed("in this query: ").with_origin(origin).into())
}

/// Binds the views that are compared token by token again, once the schema is complete. Their names resolve to whatever
/// the schema holds at the time, so the result would otherwise depend on the order of the statements.
pub fn rebind_views(session: &mut Session<'_>) {
    let is_open = |relation: &&Relation| relation.has_more_columns();
    let views: Vec<_> = session.schema.relations().filter(is_open).cloned().collect();
    for mut relation in views {
        if let (RelationBody::View(view), Some(origin)) = (&mut relation.body, *relation.meta.origin)
            && let Ok(analyzed) = analyze(session, view.query.text(), origin)
            && analyzed.fidelity == Fidelity::Tokens
        {
            view.query = analyzed.expression;
            session.schema.insert(Object::Relation(relation));
        }
    }
}
