//! The dialect that an operation writes for, and the objects that it covers.

use std::path::{Path, PathBuf};

use ddlplan_core::{Dialect, DialectExt, Filter, Schema, TargetOptions};
use ddlplan_migrate::sql_file;
use ddlplan_model::{Diagnostic, Error, ErrorKind};

use crate::config::TargetSettings;
use crate::resolver::Resolver;
use crate::{PlanOptions, Project, Result, SchemaText, WorkspaceExt, dialect_named};

/// The kinds of table part that a translation can exclude but a filter cannot.
const PARTS: [&str; 8] =
    ["triggers", "checks", "defaults", "indexes", "foreign-keys", "policies", "grants", "comments"];

pub(crate) struct Target {
    /// The name under which the project lists the target, if it does.
    pub name: Option<String>,
    /// The dialect to translate to, or `None` for the one that the schema is written in.
    pub dialect: Option<Dialect>,
    pub filter: Filter,
    options: TargetOptions,
}

impl Target {
    pub fn dialect_for<'d>(&'d self, source: &'d Dialect) -> &'d Dialect {
        self.dialect.as_ref().unwrap_or(source)
    }

    /// Parses `text`, which is written in the dialect `source`, and translates it for this target.
    pub fn read(
        &self,
        text: SchemaText,
        source: &Dialect,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Schema> {
        self.translate(&text.parse(source, diagnostics)?, source)
    }

    pub fn translate(&self, schema: &Schema, source: &Dialect) -> Result<Schema> {
        schema.filtered(&self.filter).translate(self.dialect_for(source), &self.options)
    }

    /// Returns this target's subfolder of `folder`, or `folder` itself if there is no translation.
    pub fn within(&self, folder: PathBuf) -> PathBuf {
        let of_dialect = || Some(self.dialect.as_ref()?.to_string().replace(':', "-"));
        self.name.clone().or_else(of_dialect).into_iter().fold(folder, |folder, name| folder.join(name))
    }
}

impl Resolver<'_> {
    /// Returns the target that `options` name. The default is the project's only target for the server, if there is
    /// one, and otherwise the schema's own dialect.
    pub fn target(&self, options: &PlanOptions) -> Result<Target> {
        let target = match &options.target {
            Some(wanted) if let Some(listed) = self.listed_target(wanted)? => listed,
            Some(wanted) => self.target_of_dialect(dialect_named(wanted, Path::new(""))?)?,
            None if let Some(implied) = self.target_of_server()? => implied,
            None => return Ok(Target { filter: self.untranslated_filter(options)?, ..self.untranslated()? }),
        };
        self.with_options(target, options)
    }

    /// Applies the patterns and the custom SQL of `options` to a target that is translated.
    fn with_options(&self, mut target: Target, options: &PlanOptions) -> Result<Target> {
        target.filter = self.filter(options, has_wildcard);
        let named = options.exclude.iter().filter(|pattern| !has_wildcard(pattern));
        target.options = named.fold(target.options, |options, name| options.exclude(name));
        options
            .own
            .iter()
            .try_fold(target, |target, path| Ok(self.with_custom_sql(target, SchemaText::from_path(path)?)))
    }

    /// Returns the same target as [`Resolver::target`], but fails unless it is for the server's engine.
    pub fn target_for_server(&self, options: &PlanOptions) -> Result<Target> {
        let target = self.target(options)?;
        self.check_matches_server(&target).map(|()| target)
    }

    /// Returns the target that `options` name, or by default all of the project's targets.
    pub fn each_target(&self, options: &PlanOptions) -> Result<Vec<Target>> {
        let is_one = options.target.is_some() || self.workspace.project()?.targets().is_empty();
        if is_one {
            return Ok(vec![self.target(options)?]);
        }
        self.all_targets()?.into_iter().map(|target| self.with_options(target, options)).collect()
    }

    /// Returns the project's target called `name`, or all of its targets for `None`.
    pub fn project_targets(&self, name: Option<&str>) -> Result<Vec<Target>> {
        let Some(name) = name else { return self.all_targets() };
        let remedy = format!("add it to `targets` in {}", self.workspace.project()?.config_path().display());
        let unlisted = || {
            Error::new(ErrorKind::InvalidArgument, format!("{name} is not a target of this project"), remedy)
        };
        Ok(vec![self.listed_target(name)?.ok_or_else(unlisted)?])
    }

