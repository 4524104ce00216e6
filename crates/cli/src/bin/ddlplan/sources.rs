//! A project's data sources, and the warehouse that their versions add up to.

use std::mem::{self, ManuallyDrop};

use anyhow::{Context as _, Result, anyhow, ensure};
use ddlplan::internal::DialectExt;
use ddlplan::{ConnectOptions, Database, Dialect, DiffOptions, Schema, internal};
use ddlplan_project::{DataSource, Identifier, Project, SchemaText, Snapshot, Version, VersionName};
use ddlplan_warehouse::{Remark, SourceSchema, Warehouse};

use crate::commands::inspect::one_file;
use crate::context::Context;
use crate::input::{Input, show_warnings};
use crate::{console, database, dialect};

/// Each source as it is now.
pub fn snapshots(project: &Project) -> Result<Vec<Snapshot>> {
    let snapshot = |(name, source): (&Identifier, &DataSource)| {
        let text = match project.read_source(source)? {
            Some(text) => text,
            None => inspect(project, name, source).with_context(|| format!("the source {name}"))?,
        };
        Ok(Snapshot {
            source: name.clone(),
            dialect: source.dialect.clone(),
            tables: source.tables.clone(),
            text,
        })
    };
    project.config().sources.iter().map(snapshot).collect()
}

fn inspect(project: &Project, name: &Identifier, source: &DataSource) -> Result<SchemaText> {
    ensure!(
        source.url_env.is_some(),
        "it has neither files nor a database\nhelp: set `schema` or `url-env` under [sources.{name}]"
    );
    let url = ddlplan_warehouse::source_url(name, source)?;
    let dialect = dialect::named(&source.dialect, project.root())?;
    let mut database = Database::connect(&url, &ConnectOptions::default().read_only(true).dialect(&dialect))?;
    let server = database.dialect();
    ensure!(
        dialect.serves(server),
        "the database is {server}, not {dialect}\nhelp: correct `dialect` under [sources.{name}]"
    );
    database.listen(database::report);
    one_file(&database.inspect()?, &DiffOptions::default())
}

/// The warehouse, on its way through a project's versions.
pub struct History<'a> {
    project: &'a Project,
    warehouse: Warehouse,
    /// Those that it has yet to follow.
    ahead: &'a [Version],
}

impl<'a> History<'a> {
    pub fn new(context: &'a Context) -> Result<Self> {
        let (project, versions) = (context.project()?, context.versions()?);
        let settings = &context.warehouse_settings()?;
        // It may name the version that is about to be recorded.
        let first = settings
            .since
            .as_ref()
            .map_or(0, |since| versions.position(since).unwrap_or(versions.all().len()));
        Ok(Self { project, warehouse: Warehouse::new(settings)?, ahead: &versions.all()[first..] })
    }

    pub fn warehouse(&self) -> &Warehouse {
        &self.warehouse
    }

    /// Follows the versions up to `last` and with it, and gives what each of them has done.
    pub fn advance_to(&mut self, last: &VersionName) -> Result<Vec<(&'a VersionName, Remark)>> {
        let count = self.ahead.iter().position(|own| own.name() == last).ok_or_else(|| {
            anyhow!("the warehouse does not follow version {last}\nhelp: correct `since` under [warehouse], or name a later version")
        })?;
        self.advance(count + 1)
    }

    /// The warehouse at the latest version.
    pub fn finish(mut self) -> Result<Warehouse> {
        ensure!(
            !self.ahead.is_empty(),
            "no version is recorded yet\nhelp: record one with `ddlplan version record NAME`"
        );
        self.advance(self.ahead.len())?;
        Ok(self.warehouse)
    }

    /// Follows all versions and then `snapshots`, which are yet to be recorded, and gives what those do.
    pub fn finish_with(mut self, name: &VersionName, snapshots: &[Snapshot]) -> Result<Vec<Remark>> {
        self.advance(self.ahead.len())?;
        let schemas = self.read(&mut snapshots.to_vec())?;
        schemas.iter().for_each(show_warnings);
        self.follow(name, snapshots, &schemas, |remedy| remedy)
    }

    fn advance(&mut self, count: usize) -> Result<Vec<(&'a VersionName, Remark)>> {
        let mut remarks = Vec::new();
        for version in self.ahead.split_off(..count).unwrap_or_default() {
            let (name, mut snapshots) = (version.name(), version.snapshots()?);
            let as_recorded = |remedy| {
                format!(
                    "{remedy}. Version {name} is recorded with its settings, so withdraw it and record it again; \
                     or set `since` under [warehouse] to start a new warehouse from it"
                )
            };
            let schemas = self.read(&mut snapshots)?;
            let own = self.follow(name, &snapshots, &schemas, as_recorded)?;
            remarks.extend(own.into_iter().map(|remark| (name, remark)));
        }
        Ok(remarks)
    }

    /// Takes their text.
    fn read(&self, snapshots: &mut [Snapshot]) -> Result<Vec<Schema>> {
        let read = |snapshot: &mut Snapshot| {
            let dialect = dialect_of(self.project, snapshot)?;
            let text = mem::replace(&mut snapshot.text, SchemaText::empty());
            Input::from(text).parse(&dialect).map(ManuallyDrop::into_inner)
        };
        snapshots.iter_mut().map(read).collect()
    }

    fn follow(
        &mut self,
        version: &VersionName,
        snapshots: &[Snapshot],
        schemas: &[Schema],
        remedy: impl FnOnce(String) -> String,
    ) -> Result<Vec<Remark>> {
        let sources = snapshots.iter().zip(schemas).map(|(snapshot, schema)| SourceSchema {
            name: &snapshot.source,
            dialect: schema.dialect().name(),
            tables: &snapshot.tables,
            schema: internal::model(schema),
            engine: internal::engine(schema),
        });
        self.warehouse.follow(version, &sources.collect::<Vec<_>>()).map_err(|mut error| {
            error.remedy = remedy(error.remedy);
            let in_schema = |(source, origin)| {
                Some((&schemas[snapshots.iter().position(|own| own.source == source)?], origin))
            };
            match error.place.take().and_then(in_schema) {
                Some((schema, origin)) => {
                    internal::error_at(schema, origin, error.message, error.remedy).into()
                }
                None => error.into(),
            }
        })
    }
}

pub fn dialect_of(project: &Project, snapshot: &Snapshot) -> Result<Dialect> {
    dialect::named(&snapshot.dialect, project.root())
        .with_context(|| format!("`dialect` under [sources.{}]", snapshot.source))
}

pub fn show(remark: &Remark) {
    console::note(format_args!("{} {}", remark.mirror, remark.text));
}
