//! Cancels a session's statement, and finds the sessions that block it.

use super::address::Address;
use super::client::Client;
use crate::Result;
use crate::driver::Monitor;
use crate::driver::monitor::name_sessions;

/// The queries for the ids of the sessions that block session `{id}`. A server has only some of these tables, and
/// fills `metadata_locks` only if it is configured to.
const HOLDERS: &[&str] = &[
    "SELECT holder.processlist_id
     FROM performance_schema.metadata_locks wanted
     JOIN performance_schema.threads waiter ON waiter.thread_id = wanted.owner_thread_id
     JOIN performance_schema.metadata_locks held ON held.object_type = wanted.object_type
         AND held.object_schema <=> wanted.object_schema AND held.object_name <=> wanted.object_name
     JOIN performance_schema.threads holder ON holder.thread_id = held.owner_thread_id
     WHERE waiter.processlist_id = {id} AND wanted.lock_status = 'PENDING' AND held.lock_status = 'GRANTED'",
    "SELECT holder.trx_mysql_thread_id
     FROM performance_schema.data_lock_waits
     JOIN information_schema.innodb_trx waiter ON waiter.trx_id = requesting_engine_transaction_id
     JOIN information_schema.innodb_trx holder ON holder.trx_id = blocking_engine_transaction_id
     WHERE waiter.trx_mysql_thread_id = {id}",
    "SELECT holder.trx_mysql_thread_id
     FROM information_schema.innodb_lock_waits
     JOIN information_schema.innodb_trx waiter ON waiter.trx_id = requesting_trx_id
     JOIN information_schema.innodb_trx holder ON holder.trx_id = blocking_trx_id
     WHERE waiter.trx_mysql_thread_id = {id}",
];

/// The fallback query for possible blockers: the sessions on the same database that have a transaction open or a
/// statement running.
const SUSPECTS: &str = "
    SELECT other.id
    FROM information_schema.processlist waiter
    JOIN information_schema.processlist other ON other.db = waiter.db AND other.id <> CONNECTION_ID()
    WHERE waiter.id = {id}
        AND (waiter.state LIKE 'Waiting for%lock' OR waiter.id IN
            (SELECT trx_mysql_thread_id FROM information_schema.innodb_trx WHERE trx_state = 'LOCK WAIT'))
        AND COALESCE(other.state, '') NOT LIKE 'Waiting for%lock'
        AND (other.command <> 'Sleep' OR other.id IN (SELECT trx_mysql_thread_id FROM information_schema.innodb_trx))";

/// The query that describes sessions. It omits the text of their statements, which may hold a password.
const DESCRIPTION: &str = "
    SELECT CONCAT('connection ', id, ' (user ', user, ', from ', host, ', ',
        IF(command = 'Sleep', 'idle', 'in a statement'), ' for ', time, ' s)')
    FROM information_schema.processlist WHERE id <> {id} AND id IN ({sessions}) ORDER BY time DESC LIMIT 3";

pub struct SessionMonitor {
    address: Address,
    id: u64,
    observer: Option<Client>,
}

impl SessionMonitor {
    pub fn new(address: Address, id: u64) -> Self {
        Self { address, id, observer: None }
    }

    fn observer(&mut self) -> Result<&mut Client> {
        Ok(match &mut self.observer {
            Some(observer) => observer,
            none => none.insert(Client::open(&self.address)?),
        })
    }
}

impl Monitor for SessionMonitor {
    fn cancel(&mut self) -> Result<()> {
        let kill = format!("KILL QUERY {}", self.id);
        self.observer()?.execute(&kill)
    }

    fn lock_holder(&mut self) -> Result<Option<String>> {
        let (id, observer) = (self.id.to_string(), self.observer()?);
        let mut describe = |introduction, sessions| {
            let sql = DESCRIPTION.replace("{sessions}", sessions).replace("{id}", &id);
            name_sessions(introduction, observer.rows(&sql, usize::MAX).ok()?)
        };
        let known = HOLDERS.iter().find_map(|holders| describe("it was blocked by", holders));
        Ok(known.or_else(|| describe("the server does not show the holder, which may be", SUSPECTS)))
    }
}
