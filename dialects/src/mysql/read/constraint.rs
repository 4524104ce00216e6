//! The grammar of indexes, keys, checks and periods.

use ddlplan_model::{
    Direction, ForeignKey, Incidental, IndexKind, Meta, Name, Options, Origin, QualifiedName,
    ReferentialAction, Validity,
};
use ddlplan_read::grammar::{KeySource, referential_action};
use ddlplan_read::{Cursor, Result, Snippet, WrittenName};

use super::options::option_value;
use crate::mysql::{Feature, INVISIBLE, MySql};
use crate::shared::clauses::{comment_text, direction};

/// Something for a table that waits for its columns.
pub struct Addition<'a> {
    pub name: Option<Name>,
    pub body: Body<'a>,
    pub if_not_exists: bool,
    pub origin: Origin,
    pub meta: Meta,
}

pub enum Body<'a> {
    Index(IndexDraft<'a>),
    ForeignKey(Box<ReferenceDraft>),
    Check(Snippet<'a>, Validity),
    Period([WrittenName; 2]),
}

pub struct IndexDraft<'a> {
    pub kind: IndexKind,
    pub method: Option<Name>,
    pub keys: Vec<KeyDraft<'a>>,
    /// Whether the last key is a period that must not overlap.
    pub temporal: bool,
    pub options: Options,
}

pub struct KeyDraft<'a> {
    pub source: KeySource<'a>,
    pub prefix: Option<u32>,
    pub direction: Direction,
}

pub struct ReferenceDraft {
    pub index_name: Option<Name>,
    pub columns: Vec<WrittenName>,
    pub table: WrittenName,
    /// Complete but for the two fields above.
    pub key: ForeignKey,
}

const INDEX_KINDS: [(&str, IndexKind); 4] = [
    ("PRIMARY KEY", IndexKind::PrimaryKey),
    ("UNIQUE", IndexKind::Unique),
    ("FULLTEXT", IndexKind::FullText),
    ("SPATIAL", IndexKind::Spatial),
];
const VISIBILITIES: [(&str, bool); 4] =
    [("VISIBLE", true), ("NOT IGNORED", true), ("INVISIBLE", false), ("IGNORED", false)];

pub fn is_next(cursor: &Cursor<'_>) -> bool {
    cursor.is_any(&[
        "CONSTRAINT",
        "PRIMARY",
        "UNIQUE",
        "KEY",
        "INDEX",
        "FULLTEXT",
        "SPATIAL",
        "FOREIGN",
        "CHECK",
        "PERIOD FOR",
        "PERIOD IF",
    ])
}

impl<'a> Addition<'a> {
    pub fn new(body: Body<'a>, origin: Origin) -> Self {
        Self { name: None, body, if_not_exists: false, origin, meta: Meta::at(origin) }
    }

    pub fn key_on(kind: IndexKind, column: &WrittenName) -> Self {
        Self::new(Body::Index(IndexDraft::on(kind, std::slice::from_ref(column))), column.origin)
    }
}

impl IndexDraft<'_> {
    pub fn on(kind: IndexKind, columns: &[WrittenName]) -> Self {
        let key = |name: &WrittenName| KeyDraft {
            source: KeySource::Column(name.clone()),
            prefix: None,
            direction: Direction::Ascending,
        };
        Self {
            kind,
            method: None,
            keys: columns.iter().map(key).collect(),
            temporal: false,
            options: Options::default(),
        }
    }
}

