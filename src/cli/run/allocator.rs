//! Keeps glibc's allocator from holding much more memory than the program uses. Other systems need
//! nothing. Only the executable does this, since a library leaves its host's allocator alone.

/// Hands each large block back to the system as soon as it is freed.
///
/// glibc would keep blocks of up to 32 MB for later, which raises the peak of a colour megapixel from
/// 125 MB to 193. Fresh blocks cost page faults, so this is for runs whose memory is short.
pub fn return_freed_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    set(libc::M_MMAP_THRESHOLD, 1 << 18);
}

/// Under `ulimit -v`, lets all threads share one heap. Each would otherwise reserve 64 MB of address
/// space whenever it first allocates, which no estimate can foresee.
pub fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if crate::memory::has_limited_address_space() {
        set(libc::M_ARENA_MAX, 1);
        return_freed_blocks();
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn set(parameter: libc::c_int, value: libc::c_int) {
    // SAFETY: `mallopt` takes two plain numbers, holds the allocator's lock while it stores one, and
    // changes no block that is in use.
    unsafe { libc::mallopt(parameter, value) };
}
