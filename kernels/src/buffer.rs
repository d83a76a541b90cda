//! Allocation of result columns.

/// Below this, a column is not worth a system call.
#[cfg(target_os = "linux")]
const HUGE_FROM_BYTES: usize = 4 << 20;

/// An empty column with room for `len` values.
pub fn with_capacity(len: usize) -> Vec<f64> {
    let mut column = Vec::with_capacity(len);
    prefer_huge_pages(&mut column);
    column
}

/// A column of `len` zeros.
pub fn zeroed(len: usize) -> Vec<f64> {
    let mut column = vec![0.0; len];
    prefer_huge_pages(&mut column);
    column
}

/// Faulting in a long column 4 KiB at a time costs several times what computing it does.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(column: &mut Vec<f64>) {
    const PAGE: usize = 64 << 10;
    let bytes = column.capacity() * size_of::<f64>();
    if bytes >= HUGE_FROM_BYTES {
        let start = column.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(PAGE);
        // SAFETY: the range lies within the allocation, and the advice changes no contents.
        unsafe {
            libc::madvise(start.add(skipped).cast(), (bytes - skipped) / PAGE * PAGE, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: &mut Vec<f64>) {}
