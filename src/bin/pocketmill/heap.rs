//! Readies glibc's heap for a short run, in which fresh pages of memory would take a tenth of the time.

const HUGE_PAGE: usize = 2 << 20;
/// More than a small plan needs.
const ROOM: usize = 4 * HUGE_PAGE;

/// Only the speed depends on this, and on what glibc and the kernel make of it.
pub fn prepare() {
    // Once glibc has been given back a large block, it takes smaller ones from its heap and reuses them when freed.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 * ROOM)));
    let mut block = Vec::<u8>::with_capacity(HUGE_PAGE + ROOM);
    let lead = block.as_ptr().addr().next_multiple_of(HUGE_PAGE) - block.as_ptr().addr();
    // SAFETY: the range lies within the block, and this advice changes no byte of it.
    unsafe { libc::madvise(block.as_mut_ptr().add(lead).cast(), ROOM, libc::MADV_HUGEPAGE) };
    // The lead stays taken and untouched, so that the next allocations fall on the huge pages.
    block.shrink_to(lead);
    std::hint::black_box(block.leak());
}
