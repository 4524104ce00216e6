//! The arguments that the commands which make plans share.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ddlplan::{Plan, PlanOptions, ReviewOptions, Source};

use crate::{Result, console, signals};

#[derive(Args)]
pub struct PlanArguments {
    /// Manage the owners of objects too [default: `manage-owners` in ddlplan.toml, else false]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    owners: Option<bool>,
    /// Take the weakest locks that the engine allows, in several transactions if need be
    #[arg(long)]
    online: bool,
}

/// The arguments of a plan that may be translated and filtered.
#[derive(Args)]
pub struct TargetArguments {
    #[command(flatten)]
    planning: PlanArguments,
    /// Write for this dialect, or for this target of the project
    #[arg(long, value_name = "DIALECT")]
    target: Option<String>,
    #[command(flatten)]
    selection: Selection,
    /// SQL in the target's dialect that replaces the objects that it defines; may be repeated
    #[arg(long, value_name = "FILE", requires = "target")]
    own: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Selection {
    /// Include only the objects that match NAME or SCHEMA.NAME, with * and ? as wildcards; may be repeated
    #[arg(long, value_name = "PATTERN")]
    include: Vec<String>,
    /// Exclude the objects that match, or all views, routines, sequences or unmodelled. With a target also triggers, checks,
    /// defaults, indexes, foreign-keys, policies, grants, comments, or one of those by its name; may be repeated
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PlanFormat {
    /// A script for the engine's own client
    Sql,
    /// The steps, each with its undo and its hazards
    Json,
}

impl PlanArguments {
    pub fn options(&self) -> PlanOptions {
        self.owners.into_iter().fold(PlanOptions::default().online(self.online), PlanOptions::manage_owners)
    }
}

impl TargetArguments {
    pub fn options(&self) -> PlanOptions {
        let options = self.target.iter().fold(self.planning.options(), PlanOptions::target);
        self.selection.added_to(self.own.iter().fold(options, PlanOptions::own))
    }
}

impl Selection {
    pub fn added_to(&self, options: PlanOptions) -> PlanOptions {
        self.exclude
            .iter()
            .fold(self.include.iter().fold(options, PlanOptions::include), PlanOptions::exclude)
    }
}

impl PlanFormat {
    pub fn print(self, plan: &Plan) -> Result<()> {
        match self {
            _ if plan.is_empty() => Ok(()),
            Self::Sql => console::print(&plan.to_sql()),
            Self::Json => console::print_line(plan.to_json()?.trim_end()),
        }
    }
}

/// Parses a source. If it is a database, a signal from here on cancels the running statement.
pub fn source(argument: &OsStr) -> Result<Source> {
    let source = Source::parse(argument)?;
    if source.is_database() {
        signals::install_handlers();
    }
    Ok(source)
}

/// Returns the options that accept the rules and categories of `--allow`.
pub fn allowing(names: &[String]) -> Result<ReviewOptions> {
    names.iter().try_fold(ReviewOptions::default(), |options, name| options.allow(name))
}
