mod sides;

use std::ffi::OsString;
use std::io;

use anyhow::{Result, ensure};
use clap::{Args, ColorChoice, ValueEnum};
use ddlplan::{ReviewFormat, ReviewOptions};
use ddlplan_project::Source;

use self::sides::{Naming, Sides};
use crate::context::Context;
use crate::input::sql_file;
use crate::planning::{Comparison, Direction, PlanArguments};
use crate::target::TargetArguments;
use crate::{Outcome, console};

/// Show what a change of the schema does and what it puts at risk; exit with 1 on a blocking hazard
#[derive(Args)]
#[command(after_help = "Example:
  ddlplan review
  ddlplan review --staged --allow drop-column
  ddlplan review --base origin/main --format markdown
  ddlplan review old.sql new.sql --dialect postgres")]
pub struct Review {
    /// The schema as it is. By itself, the path to compare with git [default: the project's schema]
    from: Option<OsString>,
    /// The schema as it should be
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
    /// When text has colour
    #[arg(long, value_name = "WHEN", default_value_t = ColorChoice::Auto)]
    color: ColorChoice,
    #[command(flatten)]
    planning: PlanArguments,
    #[command(flatten)]
    target: TargetArguments,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For people
    Text,
    /// For a pull request, with a diagram
    Markdown,
    /// For programs
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// For code scanning
    Sarif,
}

impl Review {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        let options =
            self.allow.iter().try_fold(ReviewOptions::default(), |options, name| options.allow(name))?;
        let naming = if matches!(self.format, Format::Github | Format::Sarif) {
            Naming::from_top()
        } else {
            Naming::AsGiven
        };
        let review = if let (Some(from), Some(to)) = (&self.from, &self.to) {
            ensure!(
                !self.staged && self.base.is_none(),
                "--staged and --base choose the two sides themselves\nhelp: leave out the sources"
            );
            let (from, to) = (Source::parse(from)?, Source::parse(to)?);
            let comparison = Comparison::read_with(context, &self.target, &from, &to, |source, text| {
                naming.of_source(source, text)
            })?;
            comparison.plan(Direction::Up, self.planning.diff_options(context))?.review(&options)
        } else {
            ensure!(
                self.from.is_some() || !context.has_sources() || context.schema_path().exists(),
                "this project has data sources, not one schema\nhelp: name one, as in `ddlplan review @VERSION/SOURCE FILE`"
            );
            let sides = Sides::new(context, self.from.as_deref(), self.base.as_deref(), self.staged, naming)?;
            let (old, new) = sides.schemas()?;
            let plan = Comparison::of_texts(sides.context(), &self.target.one(sides.context())?, old, new)?
                .plan(Direction::Up, self.planning.diff_options(sides.context()))?;
            let has_hazards = plan.steps().iter().any(|step| !step.hazards().is_empty());
            let migrations = if has_hazards { sides.new_migrations()? } else { Vec::new() };
            plan.review(&options.migrations(migrations.into_iter().map(sql_file).collect()))
        };

        review.warnings().iter().for_each(console::warning);
        let text = review.render(self.review_format());
        // A hook runs on every commit, and should keep quiet on most.
        if text.is_empty() && matches!(self.format, Format::Text) && !self.staged {
            console::note("the schema does not change");
        }
        console::print(&text)?;
        Ok(if review.is_blocked() { Outcome::Finding } else { Outcome::Done })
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
