//! `CREATE INDEX`, and the hooks that indexes share with key constraints.

use ddlplan_model::{IndexDefinition, IndexKind, IndexSettings};

use super::{ConstraintHeader, KeyDraft, KeyOrder, KeySource, Placement, key_list};
use crate::{Cursor, Recursion, Result, Snippet, WrittenName};

/// A parsed index or key constraint.
pub struct IndexDraft<'a> {
    /// The kind and options of the index. Its keys, included columns and predicate are still empty.
    pub definition: IndexDefinition,
    pub keys: Vec<KeyDraft<'a>>,
    pub include: Vec<WrittenName>,
    pub predicate: Option<Snippet<'a>>,
    pub settings: IndexSettings,
    /// Whether the table's partitions get the index too.
    pub recursion: Recursion,
    /// Whether a primary key says `AUTOINCREMENT`.
    pub auto_increment: bool,
}

/// A parsed `CREATE INDEX` statement.
pub struct CreateIndex<'a> {
    pub header: ConstraintHeader,
    pub table: WrittenName,
    pub index: IndexDraft<'a>,
}

/// What a dialect allows in its indexes and key lists.
pub struct IndexSyntax {
    /// The sort order of the keys of a primary key or unique constraint.
    pub constraint_order: KeyOrder,
    /// The sort order of the keys of an index that is neither a primary key nor a unique constraint.
    pub index_order: KeyOrder,
    pub key_list: KeyList,
    /// The keyword before the predicate at the end of `CREATE INDEX`, if the dialect has one there.
    pub predicate: Option<&'static str>,
}

/// When an index or key constraint has a key list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KeyList {
    /// A column constraint never has one, and everything else does.
    Required,
    /// A column constraint may have one, and an index on the whole table may have none.
    Optional,
}

/// A dialect's part in parsing names, key lists and indexes.
pub trait IndexHooks: Sized {
    const INDEX_SYNTAX: IndexSyntax;

    fn column_name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        cursor.column_name()
    }

    fn table_name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        cursor.written_name()
    }

    /// Parses the part between `CREATE INDEX [IF NOT EXISTS]` and `ON`.
    fn index_name(
        &self,
        cursor: &mut Cursor<'_>,
        header: &mut ConstraintHeader,
        _index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        header.name = (!cursor.is("ON")).then(|| cursor.name()).transpose()?;
        Ok(())
    }

    /// Parses the part between `ON` and the key list, and returns the table's name.
    fn indexed_table(&self, cursor: &mut Cursor<'_>, _index: &mut IndexDraft<'_>) -> Result<WrittenName> {
        self.table_name(cursor)
    }

    /// Parses one key of an index of this kind, up to its sort order.
    fn key_value<'a>(&self, cursor: &mut Cursor<'a>, _kind: IndexKind) -> Result<KeyDraft<'a>> {
        self.column_name(cursor).map(KeyDraft::column)
    }

    /// Parses the vendor clauses after the sort order of a key.
    fn key_suffix(
        &self,
        _cursor: &mut Cursor<'_>,
        _key: &mut KeyDraft<'_>,
        _index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        Ok(())
    }

    /// Parses one vendor clause after the key list, and returns whether one was next.
    fn index_clause<'a>(
        &self,
        _cursor: &mut Cursor<'a>,
        _header: &mut ConstraintHeader,
        _index: &mut IndexDraft<'a>,
    ) -> Result<bool> {
        Ok(false)
    }
}

impl IndexDraft<'_> {
    pub fn new(kind: IndexKind) -> Self {
        Self {
            definition: IndexDefinition::new(kind),
            keys: Vec::new(),
            include: Vec::new(),
            predicate: None,
            settings: IndexSettings::default(),
            recursion: Recursion::Descend,
            auto_increment: false,
        }
    }

    /// Returns the keys that are plain columns.
    pub fn columns(&self) -> impl Iterator<Item = &WrittenName> {
        self.keys.iter().filter_map(|key| match &key.source {
            KeySource::Column(column) => Some(column),
            KeySource::Expression(_) => None,
        })
    }
}

impl<'a> CreateIndex<'a> {
    /// Parses what follows the keyword `INDEX`. `index` holds the options that came before it.
    pub fn parse(
        hooks: &impl IndexHooks,
        cursor: &mut Cursor<'a>,
        mut index: IndexDraft<'a>,
    ) -> Result<Self> {
        let if_not_exists = cursor.eat("IF NOT EXISTS");
        let mut header = ConstraintHeader {
            if_not_exists,
            ..ConstraintHeader::new(Placement::CreateIndex, cursor.origin())
        };
        hooks.index_name(cursor, &mut header, &mut index)?;
        Self::parse_after_name(hooks, cursor, header, index)
    }

    /// Parses the statement from `ON` to its end.
    pub fn parse_after_name<H: IndexHooks>(
        hooks: &H,
        cursor: &mut Cursor<'a>,
        mut header: ConstraintHeader,
        mut index: IndexDraft<'a>,
    ) -> Result<Self> {
        cursor.expect("ON")?;
        let table = hooks.indexed_table(cursor, &mut index)?;
        keys(hooks, cursor, &mut index)?;
        while hooks.index_clause(cursor, &mut header, &mut index)? {}
        if H::INDEX_SYNTAX.predicate.is_some_and(|keyword| cursor.eat(keyword)) {
            index.predicate = Some(cursor.expression(&["CREATE"])?);
        }
        cursor.expect_end()?;
        header.former_names = cursor.statement_hints();
        Ok(Self { header, table, index })
    }
}

/// Parses the key list, which some dialects allow to be omitted.
pub(super) fn keys<'a, H: IndexHooks>(
    hooks: &H,
    cursor: &mut Cursor<'a>,
    index: &mut IndexDraft<'a>,
) -> Result<()> {
    let is_omitted = H::INDEX_SYNTAX.key_list == KeyList::Optional && !cursor.is("(");
    if is_omitted { Ok(()) } else { key_list(hooks, cursor, index) }
}
