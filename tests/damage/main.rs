//! Seeded property tests of the readers and writers, on damaged or unusual input.

mod bytes;
mod quoting;
mod samples;
mod words;
