//! `ddlplan diagram`

use std::ffi::OsString;

use clap::{Args, ValueEnum};
use ddlplan::Workspace;

use crate::plan_arguments::source;
use crate::{Outcome, Result, console};

/// Draw the tables of a schema and the foreign keys between them
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan diagram schema.sql --dialect postgres
  ddlplan diagram @1.2 --format dot")]
pub struct Diagram {
    /// A file, a folder, `-`, `@VERSION` or `git:REV:PATH` [default: the project's schema]
    source: Option<OsString>,
    /// The diagram's format
    #[arg(long, value_enum, default_value_t = Notation::Mermaid)]
    format: Notation,
}

#[derive(Clone, Copy, ValueEnum)]
enum Notation {
    /// An `erDiagram`, which GitHub and GitLab draw in Markdown
    Mermaid,
    /// The DOT language of Graphviz
    Dot,
}

impl Diagram {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let source = self.source.as_deref().map_or_else(|| Ok(workspace.schema_source()), source)?;
        let schema = console::reported(workspace.read(&source)?);
        console::print(&match self.format {
            Notation::Mermaid => schema.to_mermaid(),
            Notation::Dot => schema.to_dot(),
        })?;
        Ok(Outcome::Done)
    }
}
