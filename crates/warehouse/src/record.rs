//! Records a version of all of a project's data sources.

use std::path::PathBuf;

use ddlplan_core::{DialectExt, DiffOptions};
use ddlplan_deploy::{ConnectOptions, Database, DatabaseExt};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorExt, ErrorKind};
use ddlplan_workspace::config::{DataSource, Identifier};
use ddlplan_workspace::{
    Project, Reported, SchemaText, Snapshot, VersionName, WorkspaceExt, dialect_named, reporting,
};

use crate::history::History;
use crate::{ChangeNote, Result, Warehouse, source_url};

impl Warehouse {
    /// Records the schema of every data source as a new version, and returns the version's folder.
    ///
    /// A note says what the version changes in each of the warehouse's tables.
    ///
    /// # Errors
    ///
    /// Fails if the name is malformed or taken, if a source cannot be read, or if the warehouse cannot follow a change.
    /// Nothing is written then.
    pub fn record_version(&mut self, name: &str) -> Result<Reported<PathBuf>, Error> {
        reporting(|diagnostics| {
            let name: VersionName = name.parse()?;
            self.workspace.recorded_versions()?.check_unused(&name)?;
            let snapshots = snapshots(self.workspace.project()?, diagnostics)?;
            let notes = History::new(self)?.finish_with(&name, &snapshots, diagnostics)?;
            let folder =
                self.workspace.versions_to_extend()?.record_sources(name, &snapshots)?.folder().to_owned();
            diagnostics.extend(notes.iter().map(ChangeNote::note));

            let project = self.workspace.project()?;
            let schema = project.schema_path();
            if schema.exists()
                && !snapshots.iter().any(|snapshot| project.is_schema_of(Some(&snapshot.source), &schema))
            {
                let message = format!(
                    "{} is not recorded, because no data source uses it as its schema",
                    schema.display()
                );
                diagnostics.push(Diagnostic::warning(message, ""));
            }
            Ok(folder)
        })
    }
}

/// Returns each data source as it is now.
fn snapshots(project: &Project, diagnostics: &mut Vec<Diagnostic>) -> Result<Vec<Snapshot>> {
    let snapshot = |(name, source): (&Identifier, &DataSource)| {
        let text = match project.read_source(source)? {
            Some(text) => text,
            None => inspect(project, name, source, diagnostics)
                .map_err(|error| error.prefixed(format!("the source {name}: ")))?,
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

fn inspect(
    project: &Project,
    name: &Identifier,
    source: &DataSource,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<SchemaText> {
    if source.url_env.is_none() {
        let remedy = format!("set `schema` or `url-env` under [sources.{name}]");
        return Err(Error::new(ErrorKind::InvalidConfig, "it has neither files nor a database", remedy));
    }
    let url = source_url(name, source)?;
    let dialect = dialect_named(&source.dialect, project.root())?;
    let mut database = Database::connect(&url, &ConnectOptions::default().read_only(true).dialect(&dialect))?;
    if !dialect.is_compatible_with(database.dialect()) {
        let message = format!("the database is {}, not {dialect}", database.dialect());
        return Err(Error::new(
            ErrorKind::InvalidConfig,
            message,
            format!("correct `dialect` under [sources.{name}]"),
        ));
    }
    let schema = database.inspect()?;
    diagnostics.extend(database.warnings());
    SchemaText::of_schema(&schema, &DiffOptions::default())
}
