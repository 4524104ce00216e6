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

pub struct Subject<'a> {
    pub mirror: &'a Mirror,
    pub settings: &'a Settings,
    /// `None` if the project no longer lists it.
    pub source: Option<&'a DataSource>,
    pub date_field: Option<&'a Field>,
    layout: &'a Layout,
    key: Vec<&'a Field>,
}

impl<'a> Subject<'a> {
    pub fn new(jobs: &Jobs<'a>, mirror: &'a Mirror) -> Result<Self> {
        let (source, unset) = (jobs.project.config().sources.get(&mirror.source), Tracking::default());
        let tracking = source.and_then(|own| mirror.tracking(&own.tables)).unwrap_or(&unset);
        let date_field =
            tracking.date_column.as_ref().map(|name| mirror.fed_by(name, "date-column")).transpose()?;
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

    /// Those of the source, each after `prefix`.
    pub fn columns(&self, prefix: &str) -> Vec<String> {
        self.mirror.fields.iter().map(|field| format!("{prefix}{}", self.column(field))).collect()
    }

    pub fn keyed<'s>(&'s self, store: &'s dyn Store, days: Days) -> Result<Keyed<'s>> {
        if self.key.is_empty() {
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                "the table has no key, so its rows cannot be told apart",
                format!("set `key = [\"COLUMN\", …]` under {}", self.mirror.heading()),
            ));
        }
        Ok(Keyed { subject: self, store, days })
    }
}

/// Words the queries that need a key. Those that rank rows give each key in its comparable form.
#[derive(Clone, Copy)]
pub struct Keyed<'a> {
    pub subject: &'a Subject<'a>,
    pub store: &'a dyn Store,
    pub days: Days,
}

impl Keyed<'_> {
    pub fn name(&self, layer: Layer) -> String {
        self.store.name(&self.subject.table(layer))
    }

    pub fn key_fields(&self) -> &[&Field] {
        &self.subject.key
    }

    pub fn key_columns(&self) -> Vec<String> {
        self.subject.key.iter().map(|field| self.subject.column(field)).collect()
    }

    /// Of a table that a pipeline or a source has written.
    pub fn key_values(&self) -> String {
        self.subject.key.iter().map(|field| self.comparable("", field)).collect::<Vec<_>>().join(", ")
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

    /// `FROM` and `WHERE`, for the rows of the job's days.
    pub fn of_days(&self, layer: Layer) -> String {
        format!("FROM {} WHERE {}", self.name(layer), self.in_days(&self.subject.audit(Audit::Day)))
    }

    /// For each key among the events that meet `condition`, the latest: its `ddlplan_time`, its `ddlplan_action` and its columns.
    pub fn latest_events(&self, condition: &str) -> String {
        let action = format!("lower({})", self.subject.audit(Audit::Action));
        // Should the sequence not settle it, a delete comes first in the alphabet.
        let order = format!(", {} DESC, {action}", self.subject.audit(Audit::Sequence));
        self.latest(Layer::Incr, &format!("{action} AS ddlplan_action"), &order, condition)
    }

    /// The same for the rows read from the source, with `ddlplan_day`.
    pub fn latest_reads(&self, condition: &str) -> String {
        self.latest(
            Layer::Recon,
            &format!("{} AS ddlplan_day", self.subject.audit(Audit::Day)),
            "",
            condition,
        )
    }

    fn latest(&self, layer: Layer, more: &str, order: &str, condition: &str) -> String {
        let Self { subject, store, .. } = self;
        let value = |field: &Field| match subject.key.iter().any(|own| own.name == field.name) {
            true => format!("{} AS {}", self.comparable("", field), subject.column(field)),
            false => subject.column(field),
        };
        let values: Vec<_> = subject.mirror.fields.iter().map(value).collect();
        let time = store.comparable(&subject.audit(Audit::SourcedAt), Audit::SourcedAt.stored());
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

    /// The names of those of `fields` in which two rows differ, each after a space.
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

    /// An event that cannot be placed must not be passed over, nor be taken for an update.
    pub fn expect_sound_events(&self) -> Step {
        let [action, time] = [Audit::Action, Audit::SourcedAt].map(|audit| self.subject.audit(audit));
        let actions = Action::ALL.map(|own| format!("'{}'", own.word())).join(", ");
        let faults = format!(
            "coalesce(lower({action}), '') NOT IN ({actions}) OR {} OR {}",
            self.store.is_no_time(&time),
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
        Step::Refuse(format!("SELECT 1 {} AND ({faults})", self.of_days(Layer::Incr)), error)
    }

    fn comparable(&self, prefix: &str, field: &Field) -> String {
        self.store.comparable(&format!("{prefix}{}", self.subject.column(field)), field.stored)
    }
}
