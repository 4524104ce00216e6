//! Reads two sources as the schemas of a plan, with the recorded versions that lie between them.

use ddlplan_core::{Dialect, DialectExt, DiffOptions, Plan, PlanExt, Schema, SchemaExt};
use ddlplan_deploy::DatabaseExt;
use ddlplan_model::{Diagnostic, Error, ErrorKind, Provenance};

use crate::resolver::Resolver;
use crate::source::{OpenSource, SourceKind};
use crate::target::Target;
use crate::{PlanOptions, Result, SchemaText, Source, Version, Workspace, WorkspaceExt, threads};

pub(crate) struct Comparison {
    from: Schema,
    to: Schema,
    /// The versions between the two, in order from `from` to `to`.
    between: Vec<Schema>,
    order: VersionOrder,
}

/// Whether a plan leads to the second source of a comparison, or from there to the first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Up,
    Down,
}

/// Which of two sources was recorded first.
#[derive(Clone, Copy, PartialEq)]
enum VersionOrder {
    OldestFirst,
    NewestFirst,
}

/// Whether the first schema of a comparison is a desired schema or the actual state of a database.
#[derive(Clone, Copy, PartialEq)]
enum FromState {
    /// The first schema is a desired schema, like the second.
    Desired,
    /// The first schema is the state of the target's database, so it is not translated.
    Actual,
}

impl Comparison {
    /// Reads both sources for the target that `options` name. `rename_files` sets the file names that messages show.
    pub fn read(
        resolver: Resolver<'_>,
        sources: [&Source; 2],
        options: &PlanOptions,
        rename_files: impl Fn(&Source, SchemaText) -> SchemaText,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        if sources.iter().all(|source| source.is_stdin()) {
            let message = "stdin can be only one of the two sources";
            return Err(Error::new(ErrorKind::InvalidArgument, message, "save the other to a file"));
        }
        let resolver = resolver.for_sources(&sources)?;
        let mut sides = [resolver.open(sources[0])?, resolver.open(sources[1])?];
        // A database determines the dialect, and therefore the target.
        let resolver =
            sides.iter().fold(resolver, |resolver, side| resolver.on_server(side.database.as_ref()));
        let target = if sources[0].is_database() {
            resolver.target_for_server(options)
        } else {
            resolver.target(options)
        }?;
        let comparison = Self::of_open_sources(&resolver, &target, &mut sides, rename_files, diagnostics);
        diagnostics.extend(sides.iter().flat_map(OpenSource::warnings));
        comparison
    }

    /// Reads two sources that are not databases.
    pub fn for_target(
        resolver: &Resolver<'_>,
        target: &Target,
        sources: [&Source; 2],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut sides = sources.map(|source| OpenSource { source, database: None });
        Self::of_open_sources(resolver, target, &mut sides, |_, text| text, diagnostics)
    }

    /// Reads the files of two desired schemas.
    pub fn of_texts(
        resolver: &Resolver<'_>,
        target: &Target,
        texts: [SchemaText; 2],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        Self::parse(resolver, target, texts, FromState::Desired, Vec::new(), diagnostics)
    }

    fn of_open_sources(
        resolver: &Resolver<'_>,
        target: &Target,
        [from, to]: &mut [OpenSource<'_>; 2],
        rename_files: impl Fn(&Source, SchemaText) -> SchemaText,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut load = |side: &mut OpenSource<'_>| -> Result<SchemaText> {
            check_same_engine(resolver, side)?;
            Ok(rename_files(side.source, resolver.load(side, diagnostics)?))
        };
        let texts = [load(from)?, load(to)?];
        let [from_is_dump, to_is_dump] = texts.each_ref().map(|text| text.is_dump(target.dialect.as_ref()));
        let is_actual = from.database.is_some()
            || (from_is_dump && !to_is_dump)
            || is_history(resolver, target, from.source);
        let from_state = if is_actual { FromState::Actual } else { FromState::Desired };
        let (between, order) = versions_between(resolver.workspace, from.source, to.source)?;
        let mut comparison =
            Self { order, ..Self::parse(resolver, target, texts, from_state, between, diagnostics)? };
        match (&mut from.database, &mut to.database) {
            (Some(database), _) => {
                comparison.from = database.normalize_on_server(&comparison.from, &comparison.to)?
            }
            (None, Some(database)) if target.dialect.is_none() => {
                comparison.to = database.normalize_on_server(&comparison.to, &comparison.from)?;
            }
            _ => {}
        }
        Ok(comparison)
    }

