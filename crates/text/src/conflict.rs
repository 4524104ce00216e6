//! The markers that a failed merge leaves in a file.

use memchr::memmem;

/// The offset of each `<<<<<<<` line that has its `=======` and `>>>>>>>` lines after it.
pub fn conflicts(text: &str) -> impl Iterator<Item = usize> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let start = marker(text, from, "<<<<<<<")?;
        from = marker(text, marker(text, start, "=======")?, ">>>>>>>")?;
        Some(start)
    })
}

/// A longer run of the same sign is somebody's ruler.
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
