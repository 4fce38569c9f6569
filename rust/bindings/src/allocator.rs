//! Memory on Linux. Large arrays get huge pages, as NumPy asks for them, which spare most of the
//! page faults and address translations of reading and comparing large trees.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;
const LARGE: usize = 3 << 20;
const ROOM_FOR_A_THREAD: u128 = 12 << 20;
#[cfg(target_env = "gnu")]
const BYTES_PER_ARENA: libc::rlim_t = 4_000_000_000;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

/// Whether `ulimit -v`, if it is set, leaves room to start a thread.
///
/// glibc reserves 64 MB of addresses for each thread's arena, and where it cannot, a page for each
/// allocation. Either would use up the room that the core has checked for, so under such a limit
/// threads share arenas.
pub fn make_room_for_threads() -> bool {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the pointer is to a live `rlimit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    if limit.rlim_cur == libc::RLIM_INFINITY {
        return true;
    }
    #[cfg(target_env = "gnu")]
    // SAFETY: this takes the allocator's lock, and bears only on arenas made later.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1 + (limit.rlim_cur / BYTES_PER_ARENA).min(1024) as i32)
    };
    triquart::memory::require(ROOM_FOR_A_THREAD, "a thread").is_ok()
}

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
