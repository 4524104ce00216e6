//! Opens a connection, sends batches and reads their results.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::Arc;

use ddlplan_model::{Error, ErrorKind};
use futures_util::TryStreamExt;
use futures_util::future::{Either, select};
use tiberius::error::Error as DriverError;
use tokio::net::TcpStream;
use tokio::runtime::{self, Runtime};
use tokio::sync::Notify;
use tokio_util::compat::{Compat, TokioAsyncWriteCompatExt};

use super::address::Address;
use super::errors;
use super::values::printed;
use crate::Result;
use crate::driver::Row;
use crate::driver::connection::first_rows;
use crate::driver::record::Record;

type DriverClient = tiberius::Client<Compat<TcpStream>>;

pub struct Client {
    /// The driver's connection, or `None` once it has broken.
    client: Option<DriverClient>,
    runtime: Runtime,
    hang_up: Arc<Notify>,
}

impl Client {
    pub fn open(address: &Address) -> Result<Self> {
        let failure = |error: DriverError| errors::of_connecting(error, address);
        let runtime = runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| failure(error.into()))?;
        let login = async {
            let outcome = tokio::time::timeout(address.timeout, log_in(address)).await;
            outcome.map_or(Ok(None), |outcome| outcome.map(Some))
        };
        match finish(&runtime, login) {
            Ok(Some(client)) => Ok(Self { client: Some(client), runtime, hang_up: Arc::default() }),
            outcome => {
                // Dropping the runtime would wait for a DNS look-up that is stuck.
                runtime.shutdown_background();
                Err(outcome.err().map_or_else(|| errors::timed_out(address), failure))
            }
        }
    }

    /// Returns a signal that closes the connection if a batch is running. The driver has no other way to cancel one.
    pub fn hang_up(&self) -> Arc<Notify> {
        Arc::clone(&self.hang_up)
    }

    pub fn rows(&mut self, sql: &str, limit: usize) -> Result<Vec<Row>> {
        first_rows(limit, |visit| self.stream(sql, visit))
    }

    /// Calls `visit` with each row until it breaks. The protocol cannot skip the rest, so they are read and discarded.
    pub fn stream(&mut self, sql: &str, visit: &mut dyn FnMut(Row) -> ControlFlow<()>) -> Result<()> {
        let mut is_wanted = true;
        self.for_each_row(sql, |row| {
            is_wanted = is_wanted && visit(row.into_iter().map(printed).collect()).is_continue()
        })
    }

    pub fn value(&mut self, sql: &str) -> Result<String> {
        let value = self.rows(sql, 1)?.into_iter().flatten().flatten().next();
        value.ok_or_else(|| {
            Error::new(
                ErrorKind::Statement,
                format!("the server gave nothing for {sql}"),
                "check this user's rights",
            )
        })
    }

    pub fn records(&mut self, sql: &str) -> Result<Vec<Record>> {
        let (mut records, mut header) = (Vec::new(), None);
        self.for_each_row(sql, |row| {
            let names = || row.columns().iter().map(|column| column.name().to_owned()).collect();
            let header = Arc::clone(header.get_or_insert_with(names));
            records.push(Record::new(header, row.into_iter().map(printed).collect()));
        })?;
        Ok(records)
    }

    /// Sends a plain batch, since a `SET` or a transaction would not outlast a call of `sp_executesql`. All results
    /// are read, since an error may come at their end.
    fn for_each_row(&mut self, sql: &str, mut visit: impl FnMut(tiberius::Row)) -> Result<()> {
        let client =
            self.client.as_mut().ok_or_else(|| errors::disconnected("an earlier statement lost it"))?;
        let batch = async {
            let mut rows = client.simple_query(sql).await?.into_row_stream();
            while let Some(row) = rows.try_next().await? {
                visit(row);
            }
            Ok(())
        };
        let until_cancelled = async {
            match select(pin!(batch), pin!(self.hang_up.notified())).await {
                Either::Left((outcome, _)) => outcome,
                Either::Right(_) => {
                    Err(DriverError::Protocol("it was closed to cancel the statement".into()))
                }
            }
        };
        let outcome = finish(&self.runtime, until_cancelled).map_err(errors::of_statement);
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::ConnectionLost) {
            self.client = None;
        }
        outcome
    }
}

/// Runs `work`, and turns a panic into an error. The driver panics on a `sql_variant` or a server without TLS, for
/// example.
fn finish<T>(runtime: &Runtime, work: impl Future<Output = tiberius::Result<T>>) -> tiberius::Result<T> {
    catch_unwind(AssertUnwindSafe(|| runtime.block_on(work)))
        .unwrap_or_else(|_| Err(DriverError::Protocol("the driver cannot read the server's answer".into())))
}

/// Logs in, following the redirect by which Azure's gateway names the server that has the database.
async fn log_in(address: &Address) -> tiberius::Result<DriverClient> {
    match log_in_directly(address).await {
        Err(DriverError::Routing { host, port }) => {
            let mut routed = address.clone();
            (routed.host, routed.port) = (host, port);
            log_in_directly(&routed).await
        }
        outcome => outcome,
    }
}

async fn log_in_directly(address: &Address) -> tiberius::Result<DriverClient> {
    let stream = TcpStream::connect((address.host.as_str(), address.port)).await?;
    stream.set_nodelay(true)?;
    DriverClient::connect(address.config(), stream.compat_write()).await
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_silent_server_and_a_closed_port_are_told_apart() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("mssql://me:secret@{}/shop", listener.local_addr().unwrap()).parse().unwrap();
        let failure = |timeout| Client::open(&Address::new(&url, timeout, |_| None).unwrap()).err().unwrap();
        assert!(
            failure(Duration::from_millis(100)).diagnostic().message().contains("no answer within 100ms")
        );
        drop(listener);
        let closed = format!("{:?}", failure(Duration::from_secs(30)));
        assert!(closed.contains("refused") && !closed.contains("secret"), "{closed}");
    }
}
