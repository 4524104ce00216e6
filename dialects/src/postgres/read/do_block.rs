//! `DO` blocks. Most only guard DDL against running twice, or manage roles or rows. Their DDL is read as usual and the
//! rest is skipped. A block that does anything else is kept as written.

use ddlplan_read::{Cursor, Guard, Result, Session, Statement, TokenKind};

use super::script::is_about_server;

pub fn read(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.after("LANGUAGE", Cursor::setting_value)?;
    let body = cursor.body_as_statement();
    cursor.string()?;
    cursor.after("LANGUAGE", Cursor::setting_value)?;
    cursor.expect_end()?;
    let found = body.as_ref().and_then(|body| guarded_ddl(session, &mut Cursor::new(body, session.syntax)));
    match found {
        Some(statements) => {
            statements.into_iter().for_each(|(statement, guard)| session.run_next(statement, guard))
        }
        None => session.keep(cursor, None),
    }
    Ok(())
}

/// The condition under which the statements at one nesting level of the block run.
enum Condition {
    Always,
    /// An `EXISTS` or `NOT EXISTS` test on the catalog, with the string literals in its query.
    Catalog(Guard, Vec<String>),
    Unknown,
}

/// Returns the DDL statements in a block with their guards, or `None` if its effect is unknown without running it.
fn guarded_ddl<'a>(session: &Session<'_>, cursor: &mut Cursor<'a>) -> Option<Vec<(Statement<'a>, Guard)>> {
    let unguarded = if cursor.contains("EXCEPTION WHEN") { Guard::IfAbsent } else { Guard::None };
    let (mut levels, mut found) = (Vec::new(), Vec::new());
    while !cursor.at_end() {
        if cursor.eat("BEGIN") {
            levels.push(Condition::Always);
        } else if cursor.eat("IF") {
            levels.push(condition(cursor));
        } else if cursor.is_any(&["FOR", "FOREACH", "WHILE", "LOOP"]) {
            skip_past(cursor, "LOOP");
            levels.push(Condition::Unknown);
        } else if cursor.is_any(&["ELSIF", "ELSEIF", "EXCEPTION", "WHEN"]) {
            skip_past(cursor, "THEN");
            *levels.last_mut()? = Condition::Unknown;
        } else if cursor.eat("ELSE") {
            *levels.last_mut()? = Condition::Unknown;
        } else if cursor.is("CASE") {
            return None;
        } else if cursor.is("END") {
            levels.pop()?;
            skip_past(cursor, ";");
        } else if !cursor.eat(";") {
            let start = cursor.mark();
            while !cursor.at_end() && !cursor.is(";") {
                cursor.skip_group();
            }
            let statement = cursor.statement_since(start);
            if changes_schema(session, &statement)? {
                let guard = guard_of(&Cursor::new(&statement, session.syntax), &levels)?;
                found.push((statement, if guard == Guard::None { unguarded } else { guard }));
            }
        }
    }
    Some(found)
}

fn skip_past(cursor: &mut Cursor<'_>, word: &str) {
    while !cursor.at_end() && !cursor.eat(word) {
        cursor.skip_group();
    }
}

fn condition(cursor: &mut Cursor<'_>) -> Condition {
    let parentheses = std::iter::repeat_with(|| cursor.eat("(")).take_while(|opened| *opened).count();
    let guard = cursor.choose(&[("NOT EXISTS", Guard::IfAbsent), ("EXISTS", Guard::IfPresent)]);
    let mut inside = cursor.clone();
    cursor.skip_group();
    let mut strings = Vec::new();
    while inside.mark() < cursor.mark() {
        match inside.string() {
            Ok(text) => strings.push(text),
            Err(_) => drop(inside.advance()),
        }
    }
    let is_whole = (0..parentheses).all(|_| cursor.eat(")")) && cursor.is("THEN");
    skip_past(cursor, "THEN");
    guard.filter(|_| is_whole).map_or(Condition::Unknown, |guard| Condition::Catalog(guard, strings))
}

/// Returns whether the statement changes the schema, or `None` for dynamic SQL that might.
fn changes_schema(session: &Session<'_>, statement: &Statement<'_>) -> Option<bool> {
    let mut cursor = Cursor::new(statement, session.syntax);
    if cursor.eat("EXECUTE") {
        cursor.eat("format (");
        let text = cursor.string().ok()?;
        let dynamic = Statement::whole(&text, session.settings.lexicon)?;
        let is_whole = !cursor.is("||") || !text.to_ascii_uppercase().contains("GRANT");
        return (is_whole && is_about_server(&Cursor::new(&dynamic, session.syntax))).then_some(false);
    }
    let is_ddl = cursor.is_any(&["CREATE", "ALTER", "DROP", "COMMENT ON", "GRANT", "REVOKE"]);
    Some(is_ddl && !is_about_server(&cursor))
}

/// Returns the guard that is equivalent to the enclosing conditions, or `None` if one of them tests something other
/// than the statement's object.
fn guard_of(statement: &Cursor<'_>, levels: &[Condition]) -> Option<Guard> {
    let names = |text: &String| {
        let mut tokens = statement.clone();
        let name = text.rsplit('.').next().unwrap_or_default().trim_matches('"');
        std::iter::from_fn(|| (!tokens.at_end()).then(|| (tokens.kind_at(0), tokens.advance()))).any(
            |(kind, token)| {
                kind != Some(TokenKind::Punctuation)
                    && token.trim_matches(['"', '\'']).eq_ignore_ascii_case(name)
            },
        )
    };
    let matches_statement = |guard: Guard| match guard {
        Guard::IfAbsent => statement.is("CREATE") || statement.contains("ADD"),
        _ => statement.contains("DROP") || statement.contains("RENAME"),
    };
    levels.iter().try_fold(Guard::None, |outer, level| match level {
        Condition::Always => Some(outer),
        Condition::Catalog(guard, strings)
            if outer == Guard::None && matches_statement(*guard) && strings.iter().any(names) =>
        {
            Some(*guard)
        }
        Condition::Catalog(..) | Condition::Unknown => None,
    })
}
