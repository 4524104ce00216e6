//! The table that a job works on, and the pieces of SQL that several jobs need.

use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::config::warehouse::Settings;
use ddlplan_workspace::config::{DataSource, Tracking};

use super::{Days, Jobs};
use crate::layout::{Audit, TableName};
use crate::mirror::Field;
use crate::pipeline::Action;
use crate::store::{Step, Store};
use crate::{Layer, Layout, Mirror, Result};

/// SQLite limits how deep an expression is.
const TERMS_PER_GROUP: usize = 50;

pub struct JobTable<'a> {
    pub mirror: &'a Mirror,
    pub settings: &'a Settings,
    /// The settings of the table's data source, or `None` if the project no longer lists it.
    pub source: Option<&'a DataSource>,
    pub date_field: Option<&'a Field>,
    layout: &'a Layout,
    key: Vec<&'a Field>,
}

impl<'a> JobTable<'a> {
    pub fn new(jobs: &Jobs<'a>, mirror: &'a Mirror) -> Result<Self> {
        let (source, unset) = (jobs.project.config().sources.get(&mirror.source), Tracking::default());
        let tracking = source.and_then(|source| mirror.tracking(&source.tables)).unwrap_or(&unset);
        let date_field = tracking
            .date_column
            .as_ref()
            .map(|name| mirror.field_for_column(name, "date-column"))
            .transpose()?;
        Ok(Self {
            mirror,
            settings: jobs.settings,
            source,
            date_field,
            layout: jobs.warehouse.layout(),
            key: mirror.key(tracking)?,
        })
    }

    pub fn table(&self, layer: Layer) -> TableName {
        self.layout.table_name(self.mirror, layer)
    }

    pub fn audit(&self, audit: Audit) -> String {
        self.layout.platform.quote(self.layout.audit_name(audit))
    }

    pub fn column(&self, field: &Field) -> String {
        self.layout.platform.quote(&field.name)
    }

    /// Returns the quoted names of the mirrored columns, each with `prefix` in front.
    pub fn columns(&self, prefix: &str) -> Vec<String> {
        self.mirror.fields.iter().map(|field| format!("{prefix}{}", self.column(field))).collect()
    }

    pub fn key_queries<'s>(&'s self, store: &'s dyn Store, days: Days) -> Result<KeyQueries<'s>> {
        if self.key.is_empty() {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                "the table has no key, so its rows cannot be told apart",
                format!("set `key = [\"COLUMN\", …]` under {}", self.mirror.heading()),
            ));
        }
        Ok(KeyQueries { job_table: self, store, days })
    }
}

/// Builds the queries that need the table's key. Queries that rank rows return each key in its comparable form.
#[derive(Clone, Copy)]
pub struct KeyQueries<'a> {
    pub job_table: &'a JobTable<'a>,
    pub store: &'a dyn Store,
    pub days: Days,
}

