//! Memory for one thread's cost sets, which lasts for a pass.

use std::cell::OnceCell;

use bumpalo::Bump;

use crate::meters::memory;

/// The first block and the largest. Blocks this small fit in what earlier stages have freed, where
/// an arena that kept doubling would take fresh pages: 17% more memory on a million nodes.
const BLOCK_BYTES: (usize, usize) = (2 << 10, 120 << 10);

/// What the arena leaves free for everything else, and how often it looks.
const SPARE_BYTES: usize = 4 << 20;
const BLOCKS_PER_LOOK: usize = 16;

/// A block, and those after it.
#[derive(Default)]
pub(super) struct Arena {
    block: Bump,
    number: usize,
    next: OnceCell<Box<Self>>,
}

impl Arena {
    /// Moves `last` on if it is full. `None` if there is no memory.
    #[inline]
    pub fn store<'a, T>(last: &mut &'a Self, value: T) -> Option<&'a T> {
        if last.block.chunk_capacity() < size_of::<T>() {
            *last = last.grow()?;
        }
        last.block.try_alloc(value).ok().map(|value| &*value)
    }

    #[cold]
    fn grow(&self) -> Option<&Self> {
        let number = self.number + 1;
        if number.is_multiple_of(BLOCKS_PER_LOOK) && !memory::has_room(SPARE_BYTES) {
            return None;
        }
        let bytes = (2 * self.block.allocated_bytes()).clamp(BLOCK_BYTES.0, BLOCK_BYTES.1);
        let block = Bump::try_with_capacity(bytes).ok()?;
        let next = OnceCell::new();
        Some(self.next.get_or_init(|| {
            Box::new(Self {
                block,
                number,
                next,
            })
        }))
    }
}

impl Drop for Arena {
    /// With no recursion.
    fn drop(&mut self) {
        let mut next = self.next.take();
        while let Some(mut arena) = next {
            next = arena.next.take();
        }
    }
}
