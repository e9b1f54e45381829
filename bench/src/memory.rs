//! Counts the heap's bytes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counter;

#[global_allocator]
static COUNTER: Counter = Counter;

fn count(layout: Layout) {
    PEAK.fetch_max(HELD.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
}

// SAFETY: every call is passed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// The bytes that Rust code holds.
pub fn held() -> usize {
    HELD.load(Relaxed)
}

/// The most bytes that `work` held at once.
pub fn peak(work: impl FnOnce()) -> usize {
    let before = held();
    PEAK.store(before, Relaxed);
    work();
    PEAK.load(Relaxed) - before
}

/// The bytes that code in any language holds, if the C library tells.
pub fn held_by_malloc() -> Option<usize> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        #[repr(C)]
        struct Mallinfo2([usize; 10]);
        const MAPPED: usize = 4;
        const IN_USE: usize = 7;
        // SAFETY: this is glibc's declaration. It is looked up at run time because glibc before 2.33 lacks it.
        let info =
            unsafe { libloading::os::unix::Library::this().get::<extern "C" fn() -> Mallinfo2>(b"mallinfo2") }.ok()?();
        Some(info.0[MAPPED] + info.0[IN_USE])
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    None
}

/// The bytes of this process's own pages that are in memory, if the system tells.
pub fn resident() -> Option<usize> {
    // Freed pages go back first, or what is made next would take them unseen.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        unsafe extern "C" {
            safe fn malloc_trim(spared_bytes: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
    status_bytes(std::process::id(), "RssAnon:")
}

/// The most that a process has had in memory.
pub fn peak_resident(process: u32) -> Option<usize> {
    status_bytes(process, "VmHWM:")
}

fn status_bytes(process: u32, key: &str) -> Option<usize> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(key))?;
    Some(1024 * line.split_whitespace().next()?.parse::<usize>().ok()?)
}
