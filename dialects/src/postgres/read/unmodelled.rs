//! The kinds of object that are kept as written. Only their names are parsed, so that later
//! statements about one can be kept with it.

use ddlplan_model::{DataType, Name, ObjectId, QualifiedName};
use ddlplan_read::grammar::behavior;
use ddlplan_read::{Cursor, Result, Session};

#[derive(Clone, Copy)]
enum Naming {
    Qualified,
    Bare,
    /// The object is named as `name USING method`.
    WithMethod,
    Operator,
    Cast,
}

/// Whether a plan may drop an object that the new schema no longer has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Removal {
    Drop,
    /// Dropping the object would affect things outside the schema, or lose its contents.
    Refuse,
}

const KINDS: &[(&str, Naming, Removal)] = &[
    ("COLLATION", Naming::Qualified, Removal::Drop),
    ("CONVERSION", Naming::Qualified, Removal::Drop),
    ("STATISTICS", Naming::Qualified, Removal::Drop),
    ("TEXT SEARCH CONFIGURATION", Naming::Qualified, Removal::Drop),
    ("TEXT SEARCH DICTIONARY", Naming::Qualified, Removal::Drop),
    ("TEXT SEARCH PARSER", Naming::Qualified, Removal::Drop),
    ("TEXT SEARCH TEMPLATE", Naming::Qualified, Removal::Drop),
    ("OPERATOR CLASS", Naming::WithMethod, Removal::Refuse),
    ("OPERATOR FAMILY", Naming::WithMethod, Removal::Refuse),
    ("OPERATOR", Naming::Operator, Removal::Drop),
    ("CAST", Naming::Cast, Removal::Drop),
    ("EVENT TRIGGER", Naming::Bare, Removal::Drop),
    ("FOREIGN TABLE", Naming::Qualified, Removal::Refuse),
    ("FOREIGN DATA WRAPPER", Naming::Bare, Removal::Refuse),
    ("SERVER", Naming::Bare, Removal::Refuse),
    ("PUBLICATION", Naming::Bare, Removal::Refuse),
    ("SUBSCRIPTION", Naming::Bare, Removal::Refuse),
    ("LANGUAGE", Naming::Bare, Removal::Refuse),
    ("ACCESS METHOD", Naming::Bare, Removal::Refuse),
];

const NAMELESS: &[&str] = &[
    "CREATE USER MAPPING",
    "ALTER USER MAPPING",
    "DROP USER MAPPING",
    "CREATE TRANSFORM",
    "CREATE OR REPLACE TRANSFORM",
    "SECURITY LABEL",
    "IMPORT FOREIGN SCHEMA",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Create,
    Alter,
    Drop,
}

pub fn statement(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
    if cursor.is_any(NAMELESS) {
        session.keep(cursor, None);
        return Ok(true);
    }
    let Some(verb) = verb(cursor) else { return Ok(false) };
    while cursor.eat_any(&["TRUSTED", "PROCEDURAL", "DEFAULT"]) {}
    let Some(&(kind, naming, removal)) = KINDS.iter().find(|(phrase, ..)| cursor.eat(phrase)) else {
        return Ok(false);
    };
    // A table may be named like one of the kinds, and statistics may have no name.
    if cursor.is_any(&["TO", "FROM", ",", "."]) {
        return Ok(false);
    } else if cursor.is_any(&["ON", "("]) && matches!(naming, Naming::Qualified) {
        session.keep(cursor, None);
        return Ok(true);
    }
    let if_exists = cursor.eat_any(&["IF NOT EXISTS", "IF EXISTS"]);
    let origin = cursor.origin();
    let (spelled, defines) = name(session, cursor, naming, verb)?;
    let id = ObjectId::Verbatim(identity(kind, &spelled));
    match verb {
        // Every database has PL/pgSQL.
        _ if kind == "LANGUAGE" && spelled == "plpgsql" => cursor.skip_rest(),
        Verb::Create => keep(session, cursor, (kind, removal), &spelled, defines)?,
        Verb::Alter if cursor.is("OWNER TO") || (if_exists && session.schema.object(&id).is_none()) => {
            cursor.skip_rest()
        }
        Verb::Alter => session.keep(cursor, Some(&id)),
        Verb::Drop => session.drop(vec![id], behavior(cursor), origin)?,
    }
    Ok(true)
}

/// Keeps the statement as written, as the definition of an object of this kind.
pub fn keep(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    (kind, removal): (&str, Removal),
    spelled: &str,
    defines: Option<QualifiedName>,
) -> Result<()> {
    let removal = (removal == Removal::Drop).then(|| format!("DROP {kind} {spelled}"));
    session.keep_object(cursor, identity(kind, spelled), defines, removal)
}

