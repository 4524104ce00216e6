//! Cancels a session's statement, and finds the session that blocks it.

use std::sync::Arc;

use tokio::sync::Notify;

use super::address::Address;
use super::client::Client;
use crate::Result;
use crate::driver::Monitor;
use crate::driver::monitor::name_sessions;

const BLOCKER: &str = "
    SELECT CONCAT(N'session ', blocking_session_id, N' (login ' + login_name + N', from ' + host_name + N')')
    FROM sys.dm_exec_requests AS waiter
    LEFT JOIN sys.dm_exec_sessions AS holder ON holder.session_id = blocking_session_id
    WHERE waiter.session_id = {id} AND blocking_session_id > 0";

pub struct SessionMonitor {
    address: Address,
    id: u32,
    hang_up: Arc<Notify>,
    observer: Option<Client>,
}

impl SessionMonitor {
    pub fn new(address: Address, id: u32, hang_up: Arc<Notify>) -> Self {
        Self { address, id, hang_up, observer: None }
    }
}

impl Monitor for SessionMonitor {
    /// Closes the connection, which makes the server roll back what the session was doing.
    fn cancel(&mut self) -> Result<()> {
        self.hang_up.notify_waiters();
        Ok(())
    }

    fn lock_holder(&mut self) -> Result<Option<String>> {
        let observer = match &mut self.observer {
            Some(observer) => observer,
            none => none.insert(Client::open(&self.address)?),
        };
        let blocker = observer.rows(&BLOCKER.replace("{id}", &self.id.to_string()), 1)?;
        Ok(name_sessions("it was blocked by", blocker))
    }
}
