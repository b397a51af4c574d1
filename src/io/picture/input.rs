//! Choosing the decoder, and the guards that all decoders run behind.

use super::header::Header;
use super::page::Page;
use super::{Picture, array, bmp, jpeg, png, pnm, tiff, webp};
use crate::io::signature::Signature;
use crate::io::source::Source;
use crate::io::{Parsed, damaged, reserve};
use ndarray::{Array2, Axis};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

pub(super) const MAX_PIXELS: usize = 250_000_000;
/// Deflate codes a run of 258 bytes in two bits at best.
pub(super) const DEFLATE_RATIO: u64 = 1032;
/// A page costs memory and time however few pixels it has.
const MAX_PAGES: usize = 100_000;

/// A file whose headers are read, and whose pixels are not.
pub(super) struct Opened {
    pub shapes: Vec<[usize; 3]>,
    pub decode: Box<dyn FnOnce() -> Parsed<Picture>>,
}

impl Opened {
    pub fn single(
        header: Header,
        decode: impl FnOnce(Header) -> Parsed<Page> + 'static,
    ) -> Parsed<Self> {
        let shapes = vec![header.shape()];
        Ok(Self {
            shapes,
            decode: Box::new(|| Ok(Picture::from_pages(vec![decode(header)?]))),
        })
    }
}

pub(super) fn dimensions(source: Source) -> Parsed<Vec<[usize; 3]>> {
    without_panics(|| Ok(open(source)?.shapes))
}

pub(super) fn read(source: Source) -> Parsed<Picture> {
    without_panics(|| {
        let opened = open(source)?;
        // Decoders abort when their own buffers cannot be had. Those are smaller than the samples,
        // so asking for the samples first, and letting go of them untouched, finds that out safely.
        let samples = opened
            .shapes
            .iter()
            .map(|&[height, width, channels]| (height * width).saturating_mul(channels));
        drop(std::hint::black_box(reserve::<f64>(
            samples.fold(0, usize::saturating_add),
        )?));
        (opened.decode)()
    })
}

/// The one plane of a picture that is grey, even if it is stored as colour.
pub(in crate::io) fn read_grey(source: Source, warnings: &mut Vec<String>) -> Parsed<Array2<f64>> {
    let picture = read(source)?;
    let [page] = &picture.pages[..] else {
        return Err(format!(
            "it has {} pages; give a picture of one page",
            picture.page_count()
        ));
    };
    let grey = page.samples.index_axis(Axis(2), 0);
    if page
        .samples
        .axis_iter(Axis(2))
        .skip(1)
        .any(|plane| plane != grey)
    {
        return Err("its channels differ; give a grey picture".into());
    }
    if page.is_translucent() {
        warnings.push("the picture's alpha is ignored".into());
    }
    Ok(grey.to_owned())
}

fn open(source: Source) -> Parsed<Opened> {
    let open = match Signature::of(&source.head) {
        Some(Signature::Png) => png::open,
        Some(Signature::Jpeg) => jpeg::open,
        Some(Signature::Tiff) => tiff::open,
        Some(Signature::Bmp) => bmp::open,
        Some(Signature::WebP) => webp::open,
        Some(Signature::Pnm) => pnm::open,
        Some(Signature::Npy) => array::open,
        None => return Err("this is no PNG, JPEG, TIFF, BMP, WebP, PNM, PFM or .npy file; convert it to one of them".into()),
    };
    let opened = open(source)?;
    check_size(&opened.shapes)?;
    Ok(opened)
}

pub(super) fn check_size(shapes: &[[usize; 3]]) -> Parsed<()> {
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
pub(super) fn check_expansion(stored: u64, ratio: u64, expanded: usize) -> Parsed<()> {
    if expanded as u64 > stored.saturating_mul(ratio) {
        return Err(damaged(format!(
            "{stored} bytes cannot hold {expanded} bytes of pixels"
        )));
    }
    Ok(())
}

pub(super) fn check_page_count(pages: usize) -> Parsed<()> {
    if pages > MAX_PAGES {
        return Err(format!("it has more than {MAX_PAGES} pages; split it"));
    }
    Ok(())
}

pub(super) fn animated(format: &str) -> String {
    format!("{format} is not supported; export the frames as single pictures or a multi-page TIFF")
}

fn without_panics<T>(decode: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    static WRAP_HOOK: Once = Once::new();
    // The hook cannot be changed during a panic, as when a destructor reads a picture.
    if !std::thread::panicking() {
        WRAP_HOOK.call_once(|| {
            let hook = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !DECODING.get() {
                    hook(info);
                }
            }));
        });
    }
    DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("the decoder gave up")))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_a_reason() {
        let outcome = super::without_panics::<()>(|| panic!("index out of bounds"));
        assert!(outcome.unwrap_err().contains("the decoder gave up"));
    }
}
