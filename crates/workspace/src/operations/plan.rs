//! Reading one source, and planning between two.

use ddlplan_core::{Dialect, DiffOptions, Plan, PlanExt, Schema};
use ddlplan_model::{Diagnostic, Error};

use crate::comparison::{Comparison, Direction};
use crate::resolver::Resolver;
use crate::target::Target;
use crate::{PlanOptions, Reported, Result, SchemaText, Source, Workspace, reporting};

impl Workspace {
    /// Reads the whole schema of a source in the dialect that it is written in, with no filter and no translation.
    ///
    /// # Errors
    ///
    /// Fails if the source cannot be loaded or parsed, or if its dialect is not known.
    pub fn read(&self, source: &Source) -> Result<Reported<Schema>, Error> {
        reporting(|diagnostics| {
            let (resolver, text) = Resolver::new(self).load_single(source, diagnostics)?;
            resolver.parse_as_written(text, diagnostics).map(|(_, schema)| schema)
        })
    }

    /// Returns the plan that creates the schema of `source` in an empty database.
    ///
    /// # Errors
    ///
    /// Fails if the source cannot be read, or if its schema cannot be translated or written as SQL.
    pub fn create(&self, source: &Source, options: &PlanOptions) -> Result<Reported<Plan>, Error> {
        reporting(|diagnostics| {
            let (resolver, text) = Resolver::new(self).load_single(source, diagnostics)?;
            resolver.plan_creation(&resolver.target(options)?, text, &self.diff_options(options), diagnostics)
        })
    }

    /// Returns the plan that takes the schema of `from` to that of `to`.
    ///
    /// Between recorded versions, the plan follows the renames that the versions in between declare.
    ///
    /// # Errors
    ///
    /// Fails if a source cannot be read, or if a change cannot be translated or written as SQL.
    pub fn diff(&self, from: &Source, to: &Source, options: &PlanOptions) -> Result<Reported<Plan>, Error> {
        self.plan_between([from, to], Direction::Up, options)
    }

    /// Returns the down migration of [`Workspace::diff`], which takes the schema of `to` back to that of `from`.
    ///
    /// # Errors
    ///
    /// Fails if a source cannot be read, or if a change cannot be translated or written as SQL.
    pub fn diff_down(
        &self,
        from: &Source,
        to: &Source,
        options: &PlanOptions,
    ) -> Result<Reported<Plan>, Error> {
        self.plan_between([from, to], Direction::Down, options)
    }

    fn plan_between(
        &self,
        sources: [&Source; 2],
        direction: Direction,
        options: &PlanOptions,
    ) -> Result<Reported<Plan>> {
        reporting(|diagnostics| {
            let comparison =
                Comparison::read(Resolver::new(self), sources, options, |_, text| text, diagnostics)?;
            comparison.plan(direction, self.diff_options(options), diagnostics)
        })
    }
}

impl Resolver<'_> {
    /// Parses `text` without translating it, and returns the chosen dialect with the schema.
    pub(crate) fn parse_as_written(
        &self,
        text: SchemaText,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(Dialect, Schema)> {
        let dialect = self.dialect(&[&text])?;
        let schema = text.parse(&dialect, diagnostics)?;
        diagnostics.extend_from_slice(schema.warnings());
        Ok((dialect, schema))
    }

    pub(crate) fn plan_creation(
        &self,
        target: &Target,
        text: SchemaText,
        options: &DiffOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Plan> {
        let dialect = self.dialect(&[&text])?;
        let schema = target.read(text, &dialect, diagnostics)?;
        diagnostics.extend_from_slice(schema.warnings());
        let plan = ddlplan_core::diff(&Schema::empty(target.dialect_for(&dialect)), &schema, options)?;
        diagnostics.extend(plan.diagnostics());
        Ok(plan)
    }
}
