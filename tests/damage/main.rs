//! Seeded properties of the readers and writers, on input that is damaged or awkward.

mod bytes;
mod quoting;
mod samples;
mod words;
