use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use ddlplan::{Dialect, DiffOptions, Instruction, Schema};
use ddlplan_project::{Hook, MigrationFormat, Migrations, Project, Repository, SchemaText, Seed, Source};

use crate::commands::inspect::one_file;
use crate::commands::migration::History;
use crate::context::Context;
use crate::dump::DumpReader;
use crate::input::{Input, show_warnings};
use crate::{Outcome, console};

/// Start a project in the working folder
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan init --dialect postgres
  ddlplan init db/structure.sql --dialect postgres
  ddlplan init postgres://localhost/shop
  ddlplan init --hook
  ddlplan init --migrations db/migrations --dialect postgres")]
pub struct Init {
    /// The schema to start from. One in this folder is used where it is; any other is copied
    /// [default: schema.sql, created from the migrations if missing]
    source: Option<OsString>,
    /// The folder of migrations, which is adopted if it holds any [default: migrations]
    #[arg(long, value_name = "DIR")]
    migrations: Option<PathBuf>,
    /// Install a pre-commit hook that runs `review --staged`. In a project, do only that
    #[arg(long)]
    hook: bool,
}

impl Init {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        let existing = context
            .optional_project()
            .filter(|_| self.hook && self.source.is_none() && self.migrations.is_none());
        // It goes first, so that nothing is written if it cannot be installed.
        let folder = existing.map_or(Path::new("."), Project::root);
        let hook = self.hook.then(|| Hook::prepare(&Repository::discover()?, folder)).transpose()?;
        let mut created = if existing.is_some() { Vec::new() } else { self.start_project(context)? };
        match hook.map(Hook::install).transpose()? {
            Some(None) => console::note("the hook is installed already"),
            installed => created.extend(installed.flatten()),
        }
        created.iter().try_for_each(|path| console::print_line(path.display()))?;
        Ok(Outcome::Done)
    }

    fn start_project(self, context: &Context) -> Result<Vec<PathBuf>> {
        Project::expect_none_here()?;
        let (source, folder) = self.source_and_migrations(context)?;
        let default = Project::default_schema_path();
        let migrations = Migrations::load(folder.clone(), None, context.encoding());
        let (mut created, migrations) =
            match source.or(default.exists().then(|| Source::Path(default.into()))) {
                // Migrations of some other tool are no reason to refuse a schema.
                Some(source) => (
                    start_from(context, &source, &folder)?,
                    migrations.inspect_err(|error| console::warning(error)).ok(),
                ),
                None => {
                    let history = History::new(migrations?, context.dialect(&[])?);
                    (start_from_history(context, &history)?, Some(history.migrations))
                }
            };
        if let Some(migrations) = migrations.filter(|migrations| migrations.unrecorded().next().is_some()) {
            migrations.record_missing()?;
            created.push(migrations.records_folder().to_owned());
        }
        Ok(created)
    }

    /// A source that is a folder of migrations cannot be the wanted schema too, so it stands for `--migrations`.
    fn source_and_migrations(self, context: &Context) -> Result<(Option<Source>, PathBuf)> {
        let source = self.source.as_deref().map(Source::parse).transpose()?;
        let default = Project::default_migrations_folder();
        if let Some(folder) = self.migrations {
            return Ok((source, within_working_folder(&folder).unwrap_or(folder)));
        }
        if let Some(Source::Path(path)) = &source
            && let Some(folder) = within_working_folder(path).filter(|folder| folder.is_dir())
            && (folder == default || holds_migrations(context, path)?)
        {
            return Ok((None, folder));
        }
        Ok((source, default.to_owned()))
    }
}

fn holds_migrations(context: &Context, folder: &Path) -> Result<bool> {
    let mut reader = DumpReader::new(context);
    let text = SchemaText::from_path_with(folder, |path| reader.file(path))?;
    Ok(MigrationFormat::detect(&text.files).is_some())
}

fn start_from(context: &Context, source: &Source, migrations: &Path) -> Result<Vec<PathBuf>> {
    let check = |text: SchemaText| {
        let input = Input::from(text);
        let dialect = context.dialect(&[&input])?;
        input.parse(&dialect).inspect(|schema| show_warnings(schema)).map(|schema| (dialect, schema))
    };
    let create = |dialect: &Dialect, seed: Seed| {
        Ok(Project::create(&context.setting_for(dialect), context.encoding(), &seed, migrations)?)
    };
    match source {
        Source::Path(path) if let Some(path) = within_working_folder(path) => {
            create(&check(context.load(source)?)?.0, Seed::InPlace(&path))
        }
        Source::Database(_) => {
            let (dialect, schema) = check(context.load(source)?)?;
            create(&dialect, Seed::Copy(&one_file(&schema, &context.diff_options())?))
        }
        _ => {
            let text = context.load_whole(source)?;
            create(&check(DumpReader::new(context).copy(&text)?)?.0, Seed::Copy(&text))
        }
    }
}

fn start_from_history(context: &Context, history: &History) -> Result<Vec<PathBuf>> {
    let sql = definitions(&history.dialect, &history.schema()?)?;
    let text = (!sql.is_empty()).then(|| SchemaText::single(String::new(), sql.into_bytes()));
    let seed = text.as_ref().map_or(Seed::Nothing, Seed::Copy);
    Ok(Project::create(
        &context.setting_for(&history.dialect),
        context.encoding(),
        &seed,
        history.migrations.folder(),
    )?)
}

/// The statements that create `schema`, without the transactions of a plan.
fn definitions(dialect: &Dialect, schema: &Schema) -> Result<String> {
    let stages = ddlplan::diff(&Schema::empty(dialect), schema, &DiffOptions::default())?.stages()?;
    let paragraphs =
        stages.iter().flat_map(|stage| stage.up().instructions()).filter_map(
            |instruction| match instruction {
                Instruction::Statement(statement) => Some(format!("{}\n", statement.for_client())),
                _ => None,
            },
        );
    Ok(paragraphs.collect::<Vec<_>>().join("\n"))
}

fn within_working_folder(path: &Path) -> Option<PathBuf> {
    let working = fs::canonicalize(".").ok()?;
    // A link in this folder is used as the link, wherever it leads.
    let spelled = std::path::absolute(path).ok().filter(|path| !path.iter().any(|part| part == ".."));
    [spelled, fs::canonicalize(path).ok()]
        .into_iter()
        .find_map(|candidate| Some(candidate?.strip_prefix(&working).ok()?.to_owned()))
}
