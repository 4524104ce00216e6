//! Interrupts a statement, and finds the processes that have the database locked.

use std::path::{Path, PathBuf};

use rusqlite::InterruptHandle;

use crate::Result;
use crate::driver::Monitor;

pub struct SessionMonitor {
    pub handle: InterruptHandle,
    pub file: Option<PathBuf>,
}

impl Monitor for SessionMonitor {
    fn cancel(&mut self) -> Result<()> {
        self.handle.interrupt();
        Ok(())
    }

    fn lock_holder(&mut self) -> Result<Option<String>> {
        Ok(self.file.as_deref().and_then(other_processes))
    }
}

/// Names the other processes that lock the file. SQLite does not know them, but Linux lists locks by process and inode.
#[cfg(target_os = "linux")]
fn other_processes(database: &Path) -> Option<String> {
    use std::collections::BTreeSet;
    use std::fs;
    use std::os::unix::fs::MetadataExt;

    let inode = format!(":{}", fs::metadata(database).ok()?.ino());
    let process = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "POSIX", _, _, process, file, ..] if file.ends_with(&inode) => process.parse::<u32>().ok(),
        _ => None,
    };
    let processes: BTreeSet<_> =
        fs::read_to_string("/proc/locks").ok()?.lines().filter_map(process).collect();
    let describe = |process: u32| {
        let program = fs::read_to_string(format!("/proc/{process}/comm")).unwrap_or_default();
        vec![Some(format!("process {process} ({})", program.trim()))]
    };
    let others = processes.into_iter().filter(|process| *process != std::process::id()).take(3);
    crate::driver::monitor::name_sessions("a lock on the file was held by", others.map(describe).collect())
}

#[cfg(not(target_os = "linux"))]
fn other_processes(_: &Path) -> Option<String> {
    None
}
