//! Mutated files never make a reader panic, hang or ask for much memory.
//!
//! The mutations are seeded. `TGVSOLVE_FUZZ_ROUNDS` sets how many each sound file gets.

use crate::file_samples::{Scratch, assert_refused, npy, npz, state_arrays, utf16};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::path::Path;
use tgvsolve::State;
use tgvsolve::io::{read_array, read_kernel, read_matrix};
use zip::CompressionMethod::{Deflated, Stored};

const DEFAULT_ROUNDS: usize = 300;
const MEBIBYTE: usize = 1 << 20;

thread_local!(static LARGEST_REQUEST: Cell<usize> = const { Cell::new(0) });

struct Watched;

// SAFETY: Every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_REQUEST.set(LARGEST_REQUEST.get().max(layout.size()));
        // SAFETY: The caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `alloc` got the pointer from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

/// What tends to break a parser, in text and in binary fields.
const TOKENS: [&[u8]; 20] = [
    b"0",
    b"-1",
    b"65535",
    b"4294967295",
    b"18446744073709551615",
    b"1e999",
    b"nan",
    b"\n",
    b"\r",
    b" ",
    b",",
    b";",
    b"\"",
    b"#",
    "−".as_bytes(),
    &[0; 4],
    &[0xFF; 4],
    &[0xFF, 0xFF, 0xFF, 0x7F],
    &[0, 0x80],
    &[0, 0x30],
];

/// Marsaglia's xorshift generator.
struct Mutator(u64);

impl Mutator {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % bound
    }

    fn mutate(&mut self, sound: &[u8]) -> Vec<u8> {
        let mut bytes = sound.to_vec();
        for _ in 0..=self.below(3) {
            let at = self.below(bytes.len());
            let token = TOKENS[self.below(TOKENS.len())];
            match self.below(8) {
                0 | 1 => bytes[at] ^= 1 << self.below(8),
                2 => bytes[at] = self.below(256) as u8,
                3 => bytes[at] = self.below(17) as u8,
                4 | 5 => bytes[at..]
                    .iter_mut()
                    .zip(token)
                    .for_each(|(old, new)| *old = *new),
                6 => drop(bytes.splice(at..at, token.iter().copied())),
                _ => drop(bytes.drain(at + 1..bytes.len().min(at + 2 + self.below(8)))),
            }
        }
        bytes
    }
}

