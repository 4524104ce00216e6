//! Grows the stack for deep recursion. A chain of thousands of `OR`s or `UNION`s is a tree of that depth.

/// The bytes needed for the frames between two calls of [`Stack::ensure`], even in a debug build.
const BASE: usize = 256 << 10;
/// The bytes reserved per token. Dropping, cloning and comparing a tree recurse unchecked, at most one level per token.
const PER_TOKEN: usize = 2 << 10;
const LARGEST_RESERVE: usize = 512 << 20;

#[derive(Clone, Copy)]
pub(super) struct Stack {
    reserve: usize,
}

impl Stack {
    pub fn for_tokens(count: usize) -> Self {
        Self { reserve: (BASE + count * PER_TOKEN).min(LARGEST_RESERVE) }
    }

    /// Runs `work`, on a new stack if this one is nearly full. Untouched pages use no memory.
    pub fn ensure<R>(self, work: impl FnOnce() -> R) -> R {
        stacker::maybe_grow(self.reserve, 4 * self.reserve, work)
    }
}