    fn parse(
        resolver: &Resolver<'_>,
        target: &Target,
        [from, to]: [SchemaText; 2],
        from_state: FromState,
        between: Vec<SchemaText>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let starts_in_target_dialect = from_state == FromState::Actual && target.dialect.is_some();
        let dialect = if starts_in_target_dialect {
            resolver.dialect(&[&to])
        } else {
            resolver.dialect(&[&from, &to])
        }?;
        let mut diagnostics_of_to = Vec::new();
        let [from, to] = threads::both(
            || match from_state {
                FromState::Desired => target.read(from, &dialect, diagnostics),
                FromState::Actual => {
                    let actual = from.parse(target.dialect_for(&dialect), diagnostics)?;
                    Ok(actual.filtered(&target.filter).with_provenance(Provenance::Observed))
                }
            },
            || target.read(to, &dialect, &mut diagnostics_of_to),
        )?;
        diagnostics.append(&mut diagnostics_of_to);
        let (from, to) = (from?, to?);
        // Schemas cache which of their objects are equal, so two threads fill that cache, one from each end.
        let differing = || to.model().differing_objects(from.model());
        threads::both(|| differing().count(), || differing().rev().count())?;

        // Translating both schemas produces mostly the same warnings twice.
        let is_repeated = |earlier: &&Diagnostic| {
            target.dialect.is_some() && to.warnings().iter().any(|later| later.message() == earlier.message())
        };
        diagnostics.extend(from.warnings().iter().filter(|earlier| !is_repeated(earlier)).cloned());
        diagnostics.extend_from_slice(to.warnings());
        let between = between
            .into_iter()
            .map(|text| target.read(text, &dialect, diagnostics))
            .collect::<Result<_>>()?;
        Ok(Self { from, to, between, order: VersionOrder::OldestFirst })
    }

    pub fn dialect(&self) -> &Dialect {
        self.to.dialect()
    }

    pub fn plan(
        &self,
        direction: Direction,
        options: DiffOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Plan> {
        let is_undoing = (direction == Direction::Down) != (self.order == VersionOrder::NewestFirst);
        let (between, options) = (self.between.iter().cloned(), options.undoing(is_undoing));
        let plan = match direction {
            Direction::Up => ddlplan_core::diff(&self.from, &self.to, &options.via(between.collect())),
            Direction::Down => {
                ddlplan_core::diff(&self.to, &self.from, &options.via(between.rev().collect()))
            }
        }?;
        diagnostics.extend(plan.diagnostics());
        Ok(plan)
    }
}

fn check_same_engine(resolver: &Resolver<'_>, side: &OpenSource<'_>) -> Result<()> {
    match (&resolver.server, &side.database) {
        (Some(server), Some(database)) if !server.is_compatible_with(database.dialect()) => Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("one database is {server} and the other is {}", database.dialect()),
            "write one to a file with `inspect`, and use --target",
        )),
        _ => Ok(()),
    }
}

/// Returns whether `source` is the folder of the target's migrations.
fn is_history(resolver: &Resolver<'_>, target: &Target, source: &Source) -> bool {
    let (Some(project), SourceKind::Path(path)) = (resolver.project(), &source.0) else { return false };
    let folder = target.within(project.migrations_folder());
    matches!((path.canonicalize(), folder.canonicalize()), (Ok(given), Ok(migrations)) if given == migrations)
}

/// Returns the recorded versions between two sources. A rename may be declared in any of them, and its hint removed
/// again in the next.
fn versions_between(
    workspace: &Workspace,
    from: &Source,
    to: &Source,
) -> Result<(Vec<SchemaText>, VersionOrder)> {
    let data_source = match (&from.0, &to.0) {
        (SourceKind::Snapshot(_, source), _) | (_, SourceKind::Snapshot(_, source)) => Some(source),
        (SourceKind::Version(_), _) | (_, SourceKind::Version(_)) => None,
        _ => return Ok((Vec::new(), VersionOrder::OldestFirst)),
    };
    let (project, versions) = (workspace.project()?, workspace.recorded_versions()?);
    let position = |source: &Source| match &source.0 {
        SourceKind::Version(name) if data_source.is_none() => versions.position(name).map(Some),
        SourceKind::Snapshot(name, source) if data_source == Some(source) => {
            versions.position(name).map(Some)
        }
        // The desired schema is what the next version will be.
        SourceKind::Path(path) if project.is_schema_of(data_source.map(String::as_str), path) => {
            Ok(Some(versions.all().len()))
        }
        _ => Ok(None),
    };
    let (between, order): (Vec<_>, _) = match (position(from)?, position(to)?) {
        (Some(from), Some(to)) if from < to => {
            (versions.all()[from + 1..to].iter().collect(), VersionOrder::OldestFirst)
        }
        (Some(from), Some(to)) if to < from => {
            (versions.all()[to + 1..from].iter().rev().collect(), VersionOrder::NewestFirst)
        }
        _ => (Vec::new(), VersionOrder::OldestFirst),
    };
    let read = |version: &Version| match data_source {
        Some(source) => version.dialect_of(source).map(|_| Ok(version.snapshot(source)?.text)),
        None => Some(version.read()),
    };
    Ok((between.into_iter().filter_map(read).collect::<Result<_>>()?, order))
}
