//! Choosing the decoder, and the guards that all decoders run behind.

use super::gzip;
use super::limits::check_size;
use super::opened::Opened;
use crate::io::foreign;
use crate::io::picture::convert::Format;
use crate::io::picture::formats::{bmp, fits, jpeg, mrc, nifti, npy, png, pnm, tiff, webp};
use crate::io::reason::{Parsed, damaged};
use crate::io::signature::Signature;
use crate::io::source::Source;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// Reads the headers, and tells the output format that is nearest to the file's own.
pub fn open(mut source: Source) -> Parsed<(Opened, Format)> {
    use Signature::{Bmp, Fits, Gzip, Jpeg, Mrc, Nifti, Npy, Png, Pnm, Tiff, WebP};
    let is_gzipped = Signature::of(&source.head) == Some(Gzip);
    if is_gzipped {
        source = gzip::open(source)?;
    }
    foreign::refuse(&source.head)?;
    let (opened, format) = match Signature::of(&source.head) {
        Some(Nifti) => (nifti::open(source)?, Format::Nifti),
        Some(Mrc) => (mrc::open(source)?, Format::Mrc),
        Some(Fits) => (fits::open(source)?, Format::Fits),
        Some(_) if is_gzipped => return Err("only NIfTI, MRC and FITS are read from gzip; unpack it with gunzip".into()),
        Some(Png) => (png::open(source)?, Format::Png),
        Some(Jpeg) => (jpeg::open(source)?, Format::Jpeg),
        Some(Tiff) => (tiff::open(source)?, Format::Tiff),
        Some(Bmp) => (bmp::open(source)?, Format::Bmp),
        Some(WebP) => (webp::open(source)?, Format::WebP),
        Some(Pnm) if source.head[1].is_ascii_digit() => (pnm::open(source)?, Format::Pnm),
        Some(Pnm) => (pnm::open(source)?, Format::Pfm),
        Some(Npy) => (npy::open(source)?, Format::Npy),
        _ => return Err("this is no PNG, JPEG, TIFF, BMP, WebP, PNM, PFM, .npy, NIfTI, MRC or FITS file; convert it to one of them".into()),
    };
    check_size(&opened.shapes)?;
    Ok((opened, format))
}

thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });

/// Turns a panic inside another crate's decoder into a reason.
pub fn without_panics<T>(decode: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
    DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("the decoder gave up")))
}

/// Keeps the panics that [`without_panics`] catches off the terminal. This wraps the process's
/// panic hook, so it is for the executable alone.
#[cfg(feature = "cli")]
pub fn silence_decoder_panics() {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !DECODING.get() {
            hook(info);
        }
    }));
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::panic;

    #[test]
    fn a_panic_becomes_a_reason_and_reaches_the_hook_of_the_host() {
        thread_local!(static SEEN: Cell<bool> = const { Cell::new(false) });
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            SEEN.set(true);
            usual(info);
        }));
        let outcome = super::without_panics::<()>(|| panic!("index out of bounds"));
        assert!(outcome.unwrap_err().contains("the decoder gave up"));
        assert!(SEEN.get());
    }
}
