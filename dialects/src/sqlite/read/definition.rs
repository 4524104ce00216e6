//! The grammar of columns and constraints.

use ddlplan_model::{
    Analysis, Column, Direction, Expression, ForeignKey, GeneratedStorage, IndexKind, Meta, Name, NotNull,
    OnConflict, QualifiedName,
};
use ddlplan_read::grammar::{constraint_attributes, referential_action};
use ddlplan_read::{Cursor, Result, Session, Snippet, Statement, Syntax, TokenKind, WrittenName};

use super::wording;
use crate::shared::clauses::{KEY_KINDS, direction};
use crate::sqlite::PLAIN;
use crate::sqlite::semantics::CLOCKS;

/// What waits for all columns of its table to be known.
#[derive(Default)]
pub struct Elements<'a> {
    pub columns: Vec<(Column, Option<(Snippet<'a>, GeneratedStorage)>)>,
    pub constraints: Vec<(Constraint<'a>, Meta)>,
}

pub enum Constraint<'a> {
    Check(Snippet<'a>),
    Key(KeyConstraint),
    ForeignKey(Vec<WrittenName>, ForeignKey),
}

pub struct KeyConstraint {
    pub kind: IndexKind,
    pub columns: Vec<KeyColumn>,
    pub on_conflict: Option<OnConflict>,
    pub auto_increment: bool,
    pub is_on_column: bool,
}

pub struct KeyColumn {
    pub name: WrittenName,
    pub collation: Option<QualifiedName>,
    pub direction: Direction,
}

pub const CONSTRAINT_WORDS: [&str; 5] = ["CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"];

impl<'a> Elements<'a> {
    pub fn column(&mut self, session: &Session<'_>, cursor: &mut Cursor<'a>) -> Result<()> {
        let (start, name) = (cursor.mark(), cursor.column_name()?);
        let mut column =
            Column::new(name.name.clone(), session.syntax.data_type(cursor, &session.scope(None))?);
        let mut generated = None;
        loop {
            let meta = constraint_name(cursor)?;
            if cursor.eat("NOT NULL") {
                column.not_null = Some(NotNull { on_conflict: on_conflict(cursor)?, ..NotNull::default() });
            } else if cursor.eat("NULL") {
                on_conflict(cursor)?;
            } else if cursor.eat("DEFAULT") {
                column.default = default(cursor)?;
            } else if cursor.is("COLLATE") {
                column.collation = collation(cursor)?.map(Box::new);
            } else if cursor.eat_any(&["GENERATED ALWAYS AS", "AS"]) {
                let expression = cursor.parenthesized()?;
                let storage = cursor
                    .choose(&[("STORED", GeneratedStorage::Stored), ("VIRTUAL", GeneratedStorage::Virtual)]);
                generated = Some((expression, storage.unwrap_or(GeneratedStorage::Virtual)));
            } else if cursor.is_any(&["DEFERRABLE", "NOT DEFERRABLE"]) {
                let deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
                if let Some((Constraint::ForeignKey(_, key), _)) = self
                    .constraints
                    .iter_mut()
                    .rfind(|(earlier, _)| matches!(earlier, Constraint::ForeignKey(..)))
                {
                    key.deferral = deferral;
                }
            } else if let Some(constraint) = column_constraint(cursor, &name)? {
                self.constraints.push((constraint, meta));
            } else if meta.alias.is_none() {
                break;
            }
        }
        column.meta = Meta::at(name.origin);
        *column.meta.former_names = cursor.element_hints(start);
        self.columns.push((column, generated));
        Ok(())
    }

    /// One or more, since the commas between them are optional.
    pub fn table_constraints(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        while cursor.is_any(&CONSTRAINT_WORDS) {
            let meta = constraint_name(cursor)?;
            let constraint = if cursor.eat("CHECK") {
                let condition = cursor.parenthesized()?;
                on_conflict(cursor)?;
                Constraint::Check(condition)
            } else if cursor.eat("FOREIGN KEY") {
                let columns = cursor.list(|cursor| Ok(key_column(cursor)?.name))?;
                cursor.expect("REFERENCES")?;
                Constraint::ForeignKey(columns, reference(cursor)?)
            } else if let Some(kind) = cursor.choose(&KEY_KINDS) {
                let mut auto_increment = false;
                let columns = cursor.list(|cursor| {
                    key_column(cursor).inspect(|_| auto_increment = cursor.eat("AUTOINCREMENT"))
                })?;
                Constraint::Key(KeyConstraint {
                    kind,
                    columns,
                    on_conflict: on_conflict(cursor)?,
                    auto_increment,
                    is_on_column: false,
                })
            } else if meta.alias.is_some() {
                continue;
            } else {
                return Err(cursor.expected("a constraint"));
            };
            self.constraints.push((constraint, meta));
        }
        Ok(())
    }
}

fn constraint_name(cursor: &mut Cursor<'_>) -> Result<Meta> {
    let mut meta = Meta::at(cursor.origin());
    *meta.alias = cursor.after("CONSTRAINT", Cursor::name)?.map(Box::new);
    Ok(meta)
}

fn column_constraint<'a>(cursor: &mut Cursor<'a>, name: &WrittenName) -> Result<Option<Constraint<'a>>> {
    Ok(Some(if cursor.eat("CHECK") {
        Constraint::Check(cursor.parenthesized()?)
    } else if cursor.eat("REFERENCES") {
        Constraint::ForeignKey(vec![name.clone()], reference(cursor)?)
    } else if let Some(kind) = cursor.choose(&KEY_KINDS) {
        let columns = vec![KeyColumn { name: name.clone(), collation: None, direction: direction(cursor) }];
        let on_conflict = on_conflict(cursor)?;
        Constraint::Key(KeyConstraint {
            kind,
            columns,
            on_conflict,
            auto_increment: cursor.eat("AUTOINCREMENT"),
            is_on_column: true,
        })
    } else {
        return Ok(None);
    }))
}

