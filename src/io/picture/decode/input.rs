//! Choosing the decoder, and the guards that all decoders run behind.

use super::gzip;
use super::limits::check_size;
use super::opened::Opened;
use crate::io::foreign;
use crate::io::picture::formats::{bmp, fits, jpeg, mrc, nifti, npy, png, pnm, tiff, webp};
use crate::io::reason::{Parsed, damaged};
use crate::io::signature::Signature;
use crate::io::source::Source;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

pub fn open(mut source: Source) -> Parsed<Opened> {
    use Signature::{Bmp, Fits, Gzip, Jpeg, Mrc, Nifti, Npy, Png, Pnm, Tiff, WebP};
    let is_gzipped = Signature::of(&source.head) == Some(Gzip);
    if is_gzipped {
        source = gzip::open(source)?;
    }
    foreign::refuse(&source.head)?;
    let open = match Signature::of(&source.head) {
        Some(Nifti) => nifti::open,
        Some(Mrc) => mrc::open,
        Some(Fits) => fits::open,
        _ if is_gzipped => return Err("only NIfTI, MRC and FITS are read from gzip; unpack it with gunzip".into()),
        Some(Png) => png::open,
        Some(Jpeg) => jpeg::open,
        Some(Tiff) => tiff::open,
        Some(Bmp) => bmp::open,
        Some(WebP) => webp::open,
        Some(Pnm) => pnm::open,
        Some(Npy) => npy::open,
        _ => return Err("this is no PNG, JPEG, TIFF, BMP, WebP, PNM, PFM, .npy, NIfTI, MRC or FITS file; convert it to one of them".into()),
    };
    let opened = open(source)?;
    check_size(&opened.shapes)?;
    Ok(opened)
}

pub fn without_panics<T>(decode: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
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