fn identity(kind: &str, spelled: &str) -> Name {
    Name::new(format!("{} {spelled}", kind.to_ascii_lowercase()))
}

/// Parses the words that come before the kind of object.
fn verb(cursor: &mut Cursor<'_>) -> Option<Verb> {
    if cursor.eat_any(&["GRANT", "REVOKE"]) {
        while !cursor.at_end() && !cursor.eat("ON") {
            cursor.advance();
        }
        if cursor.is("FOREIGN SERVER") {
            cursor.advance();
        }
        return Some(Verb::Alter);
    }
    cursor.choose(&[
        ("CREATE OR REPLACE", Verb::Create),
        ("CREATE", Verb::Create),
        ("ALTER", Verb::Alter),
        ("COMMENT ON", Verb::Alter),
        ("DROP", Verb::Drop),
    ])
}

/// Keeps `CREATE TABLE … AS` or `CREATE TABLE … OF` as written. Returns false for any other table.
pub fn undeclared_table(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
    cursor.eat("IF NOT EXISTS");
    let written = cursor.written_name()?;
    let is_typed = cursor.is("OF");
    if !is_typed && !cursor.contains("AS") {
        return Ok(false);
    }
    while !cursor.at_end() && !cursor.is_any(&["AS", "CREATE"]) {
        cursor.skip_group();
    }
    if !is_typed && !cursor.is("AS") {
        return Ok(false);
    }
    let name = session.define(&written);
    keep(session, cursor, ("TABLE", Removal::Refuse), &session.names().quote_qualified(&name), Some(name))?;
    Ok(true)
}

/// Parses an object's name. Returns it as `DROP` spells it, and as other objects refer to it.
fn name(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    naming: Naming,
    verb: Verb,
) -> Result<(String, Option<QualifiedName>)> {
    let rules = session.names();
    match naming {
        Naming::Bare => {
            let name = cursor.setting_value()?;
            Ok((rules.quote(&name).into_owned(), Some(QualifiedName::bare(name.as_str()))))
        }
        Naming::Qualified | Naming::WithMethod => {
            let written = cursor.written_label()?;
            let name = match verb {
                Verb::Create => session.define(&written),
                _ => session.scope(None).relation_name(written.namespace.as_ref(), &written.name),
            };
            let mut spelled = rules.quote_qualified(&name);
            if matches!(naming, Naming::WithMethod) {
                while !cursor.at_end() && !cursor.eat("USING") {
                    cursor.advance();
                }
                spelled += &format!(" USING {}", rules.quote(&cursor.name()?));
            }
            Ok((spelled, Some(name)))
        }
        Naming::Cast => {
            cursor.expect("(")?;
            let source = type_name(session, cursor)?;
            cursor.expect("AS")?;
            let target = type_name(session, cursor)?;
            cursor.expect(")")?;
            Ok((format!("({source} AS {target})"), None))
        }
        Naming::Operator => operator(session, cursor, verb),
    }
}

fn operator(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
    verb: Verb,
) -> Result<(String, Option<QualifiedName>)> {
    let stated = (cursor.text_at(1) == ".").then(|| cursor.name()).transpose()?;
    let namespace =
        stated.map_or_else(|| session.creation_namespace(), |name| session.names().namespace(name));
    cursor.eat(".");
    let symbol = cursor.advance();
    let mut operands = ["NONE".to_owned(), "NONE".to_owned()];
    let mut next = 0..operands.len();
    cursor.list(|cursor| {
        let position = if verb == Verb::Create {
            cursor.choose(&[("LEFTARG =", 0), ("RIGHTARG =", 1)])
        } else {
            next.next()
        };
        match position {
            Some(_) if cursor.eat("NONE") => {}
            Some(position) => operands[position] = type_name(session, cursor)?,
            None => drop(cursor.expression(&[])?),
        }
        Ok(())
    })?;
    let prefix =
        namespace.as_ref().map(|name| format!("{}.", session.names().quote(name))).unwrap_or_default();
    Ok((
        format!("{prefix}{symbol} ({})", operands.join(", ")),
        Some(QualifiedName { namespace, name: symbol.into() }),
    ))
}

/// Parses a type and returns its canonical spelling.
fn type_name(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<String> {
    let parsed = session.syntax.data_type(cursor, &session.scope(None))?;
    let name = parsed.named().map_or_else(
        || DataType::new(parsed.base.clone()).to_string(),
        |name| session.names().quote_qualified(name),
    );
    Ok(if parsed.array { name + "[]" } else { name })
}
