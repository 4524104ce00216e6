//! Summarises a plan for a reviewer.

use ddlplan_model::{DiagnosticExt, ObjectId, Origin, Pair, Schema as Model, Severity, Side};
use ddlplan_read::{SourceFile, locate_in, location_in};
use ddlplan_review::report::{Acceptance, Colour, Entry, MermaidDiagram, Place, Report};
use ddlplan_review::{Allowances, Diagram, Hazard, MARKER, Policy, Source};

use crate::hazard::unknown_rule;
use crate::pipeline::Pipeline;
use crate::{Diagnostic, Dialect, DialectExt, Error, Location, SchemaExt, SqlFile, definitions};

/// The hazards that a [review](crate::Plan::review) accepts, besides those allowed by comments in the schemas.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct ReviewOptions {
    allowed: Vec<&'static str>,
    migrations: Vec<SqlFile>,
}

/// The changed objects and the hazards of a plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Review {
    report: Report,
    warnings: Vec<Diagnostic>,
}

/// The output format of a [`Review`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReviewFormat {
    /// Plain text for people. It is empty if nothing changes.
    Text,
    /// Text for people, with terminal colours. It is empty if nothing changes.
    ColouredText,
    /// Markdown for a pull request, with a Mermaid diagram.
    Markdown,
    /// JSON for programs.
    Json,
    /// Annotations for GitHub Actions. File names must be relative to the root of the repository.
    Github,
    /// SARIF 2.1.0, for code scanning. File names must be relative to the root of the repository.
    Sarif,
}

impl ReviewOptions {
    /// Accepts every hazard of a rule, or of a category of rules.
    ///
    /// # Errors
    ///
    /// Fails if no rule or category has that name.
    pub fn allow(mut self, name: &str) -> Result<Self, Error> {
        self.allowed.push(Policy::known(name).map_err(|unknown| unknown_rule(name, &unknown))?);
        Ok(self)
    }

    /// Sets the migration files that come with the change. Only their `-- ddlplan: allow` comments are read.
    pub fn migrations(mut self, files: Vec<SqlFile>) -> Self {
        self.migrations = files;
        self
    }
}

impl Review {
    pub(crate) fn new(
        pipeline: &Pipeline,
        touched: &[Pair<Option<ObjectId>>],
        hazards: &[&Hazard],
        options: &ReviewOptions,
    ) -> Self {
        let engine = pipeline.engine();
        let migrations: Vec<_> = (options.migrations.iter().enumerate())
            .map(|(position, file)| SourceFile::decode(position, file.name(), file.bytes()).0)
            .collect();
        let files = |source| match source {
            Source::Schema(side) => pipeline.schemas.as_ref().on(side).files(),
            Source::Migration => &migrations,
        };
        let locate = |(source, origin): (Source, Origin)| location_in(files(source), origin);

        let directives = [Source::Schema(Side::Old), Source::Schema(Side::New), Source::Migration]
            .into_iter()
            .flat_map(|source| {
                let written_in = match source {
                    Source::Schema(side) => pipeline.schemas.as_ref().on(side).written_in(),
                    Source::Migration => None,
                };
                let lexicon = written_in.map_or(engine, Dialect::engine).lexicon();
                let in_file = move |(position, file): (usize, &SourceFile)| {
                    if ddlplan_text::is_model_file(&file.name) {
                        ddlplan_read::directives_in_program(&file.text, position, MARKER)
                    } else {
                        ddlplan_read::directives(&file.text, position, lexicon, MARKER)
                    }
                };
                files(source).iter().enumerate().flat_map(in_file).map(move |directive| (source, directive))
            });
        let mut allowances = Allowances::new(directives, engine.names().default_namespace.as_ref());
        let entry = |(hazard, comment): (&&Hazard, Option<_>)| {
            let is_allowed = options.allows(hazard);
            let on = |side| locate((Source::Schema(side), hazard.places.on(side)?)).map(place);
            Entry {
                hazard: (*hazard).clone(),
                places: Pair::new(on(Side::Old), on(Side::New)),
                acceptance: comment
                    .and_then(locate)
                    .map(place)
                    .map(Acceptance::Comment)
                    .or(is_allowed.then_some(Acceptance::Rule)),
            }
        };
        let mut entries: Vec<_> = hazards.iter().zip(allowances.accept(hazards)).map(entry).collect();
        entries.sort_by_key(|entry| (entry.status(), entry.hazard.rule.category));

        let report = Report {
            dialect: pipeline.dialect().to_string(),
            changes: definitions::changes(
                engine,
                pipeline.models(),
                touched,
                pipeline.options.planning().owners,
            ),
            entries,
            diagram: mermaid_diagram(pipeline.models(), touched),
        };
        let warning = |(source, warning)| locate_in(files(source), warning).with_severity(Severity::Warning);
        Self { report, warnings: allowances.warnings.into_iter().map(warning).collect() }
    }

    /// Returns whether the plan has a hazard at the level [`Block`](crate::Level::Block) that is not accepted.
    pub fn is_blocked(&self) -> bool {
        self.report.is_blocked()
    }

    /// Returns a warning for each `-- ddlplan:` comment that cannot be parsed, or that misses its hazard.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Returns the whole review in the given format.
    pub fn render(&self, format: ReviewFormat) -> String {
        match format {
            ReviewFormat::Text => self.report.to_text(Colour::Off),
            ReviewFormat::ColouredText => self.report.to_text(Colour::On),
            ReviewFormat::Markdown => self.report.to_markdown(),
            ReviewFormat::Json => self.report.to_json(),
            ReviewFormat::Github => self.report.to_github(),
            ReviewFormat::Sarif => self.report.to_sarif(),
        }
    }
}

fn place(location: Location) -> Place {
    Place {
        file: location.file().to_owned(),
        line: location.line(),
        column: location.column(),
        text: location.text().to_owned(),
    }
}

fn mermaid_diagram(schemas: Pair<&Model>, touched: &[Pair<Option<ObjectId>>]) -> Option<MermaidDiagram> {
    let tables = touched.iter().map(|ids| {
        Pair::new((schemas.old, &ids.old), (schemas.new, &ids.new))
            .map(|(schema, id)| schema.item(id.as_ref()?)?.relation())
    });
    let changed: Vec<_> = tables.filter(|versions| versions.old != versions.new).collect();
    let diagram = Diagram::around(&changed, schemas.new);
    (!diagram.is_empty())
        .then(|| MermaidDiagram { mermaid: diagram.to_mermaid(), omitted_tables: diagram.omitted })
}

/// The methods of [`ReviewOptions`] that only ddlplan's own crates may call.
pub trait ReviewOptionsExt {
    fn allows(&self, hazard: &Hazard) -> bool;

    /// Returns whether exactly this name is allowed. Allowing a category does not name its rules.
    fn names(&self, name: &str) -> bool;
}

#[doc(hidden)]
impl ReviewOptionsExt for ReviewOptions {
    fn allows(&self, hazard: &Hazard) -> bool {
        self.names(hazard.rule.name) || self.names(hazard.rule.category.name())
    }

    fn names(&self, name: &str) -> bool {
        self.allowed.contains(&name)
    }
}

/// Returns the hazards of a review that block and are not accepted.
pub fn blocking_hazards(review: &Review) -> impl Iterator<Item = &Hazard> {
    let unaccepted = review.report.entries.iter().filter(|entry| entry.acceptance.is_none());
    unaccepted.map(|entry| &entry.hazard).filter(|hazard| hazard.level == ddlplan_review::Level::Block)
}
