//! Opens a connection, sends queries and reads their results.

use std::ops::ControlFlow;
use std::sync::{Arc, mpsc};
use std::thread;

use ddlplan_model::{Error, ErrorKind};
use mysql::prelude::Queryable;
use mysql::{Conn, DriverError, Value};

use super::address::{Address, SslMode};
use super::server::Server;
use super::{errors, text};
use crate::Result;
use crate::driver::Row;
use crate::driver::connection::first_rows;
use crate::driver::record::Record;

pub struct Client(Conn);

impl Client {
    /// Connects on another thread, which is abandoned after the time-out. The driver only has a time-out on every
    /// read, which would also cut off long statements.
    pub fn open(address: &Address) -> Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let own_address = address.clone();
        thread::Builder::new()
            .spawn(move || drop(sender.send(log_in(&own_address))))
            .map_err(|error| errors::of_connecting(error.into(), address))?;
        let outcome = receiver.recv_timeout(address.timeout).map_err(|_| errors::timed_out(address))?;
        outcome.map(Self).map_err(|error| errors::of_connecting(error, address))
    }

    pub fn execute(&mut self, sql: &str) -> Result<()> {
        self.for_each_row(sql, |_, _| {})
    }

    pub fn rows(&mut self, sql: &str, limit: usize) -> Result<Vec<Row>> {
        first_rows(limit, |visit| self.stream(sql, visit))
    }

    /// Calls `visit` with each row until it breaks. The protocol cannot skip the rest, so they are read and discarded.
    pub fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        let mut is_wanted = true;
        self.for_each_row(sql, |_, row| {
            is_wanted = is_wanted && visit(values(row, text::lossy)).is_continue()
        })
    }

    pub fn records(&mut self, sql: &str) -> Result<Vec<Record>> {
        let (mut records, mut header) = (Vec::new(), None);
        self.for_each_row(sql, |_, row| {
            let header = header.get_or_insert_with(|| header_of(&row));
            records.push(Record::new(Arc::clone(header), values(row, text::lossy)));
        })?;
        Ok(records)
    }

    pub fn record(&mut self, sql: &str) -> Result<Record> {
        let missing = || {
            Error::new(
                ErrorKind::NotFound,
                "the server's catalog lacks this database",
                "check that it still exists",
            )
        };
        self.records(sql)?.pop().ok_or_else(missing)
    }

    /// Returns the row or the error of each `SHOW CREATE`. They are sent as one query, unless one fails or they
    /// exceed the server's packet size.
    pub fn definitions(&mut self, statements: &[String], server: Server) -> Result<Vec<Result<Record>>> {
        let packet = self.record("SELECT @@max_allowed_packet AS bytes")?.text("bytes").parse().unwrap_or(0);
        let mut answers = Vec::with_capacity(statements.len());
        while answers.len() < statements.len() {
            let batch = fitting(&statements[answers.len()..], packet / 2);
            let start = answers.len();
            let outcome = self.for_each_row(&server.as_one_query(batch), |position, row| {
                if start + position == answers.len() && position < batch.len() {
                    answers.push(Ok(Record::new(header_of(&row), values(row, text::with_binary_as_hex))));
                }
            });
            match outcome {
                Err(error) if error.kind() == ErrorKind::ConnectionLost => return Err(error),
                _ if answers.len() == start + batch.len() => {}
                Err(error) => answers.push(Err(error)),
                Ok(()) => answers.push(Err(Error::new(
                    ErrorKind::Statement,
                    "the server gave no definition",
                    "check the object",
                ))),
            }
        }
        Ok(answers)
    }

    /// Visits each row with the position of its result. An error may come in any result, as from a `CALL`.
    fn for_each_row(&mut self, sql: &str, mut visit: impl FnMut(usize, mysql::Row)) -> Result<()> {
        let mut results = self.0.query_iter(sql).map_err(errors::of_statement)?;
        let mut position = 0;
        while let Some(rows) = results.iter() {
            for row in rows {
                visit(position, row.map_err(errors::of_statement)?);
            }
            position += 1;
        }
        Ok(())
    }
}

/// Returns as many of the first `statements` as fit in `room` bytes, and at least one.
fn fitting(statements: &[String], mut room: usize) -> &[String] {
    let fits = |statement: &&String| room.checked_sub(statement.len()).inspect(|left| room = *left).is_some();
    &statements[..statements.iter().take_while(fits).count().max(1)]
}

fn log_in(address: &Address) -> mysql::Result<Conn> {
    let plain = || Conn::new(address.options.clone());
    if address.ssl_mode == SslMode::Disabled {
        return plain();
    }
    match Conn::new(address.options.clone().ssl_opts(address.ssl.clone())) {
        Err(error) if address.ssl_mode == SslMode::Preferred && lacks_usable_tls(&error) => plain(),
        outcome => outcome,
    }
}

/// Returns whether TLS is unavailable. An old server may offer only versions that rustls lacks, which aborts the
/// handshake.
fn lacks_usable_tls(error: &mysql::Error) -> bool {
    use mysql::Error::{CodecError, DriverError as Driver, IoError};
    matches!(error, Driver(DriverError::TlsNotSupported) | IoError(_) | CodecError(_))
}

fn header_of(row: &mysql::Row) -> Arc<[String]> {
    row.columns_ref().iter().map(|column| column.name_str().into_owned()).collect()
}

/// Decodes a row. In the text protocol, each value is null or bytes.
fn values(row: mysql::Row, decode: fn(Vec<u8>) -> String) -> Row {
    let text = |value| match value {
        Some(Value::Bytes(bytes)) => Some(decode(bytes)),
        _ => None,
    };
    row.unwrap_raw().into_iter().map(text).collect()
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_silent_server_and_a_closed_port_are_told_apart() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("mysql://me:secret@{}/shop", listener.local_addr().unwrap()).parse().unwrap();
        let failure = |timeout| Client::open(&Address::new(&url, timeout, |_| None).unwrap()).err().unwrap();
        assert!(
            failure(Duration::from_millis(100)).diagnostic().message().contains("no answer within 100ms")
        );
        drop(listener);
        let closed = format!("{:?}", failure(Duration::from_secs(30)));
        assert!(closed.contains("refused") && !closed.contains("secret"), "{closed}");
    }
}
