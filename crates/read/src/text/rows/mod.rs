//! Strips a dump's rows while it is being read, so that only its DDL is kept in memory.

mod batch;
mod estimator;
mod stripper;

use std::io::{self, Read};

use ddlplan_text::{Encoding, utf16_to_utf8};
use rustc_hash::FxHashSet;

use self::estimator::RowEstimator;
use self::stripper::RowStripper;
use crate::session::ExternalNames;
use crate::{Session, Syntax};

const WINDOW_BYTES: usize = 1 << 20;

/// Returns `input` without most of its rows, with the same schema and line numbers. Ambiguous or invalid text is kept
/// for the reader to handle. UTF-16 is converted to UTF-8, and any other encoding is left unchanged.
pub fn without_rows(
    input: impl Read,
    syntax: &dyn Syntax,
    encoding: Option<Encoding>,
) -> io::Result<Vec<u8>> {
    let mut input = utf16_to_utf8(input)?;
    let nothing = FxHashSet::default();
    let session = Session::new(syntax, syntax.empty_schema(), ExternalNames::Listed(&nothing));
    let mut stripper = RowStripper::new(session, encoding);
    let (mut pending, mut estimator) = (Vec::new(), RowEstimator::default());
    // These count the bytes of `pending` that the estimator has seen, and that the stripper could not process yet.
    let (mut estimated, mut unprocessed) = (0, 0);
    loop {
        let arrived = pending.len();
        if input.by_ref().take(WINDOW_BYTES as u64).read_to_end(&mut pending)? == 0 {
            return Ok(stripper.finish(pending));
        }
        let Some(last_break) = memchr::memrchr(b'\n', &pending[arrived..]) else { continue };
        let whole_lines = arrived + last_break + 1;
        estimator.add(&pending[estimated..whole_lines]);
        estimated = whole_lines;
        // Doubling keeps the work linear in a statement that is longer than the window.
        if estimator.has_many_rows() && whole_lines >= 2 * unprocessed {
            let half_line = pending.len() - whole_lines;
            stripper.pass(&mut pending, whole_lines);
            estimated = pending.len() - half_line;
            unprocessed = estimated;
            estimator.restart();
        }
    }
}
