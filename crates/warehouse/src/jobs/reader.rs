//! Reads a table of a live source, with each value in a lossless text form.

use std::ops::ControlFlow;

use ddlplan_deploy::driver::{Access, Connection, Row, Scheme, Url};
use ddlplan_model::{Error, ErrorExt, ErrorKind, Zone};
use jiff::ToSpan;
use jiff::civil::DateTime;

use super::{Days, connection_settings};
use crate::mirror::{Field, SourceColumn};
use crate::stored_type::StoredType;
use crate::value::parse_datetime;
use crate::{Mirror, Result};

pub struct Reader {
    session: Box<dyn Connection>,
    scheme: Scheme,
}

impl Reader {
    pub fn open(url: &str) -> Result<Self> {
        let url: Url = url.parse()?;
        let mut session = ddlplan_deploy::driver::connect(&url, connection_settings(Access::Read))?;
        match url.scheme() {
            // With `row_security` off, a policy makes the query fail instead of hiding rows, which would look deleted.
            Scheme::Postgres => session.execute(
                "SET TimeZone = 'UTC'; SET DateStyle = ISO; SET extra_float_digits = 3; SET row_security = off",
            )?,
            Scheme::MySql => session.execute("SET time_zone = '+00:00', net_write_timeout = 3600, sql_select_limit = 18446744073709551615")?,
            Scheme::Sqlite | Scheme::SqlServer => {}
        }
        Ok(Self { session, scheme: url.scheme() })
    }

    /// Returns the current time on the source's clock, which also sets the timestamps of events.
    pub fn now(&mut self) -> Result<DateTime> {
        let query = match self.scheme {
            Scheme::Postgres => "SELECT clock_timestamp()",
            Scheme::MySql => "SELECT UTC_TIMESTAMP(6)",
            Scheme::Sqlite => "SELECT strftime('%Y-%m-%d %H:%M:%f', 'now')",
            Scheme::SqlServer => "SELECT CONVERT(varchar(26), SYSUTCDATETIME(), 121)",
        };
        let printed = self.session.query(query, 1)?.concat().pop().flatten();
        printed.as_deref().and_then(parse_datetime).ok_or_else(|| {
            Error::new(
                ErrorKind::Statement,
                "the source did not return the current time",
                "check its version",
            )
        })
    }

    /// Calls `visit` for each row, with a value for each field that still exists in the source.
    pub fn read(
        &mut self,
        mirror: &Mirror,
        within: Option<(&Field, Days)>,
        mut visit: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let values: Vec<_> =
            mirror.active_fields().map(|field| self.text_expression(&field.column)).collect();
        let namespace = mirror
            .table
            .namespace
            .as_ref()
            .or(mirror.default_namespace.as_ref().filter(|_| self.scheme != Scheme::MySql));
        let name: Vec<_> =
            namespace.into_iter().chain([&mirror.table.name]).map(|part| self.quote(part)).collect();
        let condition = within.map(|(field, days)| self.condition(&field.column, days)).transpose()?;
        let query =
            format!("SELECT {} FROM {}{}", values.join(", "), name.join("."), condition.unwrap_or_default());

        let mut outcome = Ok(());
        let streamed = self.session.stream(&query, &mut |row| {
            outcome = visit(row);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        outcome?;
        streamed.map_err(|error| {
            error.prefixed("the source says: ").with_remedy(
                "if its schema has changed, record a version and alter the warehouse; then run this again",
            )
        })
    }

    /// Quotes a name. SQLite gets backticks, because it reads a double-quoted name as a string if there is no such
    /// column.
    fn quote(&self, name: &str) -> String {
        match self.scheme {
            Scheme::Postgres => format!("\"{}\"", name.replace('"', "\"\"")),
            Scheme::MySql | Scheme::Sqlite => format!("`{}`", name.replace('`', "``")),
            Scheme::SqlServer => format!("[{}]", name.replace(']', "]]")),
        }
    }

    fn text_expression(&self, column: &SourceColumn) -> String {
        let name = self.quote(&column.name);
        match (self.scheme, column.content) {
            (Scheme::Postgres, StoredType::Binary) => format!("encode({name}, 'hex')"),
            // `money` would come with its currency sign.
            (Scheme::Postgres, StoredType::Decimal { .. }) => format!("{name}::numeric"),
            (Scheme::MySql, StoredType::Binary) => format!("HEX({name})"),
            // A `bit` would come as bytes, and a `float` with only six digits.
            (
                Scheme::MySql,
                StoredType::Boolean | StoredType::Integer(_) | StoredType::Decimal { scale: 0, .. },
            ) => format!("{name} + 0"),
            (Scheme::MySql, StoredType::Float) => format!("{name} + 0e0"),
            (Scheme::MySql, StoredType::Text) if is_spatial(&column.declared) => format!("ST_AsText({name})"),
            (Scheme::Sqlite, StoredType::Binary) => {
                format!("CASE WHEN {name} IS NOT NULL THEN hex({name}) END")
            }
            (Scheme::SqlServer, StoredType::Binary) => {
                format!("CONVERT(varchar(max), CONVERT(varbinary(max), {name}), 2)")
            }
            (Scheme::SqlServer, StoredType::Timestamp(Zone::With)) => {
                format!("CONVERT(varchar(40), {name}, 127)")
            }
            (Scheme::SqlServer, StoredType::Timestamp(Zone::Without)) => {
                format!("CONVERT(varchar(40), {name}, 126)")
            }
            (Scheme::SqlServer, StoredType::Decimal { whole, scale }) => {
                format!("CONVERT(decimal({}, {scale}), {name})", whole + scale)
            }
            (Scheme::SqlServer, StoredType::Text) => format!("CONVERT(nvarchar(max), {name})"),
            _ => name,
        }
    }

    fn condition(&self, column: &SourceColumn, Days { first, last }: Days) -> Result<String> {
        let (name, end) = (self.quote(&column.name), last.saturating_add(1.day()));
        match (self.scheme, column.content) {
            (Scheme::Sqlite, StoredType::Date | StoredType::Timestamp(_) | StoredType::Text) => {
                Ok(format!(" WHERE date({name}) BETWEEN '{first}' AND '{last}'"))
            }
            // SQL Server parses this date format the same way under every language setting.
            (Scheme::SqlServer, StoredType::Date | StoredType::Timestamp(_)) => Ok(format!(
                " WHERE {name} >= '{}' AND {name} < '{}'",
                first.strftime("%Y%m%d"),
                end.strftime("%Y%m%d")
            )),
            (_, StoredType::Date | StoredType::Timestamp(_)) => {
                Ok(format!(" WHERE {name} >= '{first}' AND {name} < '{end}'"))
            }
            _ => Err(Error::new(
                ErrorKind::Unsupported,
                format!("the `date-column` {} is {}", column.name, column.declared),
                "name a date or a timestamp, or remove the setting so that the table is read whole",
            )),
        }
    }
}

/// Returns whether `declared` is a spatial type, whose values MySQL would send as bytes.
fn is_spatial(declared: &str) -> bool {
    ["geom", "point", "linestring", "polygon"]
        .iter()
        .any(|part| declared.split('(').next().unwrap_or_default().to_lowercase().contains(part))
}
