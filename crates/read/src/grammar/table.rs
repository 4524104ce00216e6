//! `CREATE TABLE`.

use ddlplan_model::{
    Check, Column, GrantClass, Index, IndexKind, Lineage, Meta, Name, Named, Object, Origin,
    PartitionStrategy, Partitioning, Persistence, QualifiedName, Relation, RelationBody, Storage, Table,
    Validity,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    ColumnDraft, ConstraintBody, ConstraintDraft, Counter, KeyDraft, Pending, SequenceOptions, column,
    constraint,
};
use crate::{Cursor, ReadError, Recursion, Result, Session};

/// Columns are large, so growing their list takes long.
const USUAL_COLUMNS: usize = 16;

/// The clauses around a table's list of columns.
pub struct TableDraft<'a> {
    pub lineage: Option<Lineage>,
    pub partitioning: Option<(PartitionStrategy, Vec<KeyDraft<'a>>)>,
    pub storage: Storage,
}

impl TableDraft<'_> {
    pub fn partition_of(&self) -> Option<&QualifiedName> {
        match &self.lineage {
            Some(Lineage::PartitionOf(parent, _)) => Some(parent),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Elements<'a> {
    columns: Vec<Column>,
    /// Each with the position of its column above.
    pending: Vec<(usize, Pending<'a>)>,
    constraints: Vec<ConstraintDraft<'a>>,
    /// From `LIKE`.
    copied_checks: Vec<Named<Check>>,
    copied_indexes: Vec<Index>,
}

pub(super) fn create(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    persistence: Persistence,
) -> Result<()> {
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let written = cursor.written_name()?;
    let (name, origin) = (session.define(&written), written.origin);
    if if_not_exists && session.schema.has_relation_name(&name) {
        cursor.skip_rest();
        return Ok(());
    }
    session.claim_relation_name(&name, origin)?;
    session.claim_type_name(&name, origin)?;

    let mut draft =
        TableDraft { lineage: None, partitioning: None, storage: session.settings.default_storage.clone() };
    let mut elements = Elements {
        columns: Vec::with_capacity(USUAL_COLUMNS),
        pending: Vec::with_capacity(USUAL_COLUMNS),
        ..Elements::default()
    };
    if !cursor.is("(") && !session.syntax.table_clause(session, cursor, &mut draft)? {
        return Err(cursor.expected("`(`"));
    }
    let list_start = cursor.mark() + 1;
    if cursor.is("(") {
        cursor.list_or_empty(|cursor| elements.parse_one(session, cursor, draft.partition_of()))?;
    }
    let hints = cursor.hints_outside(list_start..cursor.mark() - 1);
    while session.syntax.table_clause(session, cursor, &mut draft)?
        || session.syntax.storage_clause(cursor, &mut draft.storage)?
    {}
    cursor.expect_end()?;

    let table = Table { persistence, lineage: draft.lineage.clone().map(Box::new), ..Table::default() };
    let meta = session.new_meta(GrantClass::Table, &name, origin, hints);
    let mut relation =
        Relation { storage: draft.storage, ..Relation::new(name.clone(), RelationBody::Table(table), meta) };
    elements.add_columns(session, &mut relation, origin)?;
    let partitioning = draft.partitioning.map(|(strategy, keys)| {
        let keys = keys.into_iter().map(|key| session.build_key(&relation, key, None)).collect::<Result<_>>();
        keys.map(|keys| Partitioning { strategy, keys })
    });
    relation.body = RelationBody::Table(Table {
        persistence,
        partitioning: partitioning.transpose()?,
        ..Table::default()
    });
    session.create(Object::Relation(relation));
    if let Some(lineage) = draft.lineage {
        session.attach(&name, lineage, origin)?;
    }
    elements.add_constraints(session, &name, origin)
}

impl<'a> Elements<'a> {
    fn push_column(&mut self, ColumnDraft { column, pending }: ColumnDraft<'a>) {
        if pending.not_null.is_some() || pending.gives_values() {
            self.pending.push((self.columns.len(), pending));
        }
        self.columns.push(column);
    }

    /// Inherited columns come first, and a column of the same name merges with them.
    fn add_columns(
        &mut self,
        session: &mut Session<'_>,
        relation: &mut Relation,
        origin: Origin,
    ) -> Result<()> {
        relation.columns = session.inherited_columns(relation.parents());
        let positions = positions(&relation.columns, &self.columns);
        relation.columns.reserve_exact(self.columns.len());
        for (column, &position) in self.columns.drain(..).zip(&positions) {
            match relation.columns.get_mut(position) {
                None => relation.columns.push(column),
                Some(earlier) if *earlier.local => {
                    return Err(ReadError::duplicate(
                        "column",
                        &column.name,
                        column.meta.origin.unwrap_or(origin),
                    ));
                }
                Some(inherited) => {
                    (inherited.meta, inherited.local) = (column.meta, column.local);
                    inherited.tuning = column.tuning.or(inherited.tuning.take());
                }
            }
        }
        self.pending
            .drain(..)
            .try_for_each(|(own, pending)| session.complete_column(relation, positions[own], pending))
    }

    fn parse_one(
        &mut self,
        session: &Session<'_>,
        cursor: &mut Cursor<'a>,
        parent: Option<&QualifiedName>,
    ) -> Result<()> {
        if constraint::is_next(cursor) {
            self.constraints.push(constraint::of_table(session, cursor)?);
        } else if cursor.eat("LIKE") {
            self.like(session, cursor)?;
        } else {
            let draft = column::definition(session, cursor, parent, &mut self.constraints)?;
            self.push_column(draft);
        }
        Ok(())
    }

    fn like(&mut self, session: &Session<'_>, cursor: &mut Cursor<'a>) -> Result<()> {
        let written = cursor.written_name()?;
        let source = session.find_relation(&written)?;
        let aspects = LikeAspects::parse(cursor)?;
        let comment_of = |meta: &Meta| Meta {
            comment: meta.comment.clone().filter(|_| aspects.has("COMMENTS")),
            ..Meta::at(written.origin)
        };
        for original in &source.columns {
            let mut column = Column::new(original.name.clone(), original.data_type.clone());
            column.collation = original.collation.clone();
            column.not_null = original.not_null.clone();
            column.default = original.default.clone().filter(|_| aspects.has("DEFAULTS"));
            column.generated = original.generated.clone().filter(|_| aspects.has("GENERATED"));
            column.meta = comment_of(&original.meta);
            let tuning = *original.tuning.clone().unwrap_or_default();
            column.tune(|own| own.storage = tuning.storage.filter(|_| aspects.has("STORAGE")));
            column.tune(|own| own.compression = tuning.compression.filter(|_| aspects.has("COMPRESSION")));
            let counter =
                original.identity.as_ref().filter(|_| aspects.has("IDENTITY")).and_then(|identity| {
                    let options =
                        SequenceOptions::restating(&session.schema.sequence(&identity.sequence)?.definition);
                    Some(Counter::Identity(identity.generation, Box::new(options)))
                });
            self.push_column(ColumnDraft {
                column,
                pending: Pending { counter, ..Pending::none(written.origin) },
            });
        }
        for check in source.checks.iter().filter(|_| aspects.has("CONSTRAINTS")) {
            self.copied_checks.push(Named { meta: comment_of(&check.meta), ..check.clone() });
        }
        for index in source.indexes.iter().filter(|_| aspects.has("INDEXES")) {
            let settings = index.settings.inherited();
            self.copied_indexes.push(Index {
                settings,
                attached: false,
                meta: comment_of(&index.meta),
                ..index.clone()
            });
        }
        Ok(())
    }

    /// Constraints get their made-up names in this order: checks, the primary key, other keys, foreign keys.
    fn add_constraints(
        mut self,
        session: &mut Session<'_>,
        table: &QualifiedName,
        origin: Origin,
    ) -> Result<()> {
        self.constraints.sort_by_key(|draft| match &draft.body {
            ConstraintBody::Check { .. } | ConstraintBody::NotNull(..) => 0,
            ConstraintBody::Key(key) if key.definition.kind == IndexKind::PrimaryKey => 1,
            ConstraintBody::Key(_) | ConstraintBody::ExistingIndex { .. } => 2,
            ConstraintBody::ForeignKey(_) => 3,
        });
        let mut named_keys = Vec::new();
        for mut draft in self.constraints {
            // A new table has no rows that could be left unchecked.
            if let ConstraintBody::Check { validity, .. } | ConstraintBody::NotNull(_, validity) =
                &mut draft.body
            {
                *validity = validated(*validity);
            } else if let ConstraintBody::ForeignKey(key) = &mut draft.body {
                key.options.validity = validated(key.options.validity);
            }
            let is_key = matches!(draft.body, ConstraintBody::Key(_));
            named_keys.extend(draft.name.clone().filter(|_| is_key));
            session.add_constraint(table, draft, Recursion::Descend)?;
            if is_key && session.relation(table, origin)?.indexes.len() > 1 {
                session.schema.edit_relation(table, |relation| merge_repeated_key(relation, &named_keys));
            }
        }
        for Named { name, definition, meta } in self.copied_checks {
            session.add_check(
                table,
                Some(name),
                Check { validity: validated(definition.validity), ..definition },
                meta,
            );
        }
        for mut index in self.copied_indexes {
            index.name = session.made_up_index_name(table, &index);
            session.add_index(table, index, Recursion::Descend, origin)?;
        }
        session.absorb(table);
        Ok(())
    }
}

/// Where each of a table's `own` columns will stand.
fn positions(inherited: &[Column], own: &[Column]) -> Vec<usize> {
    let mut taken = FxHashMap::with_capacity_and_hasher(inherited.len() + own.len(), FxBuildHasher);
    let all = inherited.iter().chain(own).map(|column| {
        let next = taken.len();
        *taken.entry(column.name.as_str()).or_insert(next)
    });
    let mut positions: Vec<_> = all.collect();
    positions.drain(..inherited.len());
    positions
}

fn validated(validity: Validity) -> Validity {
    if validity == Validity::NotValid { Validity::Valid } else { validity }
}

/// A key that one statement states twice is made once, under the first name given.
fn merge_repeated_key(relation: &mut Relation, named: &[Name]) {
    let Some((last, earlier)) = relation.indexes.split_last_mut() else { return };
    let repeats = |first: &&mut Index| {
        let mut as_first = last.definition.clone();
        if as_first.kind == IndexKind::UniqueConstraint && first.definition.kind == IndexKind::PrimaryKey {
            as_first.kind = IndexKind::PrimaryKey;
        }
        !first.attached && first.definition == as_first
    };
    if let Some(first) = earlier.iter_mut().find(repeats) {
        if !named.contains(&first.name) && named.contains(&last.name) {
            first.name = last.name.clone();
        }
        relation.indexes.pop();
    }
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
