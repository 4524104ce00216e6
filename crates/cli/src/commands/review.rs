//! `ddlplan review`

use std::ffi::OsString;
use std::io;

use clap::{Args, ColorChoice, ValueEnum};
use ddlplan::{ReviewFormat, ReviewRequest, Workspace};

use crate::plan_arguments::{TargetArguments, allowing, source};
use crate::{Outcome, Result, console};

/// Show what a change of the schema does and what it puts at risk; exit with 1 on a blocking hazard
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan review
  ddlplan review --staged --allow drop-column
  ddlplan review --base origin/main --format markdown
  ddlplan review old.sql new.sql --dialect postgres")]
pub struct Review {
    /// The current schema. Without TO, the path to compare with its version in git [default: the project's schema]
    from: Option<OsString>,
    /// The desired schema
    to: Option<OsString>,
    /// Review what is staged rather than the working tree
    #[arg(long)]
    staged: bool,
    /// Compare with the commit at which the branch left REF rather than with HEAD
    #[arg(long, value_name = "REF")]
    base: Option<String>,
    /// Accept every hazard of this rule or category; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<String>,
    /// How to print the review
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// When to use colour in text output
    #[arg(long, value_name = "WHEN", default_value_t = ColorChoice::Auto)]
    color: ColorChoice,
    #[command(flatten)]
    planning: TargetArguments,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Plain text
    Text,
    /// Markdown for a pull request, with a diagram
    Markdown,
    /// JSON for programs
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF for code scanning
    Sarif,
}

impl Review {
    pub fn run(self, workspace: &Workspace) -> Result<Outcome> {
        let allowed = allowing(&self.allow)?;
        let request = match (&self.from, &self.to) {
            (Some(from), Some(to)) => ReviewRequest::between(source(from)?, source(to)?),
            (Some(path), None) => ReviewRequest::history_of(source(path)?),
            (None, _) => ReviewRequest::default(),
        };
        let request = self
            .base
            .iter()
            .fold(request, ReviewRequest::base)
            .staged(self.staged)
            .repository_paths(matches!(self.format, Format::Github | Format::Sarif));
        let review = console::reported(workspace.review(&request, &self.planning.options(), &allowed)?);
        let text = review.render(self.review_format());
        // A hook runs on every commit, and should keep quiet on most.
        if text.is_empty() && matches!(self.format, Format::Text) && !self.staged {
            console::note("the schema does not change");
        }
        console::print(&text)?;
        Ok(Outcome::finding_if(review.is_blocked()))
    }

    fn review_format(&self) -> ReviewFormat {
        let has_colour = match self.color {
            ColorChoice::Auto => anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        match self.format {
            Format::Text if has_colour => ReviewFormat::ColouredText,
            Format::Text => ReviewFormat::Text,
            Format::Markdown => ReviewFormat::Markdown,
            Format::Json => ReviewFormat::Json,
            Format::Github => ReviewFormat::Github,
            Format::Sarif => ReviewFormat::Sarif,
        }
    }
}
