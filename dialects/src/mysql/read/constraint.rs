//! The vendor clauses of indexes, keys, checks and periods.

use ddlplan_model::{Direction, IndexKind, KeyDetail, Matching, Name, Options, ReferentialAction, Validity};
use ddlplan_read::grammar::{
    ConstraintBody, ConstraintDraft, ConstraintHeader, ConstraintHooks, ConstraintSyntax, IndexDraft,
    IndexHooks, IndexSyntax, KeyDraft, KeyList, KeyOrder, KeySource, Placement, ReferenceOptions,
    ReferencingColumns,
};
use ddlplan_read::{Cursor, Result, WrittenName};

use super::alter;
use super::options::option_value;
use crate::mysql::{Feature, INVISIBLE, MySql};
use crate::shared::clauses::comment_text;

/// The start and end columns of `PERIOD FOR`.
pub type PeriodBounds = [WrittenName; 2];

/// An index, constraint or period that a statement adds to a table.
pub type Addition<'a> = ConstraintDraft<'a, PeriodBounds>;

const INDEX_KINDS: &[(&str, IndexKind)] = &[
    ("PRIMARY KEY", IndexKind::PrimaryKey),
    ("UNIQUE", IndexKind::Unique),
    ("FULLTEXT", IndexKind::FullText),
    ("SPATIAL", IndexKind::Spatial),
    ("INDEX", IndexKind::Plain),
    ("KEY", IndexKind::Plain),
];
const VISIBILITIES: [(&str, bool); 4] =
    [("VISIBLE", true), ("NOT IGNORED", true), ("INVISIBLE", false), ("IGNORED", false)];

impl IndexHooks for MySql {
    const INDEX_SYNTAX: IndexSyntax = IndexSyntax {
        constraint_order: KeyOrder::Direction,
        index_order: KeyOrder::Direction,
        key_list: KeyList::Required,
        predicate: None,
    };

    fn index_name(
        &self,
        cursor: &mut Cursor<'_>,
        header: &mut ConstraintHeader,
        index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        header.name = Some(cursor.name()?);
        index.definition.method = method(cursor)?;
        Ok(())
    }

    fn key_value<'a>(&self, cursor: &mut Cursor<'a>, _: IndexKind) -> Result<KeyDraft<'a>> {
        let (source, prefix) = if self.has(Feature::FunctionalKeys) && cursor.is("(") {
            (KeySource::Expression(cursor.parenthesized()?), None)
        } else {
            (KeySource::Column(cursor.column_name()?), cursor.optional_list(Cursor::numeric)?.pop())
        };
        Ok(KeyDraft::new(source, KeyDetail { prefix, ..KeyDetail::default() }))
    }

    fn key_suffix(
        &self,
        cursor: &mut Cursor<'_>,
        key: &mut KeyDraft<'_>,
        index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        if !self.has(Feature::DescendingKeys) {
            key.direction = Direction::Ascending;
        }
        index.definition.temporal = cursor.eat("WITHOUT OVERLAPS");
        Ok(())
    }

    fn index_clause<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        index: &mut IndexDraft<'a>,
    ) -> Result<bool> {
        let options = &mut index.settings.options;
        if cursor.is_any(&["USING", "TYPE"]) {
            index.definition.method = method(cursor)?;
        } else if cursor.eat("COMMENT") {
            header.comment = comment_text(cursor)?;
        } else if cursor.eat("WITH PARSER") {
            options.set("WITH PARSER".into(), cursor.label()?.lowercase());
        } else if let Some(option) =
            cursor.choose(&["KEY_BLOCK_SIZE", "ENGINE_ATTRIBUTE"].map(|option| (option, option)))
        {
            cursor.eat("=");
            options.set(option.into(), option_value(cursor)?);
        } else if header.placement == Placement::CreateIndex && alter::skip_execution_clause(cursor) {
            // `ALGORITHM` and `LOCK` come after all options of the index.
            while alter::skip_execution_clause(cursor) {}
            cursor.expect_end()?;
        } else {
            return Ok(visibility(cursor, options));
        }
        Ok(true)
    }
}

impl ConstraintHooks for MySql {
    type VendorConstraint<'a> = PeriodBounds;

    #[rustfmt::skip]
    const CONSTRAINT_SYNTAX: ConstraintSyntax = ConstraintSyntax {
        starts: &[
            "CONSTRAINT", "PRIMARY", "UNIQUE", "KEY", "INDEX", "FULLTEXT", "SPATIAL", "FOREIGN", "CHECK",
            "PERIOD FOR", "PERIOD IF",
        ],
        table_keys: INDEX_KINDS,
        // A column gets at most one key, however many it declares, so column keys are parsed as attributes.
        column_keys: &[],
        reference_options: ReferenceOptions::RepeatedActions,
    };