    /// Returns the one target that the project lists for the server's engine, if it lists any.
    pub fn target_of_server(&self) -> Result<Option<Target>> {
        let (Some(server), Some(_)) = (&self.server, self.project()) else { return Ok(None) };
        let mut matching = self.all_targets()?;
        matching.retain(|target| {
            target.dialect.as_ref().is_some_and(|dialect| dialect.is_compatible_with(server))
        });
        if let [first, second, ..] = &matching[..] {
            let [first, second] = [first, second].map(|target| target.name.as_deref().unwrap_or_default());
            let message = format!("the targets {first} and {second} are both for {server}");
            return Err(Error::new(ErrorKind::InvalidArgument, message, "choose one with --target"));
        }
        Ok(matching.pop())
    }

    pub fn check_matches_server(&self, target: &Target) -> Result<()> {
        let Some(server) = &self.server else { return Ok(()) };
        let written_in = self.dialect(&[])?;
        let dialect = target.dialect_for(&written_in);
        if dialect.is_compatible_with(server) {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("the database is {server}, and the schema is for {dialect}"),
            format!("translate it with --target {}", server.name()),
        ))
    }

    /// Returns a filter with the patterns of the project and of `options`. Fails if a pattern needs a translation.
    pub fn untranslated_filter(&self, options: &PlanOptions) -> Result<Filter> {
        match options.exclude.iter().find(|pattern| PARTS.contains(&pattern.as_str())) {
            Some(part) => Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("only a translation can leave out {part}"),
                format!("give --target, or write '\"{part}\"' for a table"),
            )),
            None => Ok(self.filter(options, |_| true)),
        }
    }

    fn filter(&self, options: &PlanOptions, is_for_filter: impl Fn(&str) -> bool) -> Filter {
        let config = self.project().map(Project::config);
        let included = config.into_iter().flat_map(|config| &config.include).chain(&options.include);
        let excluded = config.into_iter().flat_map(|config| &config.exclude).chain(&options.exclude);
        let filter = included.fold(Filter::default(), |filter, pattern| filter.include(pattern));
        excluded
            .filter(|pattern| is_for_filter(pattern))
            .fold(filter, |filter, pattern| filter.exclude(pattern))
    }

    /// Returns the project's targets. If it lists none, its own dialect is the only target.
    fn all_targets(&self) -> Result<Vec<Target>> {
        let project = self.workspace.project()?;
        match project.targets() {
            [] => Ok(vec![self.untranslated()?]),
            listed => listed.iter().map(|settings| self.target_of_settings(project, settings)).collect(),
        }
    }

    fn untranslated(&self) -> Result<Target> {
        Ok(Target {
            name: None,
            dialect: None,
            filter: self.filter(&PlanOptions::default(), |_| true),
            options: self.project().map_or_else(|| Ok(TargetOptions::default()), Project::target_options)?,
        })
    }

    fn target_of_dialect(&self, dialect: Dialect) -> Result<Target> {
        let project_excludes = self.project().into_iter().flat_map(|project| &project.config().exclude);
        let named = project_excludes.filter(|pattern| !has_wildcard(pattern));
        Ok(Target {
            name: None,
            dialect: Some(self.server.iter().fold(dialect, |dialect, server| dialect.for_server(server))),
            filter: self.filter(&PlanOptions::default(), has_wildcard),
            options: named.fold(self.untranslated()?.options, |options, name| options.exclude(name)),
        })
    }

    /// Returns the project's target that is called `wanted`, or failing that the only one with that dialect.
    fn listed_target(&self, wanted: &str) -> Result<Option<Target>> {
        let Some(project) = self.project() else { return Ok(None) };
        let mut of_dialect = project.targets().iter().filter(|settings| settings.dialect == wanted);
        let only = of_dialect.next().filter(|_| of_dialect.next().is_none());
        let found = project.targets().iter().find(|settings| settings.name == wanted).or(only);
        found.map(|settings| self.target_of_settings(project, settings)).transpose()
    }

    fn target_of_settings(&self, project: &Project, settings: &TargetSettings) -> Result<Target> {
        let setting = || format!("the target `{}` in {}", settings.name, project.config_path().display());
        let mut target = self.target_of_dialect(project.dialect_setting(&settings.dialect, setting)?)?;
        target.name = Some(settings.name.clone());
        target.options = settings.exclude.iter().fold(target.options, |options, name| options.exclude(name));
        Ok(project
            .read_custom_sql(settings)?
            .into_iter()
            .fold(target, |target, text| self.with_custom_sql(target, text)))
    }

    fn with_custom_sql(&self, target: Target, text: SchemaText) -> Target {
        let files = text.in_encoding(self.workspace.encoding()).files.into_iter().map(sql_file);
        Target { options: files.fold(target.options, TargetOptions::own), ..target }
    }
}

/// Returns whether `pattern` has a wildcard. If there is a translation, it handles the exclusions that have none.
fn has_wildcard(pattern: &str) -> bool {
    pattern.contains(['*', '?'])
}
