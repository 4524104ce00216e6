//! Constraints, as written on a column or on the table.

use ddlplan_model::{
    Check, Deferral, ForeignKey, Incidental, IndexKind, Item, Matching, Meta, Name, Named, NamedBy, Options,
    Origin, QualifiedName, ReferentialAction, Relation, Usage, Validity,
};
use ddlplan_read::grammar::{constraint_attributes, referential_action};
use ddlplan_read::{Cursor, ReadError, Result, Snippet, WrittenName};

use super::index::{IndexDraft, IndexHead};
use super::names::local;
use super::{Condition, Reader};
use crate::standard::semantics::fits;
use crate::standard::template::Extent;

pub struct ConstraintDraft<'a> {
    pub name: Option<Name>,
    pub body: Body<'a>,
    pub meta: Meta,
    origin: Origin,
    condition: Condition,
}

pub enum Body<'a> {
    Check(Snippet<'a>, Validity),
    /// A key, or an index among a table's columns.
    Index(Box<IndexDraft<'a>>),
    ForeignKey(Box<Reference>),
    Default(Snippet<'a>, WrittenName),
}

pub struct Reference {
    columns: Vec<WrittenName>,
    table: WrittenName,
    /// Complete but for the two fields above.
    key: ForeignKey,
}

impl ConstraintDraft<'_> {
    pub fn new(name: Option<Name>, body: Body<'_>, origin: Origin) -> ConstraintDraft<'_> {
        ConstraintDraft { name, body, meta: Meta::at(origin), origin, condition: Condition::Always }
    }

    /// A key that gives way to one that is stated.
    pub fn implied_key(kind: IndexKind, column: &WrittenName) -> Self {
        let draft = IndexDraft::on(IndexHead::of(kind), Some(column));
        Self {
            condition: Condition::IfPossible,
            ..Self::new(None, Body::Index(Box::new(draft)), column.origin)
        }
    }

    /// Keys come before the foreign keys that may rest on them.
    pub fn turn(&self) -> u8 {
        match self.body {
            Body::Index(_) if self.condition == Condition::Always => 0,
            Body::Index(_) => 1,
            _ => 2,
        }
    }

    pub fn weaken(&mut self, validity: Validity) {
        match &mut self.body {
            Body::Check(_, own) => *own = validity,
            Body::ForeignKey(reference) => reference.key.validity = validity,
            Body::Index(_) | Body::Default(..) => {}
        }
    }
}

const KEYS: &[(&str, IndexKind)] = &[
    ("PRIMARY KEY", IndexKind::PrimaryKey),
    ("UNIQUE KEY", IndexKind::UniqueConstraint),
    ("UNIQUE", IndexKind::UniqueConstraint),
];

/// The words that say how far a constraint holds.
pub fn state(cursor: &mut Cursor<'_>) -> Option<Validity> {
    cursor.choose(&[
        ("ENABLE NOVALIDATE", Validity::NotValid),
        ("ENABLE VALIDATE", Validity::Valid),
        ("ENABLE", Validity::Valid),
        ("DISABLE NOVALIDATE", Validity::NotEnforced),
        ("DISABLE", Validity::NotEnforced),
        ("NOVALIDATE", Validity::NotValid),
        ("VALIDATE", Validity::Valid),
    ])
}

impl Reader<'_, '_> {
    /// Whether a server made up `name`, so that it says nothing of what its author wants.
    pub(super) fn is_servers(&self, name: &str) -> bool {
        self.engine.profile.words.server_names.iter().any(|pattern| fits(pattern, name))
    }

    pub(super) fn constraint_is_next(&self, cursor: &Cursor<'_>) -> bool {
        let is_index = cursor.is_any(&["INDEX", "KEY"]) && !self.is_type_at(cursor, 1);
        is_index || cursor.is_any(&["CONSTRAINT", "CHECK", "UNIQUE", "PRIMARY KEY", "FOREIGN KEY", "DEFAULT"])
    }

    fn is_type_at(&self, cursor: &Cursor<'_>, position: usize) -> bool {
        let mut ahead = cursor.clone();
        ahead.rewind(cursor.mark() + position);
        !cursor.text_at(position).is_empty()
            && self
                .engine
                .parse_type(&mut ahead, &self.session.scope(None))
                .is_ok_and(|own| own.named().is_none())
    }

    pub(super) fn table_constraint<'a>(&self, cursor: &mut Cursor<'a>) -> Result<ConstraintDraft<'a>> {
        let (start, origin, is_named) = (cursor.mark(), cursor.origin(), cursor.eat("CONSTRAINT"));
        let condition = Condition::parse(cursor);
        let mut name = is_named.then(|| cursor.written_label()).transpose()?.map(|written| written.name);
        let comment = cursor.after("COMMENT", Cursor::string)?;
        let body = if cursor.eat("CHECK") {
            self.check(cursor)?
        } else if cursor.eat("FOREIGN KEY") {
            name = if cursor.is("(") { name } else { name.or(Some(cursor.label()?)) };
            let columns = cursor.list(local)?;
            cursor.after("INDEX", Cursor::written_label)?;
            self.reference(cursor, columns)?
        } else if cursor.eat("DEFAULT") {
            let value = super::column::value(cursor)?;
            cursor.expect("FOR")?;
            let column = local(cursor)?;
            cursor.eat("WITH VALUES");
            Body::Default(value, column)
        } else if cursor.is_any(&["UNIQUE KEY", "UNIQUE INDEX"]) && cursor.text_at(2) != "(" {
            cursor.rewind(cursor.mark() + 2);
            name = name.or(Some(cursor.label()?));
            self.key(cursor, IndexKind::UniqueConstraint, None)?
        } else if let Some(kind) = cursor.choose(KEYS) {
            self.key(cursor, kind, None)?
        } else if cursor.eat_any(&["INDEX", "KEY"]) {
            name = (!cursor.is("(")).then(|| cursor.label()).transpose()?;
            let kind = if cursor.eat("UNIQUE") { IndexKind::Unique } else { IndexKind::Plain };
            self.key(cursor, kind, None)?
        } else {
            return Err(cursor.expected("a constraint"));
        };
        let meta = Meta {
            comment: comment.map(Into::into),
            former_names: Incidental(cursor.element_hints(start)),
            ..Meta::at(origin)
        };
        Ok(ConstraintDraft { name, body, meta, origin, condition })
    }

    pub(super) fn column_constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        column: &WrittenName,
    ) -> Result<Option<Body<'a>>> {
        if cursor.eat("CHECK") {
            self.check(cursor).map(Some)
        } else if cursor.eat("FOREIGN KEY") || cursor.is("REFERENCES") {
            let columns = if cursor.is("(") { cursor.list(local)? } else { vec![column.clone()] };
            self.reference(cursor, columns).map(Some)
        } else {
            cursor.choose(KEYS).map(|kind| self.key(cursor, kind, Some(column))).transpose()
        }
    }

    fn check<'a>(&self, cursor: &mut Cursor<'a>) -> Result<Body<'a>> {
        let (mut options, start) = (Options::default(), cursor.clone());
        self.engine.profile.clauses.constraint.take(
            cursor,
            Extent::ElementClause,
            self.session.names(),
            &mut options,
        );
        let condition = cursor.parenthesized()?;
        let (validity, deferral) = self.constraint_states(cursor, &mut options);
        match options
            .iter()
            .map(|(_, clause)| clause.as_str())
            .chain((deferral != Deferral::NotDeferrable).then_some("DEFERRABLE"))
            .next()
        {
            Some(clause) => Err(start.problem(
                format!("{clause} is not supported on a check"),
                "remove it, and add it to the database by hand",
            )),
            None => Ok(Body::Check(condition, validity)),
        }
    }

    pub(super) fn constraint_states(
        &self,
        cursor: &mut Cursor<'_>,
        options: &mut Options,
    ) -> (Validity, Deferral) {
        let (mut validity, mut deferral) = (Validity::Valid, Deferral::NotDeferrable);
        loop {
            let start = cursor.mark();
            self.engine.profile.clauses.constraint.take(
                cursor,
                Extent::ElementClause,
                self.session.names(),
                options,
            );
            let stated = constraint_attributes(cursor);
            deferral = stated.deferral.filter(|own| *own != Deferral::NotDeferrable).unwrap_or(deferral);
            validity = stated
                .validity
                .or_else(|| (!cursor.is("ENABLE QUERY")).then(|| state(cursor)).flatten())
                .unwrap_or(validity);
            if cursor.mark() == start {
                return (validity, deferral);
            }
        }
    }

    fn reference<'a>(&self, cursor: &mut Cursor<'a>, columns: Vec<WrittenName>) -> Result<Body<'a>> {
        cursor.expect("REFERENCES")?;
        let table = self.name(cursor)?;
        let mut key =
            ForeignKey { referenced: cursor.optional_list(Cursor::label)?, ..ForeignKey::default() };
        key.matching = cursor
            .choose(&[("MATCH FULL", Matching::Full), ("MATCH SIMPLE", Matching::Simple)])
            .unwrap_or_default();
        let action = |cursor: &mut Cursor<'_>| -> Result<_> {
            let action = referential_action(cursor)?;
            Ok(
                if action == ReferentialAction::Restrict
                    && self.engine.profile.abilities.restrict_is_no_action
                {
                    ReferentialAction::NoAction
                } else {
                    action
                },
            )
        };
        while let Some(event) = cursor.choose(&[("ON DELETE", true), ("ON UPDATE", false)]) {
            *if event { &mut key.on_delete } else { &mut key.on_update } = action(cursor)?;
        }
        (key.validity, key.deferral) = self.constraint_states(cursor, &mut key.options);
        Ok(Body::ForeignKey(Box::new(Reference { columns, table, key })))
    }

    pub(super) fn add_constraint(&mut self, table: &mut Relation, draft: ConstraintDraft<'_>) -> Result<()> {
        let condition = draft.condition;
        condition.forgive(self.add_new_constraint(table, draft))?;
        table.name_anonymous();
        Ok(())
    }

    fn add_new_constraint(&mut self, table: &mut Relation, draft: ConstraintDraft<'_>) -> Result<()> {
        let ConstraintDraft { name, body, mut meta, origin, .. } = draft;
        let is_index = matches!(&body, Body::Index(index) if !index.head.kind.is_constraint());
        if let Some(name) = name.clone().filter(|_| !is_index)
            && self.constraint_in(table, &WrittenName { namespace: None, name: name.clone(), origin }).is_ok()
        {
            return Err(ReadError::duplicate(
                "constraint",
                &format_args!("{name} on {}", table.name),
                origin,
            ));
        }
        if name.as_ref().is_none_or(|name| self.is_servers(name)) && !is_index {
            (meta.named_by, *meta.alias) = (NamedBy::Server, name.clone().map(Box::new));
        }
        let name = name.unwrap_or_default();
        match body {
            Body::Check(condition, validity) => {
                let condition = self.expression(&condition, Usage::Condition, table)?;
                table.checks.push(Named {
                    name,
                    definition: Check { condition, inheritable: true, validity },
                    meta,
                });
            }
            Body::Index(draft) => self.add_index(table, name, *draft, meta)?,
            Body::ForeignKey(reference) => {
                let definition = self.foreign_key(table, *reference)?;
                table.foreign_keys.push(Named { name, definition, meta });
            }
            Body::Default(value, column) => {
                let column = self.column_in(table, &column)?;
                let Some(own) = table.column_mut(&column).filter(|own| own.default.is_none()) else {
                    return Err(ReadError::duplicate("a default of column", &column, origin));
                };
                own.default = self.default_value(&value, &own.data_type)?;
                own.default_name = (meta.named_by == NamedBy::Author).then(|| Box::new(name));
            }
        }
        Ok(())
    }

    /// Its parent may come later, so that end is settled when all is read.
    fn foreign_key(
        &self,
        table: &Relation,
        Reference { columns, table: written, key }: Reference,
    ) -> Result<ForeignKey> {
        let mut parent =
            self.session.scope(Some(table)).relation_name(written.namespace.as_ref(), &written.name);
        if written.namespace.is_none() && self.session.schema.relation(&parent).is_none() {
            parent = QualifiedName {
                namespace: self.session.creation_namespace().or(table.name.namespace.clone()),
                ..parent
            };
        }
        let columns = columns.iter().map(|column| self.column_in(table, column)).collect::<Result<_>>()?;
        let mut key = ForeignKey { columns, table: parent, ..key };
        let is_own = key.table.namespace == table.name.namespace
            && self.session.names().naming.relations.same(&key.table.name, &table.name.name);
        match if is_own { Some(table) } else { self.session.schema.relation(&key.table) } {
            Some(parent) => self.point_at(&mut key, parent),
            None if self.session.is_strict() && !self.session.is_outside(&key.table) => {
                return Err(ReadError::new(
                    written.origin,
                    format!("table {} does not exist", key.table),
                    "create it first",
                ));
            }
            None => {}
        }
        Ok(key)
    }

    /// Has `key` name its parent's columns as that does.
    pub(super) fn point_at(&self, key: &mut ForeignKey, parent: &Relation) {
        key.table = parent.name.clone();
        if key.referenced.is_empty() {
            key.referenced =
                parent.primary_key().map(|own| Item::Index(parent, own).own_columns()).unwrap_or_default();
        }
        for name in &mut key.referenced {
            if let Some(column) = parent.find_column(name, self.session.names().naming.others) {
                *name = column.name.clone();
            }
        }
    }
}
