//! `ddlplan version`

use std::ffi::OsString;

use clap::{Args, Subcommand};
use ddlplan::Workspace;

use crate::plan_arguments::source;
use crate::{Outcome, Result, console};

#[derive(Subcommand)]
pub enum VersionCommand {
    Record(Record),
    List(List),
}

impl VersionCommand {
    pub fn run(self, workspace: Workspace) -> Result<Outcome> {
        match self {
            Self::Record(record) => record.run(workspace),
            Self::List(list) => list.run(&workspace),
        }
    }
}

/// Record the project's schema, or all its data sources, under a name
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan version record 1.2
  ddlplan version record 1.0 --from git:v1.0:schema.sql")]
pub struct Record {
    /// Up to 20 letters, digits, `.`, `-` or `_`
    name: String,
    /// Record this source instead of the project's schema
    #[arg(long, value_name = "SOURCE")]
    from: Option<OsString>,
}

impl Record {
    pub fn run(self, mut workspace: Workspace) -> Result<Outcome> {
        let folder = match &self.from {
            Some(_) if workspace.has_data_sources() => {
                let remedy = "set each source's `schema` in ddlplan.toml";
                return Err(crate::usage_error("--from is for a project with one schema", remedy));
            }
            #[cfg(feature = "warehouse")]
            None if workspace.has_data_sources() => {
                ddlplan::warehouse::Warehouse::new(workspace)?.record_version(&self.name)
            }
            from => workspace.record_version(&self.name, from.as_deref().map(source).transpose()?.as_ref()),
        }?;
        console::print_paths([&console::reported(folder)]).map(|()| Outcome::Done)
    }
}

/// List the versions with their dates, in the order recorded; exit with 1 if one was edited since
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan version list")]
pub struct List {}

impl List {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let versions = workspace.versions()?;
        if versions.is_empty() {
            console::note("no version is recorded yet; record one with `ddlplan version record NAME`");
        }
        let width = versions.iter().map(|version| version.name.len()).max().unwrap_or(0);
        for version in &versions {
            let edits = if version.edits.is_empty() {
                String::new()
            } else {
                format!("  edited: {}", version.edits.join(", "))
            };
            console::print_line(format_args!("{:width$}  {}{edits}", version.name, version.recorded_at))?;
        }
        Ok(Outcome::finding_if(versions.iter().any(|version| !version.edits.is_empty())))
    }
}
