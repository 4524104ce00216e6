//! Rehearses a plan on scratch databases.

use ddlplan_core::{DiffOptions, Plan, PlanExt, ReviewOptions, Schema, SchemaExt};
use ddlplan_model::{Error, ErrorExt, ErrorKind, Item, Object, ObjectId};

use super::execution::Purpose;
use super::{Event, statement_failure};
use crate::Database;
use crate::driver::Scheme;

impl Database {
    /// Tests a plan in scratch databases on this server. It creates the old schema, runs `up`, and compares the
    /// result with a fresh load of the new schema. Then it runs `down`, if given, and compares with the old schema.
    /// This database itself is not changed.
    ///
    /// # Errors
    ///
    /// Fails with a [finding](Error::is_finding) if the server rejects a plan or a result differs. Any other error
    /// means that the test could not be run.
    pub fn verify(&mut self, up: &Plan, down: Option<&Plan>) -> Result<(), Error> {
        let rehearsal = self.busy(|database| database.rehearse_both(up, down));
        rehearsal.or_else(|error| self.expect_not_cancelled().and(Err(error)))
    }

    fn rehearse_both(&mut self, up: &Plan, down: Option<&Plan>) -> Result<(), Error> {
        let schemas = &up.pipeline().schemas;
        self.expect_self_contained(&schemas.old).and(self.expect_self_contained(&schemas.new))?;
        self.emit(Event::Heading("creating the new schema"));
        let end = self.in_scratch(|scratch| scratch.load(&schemas.new))??;
        self.emit(Event::Heading("creating the old schema"));
        let rehearsal = |scratch: &mut Self| {
            let start = scratch.load(&schemas.old)?;
            scratch.rehearse("up", up, &end)?;
            down.map_or(Ok(()), |down| scratch.rehearse("down", down, &start))
        };
        self.in_scratch(rehearsal)?
    }

    /// Creates `schema` in this scratch database, and returns it as the server stores it.
    pub(super) fn load(&mut self, schema: &Schema) -> Result<Schema, Error> {
        self.expect_self_contained(schema)?;
        let creation = ddlplan_core::diff(&Schema::empty(schema.dialect()), schema, &DiffOptions::default())?;
        self.execute(&creation, Purpose::Change(&ReviewOptions::default()))
            .map_err(|failure| statement_failure(&failure.error, &failure.sql, None))?;
        self.inspect()
    }

    fn rehearse(&mut self, direction: &str, plan: &Plan, expected: &Schema) -> Result<(), Error> {
        if let Err(failure) = self.execute(plan, Purpose::Change(&ReviewOptions::default())) {
            let message = format!(
                "the server refuses the plan {direction}: {}, in:\n{}",
                failure.error.message(),
                failure.sql
            );
            return Err(failure
                .error
                .with_message(message)
                .with_remedy("do not run it as it is")
                .into_finding());
        }
        let options = DiffOptions::default().skip_drops(!plan.notes().is_empty());
        let rest = ddlplan_core::diff(&self.inspect()?, expected, &options)?;
        if rest.is_empty() {
            return Ok(());
        }
        let message = format!(
            "after the plan {direction}, the database would still need:\n{}",
            rest.to_sql().trim_end()
        );
        Err(Error::new(ErrorKind::SchemaMismatch, message, "do not run it as it is").into_finding())
    }

    /// Fails if creating `schema` in one database would affect another.
    fn expect_self_contained(&self, schema: &Schema) -> Result<(), Error> {
        let schemas_are_databases = matches!(self.url.scheme(), Scheme::MySql | Scheme::Sqlite);
        let reaches_out = |(id, object): &(&ObjectId, &Object)| match object {
            Object::Verbatim(verbatim) if !schemas_are_databases => {
                verbatim.statements.iter().any(|statement| {
                    let words: Vec<_> = statement.text.split_whitespace().take(2).collect();
                    words.last().is_some_and(|kind| {
                        SERVER_WIDE.iter().any(|listed| listed.eq_ignore_ascii_case(kind))
                    })
                })
            }
            Object::Verbatim(_) | Object::Namespace(_) => self.url.scheme() == Scheme::MySql,
            _ => schemas_are_databases && id.qualified_name().is_some_and(|name| name.namespace.is_some()),
        };
        schema.model().objects().find(reaches_out).map_or(Ok(()), |(_, object)| {
            let item: Item<'_> = object.item();
            let message = format!("{} would affect more than a scratch database", item.target());
            Err(Error::new(ErrorKind::Unsupported, message, "leave it out with --exclude")
                .with_location(item.origin().and_then(|at| schema.locate(at))))
        })
    }
}

/// The kinds of unmodelled object that affect more than their own database.
const SERVER_WIDE: [&str; 6] = ["SUBSCRIPTION", "DATABASE", "SYSTEM", "TABLESPACE", "ROLE", "LOGIN"];
