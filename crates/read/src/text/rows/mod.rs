//! Leaves out a dump's rows while it is being read, so that only its DDL is ever in memory.

mod batch;
mod gauge;
mod stripper;

use std::io::{self, Read};

use ddlplan_text::{Encoding, utf16_to_utf8};
use rustc_hash::FxHashSet;

use self::gauge::Gauge;
use self::stripper::RowStripper;
use crate::session::ExternalNames;
use crate::{Session, Syntax};

const WINDOW_BYTES: usize = 1 << 20;

/// A script that reads as `input` does, with the same line numbers, and lacks most of its rows. Whatever is in doubt
/// is kept, and so is any fault, for the reader to report. UTF-16 becomes UTF-8; a code page stays as it is.
pub fn without_rows(
    input: impl Read,
    syntax: &dyn Syntax,
    encoding: Option<Encoding>,
) -> io::Result<Vec<u8>> {
    let mut input = utf16_to_utf8(input)?;
    let nothing = FxHashSet::default();
    let session = Session::new(syntax, syntax.empty_schema(), ExternalNames::Listed(&nothing));
    let mut stripper = RowStripper::new(session, encoding);
    let (mut pending, mut gauge) = (Vec::new(), Gauge::default());
    // How much of `pending` the gauge has seen, and how much of it the sieve could not settle.
    let (mut gauged, mut unsettled) = (0, 0);
    loop {
        let arrived = pending.len();
        if input.by_ref().take(WINDOW_BYTES as u64).read_to_end(&mut pending)? == 0 {
            return Ok(stripper.finish(pending));
        }
        let Some(last_break) = memchr::memrchr(b'\n', &pending[arrived..]) else { continue };
        let whole_lines = arrived + last_break + 1;
        gauge.add(&pending[gauged..whole_lines]);
        gauged = whole_lines;
        // Doubling keeps the work linear in a statement that is longer than the window.
        if gauge.promises_rows() && whole_lines >= 2 * unsettled {
            let half_line = pending.len() - whole_lines;
            stripper.pass(&mut pending, whole_lines);
            gauged = pending.len() - half_line;
            unsettled = gauged;
            gauge.restart();
        }
    }
}
