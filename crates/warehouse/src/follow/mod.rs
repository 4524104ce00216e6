//! Takes the warehouse from one version to the next.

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

use self::lineage::{Arrival, Known};
use crate::mirror::heading;
use crate::selection::{Entry, Selection};
use crate::{Mirror, MirrorSet, Result, naming};

/// One data source at one version, read.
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

/// Something that a version does to the warehouse.
#[derive(Clone, Debug)]
pub struct Remark {
    pub mirror: String,
    pub tone: Tone,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// The warehouse does as the source does.
    Change,
    /// It departs from the source.
    Notice,
}

impl Remark {
    pub fn note(&self) -> Diagnostic {
        Diagnostic::note(format!("{} {}", self.mirror, self.text))
    }
}

/// The following of one version.
struct Step<'a> {
    version: &'a VersionName,
    remarks: Vec<Remark>,
}

impl Step<'_> {
    fn remark(&mut self, mirror: &str, tone: Tone, text: String) {
        self.remarks.push(Remark { mirror: mirror.to_owned(), tone, text });
    }
}

impl MirrorSet {
    /// After an error it is of no further use.
    pub fn follow(&mut self, version: &VersionName, sources: &[SourceSchema<'_>]) -> Result<Vec<Remark>> {
        let (mut step, mut fed) = (Step { version, remarks: Vec::new() }, BTreeSet::new());
        for source in sources {
            self.follow_source(&mut step, source, &mut fed)?;
        }
        for mirror in self.mirrors.values_mut().filter(|own| own.is_tracked() && !fed.contains(&own.name)) {
            mirror.retired_in = Some(version.clone());
            let text = format!("is kept, although {} no longer feeds it", mirror.table);
            step.remark(&mirror.name, Tone::Notice, text);
        }
        Ok(step.remarks)
    }

    fn follow_source(
        &mut self,
        step: &mut Step<'_>,
        source: &SourceSchema<'_>,
        fed: &mut BTreeSet<String>,
    ) -> Result<()> {
        let default_namespace = source.engine.names().default_namespace.as_ref();
        let selection = Selection::new(source.tables, default_namespace);
        let tracked = self.tracked(source, &selection)?;
        for (name, (table, entry)) in self.names_for(source.name, &tracked).into_iter().zip(tracked) {
            let is_foreign = self.mirror(&name).is_some_and(|own| own.source != *source.name);
            if !fed.insert(name.clone()) || is_foreign {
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
                step.remark(&name, Tone::Change, "is new".to_owned());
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
                step.remark(&name, Tone::Notice, format!("is now fed by {}", table.name));
            }
            mirror.table = table.name.clone();
            mirror.dialect = source.dialect.to_owned();
            mirror.default_namespace = default_namespace.cloned();
            mirror.comment = table.meta.comment.as_deref().map(str::to_owned);
            columns::Follower { step, layout: &self.layout, source, mirror }.follow(table, entry)?;
        }
        Ok(())
    }

    /// A pattern passes over partitions, whose rows are their parent's too.
    fn tracked<'a>(
        &self,
        source: &SourceSchema<'a>,
        selection: &'a Selection<'a>,
    ) -> Result<Vec<(&'a Relation, &'a Entry<'a>)>> {
        let mut tables: Vec<_> = source.schema.relations().filter(|own| own.table().is_some()).collect();
        tables.sort_by_key(|table| &table.name);
        let earlier = self.mirrors.values().filter(|own| own.source == *source.name);
        let known: Vec<_> =
            tables.iter().map(|table| &table.name).chain(earlier.clone().map(|own| &own.table)).collect();
        if let Some(unknown) = selection.unmet(&known).next() {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                format!("the source {} has no table {unknown:?}", source.name),
                format!("correct `tables` under [sources.{}]; a view cannot be tracked", source.name),
            ));
        }
        let fed: BTreeSet<_> = earlier.filter(|own| own.is_tracked()).map(|own| &own.table).collect();
        let is_listed_but_gone = |name: &QualifiedName| {
            fed.contains(name)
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
        let whole = |own: &str| naming::suffixed(&format!("{source}_{own}"), "");
        let known = self.mirrors().filter(|own| own.source == *source).map(|own| Known {
            name: &own.name,
            fed_by: own.table.clone(),
            is_fed: own.is_tracked(),
        });
        let arrivals = tracked.iter().map(|(table, entry)| Arrival::<QualifiedName> {
            name: table.name.clone(),
            former_names: table.meta.former_names.to_vec(),
            chosen: entry.tracking.name.as_deref().map(whole),
            default: whole(&naming::table(&table.name)),
        });
        lineage::names(known, arrivals.collect())
    }
}
