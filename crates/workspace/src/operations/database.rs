//! Connecting to a database to inspect it, to deploy to it, or to rehearse a plan on its server.

use std::path::Path;

use ddlplan_core::{Plan, Schema};
use ddlplan_deploy::{ConnectOptions, Database, DatabaseExt, Migration, read_migrations};
use ddlplan_files::{Disk, folder};
use ddlplan_migrate::MigrationFolder;
use ddlplan_model::{Diagnostic, Error, ErrorKind};

use crate::comparison::{Comparison, Direction};
use crate::resolver::Resolver;
use crate::{PlanOptions, Project, Reported, Result, SchemaText, Source, Workspace, reporting};

/// SQLite needs no server for its scratch databases.
const SQLITE_IN_MEMORY: &str = "sqlite::memory:";

/// A plan and its down migration, with the server to rehearse them on through [`Database::verify`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Rehearsal {
    /// The session on the server that will hold the scratch databases.
    pub server: Database,
    /// The plan from the first source to the second.
    pub up: Plan,
    /// The plan from the second source to the first, or the error that prevented planning it.
    pub down: Result<Plan, Error>,
}

impl Workspace {
    /// Returns the schema of the database at `url`, without the objects that the project and `options` exclude.
    ///
    /// # Errors
    ///
    /// Fails if the database cannot be reached, or if its catalog cannot be read.
    pub fn inspect(&self, url: &str, options: &PlanOptions) -> Result<Reported<Schema>, Error> {
        reporting(|diagnostics| self.inspect_filtered(url, options, diagnostics))
    }

