//! A buffer that starts on a cache line. The allocator gives 16 bytes, and then every other wide vector lies across two lines.

use std::ops::{Deref, DerefMut, Range};

const LINE_BYTES: usize = 64;

pub struct Aligned<T> {
    items: Vec<T>,
    used: Range<usize>,
}

impl<T: Clone + Default> Aligned<T> {
    pub fn new(length: usize) -> Self {
        let spare = LINE_BYTES / size_of::<T>();
        let items = vec![T::default(); length + spare];
        let start = items.as_ptr().align_offset(LINE_BYTES).min(spare);
        Self { items, used: start..start + length }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[self.used.clone()]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[self.used.clone()]
    }
}
