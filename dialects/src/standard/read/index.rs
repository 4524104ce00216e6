//! The vendor clauses of indexes and of the keys that they enforce, and `CREATE INDEX`.

use ddlplan_model::{IndexKind, KeyDetail, Kind, Name, Nulls, Validity};
use ddlplan_read::grammar::{
    ConstraintHeader, CreateIndex, IndexDraft, IndexHooks, IndexSyntax, KeyDraft, KeyList, KeyOrder,
    KeySource, Placement, key_list,
};
use ddlplan_read::{Cursor, Result, WrittenName};

use super::names::local;
use super::{Condition, Reader};
use crate::standard::template::Extent;

/// The option under which the state of a key constraint, such as `ENABLE NOVALIDATE`, is stored.
pub const STATE: &str = "state";

impl IndexHooks for Reader<'_, '_> {
    const INDEX_SYNTAX: IndexSyntax = IndexSyntax {
        constraint_order: KeyOrder::DirectionAndNulls { ascending: Nulls::First },
        index_order: KeyOrder::DirectionAndNulls { ascending: Nulls::First },
        key_list: KeyList::Optional,
        // The predicate may stand anywhere among the vendor clauses.
        predicate: None,
    };

    fn column_name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        local(cursor)
    }

    fn table_name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        self.name(cursor)
    }

    fn index_name(
        &self,
        cursor: &mut Cursor<'_>,
        header: &mut ConstraintHeader,
        _: &mut IndexDraft<'_>,
    ) -> Result<()> {
        header.if_not_exists |= Condition::parse(cursor) == Condition::IfPossible;
        header.name =
            (!cursor.is("ON")).then(|| cursor.written_label()).transpose()?.map(|written| written.name);
        header.comment = cursor.after("COMMENT", Cursor::string)?.map(Into::into);
        Ok(())
    }

    fn key_value<'a>(&self, cursor: &mut Cursor<'a>, _: IndexKind) -> Result<KeyDraft<'a>> {
        const AFTER_KEY: &[&str] = &["ASC", "DESC", "NULLS", ",", ")"];
        let source = KeySource::column_or_expression(self, cursor, AFTER_KEY, AFTER_KEY)?;
        Ok(KeyDraft::new(source, KeyDetail::default()))
    }

    fn index_clause<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        index: &mut IndexDraft<'a>,
    ) -> Result<bool> {
        let extent = match header.placement {
            Placement::Column | Placement::Table => Extent::ElementClause,
            Placement::CreateIndex => Extent::TrailingClause,
        };
        if self.engine.profile.clauses.index.take(
            cursor,
            extent,
            self.session.names(),
            &mut index.settings.options,
        ) {
        } else if cursor.eat("USING INDEX") {
            self.skip_using_index(cursor);
        } else if cursor.eat("INCLUDE") {
            index.include = cursor.list(local)?;
        } else if cursor.eat("WHERE") {
            index.predicate = Some(cursor.expression(&["WITH", "ON"])?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

impl Reader<'_, '_> {
    /// Parses the words that give an index its kind, such as `CLUSTERED` or `BITMAP`.
    pub(super) fn method(&self, cursor: &mut Cursor<'_>) -> Option<Name> {
        let kinds = &self.engine.profile.words.index_kinds;
        let words: Vec<_> =
            std::iter::from_fn(|| kinds.iter().map(String::as_str).find(|kind| cursor.eat(kind))).collect();
        (!words.is_empty()).then(|| Name::new(words.join(" ")))
    }

    /// Parses the words from `CREATE` up to and including `INDEX`, if an index is being created.
    pub(super) fn index_head<'a>(&self, cursor: &mut Cursor<'a>) -> Option<IndexDraft<'a>> {
        let mut index =
            IndexDraft::new(if cursor.eat("UNIQUE") { IndexKind::Unique } else { IndexKind::Plain });
        index.definition.method = self.method(cursor);
        cursor.eat("INDEX").then_some(index)
    }

    pub(super) fn create_index<'a>(&mut self, cursor: &mut Cursor<'a>, index: IndexDraft<'a>) -> Result<()> {
        let CreateIndex { header, table, index } = CreateIndex::parse(self, cursor, index)?;
        let table = self.table_named(&table)?;
        index.columns().for_each(|column| self.session.presume_column(&table, &column.name));
        let (condition, origin) = (Condition::of(&header), header.origin);
        let (name, meta) = header.into_parts();
        condition.tolerate(self.edit(&table, origin, |reader, table| {
            reader.add_index(table, name.unwrap_or_default(), index, meta)
        }))
    }

    /// Parses the state of a key constraint, and the clauses of its index that follow the state.
    pub(super) fn key_states<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        index: &mut IndexDraft<'a>,
    ) -> Result<()> {
        let (validity, deferral) = self.constraint_states(cursor, &mut index.settings.options);
        if cursor.is("(") {
            key_list(self, cursor, index)?;
        }
        while self.index_clause(cursor, header, index)? {}
        index.definition.deferral = deferral;
        let state = match validity {
            Validity::Valid => None,
            Validity::NotValid => Some("ENABLE NOVALIDATE"),
            Validity::NotEnforced => Some(self.engine.profile.words.unenforced.as_str()),
        };
        state.into_iter().for_each(|state| index.settings.options.set(STATE.into(), state.into()));
        if index.keys.is_empty() && index.definition.method.is_none() {
            Err(cursor.expected("`(`"))
        } else {
            Ok(())
        }
    }

    /// Skips the index after `USING INDEX`. It adds no information, since it is the index on the key's columns.
    fn skip_using_index(&self, cursor: &mut Cursor<'_>) {
        let mut ahead = cursor.clone();
        if cursor.is("( CREATE") {
            cursor.skip_group();
        } else if self.name(&mut ahead).and_then(|name| self.part_named(Kind::Index, &name, None)).is_ok() {
            *cursor = ahead;
        }
    }
}