    /// Writes the schema of the database at `url` to a new `.sql` file, or to a new folder with a file for each object.
    ///
    /// # Errors
    ///
    /// Fails if the database cannot be inspected, or if something other than an empty folder exists at `path`.
    pub fn inspect_to(&self, url: &str, path: &Path, options: &PlanOptions) -> Result<Reported<()>, Error> {
        reporting(|diagnostics| {
            if path.exists() && !path.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
                let message = format!("{} exists", path.display());
                return Err(Error::new(
                    ErrorKind::AlreadyExists,
                    message,
                    "remove it, or choose another path",
                ));
            }
            let (schema, options) =
                (self.inspect_filtered(url, options, diagnostics)?, self.diff_options(options));
            if path.file_name().is_some_and(|name| folder::is_sql(&name.to_string_lossy())) {
                return SchemaText::of_schema(&schema, &options)?.save(path);
            }
            let files = schema.to_files(&options)?;
            SchemaText::of_files(files.iter().map(|file| (file.name().to_owned(), file.bytes().to_vec())))
                .save(path)
        })
    }

    /// Connects to the database at `url`, and reads `source` as the schema that this database should have.
    ///
    /// Pass that schema to [`Database::plan`]. The database's filter is set, and its cancel token is the workspace's.
    ///
    /// # Errors
    ///
    /// Fails if the source cannot be read, if the database cannot be reached, or if they are for different engines.
    pub fn connect_for_schema(
        &self,
        url: &str,
        connect_options: ConnectOptions,
        source: &Source,
        options: &PlanOptions,
    ) -> Result<Reported<(Database, Schema)>, Error> {
        reporting(|diagnostics| {
            // A source that cannot be found must not leave a new SQLite file behind, so files are loaded first.
            let (resolver, files) = match source.is_database() {
                true => (Resolver::new(self), None),
                false => Resolver::new(self)
                    .load_single(source, diagnostics)
                    .map(|(resolver, text)| (resolver, Some(text)))?,
            };
            let mut database = resolver.connect(url, connect_options)?;
            let resolver = resolver.on_server(Some(&database));
            let target = resolver.target_for_server(options)?;
            database.set_filter(target.filter.clone());
            let (resolver, text) = match files {
                Some(text) => (resolver, text),
                None => resolver.load_single(source, diagnostics)?,
            };
            let desired = target.read(text, &resolver.dialect(&[])?, diagnostics)?;
            diagnostics.extend_from_slice(desired.warnings());
            Ok((database, desired))
        })
    }

    /// Connects to the database at `url`, and reads the migrations to pass to methods such as [`Database::migrate_up`].
    ///
    /// The migrations are those of `target`, or by default those of the project's only target for that engine. Without
    /// a project they are read from the folder `migrations`. The database's filter is set, and it uses the workspace's
    /// cancel token.
    ///
    /// # Errors
    ///
    /// Fails if the database cannot be reached, if no single target matches it, or if the migrations cannot be read.
    pub fn connect_for_migrations(
        &self,
        url: &str,
        connect_options: ConnectOptions,
        target: Option<&str>,
    ) -> Result<Reported<(Database, Vec<Migration>)>, Error> {
        reporting(|diagnostics| {
            let mut database = Resolver::new(self).connect(url, connect_options)?;
            let resolver = Resolver::new(self).on_server(Some(&database));
            let path = match resolver.project() {
                None => self.folder.join(Project::default_migrations_folder()),
                Some(project) => {
                    let target = match target {
                        None if let Some(implied) = resolver.target_of_server()? => implied,
                        _ => resolver.project_targets(target)?.swap_remove(0),
                    };
                    resolver.check_matches_server(&target)?;
                    database.set_filter(target.filter.clone());
                    diagnostics.extend(project.migrations(target.name.as_deref(), None)?.ignored_files());
                    target.within(project.migrations_folder())
                }
            };
            let migrations = read_migrations(
                &MigrationFolder::load(&Disk, path, None, self.encoding())?,
                database.dialect(),
            )?;
            Ok((database, migrations))
        })
    }

    /// Plans from `from` to `to` and back, for a rehearsal on the server at `server_url`. SQLite needs no server.
    ///
    /// # Errors
    ///
    /// Fails if the server cannot be reached or is of another engine, or if the plan from `from` to `to` cannot be made.
    pub fn prepare_rehearsal(
        &self,
        from: &Source,
        to: &Source,
        server_url: Option<&str>,
        options: &PlanOptions,
    ) -> Result<Reported<Rehearsal>, Error> {
        reporting(|diagnostics| {
            let connect =
                |url: &str| Resolver::new(self).connect(url, ConnectOptions::default().read_only(true));
            let server = server_url.map(connect).transpose()?;
            let resolver = Resolver::new(self).on_server(server.as_ref());
            if server.is_some() {
                resolver.target_for_server(options)?;
            }
            let comparison =
                Comparison::read(resolver.clone(), [from, to], options, |_, text| text, diagnostics)?;
            let server = match server {
                Some(server) => server,
                None if comparison.dialect().base_name() == "sqlite" => resolver
                    .for_sources(&[from, to])?
                    .connect(SQLITE_IN_MEMORY, ConnectOptions::default().read_only(true))?,
                None => {
                    let message = format!("a rehearsal on {} needs a server", comparison.dialect());
                    return Err(Error::new(ErrorKind::InvalidArgument, message, "name one with --on URL"));
                }
            };
            let up = comparison.plan(Direction::Up, self.diff_options(options), diagnostics)?;
            Ok(Rehearsal {
                server,
                up,
                down: comparison.plan(Direction::Down, self.diff_options(options), diagnostics),
            })
        })
    }

    fn inspect_filtered(
        &self,
        url: &str,
        options: &PlanOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Schema> {
        let resolver = Resolver::new(self);
        let filter = resolver.untranslated_filter(options)?;
        let mut database = resolver.connect(url, ConnectOptions::default().read_only(true))?;
        database.set_filter(filter);
        let schema = database.inspect();
        diagnostics.extend(database.warnings());
        schema.inspect(|schema| diagnostics.extend_from_slice(schema.warnings()))
    }
}
