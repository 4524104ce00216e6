//! `ddlplan generate`

use std::path::PathBuf;

use clap::{Args, Subcommand};
#[cfg(feature = "warehouse")]
use ddlplan::warehouse::Warehouse;
use ddlplan::{GenerateOptions, Reported, Workspace, WrittenFile};

use crate::plan_arguments::TargetArguments;
use crate::{Outcome, Result, console};

#[derive(Subcommand)]
pub enum GenerateCommand {
    Ddl(Ddl),
    AlterDdl(AlterDdl),
    #[cfg(feature = "warehouse")]
    PipelineXml(PipelineXml),
}

impl GenerateCommand {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        match self {
            Self::Ddl(ddl) => ddl.run(workspace),
            Self::AlterDdl(alter) => alter.run(workspace),
            #[cfg(feature = "warehouse")]
            Self::PipelineXml(xml) => xml.run(workspace),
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
    planning: TargetArguments,
}

impl Ddl {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        let (version, options, output) =
            (self.version.as_deref(), self.planning.options(), self.destination.options());
        #[cfg(feature = "warehouse")]
        if workspace.has_data_sources() {
            return list_with_sizes(Warehouse::new(workspace)?.generate_ddl(version, &options, &output)?);
        }
        list(workspace.generate_ddl(version, &options, &output)?)
    }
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
    planning: TargetArguments,
}

impl AlterDdl {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        let (options, output) = (self.planning.options(), self.destination.options());
        #[cfg(feature = "warehouse")]
        if workspace.has_data_sources() {
            return list_with_sizes(
                Warehouse::new(workspace)?.generate_alter_ddl(&self.from, &self.to, &options, &output)?,
            );
        }
        list(workspace.generate_alter_ddl(&self.from, &self.to, &options, &output)?)
    }
}

/// Write the XML that defines each warehouse table and its insert, update and delete messages
#[cfg(feature = "warehouse")]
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

#[cfg(feature = "warehouse")]
impl PipelineXml {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        let warehouse = Warehouse::new(workspace)?;
        list_with_sizes(
            warehouse.generate_pipeline_xml(self.version.as_deref(), &self.destination.options())?,
        )
    }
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
    fn options(&self) -> GenerateOptions {
        self.out.iter().fold(GenerateOptions::default().force(self.force), GenerateOptions::folder)
    }
}

fn list(files: Reported<Vec<WrittenFile>>) -> Result<Outcome> {
    console::print_paths(console::reported(files).iter().map(|file| &file.path)).map(|()| Outcome::Done)
}

#[cfg(feature = "warehouse")]
fn list_with_sizes(files: Reported<Vec<WrittenFile>>) -> Result<Outcome> {
    let files = console::reported(files);
    let width = files.iter().map(|file| file.path.display().to_string().chars().count()).max().unwrap_or(0);
    let line = |file: &WrittenFile| format!("{:width$}  {:>6} bytes\n", file.path.display(), file.bytes);
    console::print(&files.iter().map(line).collect::<String>()).map(|()| Outcome::Done)
}
