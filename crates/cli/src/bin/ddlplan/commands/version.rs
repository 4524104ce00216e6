use std::ffi::OsString;

use anyhow::{Result, ensure};
use clap::{Args, Subcommand};
use ddlplan_project::{Source, VersionName, Versions};

use crate::context::Context;
use crate::dump::DumpReader;
use crate::input::{Input, show_warnings};
use crate::sources::{self, History};
use crate::{Outcome, console};

#[derive(Subcommand)]
pub enum VersionCommand {
    Record(Record),
    List(List),
}

impl VersionCommand {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        match self {
            Self::Record(record) => record.run(context),
            Self::List(list) => list.run(context),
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
    pub fn run(self, context: &Context) -> Result<Outcome> {
        let name: VersionName = self.name.parse()?;
        let project = context.project()?;
        let mut versions = project.versions()?;
        versions.expect_unused(&name)?;
        if context.has_sources() {
            ensure!(
                self.from.is_none(),
                "--from is for a project with one schema\nhelp: set each source's `schema` in ddlplan.toml"
            );
            return record_sources(context, versions, name);
        }

        let source = self.from.as_deref().map_or(Ok(Source::Path(project.schema_path())), Source::parse)?;
        let text = context.load_whole(&source)?;
        let input = Input::from(DumpReader::new(context).copy(&text)?);
        let dialect = context.dialect(&[&input])?;
        show_warnings(&*input.parse(&dialect)?);

        let version = versions.record(name, &dialect.to_string(), &text)?;
        console::print_line(version.folder().display())?;
        Ok(Outcome::Done)
    }
}

/// What the warehouse cannot follow is refused here, while it can still be put right.
fn record_sources(context: &Context, mut versions: Versions, name: VersionName) -> Result<Outcome> {
    let project = context.project()?;
    let snapshots = sources::snapshots(project)?;
    let remarks = History::new(context)?.finish_with(&name, &snapshots)?;
    let version = versions.record_sources(name, &snapshots)?;
    remarks.iter().for_each(sources::show);
    let own = project.schema_path();
    if own.exists() && !snapshots.iter().any(|snapshot| project.is_schema_of(Some(&snapshot.source), &own)) {
        console::warning(format_args!("{} is not recorded, as it is no source's schema", own.display()));
    }
    console::print_line(version.folder().display()).map(|()| Outcome::Done)
}

/// List the versions with their dates, in the order recorded; exit with 1 if one was edited since
#[derive(Args)]
#[command(after_help = "Example:\n  ddlplan version list")]
pub struct List {}

impl List {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        let versions = context.versions()?.all();
        if versions.is_empty() {
            console::note("no version is recorded yet; record one with `ddlplan version record NAME`");
        }
        let width = versions.iter().map(|version| version.name().as_str().len()).max().unwrap_or(0);
        let mut listing = String::new();
        let mut outcome = Outcome::Done;
        for version in versions {
            listing += &format!("{:width$}  {}", version.name(), version.date());
            let edits: Vec<_> = version.edits()?.iter().map(ToString::to_string).collect();
            if !edits.is_empty() {
                listing += &format!("  edited: {}", edits.join(", "));
                outcome = Outcome::Finding;
            }
            listing.push('\n');
        }
        console::print(&listing)?;
        Ok(outcome)
    }
}
