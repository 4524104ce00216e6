//! `CREATE VIRTUAL TABLE`, and the forms that it takes in a dump.

use ddlplan_model::{
    Analysis, Column, DataType, GrantClass, Module, Name, Object, ObjectId, QualifiedName, Reference,
    Relation, RelationBody, Table,
};
use ddlplan_read::{Cursor, Result, Session, Statement, TokenKind};

use super::{CreateHeader, normalize_tokens, written_name};
use crate::sqlite::PROFILE;
use crate::sqlite::modules::{self, StorageKind};

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, create_header: CreateHeader) -> Result<()> {
    if !create_header.claim(session, cursor)? {
        return Ok(());
    }
    cursor.expect("USING")?;
    let module = cursor.label()?.lowercase();
    let lists_columns = PROFILE.modules.get(&module).is_some_and(|known| known.holds != StorageKind::Nothing);
    let (start, mut columns, mut content) = (cursor.mark(), Vec::new(), None);
    if cursor.is("(") {
        cursor.list_or_empty(|cursor| {
            let mut argument = cursor.clone();
            argument.eat("+");
            if argument.eat("content =") {
                content = Some(argument.label().unwrap_or_default());
            } else if argument.text_at(1) != "=" && !argument.is("tokenize") && lists_columns {
                columns.extend(argument.label());
            }
            cursor.expression(&[]).map(drop)
        })?;
    }
    let text = cursor.since(start).text.into_owned();
    let source = content
        .filter(|_| lists_columns)
        .map(|name| session.schema.relation_spelling(QualifiedName::bare(name)));
    let indexed = source.iter().filter_map(|name| session.schema.relation(name)).flat_map(|table| {
        let source_columns =
            columns.iter().filter_map(|name: &Name| table.find_column(name, PROFILE.names.naming.others));
        source_columns.map(|column| Reference::Column(table.name.clone(), column.name.clone()))
    });
    let implied = source.iter().cloned().map(Reference::Relation).chain(indexed).collect();
    let arguments = Analysis { normal: normalize_tokens(&text), text, implied, ..Analysis::default() }.into();

    let body = Table { module: Some(Box::new(Module { name: module, arguments })), ..Table::default() };
    let meta = session.new_meta(
        GrantClass::Table,
        &create_header.name,
        create_header.origin,
        cursor.statement_hints(),
    );
    let mut table = Relation::new(create_header.name, RelationBody::Table(body), meta);
    table.columns = columns.into_iter().map(|name| Column::new(name, DataType::builtin(""))).collect();
    session.create(Object::Relation(table));
    Ok(())
}

/// Reads the `INSERT` into the catalog that `.dump` writes for a virtual table. Fails on any other catalog write.
pub fn insert_into_catalog(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let origin = cursor.origin();
    let refusal =
        cursor.error("a direct change to the catalog is not supported", "write it as CREATE, ALTER or DROP");
    let is_insert = cursor.is("INSERT");
    let is_last_value =
        |cursor: &Cursor<'_>| cursor.kind_at(0) == Some(TokenKind::String) && cursor.text_at(1) == ")";
    while !cursor.at_end() && !is_last_value(cursor) {
        cursor.advance();
    }
    let text = cursor.string().unwrap_or_default();
    let statement =
        Statement::whole(&text, PROFILE.lexicon).filter(|_| is_insert).ok_or_else(|| refusal.clone())?;
    let mut inner = Cursor::new(&statement, session.syntax);
    let created = inner.expect("CREATE VIRTUAL TABLE").and_then(|()| {
        let name = session.define(&written_name(&mut inner)?);
        create(session, &mut inner, CreateHeader { name, origin, if_not_exists: false })
    });
    created.map_err(|_| refusal)
}

/// Removes the shadow tables in which modules keep their data, because a dump lists them too.
pub fn remove_shadow_tables(session: &mut Session<'_>) {
    let shadows = session.schema.relations().flat_map(|table| {
        let suffixes = table.module().and_then(modules::known).into_iter().flat_map(|known| &known.shadows);
        suffixes.map(|suffix| {
            ObjectId::Relation(QualifiedName::bare(Name::new(format!("{}_{suffix}", table.name))))
        })
    });
    for shadow in shadows.collect::<Vec<_>>() {
        session.schema.remove(&shadow);
    }
}
