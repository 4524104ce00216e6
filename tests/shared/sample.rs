//! Chooses the cases that a thinned-out run sends to an engine.

use std::env;

/// Returns whether the case at `position` runs: one in every `DDLPLAN_TEST_STRIDE`, shifted by `DDLPLAN_TEST_OFFSET`.
pub fn is_sampled(position: usize) -> bool {
    let number = |name| env::var(name).ok().and_then(|text| text.parse::<usize>().ok());
    let stride = number("DDLPLAN_TEST_STRIDE").unwrap_or(1).max(1);
    position % stride == number("DDLPLAN_TEST_OFFSET").unwrap_or(0) % stride
}
