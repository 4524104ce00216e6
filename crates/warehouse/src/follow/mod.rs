//! Updates the warehouse's tables from one version to the next.

mod columns;
mod lineage;

use std::collections::BTreeSet;

use ddlplan_model::{
    Diagnostic, DiagnosticExt, Error, ErrorExt, ErrorKind, Location, Origin, QualifiedName, Relation, Schema,
};
use ddlplan_read::{SourceFile, location_in};
use ddlplan_translate::Portability;
use ddlplan_workspace::VersionName;
use ddlplan_workspace::config::{Identifier, TrackedTables};

use self::lineage::{SourceObject, WarehouseObject};
use crate::mirror::heading;
use crate::selection::{Entry, Selection};
use crate::{Mirror, MirrorSet, Result, naming};

/// The parsed schema of one data source at one version.
#[derive(Clone, Copy)]
pub struct SourceSchema<'a> {
    pub name: &'a Identifier,
    pub dialect: &'a str,
    pub tables: &'a TrackedTables,
    pub schema: &'a Schema,
    pub engine: &'a dyn Portability,
    /// The files that the schema's origins point into.
    pub files: &'a [SourceFile],
}

impl SourceSchema<'_> {
    fn locate(&self, origin: Option<Origin>) -> Option<Location> {
        location_in(self.files, origin?)
    }
}

/// A note on how a version affects one mirror.
#[derive(Clone, Debug)]
pub struct ChangeNote {
    pub mirror: String,
    pub kind: NoteKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteKind {
    /// The warehouse changes in the same way as the source.
    Change,
    /// The warehouse differs from the source.
    Notice,
}

impl ChangeNote {
    pub fn note(&self) -> Diagnostic {
        Diagnostic::note(format!("{} {}", self.mirror, self.text))
    }
}

/// The version that is being applied, and the notes collected for it.
struct VersionChanges<'a> {
    version: &'a VersionName,
    notes: Vec<ChangeNote>,
}

impl VersionChanges<'_> {
    fn add_note(&mut self, mirror: &str, kind: NoteKind, text: String) {
        self.notes.push(ChangeNote { mirror: mirror.to_owned(), kind, text });
    }
}