/// Runs `read` on mutations of each sound file. No single allocation may exceed `memory` bytes.
fn fuzz<T: std::fmt::Debug>(
    sound_files: &[impl AsRef<[u8]>],
    memory: usize,
    read: impl Fn(&Path) -> tgvsolve::Result<T> + RefUnwindSafe,
) {
    let rounds =
        std::env::var("TGVSOLVE_FUZZ_ROUNDS").map_or(DEFAULT_ROUNDS, |text| text.parse().unwrap());
    let scratch = Scratch::default();
    for (seed, sound) in (1_u64..).zip(sound_files) {
        read(&scratch.file("sound", sound)).unwrap();
        let mut mutator = Mutator(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        for round in 0..rounds {
            let bytes = mutator.mutate(sound.as_ref());
            let path = scratch.file("mutated", &bytes);
            let case = || format!("file {seed}, round {round}: b\"{}\"", bytes.escape_ascii());
            LARGEST_REQUEST.set(0);
            let outcome = catch_unwind(|| read(&path)).unwrap_or_else(|_| panic!("{}", case()));
            let request = LARGEST_REQUEST.get();
            assert!(request <= memory, "{request} bytes for {}", case());
            if let Err(error) = &outcome {
                // This is how a picture reader reports a panic that it caught.
                assert!(
                    !error.to_string().contains("gave up"),
                    "a panic for {}",
                    case()
                );
                assert_refused(outcome, &path, "");
            }
            // Some file systems flush a file that is overwritten, which is slow.
            std::fs::remove_file(path).unwrap();
        }
    }
}

#[test]
fn kernels() {
    let files = [
        b"Blur 3x2\r\n0.125, 0.25, -1e-2\r\n0.5, 0.125, 3 # note\r\n".to_vec(),
        b"\xEF\xBB\xBF\"0,25\",\"0,5\"\n1;2\n".to_vec(),
        utf16("1\t2\n3,5\t4\n", u16::to_le_bytes),
        npy("|u1", true, "(2, 2)", &[1, 2, 3, 4]),
    ];
    fuzz(&files, MEBIBYTE, |path| {
        read_kernel(path)
            .inspect(|(kernel, _)| assert!(!kernel.is_empty() && kernel.sum().is_finite()))
    });
}

#[test]
fn matrix_market() {
    let files = [
        "coordinate real general\n% note\n3 4 4\n1 1 0.5\n2 3 -1e3\n3 4 7\n1 1 2\n",
        "coordinate pattern symmetric\n3 3 3\n1 1\n3 1\n3 2\n",
        "array integer general\n2 3\n1\n2\n3\n4\n5\n6\n",
        "array real skew-symmetric\n3 3\n1.5\n0\n-2\n",
    ];
    // A sound file may have 2²⁴ empty rows, at 8 bytes each.
    fuzz(
        &files.map(|rest| format!("%%MatrixMarket matrix {rest}")),
        129 * MEBIBYTE,
        |path| {
            read_matrix(path)
                .inspect(|matrix| assert!(matrix.data().iter().all(|value| value.is_finite())))
        },
    );
}

#[test]
fn arrays() {
    let files = [
        npy("<f8", false, "(2, 3)", &[1; 48]),
        npy(">f2", true, "(1, 2, 2)", &[60; 8]),
        npy("|b1", false, "()", &[1]),
        npy("<i4", true, "(0, 7)", &[]),
    ];
    fuzz(&files, MEBIBYTE, |path| read_array(path));
}

#[test]
fn state_archives() {
    let files = [Stored, Deflated].map(|method| npz(&state_arrays(2, 3), method));
    let scratch = Scratch::default();
    let sound = State::read(scratch.file("sound.npz", &files[0])).unwrap();
    // The checksums leave no room for a state that differs.
    fuzz(&files, MEBIBYTE, |path| {
        State::read(path).inspect(|state| assert_eq!(*state, sound))
    });
}

#[test]
fn state_arrays_under_right_checksums() {
    for (index, (_, sound)) in state_arrays(2, 1).into_iter().enumerate() {
        fuzz(&[sound], MEBIBYTE, |path| {
            let mut arrays = state_arrays(2, 1);
            arrays[index].1 = std::fs::read(path).unwrap();
            std::fs::remove_file(path).unwrap();
            std::fs::write(path, npz(&arrays, Stored)).unwrap();
            State::read(path).inspect(|state| assert!(state.mu().sum().is_finite()))
        });
    }
}

#[cfg(feature = "pictures")]
mod pictures {
    use super::{MEBIBYTE, Scratch, fuzz};
    use crate::file_samples::pictures::{self, exif, jpeg, png};
    use std::path::Path;
    use tgvsolve::io::Picture;

    fn read(path: &Path) -> tgvsolve::Result<Picture> {
        let picture = Picture::read(path)?;
        for (index, shape) in Picture::dimensions(path).unwrap().into_iter().enumerate() {
            assert_eq!(picture.page(index).unwrap().shape(), shape);
        }
        Ok(picture)
    }

    #[test]
    fn pnm_and_arrays() {
        fuzz(&pictures::raster_samples(), MEBIBYTE, read);
    }

    #[test]
    fn bmp() {
        let scratch = Scratch::default();
        let with_profile = jpeg(3, |encoder| {
            encoder
                .add_icc_profile(&pictures::profile(b"RGB "))
                .unwrap()
        });
        let mut picture = pictures::read(with_profile);
        picture
            .replace_page(0, ndarray::Array3::zeros((2, 2, 3)))
            .unwrap();
        picture.write(scratch.path("long header.bmp")).unwrap();
        let mut files = pictures::bmp_samples();
        files.push(std::fs::read(scratch.path("long header.bmp")).unwrap());
        fuzz(&files, 4 * MEBIBYTE, read);
    }

    #[test]
    fn tiff() {
        // The `tiff` crate reserves room for a tag's values before it reads them, up to this limit.
        fuzz(&pictures::tiff_samples(), 256 * MEBIBYTE, read);
    }

    #[test]
    fn jpeg_segments() {
        let file = jpeg(1, |encoder| {
            encoder.set_optimized_huffman_tables(true);
            encoder.add_exif_metadata(&exif(6)).unwrap();
            encoder
                .add_icc_profile(&pictures::profile(b"GRAY"))
                .unwrap();
        });
        fuzz(&[file], 16 * MEBIBYTE, read);
    }

    #[test]
    fn metadata_is_read_and_written() {
        fuzz(&[exif(6)], MEBIBYTE, |path| {
            // Wrapping the block after its mutation keeps the chunk's checksum right.
            let block = std::fs::read(path).unwrap();
            let picture = pictures::read(png([2, 1], [8, 0, 0], &[(b"eXIf", &block)], &[&[1, 2]]));
            let extension = ["png", "jpg", "tif", "bmp", "webp"]
                [usize::from(block.iter().fold(0, |sum, byte| sum ^ byte)) % 5];
            let output = path.with_extension(extension);
            picture.write(&output).unwrap();
            assert_eq!(
                read(&output).unwrap().page(0).unwrap().dim().0,
                picture.page(0).unwrap().dim().0
            );
            Ok(())
        });
    }
}