impl KeyQueries<'_> {
    pub fn name(&self, layer: Layer) -> String {
        self.store.name(&self.job_table.table(layer))
    }

    pub fn key_fields(&self) -> &[&Field] {
        &self.job_table.key
    }

    pub fn key_columns(&self) -> Vec<String> {
        self.job_table.key.iter().map(|field| self.job_table.column(field)).collect()
    }

    /// Returns the key columns in their comparable form, for a table that a pipeline or a source read has written.
    pub fn key_values(&self) -> String {
        self.job_table.key.iter().map(|field| self.comparable("", field)).collect::<Vec<_>>().join(", ")
    }

    pub fn same_key(&self, left: &str, right: &str) -> String {
        self.key_columns()
            .iter()
            .map(|name| format!("{left}.{name} = {right}.{name}"))
            .collect::<Vec<_>>()
            .join(" AND ")
    }

    pub fn lacks_key(&self) -> String {
        self.key_columns().iter().map(|name| format!("{name} IS NULL")).collect::<Vec<_>>().join(" OR ")
    }

    pub fn in_days(&self, column: &str) -> String {
        format!("{column} BETWEEN {} AND {}", self.store.day(self.days.first), self.store.day(self.days.last))
    }

    /// Returns the `FROM` and `WHERE` clauses that select the rows of the job's days.
    pub fn of_days(&self, layer: Layer) -> String {
        format!("FROM {} WHERE {}", self.name(layer), self.in_days(&self.job_table.audit(Audit::Day)))
    }

    /// Returns a query for the latest event of each key among those that meet `condition`, with its `ddlplan_time`, its
    /// `ddlplan_action` and its columns.
    pub fn latest_events(&self, condition: &str) -> String {
        let action = format!("lower({})", self.job_table.audit(Audit::Action));
        // If the sequence numbers tie too, a delete wins because it sorts first alphabetically.
        let order = format!(", {} DESC, {action}", self.job_table.audit(Audit::Sequence));
        self.latest(Layer::Incr, &format!("{action} AS ddlplan_action"), &order, condition)
    }

    /// Returns a query for the latest row of each key among the rows of `recon` that meet `condition`, with its
    /// `ddlplan_time`, its `ddlplan_day` and its columns.
    pub fn latest_reads(&self, condition: &str) -> String {
        self.latest(
            Layer::Recon,
            &format!("{} AS ddlplan_day", self.job_table.audit(Audit::Day)),
            "",
            condition,
        )
    }

    fn latest(&self, layer: Layer, more: &str, order: &str, condition: &str) -> String {
        let Self { job_table, store, .. } = self;
        let value = |field: &Field| match job_table.key.iter().any(|key_field| key_field.name == field.name) {
            true => format!("{} AS {}", self.comparable("", field), job_table.column(field)),
            false => job_table.column(field),
        };
        let values: Vec<_> = job_table.mirror.fields.iter().map(value).collect();
        let time = store.comparable(&job_table.audit(Audit::SourcedAt), Audit::SourcedAt.stored());
        format!(
            "SELECT * FROM (SELECT {time} AS ddlplan_time, {more}, {}, \
             ROW_NUMBER() OVER (PARTITION BY {} ORDER BY {time} DESC{order}) AS ddlplan_place \
             FROM {} WHERE ({condition}) AND NOT ({})) ranked WHERE ddlplan_place = 1",
            values.join(", "),
            self.key_values(),
            self.name(layer),
            self.lacks_key(),
        )
    }

    /// Returns an expression for the names of the `fields` in which two rows differ, each preceded by a space.
    pub fn differences<'f>(
        &self,
        left: &str,
        right: &str,
        fields: impl Iterator<Item = &'f Field>,
    ) -> String {
        let term = |field: &Field| {
            let [left, right] = [left, right].map(|row| self.comparable(&format!("{row}."), field));
            format!(
                "CASE WHEN {left} IS DISTINCT FROM {right} THEN {} ELSE '' END",
                self.store.string(&format!(" {}", field.name))
            )
        };
        let terms: Vec<_> = fields.map(term).collect();
        let groups: Vec<_> =
            terms.chunks(TERMS_PER_GROUP).map(|group| format!("({})", group.join(" || "))).collect();
        format!("({})", groups.join(" || "))
    }

    /// Returns a step that fails if an event has no key, no time or an unknown action. Such an event must be neither
    /// skipped nor treated as an update.
    pub fn validate_events(&self) -> Step {
        let [action, time] = [Audit::Action, Audit::SourcedAt].map(|audit| self.job_table.audit(audit));
        let actions = Action::ALL.map(|action| format!("'{}'", action.word())).join(", ");
        let is_invalid = format!(
            "coalesce(lower({action}), '') NOT IN ({actions}) OR {} OR {}",
            self.store.is_invalid_time(&time),
            self.lacks_key()
        );
        let error = Error::new(
            ErrorKind::InvalidValue,
            format!(
                "an event of {} lacks its key or its time, or has another action than {actions}",
                self.days
            ),
            format!("correct or remove it in {}", self.name(Layer::Incr)),
        );
        Step::FailIfAny(format!("SELECT 1 {} AND ({is_invalid})", self.of_days(Layer::Incr)), error)
    }

    fn comparable(&self, prefix: &str, field: &Field) -> String {
        self.store.comparable(&format!("{prefix}{}", self.job_table.column(field)), field.stored)
    }
}