impl MirrorSet {
    /// Applies one version of the sources, and returns notes on what changed. After an error the set must not be used.
    pub fn apply_version(
        &mut self,
        version: &VersionName,
        sources: &[SourceSchema<'_>],
    ) -> Result<Vec<ChangeNote>> {
        let (mut changes, mut mirrored) = (VersionChanges { version, notes: Vec::new() }, BTreeSet::new());
        for source in sources {
            self.apply_source(&mut changes, source, &mut mirrored)?;
        }
        for mirror in
            self.mirrors.values_mut().filter(|mirror| mirror.is_tracked() && !mirrored.contains(&mirror.name))
        {
            mirror.retired_in = Some(version.clone());
            let text = format!("is kept, although {} no longer feeds it", mirror.table);
            changes.add_note(&mirror.name, NoteKind::Notice, text);
        }
        Ok(changes.notes)
    }

    fn apply_source(
        &mut self,
        changes: &mut VersionChanges<'_>,
        source: &SourceSchema<'_>,
        mirrored: &mut BTreeSet<String>,
    ) -> Result<()> {
        let default_namespace = source.engine.names().default_namespace.as_ref();
        let selection = Selection::new(source.tables, default_namespace);
        let tracked = self.tracked(source, &selection)?;
        for (name, (table, entry)) in self.names_for(source.name, &tracked).into_iter().zip(tracked) {
            let is_of_other_source = self.mirror(&name).is_some_and(|mirror| mirror.source != *source.name);
            if !mirrored.insert(name.clone()) || is_of_other_source {
                let other = &self.mirrors[&name];
                return Err(Error::new(
                    ErrorKind::InvalidConfig,
                    format!(
                        "{} would be mirrored as {name}, like {} of {}",
                        table.name, other.table, other.source
                    ),
                    format!("give it a `name` under {}", heading(source.name, &table.name)),
                )
                .with_location(source.locate(*table.meta.origin)));
            }
            let mirror = self.mirrors.entry(name.clone()).or_insert_with(|| {
                changes.add_note(&name, NoteKind::Change, "is new".to_owned());
                Mirror {
                    name: name.clone(),
                    source: source.name.clone(),
                    dialect: String::new(),
                    table: table.name.clone(),
                    default_namespace: None,
                    comment: None,
                    fields: Vec::new(),
                    primary_key: Vec::new(),
                    retired_in: None,
                }
            });
            if mirror.retired_in.take().is_some() || mirror.table != table.name {
                changes.add_note(&name, NoteKind::Notice, format!("is now fed by {}", table.name));
            }
            mirror.table = table.name.clone();
            mirror.dialect = source.dialect.to_owned();
            mirror.default_namespace = default_namespace.cloned();
            mirror.comment = table.meta.comment.as_deref().map(str::to_owned);
            columns::ColumnUpdater { changes, layout: &self.layout, source, mirror }
                .update_columns(table, entry)?;
        }
        Ok(())
    }

    /// Returns the tracked tables of `source`, each with its settings. A pattern skips partitions, because their rows
    /// also belong to the parent table.
    fn tracked<'a>(
        &self,
        source: &SourceSchema<'a>,
        selection: &'a Selection<'a>,
    ) -> Result<Vec<(&'a Relation, &'a Entry<'a>)>> {
        let mut tables: Vec<_> =
            source.schema.relations().filter(|relation| relation.table().is_some()).collect();
        tables.sort_by_key(|table| &table.name);
        let earlier = self.mirrors.values().filter(|mirror| mirror.source == *source.name);
        let known: Vec<_> = tables
            .iter()
            .map(|table| &table.name)
            .chain(earlier.clone().map(|mirror| &mirror.table))
            .collect();
        if let Some(unknown) = selection.unmatched_names(&known).next() {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                format!("the source {} has no table {unknown:?}", source.name),
                format!("correct `tables` under [sources.{}]; a view cannot be tracked", source.name),
            ));
        }
        let mirrored: BTreeSet<_> =
            earlier.filter(|mirror| mirror.is_tracked()).map(|mirror| &mirror.table).collect();
        let is_listed_but_gone = |name: &QualifiedName| {
            mirrored.contains(name)
                && selection.entry_for(name).is_some()
                && source.schema.relation(name).is_none()
        };
        let was_tracked = |table: &&&Relation| table.meta.former_names.iter().any(is_listed_but_gone);
        if let Some(renamed) =
            tables.iter().filter(was_tracked).find(|table| selection.entry_for(&table.name).is_none())
        {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                format!("{} is tracked only under the name that it had before", renamed.name),
                format!(
                    "list its new name in `tables` under [sources.{}], or remove the old one",
                    source.name
                ),
            )
            .with_location(source.locate(*renamed.meta.origin)));
        }
        let with_entry = |table: &'a Relation| {
            let entry = selection.entry_for(&table.name);
            Some((table, entry.filter(|entry| !(entry.is_pattern() && table.is_partition()))?))
        };
        Ok(tables.into_iter().filter_map(with_entry).collect())
    }

    fn names_for(&self, source: &Identifier, tracked: &[(&Relation, &Entry<'_>)]) -> Vec<String> {
        let prefixed = |name: &str| naming::suffixed(&format!("{source}_{name}"), "");
        let known = self.mirrors().filter(|mirror| mirror.source == *source).map(|mirror| WarehouseObject {
            name: &mirror.name,
            source_name: mirror.table.clone(),
            is_active: mirror.is_tracked(),
        });
        let incoming = tracked.iter().map(|(table, entry)| SourceObject::<QualifiedName> {
            name: table.name.clone(),
            former_names: table.meta.former_names.to_vec(),
            chosen: entry.tracking.name.as_deref().map(prefixed),
            default: prefixed(&naming::table(&table.name)),
        });
        lineage::names(known, incoming.collect())
    }
}
