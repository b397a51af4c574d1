//! What is refused, from the header where that can tell.

use std::io::Write;

use tgvsolve::io::{Picture, PictureFile};

use super::fixtures;
use crate::file_samples::pictures::read;
use crate::file_samples::tiff::{self, Page};
use crate::file_samples::{Scratch, assert_refused};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn patched(name: &str, offset: usize, bytes: &[u8]) -> Vec<u8> {
    let mut file = fixtures::bytes(name);
    file[offset..][..bytes.len()].copy_from_slice(bytes);
    file
}

/// A file of each format, plain and gzipped, that claims three pages of `side` × `side` pixels.
pub fn hollow_files(side: u16) -> Vec<Vec<u8>> {
    let sides = [side; 2].map(u32::from);
    let cards = [1, 2].map(|axis| format!("{:80}", format!("NAXIS{axis}  = {side}")));
    let files = [
        patched("big_endian.nii", 42, &side.to_be_bytes().repeat(2)),
        patched("placed.mrc", 0, &sides.map(u32::to_be_bytes).concat()),
        patched("cube.fits.gz", 240, cards.concat().as_bytes()),
    ];
    let both = |file: Vec<u8>| [gzip(&file), file];
    files.into_iter().flat_map(both).collect()
}

#[track_caller]
fn assert_not_opened(bytes: impl AsRef<[u8]>, cause: &str) {
    let scratch = Scratch::default();
    let path = scratch.file("bad", bytes);
    assert_refused(PictureFile::open(&path), &path, cause);
}

#[test]
fn a_header_that_claims_more_than_the_limits_or_the_file_allow() {
    for (side, cause) in [
        (30_000, "megapixels"),
        (9000, "truncated"),
        (50, "truncated"),
    ] {
        for file in hollow_files(side) {
            assert_not_opened(file, cause);
        }
    }
    let far = 1e9_f32.to_le_bytes();
    assert_not_opened(patched("scaled.nii", 108, &far), "header is longer");
    assert_not_opened(patched("images.mrc", 92, &far), "header is longer");
    assert_not_opened(patched("images.mrc", 8, &far), "pages");
    let pages = vec![Page::new(1, 1, 1, 8, &[0]); 100_001];
    assert_not_opened(tiff::file(&pages, false, false), "100000 pages");
}

#[test]
fn a_file_that_is_cut_short() {
    let scratch = Scratch::default();
    for name in [
        "scaled.nii",
        "second.nii.gz",
        "permuted.map",
        "cube.fits.gz",
    ] {
        let file = std::fs::read(fixtures::path(name)).unwrap();
        for length in (0..file.len()).rev().step_by(3) {
            let path = scratch.file(&format!("{length} of {name}"), &file[..length]);
            assert_refused(Picture::read(&path), &path, "");
        }
    }
}

#[test]
fn gzip_is_read_in_members_and_its_checksum_counts() {
    let scratch = Scratch::default();
    for name in ["scaled.nii", "placed.mrc", "chips.fits"] {
        let file = fixtures::bytes(name);
        let members = Vec::from_iter(file.chunks(200).flat_map(gzip));
        assert!(read(members).pages().eq(read(&file).pages()));
        let mut packed = gzip(&file);
        let checksum = packed.len() - 8;
        packed[checksum] ^= 1;
        let path = scratch.file(name, packed);
        assert_refused(Picture::read(&path), &path, "damaged");
    }
}

#[test]
fn other_formats_and_kinds_of_samples_by_name() {
    for (offset, mark, name) in [
        (128, &b"DICM"[..], "dcm2niix"),
        (0, b"NRRD0004", "NRRD"),
        (0, b"\x89HDF\r\n\x1A\n", "HDF5"),
        (0, br#"{"zarr_format": 2}"#, "Zarr"),
        (4, b"ftypheic", "HEIC"),
        (0, b"II*\0\x10\0\0\0CR", "camera raw"),
    ] {
        assert_not_opened([&vec![0; offset], mark].concat(), name);
    }
    let preamble = [&b"II*\0"[..], &[0; 124]].concat();
    assert_not_opened([&preamble[..], b"DICM\x02\0"].concat(), "DICOM");
    let negative = Page::new(1, 1, 1, 8, &[0]).with(50706, &[1, 4, 0, 0]);
    assert_not_opened(negative.file(), "camera raw");
    assert_not_opened(patched("scaled.nii", 70, &[32]), "complex");
    assert_not_opened(patched("scaled.nii", 344, b"ni1"), "two files");
    assert_not_opened(patched("images.mrc", 12, &[4]), "Fourier");
    let scratch = Scratch::default();
    scratch.file(".zarray", "{}");
    let folder = scratch.path("");
    assert_refused(Picture::read(&folder), &folder, "Zarr");
}