fn key_column(cursor: &mut Cursor<'_>) -> Result<KeyColumn> {
    Ok(KeyColumn { name: cursor.column_name()?, collation: collation(cursor)?, direction: direction(cursor) })
}

pub fn collation(cursor: &mut Cursor<'_>) -> Result<Option<QualifiedName>> {
    Ok(cursor
        .after("COLLATE", Cursor::label)?
        .map(|name| QualifiedName::bare(Name::new(name.to_ascii_uppercase()))))
}

fn on_conflict(cursor: &mut Cursor<'_>) -> Result<Option<OnConflict>> {
    cursor.after("ON CONFLICT", |cursor| {
        cursor.expect_choice(&OnConflict::ALL.map(|choice| (choice.keyword(), choice)))
    })
}

fn reference(cursor: &mut Cursor<'_>) -> Result<ForeignKey> {
    let table = QualifiedName::bare(cursor.name()?);
    let referenced = cursor.optional_list(|cursor| Ok(key_column(cursor)?.name.name))?;
    let mut key = ForeignKey { table, referenced, ..ForeignKey::default() };
    loop {
        if cursor.eat("ON DELETE") {
            key.on_delete = referential_action(cursor)?;
        } else if cursor.eat("ON UPDATE") {
            key.on_update = referential_action(cursor)?;
        } else if cursor.after("MATCH", Cursor::label)?.is_none() {
            break;
        }
    }
    key.deferral = constraint_attributes(cursor).deferral.unwrap_or_default();
    Ok(key)
}

/// A bare word stands for a string here, so its case counts.
fn default(cursor: &mut Cursor<'_>) -> Result<Option<Expression>> {
    let value = if cursor.is("(") {
        cursor.parenthesized()?
    } else {
        let start = cursor.mark();
        cursor.eat_any(&["+", "-"]);
        if matches!(cursor.kind_at(0), None | Some(TokenKind::Punctuation | TokenKind::Operator)) {
            return Err(cursor.expected("a value"));
        }
        cursor.advance();
        cursor.since(start)
    };
    let text = value.text.into_owned();
    let is_keyword =
        ["null", "true", "false"].iter().chain(&CLOCKS).any(|keyword| keyword.eq_ignore_ascii_case(&text));
    let is_word = !is_keyword && text.starts_with(char::is_alphabetic) && !text.contains(['(', '\'', ' ']);
    let normal = if is_word { format!("{text:?} ") } else { wording(&text) };
    Ok((!text.eq_ignore_ascii_case("null")).then(|| Analysis { text, normal, ..Analysis::default() }.into()))
}

/// Whether a default can stand without parentheses.
pub fn is_literal(text: &str) -> bool {
    Statement::whole(text, PLAIN.lexicon()).is_some_and(|statement| {
        let mut cursor = Cursor::new(&statement, &*PLAIN);
        cursor.eat_any(&["+", "-"]);
        cursor.advance();
        cursor.at_end()
    })
}

pub fn is_constant(text: &str) -> bool {
    is_literal(text) && !CLOCKS.iter().any(|clock| clock.eq_ignore_ascii_case(text))
}
