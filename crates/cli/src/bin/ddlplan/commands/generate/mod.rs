mod warehouse;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};
use ddlplan::Plan;
use ddlplan_project::{GeneratedFile, Language, Overwrite, Source, Version, VersionName, write_generated};

use crate::context::Context;
use crate::planning::{Comparison, Direction, PlanArguments, plan_creation};
use crate::target::{Target, TargetArguments};
use crate::{Outcome, console};

#[derive(Subcommand)]
pub enum GenerateCommand {
    Ddl(Ddl),
    AlterDdl(AlterDdl),
    PipelineXml(PipelineXml),
}

impl GenerateCommand {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        match self {
            Self::Ddl(ddl) => ddl.run(context),
            Self::AlterDdl(alter) => alter.run(context),
            Self::PipelineXml(xml) => xml.run(context),
        }
    }
}

/// Write the script that creates a version from nothing
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan generate ddl
  ddlplan generate ddl 1.2 --out release")]
pub struct Ddl {
    /// A recorded version [default: the latest, or the project's schema if there is none]
    version: Option<String>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    planning: PlanArguments,
    #[command(flatten)]
    target: TargetArguments,
}

impl Ddl {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        if context.has_sources() {
            self.target.expect_none()?;
            let options = self.planning.diff_options(context);
            return warehouse::create_files(context, self.version.as_deref(), &options, &self.destination);
        }
        let version = match &self.version {
            Some(name) => Some(context.versions()?.get(&version_name(name)?)?),
            None => latest_version(context)?,
        };
        let (text, stem, subject) = match version {
            Some(version) => {
                (version.read()?, version.name().as_str(), format!("version {}", version.name()))
            }
            None => (context.load_schema()?, "schema", "the schema".to_owned()),
        };
        let script = |target: &Target| {
            Ok(Script {
                path: target.within(PathBuf::new()).join(format!("{stem}.create.sql")),
                purpose: format!("Creates {subject}"),
                plan: plan_creation(
                    context,
                    target,
                    text.clone().into(),
                    &self.planning.diff_options(context),
                )?,
            })
        };
        self.destination
            .write(context, &self.target.each(context)?.iter().map(script).collect::<Result<Vec<_>>>()?)
    }
}

/// Someone who has edited the schema and not recorded it may expect those edits, so this says that they
/// are left out.
fn latest_version(context: &Context) -> Result<Option<&Version>> {
    let latest = context.versions()?.all().last();
    if let Some(latest) = latest
        && context.project()?.read_schema().is_ok_and(|schema| !latest.holds(&schema))
    {
        console::note(format_args!(
            "the schema has been edited since version {}; record a new version to include the edits",
            latest.name()
        ));
    }
    Ok(latest)
}

/// Write the script that takes one version to another, and its undo
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan generate alter-ddl 1.2 1.3
  ddlplan generate alter-ddl 1.3 1.1 --out rollback")]
pub struct AlterDdl {
    /// The version that the database has
    from: String,
    /// The version that it should have, which may be an older one
    to: String,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    planning: PlanArguments,
    #[command(flatten)]
    target: TargetArguments,
}

impl AlterDdl {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        let (from, to) = (version_name(&self.from)?, version_name(&self.to)?);
        if context.has_sources() {
            self.target.expect_none()?;
            let options = self.planning.diff_options(context);
            return warehouse::alter_files(context, &from, &to, &options, &self.destination);
        }
        let sources = [&from, &to].map(|name| Source::Version(name.clone()));
        let mut scripts = Vec::new();
        for target in self.target.each(context)? {
            let comparison = Comparison::read(context, &target, &sources[0], &sources[1])?;
            let folder = target.within(PathBuf::new());
            let up = Script {
                path: folder.join(format!("{from}_to_{to}.up.sql")),
                purpose: format!("Takes version {from} to {to}"),
                plan: comparison.plan(Direction::Up, self.planning.diff_options(context))?,
            };
            let down = Script {
                path: folder.join(format!("{from}_to_{to}.down.sql")),
                purpose: format!("Takes version {to} back to {from}"),
                plan: comparison.plan(Direction::Down, self.planning.diff_options(context))?,
            };
            if !up.plan.is_empty() || !down.plan.is_empty() {
                scripts.extend([up, down]);
            }
        }
        if scripts.is_empty() {
            console::note(format_args!(
                "versions {from} and {to} have the same schema, so nothing was written"
            ));
            return Ok(Outcome::Done);
        }
        self.destination.write(context, &scripts)
    }
}

/// Write the XML that defines each warehouse table and its insert, update and delete messages
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan generate pipeline-xml
  ddlplan generate pipeline-xml 1.2 --out pipeline")]
pub struct PipelineXml {
    /// A recorded version [default: the latest]
    version: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl PipelineXml {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        context.expect_sources()?;
        warehouse::pipeline_files(context, self.version.as_deref(), &self.destination)
    }
}

/// Only a version can be meant here, so the `@` of a source is optional.
fn version_name(argument: &str) -> Result<VersionName> {
    Ok(argument.strip_prefix('@').unwrap_or(argument).parse()?)
}

struct Script {
    /// Within the folder that is written to.
    path: PathBuf,
    purpose: String,
    plan: Plan,
}

#[derive(Args)]
struct Destination {
    /// The folder to write to [default: `folders.generated` in ddlplan.toml]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Overwrite files that were edited
    #[arg(long)]
    force: bool,
}

impl Destination {
    fn folder(&self, context: &Context) -> Result<PathBuf> {
        Ok(self.out.clone().unwrap_or(context.project()?.generated_folder()))
    }

    /// Writes the scripts, and lists them.
    fn write(&self, context: &Context, scripts: &[Script]) -> Result<Outcome> {
        let folder = self.folder(context)?;
        let to_file =
            |Script { path, purpose, plan }: &Script| sql_file(folder.join(path), purpose, &plan.to_sql());
        let files: Vec<_> = scripts.iter().map(to_file).collect();
        self.save(&files)?;
        files.iter().try_for_each(|file| console::print_line(file.path.display()))?;
        Ok(Outcome::Done)
    }

    fn save(&self, files: &[GeneratedFile]) -> Result<()> {
        Ok(write_generated(files, if self.force { Overwrite::Anything } else { Overwrite::Untouched })?)
    }
}

fn sql_file(path: PathBuf, purpose: &str, sql: &str) -> GeneratedFile {
    let text = format!("-- {purpose}. You may edit this file: it is then not overwritten.\n\n{sql}");
    GeneratedFile { path, language: Language::Sql, text }
}
