//! Reading any bytes gives either a schema that equals itself, or an error with a location that can be drawn.

#![no_main]

use ddlplan_core::{DiffOptions, Schema, SqlFile, diff};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let read = || Schema::read(ddlplan_fuzz::dialect_for(input), &[SqlFile::new("input.sql", input)]);
    match (read(), read()) {
        (Ok(first), Ok(second)) => {
            assert!(diff(&first, &second, &DiffOptions::default()).unwrap().is_empty())
        }
        (Err(error), _) | (_, Err(error)) => assert!(error.to_string().starts_with("input.sql:"), "{error}"),
    }
});
