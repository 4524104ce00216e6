//! PostgreSQL's statements, and its hooks into the shared grammar.

mod aggregate;
mod behaviour;
mod data_type;
mod do_block;
mod effects;
mod extension;
mod index;
mod privileges;
mod routine;
mod script;
mod table;
mod unmodelled;
mod user_type;

use std::sync::Arc;

use ddlplan_model::{
    Column, DataType, Effects, GrantClass, Grants, Key, Kind, Meta, Name, Namespace, Object, ObjectId, Part,
    QualifiedName, Role, Schema, Storage, Target, string_literal,
};
use ddlplan_read::analysis::Semantics;
use ddlplan_read::grammar::{IndexDraft, OnExisting, TableDraft};
use ddlplan_read::{
    Cursor, Lexicon, NameRequest, Purpose, Recursion, Result, Rewriter, Scope, Session, Syntax,
};

use super::{Postgres, naming, to_public};

impl Syntax for Postgres {
    fn lexicon(&self) -> Lexicon {
        self.profile.lexicon
    }

    fn rewriters(&self) -> &[Arc<dyn Rewriter>] {
        &self.adjustments.rewriters
    }

    fn effects(&self, statement: Cursor<'_>) -> Effects {
        effects::of(statement)
    }

    fn semantics(&self) -> &dyn Semantics {
        self
    }

    fn empty_schema(&self) -> Schema {
        let open_to_all = |privilege: &&Name| **privilege == "USAGE" || self.before(15);
        let grants =
            self.all_privileges(GrantClass::Namespace).iter().filter(open_to_all).map(to_public).collect();
        let meta = Meta { comment: Some("standard public schema".into()), grants, ..Meta::default() };
        let mut schema = Schema::default();
        schema.insert(Object::Namespace(Namespace::new("public".into(), meta)));
        schema
    }

    fn data_type(&self, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<DataType> {
        self.adjustments
            .read_type(cursor, self, |cursor| data_type::parse(&self.profile.types, cursor, scope))
    }

    fn signature(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<Box<[DataType]>> {
        let (parameters, _) = routine::parameters(session, cursor)?;
        Ok(parameters
            .into_iter()
            .filter(|parameter| parameter.is_input())
            .map(|parameter| parameter.data_type)
            .collect())
    }

    fn statement(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        // These statements make up most of a large schema, so test for them before the slower search below.
        if cursor.is_any(&["CREATE INDEX", "CREATE UNIQUE INDEX"]) {
            return Ok(false);
        } else if cursor.eat_any(&["CREATE TABLE", "CREATE UNLOGGED TABLE"]) {
            return unmodelled::undeclared_table(session, cursor);
        } else if script::statement(self, session, cursor)? || unmodelled::statement(session, cursor)? {
            return Ok(true);
        }
        cursor.rewind(0);
        if cursor.eat("DO") {
            do_block::read(session, cursor)?;
        } else if cursor.eat("ALTER DEFAULT PRIVILEGES") {
            privileges::alter_defaults(session, cursor)?;
        } else if cursor.eat("CREATE") {
            return create(session, cursor);
        } else {
            return extension::skip_plpgsql_comment(cursor);
        }
        Ok(true)
    }

    fn table_clause<'a>(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'a>,
        table: &mut TableDraft<'a>,
    ) -> Result<bool> {
        table::clause(session, cursor, table)
    }

    fn storage_clause(&self, cursor: &mut Cursor<'_>, storage: &mut Storage) -> Result<bool> {
        table::storage_clause(cursor, storage)
    }

    fn column_clause(&self, cursor: &mut Cursor<'_>, column: &mut Column) -> Result<bool> {
        table::column_clause(&self.profile.types, cursor, column)
    }

    fn index_clause<'a>(&self, cursor: &mut Cursor<'a>, index: &mut IndexDraft<'a>) -> Result<bool> {
        index::clause(cursor, index)
    }

    fn relation_action(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'_>,
        relation: &QualifiedName,
        _: Recursion,
    ) -> Result<bool> {
        table::action(session, cursor, relation)
    }

    fn object_action(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'_>,
        target: &Target,
    ) -> Result<bool> {
        match &target.id {
            ObjectId::Type(name) if target.kind == Kind::Domain => {
                user_type::alter_domain(session, cursor, name)
            }
            ObjectId::Type(name) => user_type::alter(session, cursor, name),
            ObjectId::Routine(..) => routine::alter(session, cursor, &target.id),
            ObjectId::Extension(_) => extension::alter(session, cursor, &target.id),
            ObjectId::Part(table, Part::Index, name) => index::alter(session, cursor, table, name),
            ObjectId::Part(table, Part::Policy, name) => {
                behaviour::alter_policy(session, cursor, table, name)
            }
            _ => Ok(false),
        }
    }

    fn column_action(&self, cursor: &mut Cursor<'_>, column: &mut Column) -> Result<bool> {
        table::column_action(&self.profile.types, cursor, column)
    }

    fn serial_type(&self, cursor: &mut Cursor<'_>) -> Option<DataType> {
        let mut ahead = cursor.clone();
        let data_type = DataType::builtin(self.profile.types.serials.get(&ahead.label().ok()?)?);
        (!ahead.is(".")).then(|| cursor.advance()).map(|_| data_type)
    }

    fn next_value(&self, sequence: &QualifiedName) -> String {
        format!("nextval({}::regclass)", string_literal(&self.names.quote_qualified(sequence)))
    }

    fn sequence_type(&self, stated: Option<&DataType>) -> Option<(DataType, (i128, i128))> {
        let name = stated.map_or(Some("bigint"), DataType::scalar)?;
        let bits = [("smallint", 16), ("integer", 32), ("bigint", 64)]
            .into_iter()
            .find(|(known, _)| *known == name)?
            .1;
        Some((DataType::builtin(name), (-(1 << (bits - 1)), (1 << (bits - 1)) - 1)))
    }

    fn simplify_key(&self, key: &mut Key, method: Option<&Name>, data_type: &DataType) {
        index::drop_default_class(&self.profile.types, key, method, data_type);
    }

    fn generated_name(&self, request: &NameRequest<'_>) -> Option<Name> {
        (request.purpose != Purpose::NotNull || self.since(18)).then(|| naming::generated_name(request))
    }

    fn usual_owner(&self) -> Role {
        Role::Named(privileges::SUPERUSER.into())
    }

    fn privileges(&self, class: GrantClass) -> &[Name] {
        self.all_privileges(class)
    }

    fn built_in_grants(&self, class: GrantClass) -> Grants {
        self.public_grants(class)
    }
}

fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
    let on_existing = OnExisting::parse(cursor);
    if let Some(kind) = cursor.choose(&[("FUNCTION", Kind::Function), ("PROCEDURE", Kind::Procedure)]) {
        routine::create(session, cursor, kind, on_existing)?;
    } else if cursor.eat("AGGREGATE") {
        aggregate::create(session, cursor, on_existing)?;
    } else if cursor.is_any(&["TRIGGER", "CONSTRAINT TRIGGER"]) {
        behaviour::create_trigger(session, cursor, on_existing)?;
    } else if cursor.eat("RULE") {
        behaviour::create_rule(session, cursor, on_existing)?;
    } else if cursor.eat("POLICY") {
        behaviour::create_policy(session, cursor)?;
    } else if cursor.eat("TYPE") {
        user_type::create(session, cursor)?;
    } else if cursor.eat("DOMAIN") {
        user_type::create_domain(session, cursor)?;
    } else if cursor.eat("EXTENSION") {
        extension::create(session, cursor)?;
    } else {
        return Ok(false);
    }
    Ok(true)
}
