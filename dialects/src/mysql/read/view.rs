//! `CREATE VIEW` and `ALTER VIEW`.

use ddlplan_model::{
    GrantClass, Incidental, Kind, Name, Object, Options, Reference, Relation, RelationBody, Usage, View,
};
use ddlplan_read::grammar::{CHECK_OPTIONS, view_columns};
use ddlplan_read::{Cursor, ReadError, Result, Session};

use super::{CreateTarget, Preamble};

/// The options of a view.
pub const ALGORITHM: &str = "ALGORITHM =";
pub const SECURITY: &str = "SQL SECURITY";

/// Parses one view option, if one is next.
pub fn option(cursor: &mut Cursor<'_>, options: &mut Options) -> Result<bool> {
    let (name, value) = if cursor.eat(ALGORITHM) {
        (
            ALGORITHM,
            cursor.expect_choice(&[
                ("UNDEFINED", None),
                ("MERGE", Some("MERGE")),
                ("TEMPTABLE", Some("TEMPTABLE")),
            ])?,
        )
    } else if cursor.eat(SECURITY) {
        (SECURITY, cursor.expect_choice(&[("DEFINER", None), ("INVOKER", Some("INVOKER"))])?)
    } else {
        return Ok(false);
    };
    value.into_iter().for_each(|value| options.set(name.into(), value.into()));
    Ok(true)
}

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, preamble: Preamble) -> Result<()> {
    let target = CreateTarget::parse(session, cursor, preamble.on_existing)?;
    let stated: Vec<Name> = cursor.optional_list(Cursor::name)?;
    cursor.expect("AS")?;
    let mut options = preamble.view_options;
    if !can_be_merged(cursor.clone()) && options.get(ALGORITHM).is_some_and(|algorithm| algorithm == "MERGE")
    {
        options.remove(ALGORITHM);
    }
    let snippet = cursor.rest_before(&CHECK_OPTIONS.map(|(phrase, _)| phrase))?;
    let check_option = cursor.choose(&CHECK_OPTIONS);
    let CreateTarget { name, origin, .. } = &target;
    if session.schema.relation(name).is_some_and(|taken| taken.kind() != Kind::View) {
        return Err(ReadError::duplicate("table", name, *origin));
    }
    if !target.should_create(session.schema.has_relation_name(name), "view")? {
        return Ok(());
    }

    let mut analyzed = session.analyze(&snippet, Usage::Query, None)?;
    session.warn_if_unparsed(&analyzed, snippet.origin);
    // A plan can run in any database, so the text must not name the source's database.
    if session.schema.home.as_ref().is_some_and(|home| snippet.text.contains(home.as_str())) {
        analyzed.expression.retarget(session.names(), |used| {
            matches!(used, Reference::Relation(_) | Reference::Routine(..)).then(|| used.clone())
        });
    }
    let columns = view_columns(analyzed.columns, &stated, analyzed.fidelity, *origin)?;
    let body = View {
        query: analyzed.expression,
        materialization: None,
        names_columns: Incidental(!stated.is_empty()),
        check_option,
    };
    let mut view = Relation::new(
        name.clone(),
        RelationBody::View(body),
        session.new_meta(GrantClass::Table, name, *origin, cursor.statement_hints()),
    );
    (view.columns, view.storage.options, view.meta.owner) = (columns, options, preamble.definer);
    session.schema.expand_wildcards(name, session.names());
    session.create(Object::Relation(view));
    Ok(())
}

/// Returns whether each row of the query is a row of its tables. If not, the server discards `ALGORITHM = MERGE`.
fn can_be_merged(mut query: Cursor<'_>) -> bool {
    const OBSTACLES: [&str; 11] = [
        "DISTINCT",
        "GROUP BY",
        "HAVING",
        "LIMIT",
        "UNION",
        "COUNT (",
        "SUM (",
        "MIN (",
        "MAX (",
        "AVG (",
        "GROUP_CONCAT (",
    ];
    while !query.at_end() && !query.is_any(&OBSTACLES) {
        query.skip_group();
    }
    query.at_end()
}
