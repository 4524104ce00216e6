//! Cancels a session's statement, and finds the sessions that block it.

use postgres::{CancelToken, Client};

use super::connect::open_client;
use super::failure;
use super::session::rows;
use super::target::Target;
use crate::Result;
use crate::driver::Monitor;
use crate::driver::monitor::name_sessions;

/// The query that describes blocking sessions. It omits the text of their statements, which may hold a password. A
/// prepared transaction has the process id 0.
const BLOCKERS: &str = "
    SELECT CASE pid WHEN 0 THEN 'a prepared transaction' ELSE format('process %s (%s)', pid, concat_ws(', ',
        'user ' || usename, nullif(application_name, ''), nullif(backend_type, 'client backend'),
        'from ' || host(client_addr), state,
        'open for ' || floor(extract(epoch FROM clock_timestamp() - xact_start)) || ' s')) END
    FROM (SELECT DISTINCT unnest(pg_blocking_pids({backend})) AS pid) AS blocker
    LEFT JOIN pg_stat_activity USING (pid)
    ORDER BY xact_start LIMIT 3";

pub struct SessionMonitor {
    target: Target,
    token: CancelToken,
    backend: u32,
    observer: Option<Client>,
}

impl SessionMonitor {
    pub fn new(target: Target, token: CancelToken, backend: u32) -> Self {
        Self { target, token, backend, observer: None }
    }
}

impl Monitor for SessionMonitor {
    fn cancel(&mut self) -> Result<()> {
        self.token.cancel_query(self.target.tls.connector()?).map_err(failure::of_statement)
    }

    fn lock_holder(&mut self) -> Result<Option<String>> {
        let observer = match &mut self.observer {
            Some(observer) => observer,
            none => none.insert(open_client(&self.target)?),
        };
        let blockers = rows(observer, &BLOCKERS.replace("{backend}", &self.backend.to_string()))?;
        Ok(name_sessions("it was blocked by", blockers))
    }
}