impl MySql {
    /// `column` is the one that the constraint is written on.
    pub(super) fn constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        column: Option<&WrittenName>,
    ) -> Result<Addition<'a>> {
        let (start, origin) = (cursor.mark(), cursor.origin());
        let is_constraint = cursor.eat("CONSTRAINT");
        let mut if_not_exists = cursor.eat("IF NOT EXISTS");
        let mut name = is_constraint.then(|| cursor.name().ok()).flatten();
        let mut own_name = |cursor: &mut Cursor<'a>| -> Result<Option<Name>> {
            if_not_exists |= cursor.eat("IF NOT EXISTS");
            (!cursor.is_any(&["(", "USING"])).then(|| cursor.name()).transpose()
        };
        let mut meta = Meta::at(origin);
        let body = if cursor.eat("CHECK") {
            let condition = cursor.parenthesized()?;
            let enforcement = [("NOT ENFORCED", Validity::NotEnforced), ("ENFORCED", Validity::Valid)];
            let validity = self.has(Feature::CheckEnforcement).then(|| cursor.choose(&enforcement)).flatten();
            Body::Check(condition, validity.unwrap_or_default())
        } else if let Some(column) = column {
            Body::ForeignKey(self.reference(cursor, None, vec![column.clone()])?)
        } else if cursor.eat("FOREIGN KEY") {
            let index_name = own_name(cursor)?;
            name = name.or_else(|| index_name.clone().filter(|_| self.has(Feature::IndexNamesForeignKey)));
            let columns = cursor.list(|cursor| {
                let name = cursor.column_name();
                cursor.eat("ASC");
                name
            })?;
            Body::ForeignKey(self.reference(cursor, index_name, columns)?)
        } else if self.has(Feature::SystemVersioning) && cursor.eat("PERIOD") {
            if_not_exists = cursor.eat("IF NOT EXISTS");
            cursor.expect("FOR")?;
            name = Some(cursor.label()?);
            Body::Period(
                cursor
                    .list(Cursor::column_name)?
                    .try_into()
                    .map_err(|_| cursor.expected("two columns before this"))?,
            )
        } else {
            let kind = index_kind(cursor)?;
            name = own_name(cursor)?.or(name);
            let method = method(cursor)?;
            Body::Index(self.index_body(cursor, kind, method, &mut meta)?)
        };
        meta.former_names =
            Incidental(if column.is_some() { Default::default() } else { cursor.element_hints(start) });
        Ok(Addition { name, body, if_not_exists, origin, meta })
    }

    /// The keys of an index, and the options after them.
    pub(super) fn index_body<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        kind: IndexKind,
        method: Option<Name>,
        meta: &mut Meta,
    ) -> Result<IndexDraft<'a>> {
        let mut draft = IndexDraft { method, ..IndexDraft::on(kind, &[]) };
        draft.keys = cursor
            .list(|cursor| self.key(cursor).inspect(|_| draft.temporal = cursor.eat("WITHOUT OVERLAPS")))?;
        loop {
            if cursor.is_any(&["USING", "TYPE"]) {
                draft.method = self::method(cursor)?;
            } else if cursor.eat("COMMENT") {
                meta.comment = comment_text(cursor)?;
            } else if cursor.eat("WITH PARSER") {
                draft.options.set("WITH PARSER".into(), cursor.label()?.lowercase());
            } else if let Some(option) =
                cursor.choose(&["KEY_BLOCK_SIZE", "ENGINE_ATTRIBUTE"].map(|option| (option, option)))
            {
                cursor.eat("=");
                draft.options.set(option.into(), option_value(cursor)?);
            } else if !visibility(cursor, &mut draft.options) {
                return Ok(draft);
            }
        }
    }

    fn key<'a>(&self, cursor: &mut Cursor<'a>) -> Result<KeyDraft<'a>> {
        let (source, prefix) = if self.has(Feature::FunctionalKeys) && cursor.is("(") {
            (KeySource::Expression(cursor.parenthesized()?), None)
        } else {
            (KeySource::Column(cursor.column_name()?), cursor.optional_list(Cursor::numeric)?.pop())
        };
        let stated = direction(cursor);
        let direction = if self.has(Feature::DescendingKeys) { stated } else { Direction::Ascending };
        Ok(KeyDraft { source, prefix, direction })
    }

    fn reference(
        &self,
        cursor: &mut Cursor<'_>,
        index_name: Option<Name>,
        columns: Vec<WrittenName>,
    ) -> Result<Box<ReferenceDraft>> {
        cursor.expect("REFERENCES")?;
        let table = cursor.written_name()?;
        let mut referenced = cursor.optional_list(Cursor::name)?;
        if referenced.is_empty() {
            referenced = columns.iter().map(|column| column.name.clone()).collect();
        }
        cursor.eat_any(&["MATCH FULL", "MATCH PARTIAL", "MATCH SIMPLE"]);
        let usual = self.usual_action();
        let mut key = ForeignKey {
            table: QualifiedName::default(),
            referenced,
            on_delete: usual.clone(),
            on_update: usual.clone(),
            ..ForeignKey::default()
        };
        while let Some(is_delete) = cursor.choose(&[("ON DELETE", true), ("ON UPDATE", false)]) {
            // These two are kept no differently from the default.
            *if is_delete { &mut key.on_delete } else { &mut key.on_update } =
                match referential_action(cursor)? {
                    ReferentialAction::Restrict | ReferentialAction::SetDefault(_) => usual.clone(),
                    other => other,
                };
        }
        Ok(Box::new(ReferenceDraft { index_name, columns, table, key }))
    }
}

pub fn index_kind(cursor: &mut Cursor<'_>) -> Result<IndexKind> {
    let kind = cursor.choose(&INDEX_KINDS);
    let is_index = cursor.eat_any(&["INDEX", "KEY"]);
    kind.or(is_index.then_some(IndexKind::Plain)).ok_or_else(|| cursor.expected("a constraint or an index"))
}

pub fn method(cursor: &mut Cursor<'_>) -> Result<Option<Name>> {
    let methods = ["BTREE", "HASH", "RTREE"].map(|method| (method, Name::from(method)));
    cursor.eat_any(&["USING", "TYPE"]).then(|| cursor.expect_choice(&methods)).transpose()
}

/// Takes a word on whether the optimizer uses an index, if one is next.
pub fn visibility(cursor: &mut Cursor<'_>, options: &mut Options) -> bool {
    match cursor.choose(&VISIBILITIES) {
        Some(true) => drop(options.remove(INVISIBLE)),
        Some(false) => options.set(INVISIBLE.into(), Name::default()),
        None => return false,
    }
    true
}
