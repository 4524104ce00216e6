//! The markers that a failed merge leaves in a file.

use memchr::memmem;

/// Returns the offset of each `<<<<<<<` line that is followed by `=======` and `>>>>>>>` lines.
pub fn conflicts(text: &str) -> impl Iterator<Item = usize> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let start = marker(text, from, "<<<<<<<")?;
        from = marker(text, marker(text, start, "=======")?, ">>>>>>>")?;
        Some(start)
    })
}

/// Finds a marker at the start of a line. A longer run of the same character is decoration, not a marker.
fn marker(text: &str, from: usize, signs: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    memmem::find_iter(&bytes[from..], signs).map(|at| from + at).find(|&at| {
        matches!(bytes[..at].last(), None | Some(b'\n'))
            && matches!(bytes.get(at + signs.len()), None | Some(b' ' | b'\n'))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_conflict_counts() {
        let conflict = "<<<<<<< HEAD\na\n=======\nb\n>>>>>>> topic\n";
        assert_eq!(conflicts(&format!("x\n{conflict}{conflict}")).collect::<Vec<_>>(), [2, 41]);
        for text in ["Title\n=======\n", "<<<<<<<<\n========\n>>>>>>>>\n", &format!("-- {conflict}")] {
            assert_eq!(conflicts(text).next(), None, "{text}");
        }
    }
}
