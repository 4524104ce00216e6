//! The log that `--verbose` writes to stderr.

use std::sync::LazyLock;
use std::time::Instant;

use log::{LevelFilter, Log, Metadata, Record};

use crate::console;

struct Logger {
    start: Instant,
}

pub fn install() {
    static LOGGER: LazyLock<Logger> = LazyLock::new(|| Logger { start: Instant::now() });
    if log::set_logger(&*LOGGER).is_ok() {
        log::set_max_level(LevelFilter::Debug);
    }
}

impl Log for Logger {
    /// The drivers' own logs are left out, since they hold values from rows.
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("ddlplan")
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            console::progress(format_args!(
                "debug: [{:.3} s] {}",
                self.start.elapsed().as_secs_f64(),
                record.args()
            ));
        }
    }

    fn flush(&self) {}
}
