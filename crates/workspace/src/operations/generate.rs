//! Writing CREATE and ALTER scripts for recorded versions.

use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorKind};

use crate::comparison::{Comparison, Direction};
use crate::resolver::Resolver;
use crate::source::SourceKind;
use crate::{
    GenerateOptions, GeneratedFile, PlanOptions, Reported, Result, Source, Version, VersionName, Workspace,
    WorkspaceExt, WrittenFile, reporting, write_generated,
};

impl Workspace {
    /// Writes the script that creates a recorded version in an empty database, once for each target.
    ///
    /// The default `version` is the latest one. If none is recorded, the project's schema is used.
    ///
    /// # Errors
    ///
    /// Fails if the version cannot be read, or if a file to overwrite was edited. Nothing is written then.
    pub fn generate_ddl(
        &self,
        version: Option<&str>,
        options: &PlanOptions,
        output: &GenerateOptions,
    ) -> Result<Reported<Vec<WrittenFile>>, Error> {
        reporting(|diagnostics| {
            self.check_single_schema()?;
            let (resolver, folder) = (Resolver::new(self), self.project()?.output_folder(output));
            let version = match version {
                Some(name) => Some(self.recorded_versions()?.get(&VersionName::of_argument(name)?)?),
                None => self.latest_version(diagnostics)?,
            };
            let (text, stem, description) = match version {
                Some(version) => {
                    (version.read()?, version.name().as_str(), format!("version {}", version.name()))
                }
                None => (resolver.load_schema()?, "schema", "the schema".to_owned()),
            };
            let mut files = Vec::new();
            for target in resolver.each_target(options)? {
                let plan = resolver.plan_creation(
                    &target,
                    text.clone(),
                    &self.diff_options(options),
                    diagnostics,
                )?;
                let path = target.within(folder.clone()).join(format!("{stem}.create.sql"));
                files.push(GeneratedFile::sql(path, &format!("Creates {description}"), &plan.to_sql()));
            }
            write_generated(&files, output)
        })
    }

    /// Writes the up and the down script between two recorded versions, once for each target in which they differ.
    ///
    /// # Errors
    ///
    /// Fails if a version cannot be read, if either script cannot be planned, or if a file to overwrite was edited.
    /// Nothing is written then.
    pub fn generate_alter_ddl(
        &self,
        from: &str,
        to: &str,
        options: &PlanOptions,
        output: &GenerateOptions,
    ) -> Result<Reported<Vec<WrittenFile>>, Error> {
        reporting(|diagnostics| {
            let (from, to) = (VersionName::of_argument(from)?, VersionName::of_argument(to)?);
            self.check_single_schema()?;
            let (resolver, folder) = (Resolver::new(self), self.project()?.output_folder(output));
            let sources = [&from, &to].map(|name| Source(SourceKind::Version(name.clone())));
            let mut files = Vec::new();
            for target in resolver.each_target(options)? {
                let comparison = Comparison::for_target(&resolver, &target, sources.each_ref(), diagnostics)?;
                let up = comparison.plan(Direction::Up, self.diff_options(options), diagnostics)?;
                let down = comparison.plan(Direction::Down, self.diff_options(options), diagnostics)?;
                let path =
                    |suffix| target.within(folder.clone()).join(format!("{from}_to_{to}.{suffix}.sql"));
                if !up.is_empty() || !down.is_empty() {
                    files.extend([
                        GeneratedFile::sql(
                            path("up"),
                            &format!("Takes version {from} to {to}"),
                            &up.to_sql(),
                        ),
                        GeneratedFile::sql(
                            path("down"),
                            &format!("Takes version {to} back to {from}"),
                            &down.to_sql(),
                        ),
                    ]);
                }
            }
            if files.is_empty() {
                let note = format!("versions {from} and {to} have the same schema, so nothing was written");
                diagnostics.push(Diagnostic::note(note));
            }
            write_generated(&files, output)
        })
    }

    pub(super) fn check_single_schema(&self) -> Result<()> {
        if !self.has_data_sources() {
            return Ok(());
        }
        let message = "this project has data sources, so its versions are those of a warehouse";
        Err(Error::new(
            ErrorKind::InvalidArgument,
            message,
            "use `Warehouse`, which needs the feature `warehouse`",
        ))
    }

    /// Returns the latest version. Adds a note if the schema was edited since, because the user may expect those edits
    /// in the output.
    fn latest_version(&self, diagnostics: &mut Vec<Diagnostic>) -> Result<Option<&Version>> {
        let latest = self.recorded_versions()?.all().last();
        if let Some(latest) = latest
            && self.project()?.read_schema().is_ok_and(|schema| !latest.matches(&schema))
        {
            diagnostics.push(Diagnostic::note(format!(
                "the schema has been edited since version {}; record a new version to include the edits",
                latest.name()
            )));
        }
        Ok(latest)
    }
}