    fn constraint_name(&self, cursor: &mut Cursor<'_>, header: &mut ConstraintHeader) -> Result<()> {
        header.if_not_exists = cursor.eat("IF NOT EXISTS");
        header.name = cursor.name().ok();
        let takes_name = header.placement == Placement::Table || cursor.is_any(&["CHECK", "REFERENCES"]);
        if takes_name { Ok(()) } else { Err(cursor.expected("`CHECK` or `REFERENCES`")) }
    }

    fn vendor_constraint<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        header: &mut ConstraintHeader,
        column: Option<&WrittenName>,
    ) -> Result<Option<ConstraintBody<'a, PeriodBounds>>> {
        if column.is_some() || !self.has(Feature::SystemVersioning) || !cursor.eat("PERIOD") {
            return Ok(None);
        }
        header.if_not_exists = cursor.eat("IF NOT EXISTS");
        cursor.expect("FOR")?;
        header.name = Some(cursor.label()?);
        let bounds = cursor.list(Cursor::column_name)?.try_into();
        bounds
            .map(|bounds| Some(ConstraintBody::Vendor(bounds)))
            .map_err(|_| cursor.expected("two columns before this"))
    }

    fn key_prefix(
        &self,
        cursor: &mut Cursor<'_>,
        header: &mut ConstraintHeader,
        index: &mut IndexDraft<'_>,
    ) -> Result<()> {
        skip_index_keyword(cursor, index.definition.kind);
        header.name = optional_index_name(cursor, header)?.or(header.name.take());
        index.definition.method = method(cursor)?;
        Ok(())
    }

    fn referencing_columns(
        &self,
        cursor: &mut Cursor<'_>,
        header: &mut ConstraintHeader,
    ) -> Result<ReferencingColumns> {
        let index_name = optional_index_name(cursor, header)?;
        if header.name.is_none() && self.has(Feature::IndexNamesForeignKey) {
            header.name.clone_from(&index_name);
        }
        let names = cursor.list(|cursor| {
            let name = cursor.column_name();
            cursor.eat("ASC");
            name
        })?;
        Ok(ReferencingColumns { names, index_name, temporal: false })
    }

    /// The engine parses the match type and ignores it.
    fn match_type(&self, cursor: &mut Cursor<'_>) -> Result<Matching> {
        cursor.expect_choice(&["FULL", "PARTIAL", "SIMPLE"].map(|word| (word, Matching::Simple)))
    }

    fn stored_action(&self, stated: Option<ReferentialAction>) -> ReferentialAction {
        match stated {
            None | Some(ReferentialAction::Restrict | ReferentialAction::SetDefault(_)) => {
                self.implicit_action()
            }
            Some(action) => action,
        }
    }

    fn constraint_suffix<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        _: &mut ConstraintHeader,
        body: &mut ConstraintBody<'a, PeriodBounds>,
    ) -> Result<()> {
        if let ConstraintBody::Check(check) = body
            && self.has(Feature::CheckEnforcement)
        {
            let enforcement = [("NOT ENFORCED", Validity::NotEnforced), ("ENFORCED", Validity::Valid)];
            check.validity = cursor.choose(&enforcement).unwrap_or_default();
        }
        Ok(())
    }
}

/// Parses the words between `CREATE` and the name of an index.
pub fn index_kind(cursor: &mut Cursor<'_>) -> Result<IndexKind> {
    cursor.expect_choice(INDEX_KINDS).inspect(|kind| skip_index_keyword(cursor, *kind))
}

/// Skips the optional `INDEX` or `KEY` after a word such as `UNIQUE`.
fn skip_index_keyword(cursor: &mut Cursor<'_>, kind: IndexKind) {
    if kind != IndexKind::Plain {
        cursor.eat_any(&["INDEX", "KEY"]);
    }
}

/// Parses `[IF NOT EXISTS] [name]` before a key list.
fn optional_index_name(cursor: &mut Cursor<'_>, header: &mut ConstraintHeader) -> Result<Option<Name>> {
    header.if_not_exists |= cursor.eat("IF NOT EXISTS");
    (!cursor.is_any(&["(", "USING"])).then(|| cursor.name()).transpose()
}

fn method(cursor: &mut Cursor<'_>) -> Result<Option<Name>> {
    let methods = ["BTREE", "HASH", "RTREE"].map(|method| (method, Name::from(method)));
    cursor.eat_any(&["USING", "TYPE"]).then(|| cursor.expect_choice(&methods)).transpose()
}

/// Parses an index visibility keyword, if one is next.
pub fn visibility(cursor: &mut Cursor<'_>, options: &mut Options) -> bool {
    match cursor.choose(&VISIBILITIES) {
        Some(true) => drop(options.remove(INVISIBLE)),
        Some(false) => options.set(INVISIBLE.into(), Name::default()),
        None => return false,
    }
    true
}
