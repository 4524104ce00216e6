//! Reviewing the change between two sources, or the change that git shows.

mod git_sides;

use std::path::Path;

use ddlplan_core::{Review, ReviewOptions};
use ddlplan_migrate::sql_file;
use ddlplan_model::{Diagnostic, Error, ErrorKind};

use self::git_sides::GitSides;
use crate::comparison::{Comparison, Direction};
use crate::git::Repository;
use crate::resolver::Resolver;
use crate::source::SourceKind;
use crate::{PlanOptions, Reported, Result, SchemaText, Source, Workspace, reporting};

/// The change that [`Workspace::review`] looks at. By default that is the project's schema against `HEAD`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct ReviewRequest {
    from: Option<Source>,
    to: Option<Source>,
    base: Option<String>,
    staged: bool,
    repository_paths: bool,
}

impl ReviewRequest {
    /// Reviews the change from one source to another, without git.
    pub fn between(from: Source, to: Source) -> Self {
        Self { from: Some(from), to: Some(to), ..Self::default() }
    }

    /// Reviews a file or a folder against its own history in git, in place of the project's schema.
    pub fn history_of(source: Source) -> Self {
        Self { from: Some(source), ..Self::default() }
    }

    /// Compares with the commit at which the current branch diverged from `reference`, instead of `HEAD`.
    pub fn base(mut self, reference: impl Into<String>) -> Self {
        self.base = Some(reference.into());
        self
    }

    /// Reviews what is staged in git, in place of the working tree.
    pub fn staged(mut self, staged: bool) -> Self {
        self.staged = staged;
        self
    }

    /// Names files from the top of their repository, as GitHub's annotations and SARIF need them.
    pub fn repository_paths(mut self, from_top: bool) -> Self {
        self.repository_paths = from_top;
        self
    }
}

/// How a review shows the paths of files.
enum FileNames {
    AsGiven,
    FromRepositoryRoot(Repository),
}

impl Workspace {
    /// Returns the changed objects and the hazards of a change.
    ///
    /// In a review against git, hazards are also accepted by `-- ddlplan: allow` comments in the migrations that the
    /// change adds or edits.
    ///
    /// # Errors
    ///
    /// Fails if either schema cannot be read, or if the change cannot be planned. A blocking hazard is not an error:
    /// see [`Review::is_blocked`].
    pub fn review(
        &self,
        request: &ReviewRequest,
        options: &PlanOptions,
        allowed: &ReviewOptions,
    ) -> Result<Reported<Review>, Error> {
        reporting(|diagnostics| {
            // Outside a repository, the paths stay as they are.
            let repository = request.repository_paths.then(|| Repository::discover(&self.git).ok()).flatten();
            let names = repository.map_or(FileNames::AsGiven, FileNames::FromRepositoryRoot);
            let review = match (&request.from, &request.to) {
                (Some(_), Some(_)) if request.staged || request.base.is_some() => {
                    let message = "--staged and --base choose the two sides themselves";
                    return Err(Error::new(ErrorKind::InvalidArgument, message, "leave out the sources"));
                }
                (Some(from), Some(to)) => {
                    let rename = |source: &Source, text| names.of_source(source, text);
                    let comparison =
                        Comparison::read(Resolver::new(self), [from, to], options, rename, diagnostics)?;
                    comparison.plan(Direction::Up, self.diff_options(options), diagnostics)?.review(allowed)
                }
                _ => self.review_against_git(request, names, options, allowed, diagnostics)?,
            };
            diagnostics.extend_from_slice(review.warnings());
            Ok(review)
        })
    }

    fn review_against_git(
        &self,
        request: &ReviewRequest,
        names: FileNames,
        options: &PlanOptions,
        allowed: &ReviewOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Review> {
        if request.from.is_none() && self.has_data_sources() && !self.schema_path().exists() {
            let remedy = "name one, as in `ddlplan review @VERSION/SOURCE FILE`";
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "this project has data sources, not one schema",
                remedy,
            ));
        }
        let sides = GitSides::new(self, request, names)?;
        let (resolver, texts) = (Resolver::new(sides.later_workspace()), sides.schemas(diagnostics)?);
        let comparison = Comparison::of_texts(&resolver, &resolver.target(options)?, texts, diagnostics)?;
        let plan = comparison.plan(Direction::Up, resolver.workspace.diff_options(options), diagnostics)?;
        let has_hazards = plan.steps().iter().any(|step| !step.hazards().is_empty());
        let migrations = if has_hazards { sides.new_migrations()? } else { Vec::new() };
        Ok(plan.review(&allowed.clone().migrations(migrations.into_iter().map(sql_file).collect())))
    }
}

impl FileNames {
    fn of_source(&self, source: &Source, text: SchemaText) -> SchemaText {
        match (self, &source.0) {
            (Self::FromRepositoryRoot(_), SourceKind::Path(path)) => self.of_path(path, text),
            (Self::FromRepositoryRoot(repository), SourceKind::Git(git)) => {
                self.of_path(&repository.folder().join(git.path()), text)
            }
            _ => text,
        }
    }

    fn of_path(&self, path: &Path, text: SchemaText) -> SchemaText {
        text.with_display_names(path, |path| match self {
            Self::AsGiven => path.display().to_string(),
            Self::FromRepositoryRoot(repository) => repository.path_from_top(path),
        })
    }
}
