//! `LIKE` among the elements of a table, which copies the columns of another.

use ddlplan_model::{Index, Meta, Named};

use super::OtherConstraint;
use crate::grammar::{ColumnDraft, ConstraintDraft, Counter, Elements, SequenceOptions};
use crate::{Cursor, Result, Session, WrittenName};

pub(super) fn parse(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
    elements: &mut Elements<'_, (), OtherConstraint>,
) -> Result<()> {
    let written = cursor.written_name()?;
    let (source, origin) = (session.find_relation(&written)?, written.origin);
    let aspects = LikeAspects::parse(cursor)?;
    let comment_of = |meta: &Meta| Meta {
        comment: meta.comment.clone().filter(|_| aspects.has("COMMENTS")),
        ..Meta::at(origin)
    };
    for original in &source.columns {
        let name = WrittenName { namespace: None, name: original.name.clone(), origin };
        let mut draft = ColumnDraft::new(&name, original.data_type.clone(), ());
        let column = &mut draft.column;
        column.collation = original.collation.clone();
        column.not_null = original.not_null.clone();
        column.default = original.default.clone().filter(|_| aspects.has("DEFAULTS"));
        column.generated = original.generated.clone().filter(|_| aspects.has("GENERATED"));
        column.meta = comment_of(&original.meta);
        let tuning = *original.tuning.clone().unwrap_or_default();
        column.tune(|copy| {
            copy.storage = tuning.storage.filter(|_| aspects.has("STORAGE"));
            copy.compression = tuning.compression.filter(|_| aspects.has("COMPRESSION"));
        });
        draft.clauses.counter =
            original.identity.as_ref().filter(|_| aspects.has("IDENTITY")).and_then(|identity| {
                let options =
                    SequenceOptions::restating(&session.schema.sequence(&identity.sequence)?.definition);
                Some(Counter::Identity(identity.generation, Box::new(options)))
            });
        elements.columns.push(draft);
    }
    let checks = source.checks.iter().filter(|_| aspects.has("CONSTRAINTS")).map(|check| {
        OtherConstraint::CopiedCheck(Box::new(Named { meta: comment_of(&check.meta), ..check.clone() }))
    });
    let indexes = source.indexes.iter().filter(|_| aspects.has("INDEXES")).map(|index| {
        let (settings, meta) = (index.settings.inherited(), comment_of(&index.meta));
        OtherConstraint::CopiedIndex(Box::new(Index { settings, attached: false, meta, ..index.clone() }))
    });
    elements.constraints.extend(checks.chain(indexes).map(|copy| ConstraintDraft::vendor(copy, origin)));
    Ok(())
}

/// What `LIKE` copies besides names, types and `NOT NULL`.
struct LikeAspects(Vec<&'static str>);

impl LikeAspects {
    const ALL: [&'static str; 9] = [
        "COMMENTS",
        "COMPRESSION",
        "CONSTRAINTS",
        "DEFAULTS",
        "GENERATED",
        "IDENTITY",
        "INDEXES",
        "STATISTICS",
        "STORAGE",
    ];

    fn parse(cursor: &mut Cursor<'_>) -> Result<Self> {
        let mut included = Vec::new();
        while let Some(including) = cursor.choose(&[("INCLUDING", true), ("EXCLUDING", false)]) {
            let named = if cursor.eat("ALL") {
                Self::ALL.to_vec()
            } else {
                vec![cursor.expect_choice(&Self::ALL.map(|a| (a, a)))?]
            };
            included.retain(|aspect| !named.contains(aspect));
            included.extend(named.into_iter().filter(|_| including));
        }
        Ok(Self(included))
    }

    fn has(&self, aspect: &str) -> bool {
        self.0.contains(&aspect)
    }
}
