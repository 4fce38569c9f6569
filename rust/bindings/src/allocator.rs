//! Huge pages for large arrays, as NumPy asks for them. They spare most of the page faults
//! and address translations of reading and comparing large trees.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;
const LARGE: usize = 3 << 20;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

fn advise(memory: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !memory.is_null() {
        // From the start of the page, so that the mapping stays in one piece and can be moved.
        let offset = memory.addr() % 4096;
        // SAFETY: this advice changes no content and no permission, and may fail harmlessly.
        unsafe {
            libc::madvise(memory.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE)
        };
    }
    memory
}

// SAFETY: every call goes to `System` with its arguments unchanged.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are those of `System`.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        advise(unsafe { System.realloc(memory, layout, size) }, size)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        if layout.size() >= LARGE {
            // The C library would keep the pages, in an arena that other threads do not use.
            let skipped = memory.align_offset(HUGE_PAGE);
            let length = (layout.size() - skipped) / HUGE_PAGE * HUGE_PAGE;
            // SAFETY: the range lies inside the block, whose content is no longer needed.
            unsafe { libc::madvise(memory.add(skipped).cast(), length, libc::MADV_DONTNEED) };
        }
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
