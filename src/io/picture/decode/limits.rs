//! What is refused from a header alone.

use crate::io::reason::{Parsed, damaged, out_of_memory, reserve};
use crate::memory::available_memory;

pub const MAX_PIXELS: usize = 250_000_000;
/// Deflate codes a run of 258 bytes in two bits at best.
pub const DEFLATE_RATIO: u64 = 1032;
/// A page costs memory and time however few pixels it has.
const MAX_PAGES: usize = 100_000;
/// Headers and their extensions. The largest in use, those of electron microscopes, have a few MB.
pub const MAX_METADATA_BYTES: u64 = 64_000_000;

pub fn check_size(shapes: &[[usize; 3]]) -> Parsed<()> {
    if shapes.is_empty() || shapes.iter().any(|shape| shape.contains(&0)) {
        return Err("the picture is empty; give one with at least one pixel".into());
    }
    let pixels: f64 = shapes
        .iter()
        .map(|&[height, width, _]| height as f64 * width as f64)
        .sum();
    if pixels > MAX_PIXELS as f64 {
        let (found, limit) = ((pixels / 1e6).ceil(), MAX_PIXELS / 1_000_000);
        return Err(format!(
            "it has {found} megapixels and the limit is {limit}; crop or split it"
        ));
    }
    Ok(())
}

/// Refuses a header that promises more than `stored` bytes can give at the codec's best `ratio`.
pub fn check_expansion(stored: u64, ratio: u64, expanded: usize) -> Parsed<()> {
    if expanded as u64 > stored.saturating_mul(ratio) {
        return Err(damaged(format!(
            "{stored} bytes cannot hold {expanded} bytes of pixels"
        )));
    }
    Ok(())
}

pub fn check_page_count(pages: usize) -> Parsed<()> {
    if pages > MAX_PAGES {
        return Err(format!("it has more than {MAX_PAGES} pages; split it"));
    }
    Ok(())
}

pub fn check_metadata(bytes: u64) -> Parsed<()> {
    if bytes > MAX_METADATA_BYTES {
        let limit = MAX_METADATA_BYTES / 1_000_000;
        return Err(damaged(format!("its header is longer than {limit} MB")));
    }
    Ok(())
}

pub fn animated(format: &str) -> String {
    format!("{format} is not supported; export the frames as single pictures or a multi-page TIFF")
}

/// Decoders abort when their own buffers cannot be had. Those are smaller than the samples, so
/// asking for the samples first, and letting go of them untouched, finds that out safely.
pub fn check_memory(samples: usize) -> Parsed<()> {
    /// Asking the system takes longer than reading a file of fewer bytes.
    const SMALL: usize = 1 << 24;
    let bytes = samples.saturating_mul(size_of::<f64>());
    if bytes > SMALL && available_memory().is_some_and(|available| bytes as u64 > available) {
        return Err(out_of_memory(bytes));
    }
    std::hint::black_box(reserve::<f64>(samples)).map(drop)
}
