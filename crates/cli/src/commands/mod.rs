//! One module for each command: its arguments, and what it does with them.

pub mod apply;
pub mod create;
pub mod diagram;
pub mod diff;
pub mod generate;
pub mod init;
pub mod inspect;
#[cfg(feature = "warehouse")]
pub mod jobs;
pub mod migration;
pub mod review;
pub mod shell;
pub mod verify;
pub mod version;
