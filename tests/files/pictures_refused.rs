//! Bad picture files get one line that names the file, the cause and the way out.

use crate::file_samples::pictures::{self, bmp, exif, jpeg, png, ramp, webp};
use crate::file_samples::tiff::{self, Page, tag};
use crate::file_samples::{Scratch, assert_refused, npy};
use tgvsolve::io::Picture;

#[track_caller]
fn assert_unreadable(bytes: impl AsRef<[u8]>, cause: &str) {
    let scratch = Scratch::default();
    let path = scratch.file("bad.png", bytes);
    assert_refused(Picture::read(&path), &path, cause);
}

/// A file of each format whose header claims `side` × `side` pixels that are not there.
fn hollow_files(side: u16) -> Vec<Vec<u8>> {
    let mut jpeg = jpeg(1, |_| ());
    let frame = jpeg
        .windows(2)
        .position(|pair| pair == [0xFF, 0xC0])
        .unwrap();
    jpeg[frame + 5..][..4].copy_from_slice(&side.to_be_bytes().repeat(2));
    let mut files = vec![
        jpeg,
        png([side.into(); 2], [8, 0, 0], &[], &[&[0]]),
        bmp([side.into(); 2], 24, 0, &[], &[0; 4]),
        bmp([side.into(); 2], 8, 1, &[0; 4], &[1, 0]),
        format!("P2 {side} {side} 255 0").into(),
        format!("P5 {side} {side} 255 0").into(),
        format!("Pf {side} {side} -1 0000").into(),
    ];
    files.extend(tiff::compressed(&[0; 8]).map(|(code, strip)| {
        Page::new(side.into(), side.into(), 1, 8, &strip)
            .with(tag::COMPRESSION, &[code])
            .file()
    }));
    files
}

#[test]
fn a_missing_empty_or_foreign_file() {
    let scratch = Scratch::default();
    let path = scratch.path("missing.png");
    let error = Picture::read(&path).unwrap_err();
    assert!(matches!(error, tgvsolve::Error::Io { path: named, .. } if named == path));
    let folder = scratch.path("");
    assert_refused(Picture::read(&folder), &folder, "folder");
    assert_unreadable("", "empty");
    assert_unreadable("GIF89a", "no PNG");
    assert_unreadable("P2 0 3 255\n", "empty");
}

#[test]
fn every_format_cut_at_every_byte() {
    let mut files = vec![
        png([2, 2], [8, 0, 0], &[], &[&[1, 2], &[3, 4]]),
        jpeg(3, |_| ()),
        jpeg(1, |encoder| encoder.set_progressive(true)),
        webp(&[]),
        webp(&exif(1)),
    ];
    files.extend(
        [
            pictures::tiff_samples(),
            pictures::bmp_samples(),
            pictures::raster_samples(),
        ]
        .concat(),
    );
    let scratch = Scratch::default();
    for (index, file) in files.iter().enumerate() {
        Picture::read(scratch.file("whole", file)).unwrap();
        for length in 0..file.len() {
            let path = scratch.file(&format!("{index} cut at {length}"), &file[..length]);
            assert_refused(Picture::read(&path), &path, "");
        }
    }
}

#[test]
fn a_jpeg_whose_scan_stops_early_although_it_has_an_end_marker() {
    let file = jpeg(3, |_| ());
    let scan = file
        .windows(2)
        .position(|pair| pair == [0xFF, 0xDA])
        .unwrap();
    assert_unreadable(
        [&file[..scan.midpoint(file.len())], &[0xFF, 0xD9]].concat(),
        "truncated",
    );
}

#[test]
fn more_than_250_megapixels_from_the_header_alone() {
    for file in hollow_files(16_000) {
        assert_unreadable(file, "256 megapixels");
    }
    let page = Page::new(10_000, 10_000, 1, 8, &[0]);
    assert_unreadable(tiff::file(&vec![page; 3], false, false), "300 megapixels");
    let mut file = webp(&[]);
    let sides: u32 = 15_999 << 14 | 15_999;
    file[21..25].copy_from_slice(&sides.to_le_bytes());
    assert_unreadable(file, "256 megapixels");
}

#[test]
fn a_header_that_the_file_cannot_back_is_refused_before_decoding() {
    let scratch = Scratch::default();
    let array = npy("<f8", false, "(15000, 15000)", &[0; 8]);
    for file in hollow_files(15_000).into_iter().chain([array]) {
        let path = scratch.file("hollow", file);
        assert_refused(Picture::dimensions(&path), &path, "truncated");
    }
    let description = b"ImageJ=1.54\nimages=90000\n\0";
    assert_unreadable(
        Page::new(1, 1, 1, 8, &[0])
            .with_bytes(tag::DESCRIPTION, description)
            .file(),
        "truncated",
    );
}

#[test]
fn animations_by_name() {
    let chunk =
        |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let frame = [
        &[0, 0, 0, 0, 0, 0, 15, 0, 0, 15, 0, 0, 9, 0, 0, 0],
        &webp(&[])[12..],
    ]
    .concat();
    let body = [
        b"WEBP".to_vec(),
        chunk(b"VP8X", &[2, 0, 0, 0, 15, 0, 0, 15, 0, 0]),
        chunk(b"ANIM", &[0; 6]),
        chunk(b"ANMF", &frame),
    ];
    assert_unreadable(chunk(b"RIFF", &body.concat()), "animated WebP");
    let control = [2, 0].map(u32::to_be_bytes).concat();
    assert_unreadable(
        png([1, 1], [8, 0, 0], &[(b"acTL", &control)], &[&[0]]),
        "animated PNG",
    );
}

#[test]
fn content_that_would_be_dropped_or_misread() {
    assert_unreadable("P2 1 1 10 11", "exceeds the maxval");
    assert_unreadable("P2 1 1 10 1 2", "more follows");
    assert_unreadable("P5 1 1 255\nAP5 1 1 255\nB", "more follows");
    assert_unreadable("P5 2 1 255\nAABB", "more follows");
    assert_unreadable(npy("|u1", false, "(1, 1, 1, 1, 1)", &[0]), "5 axes");
    let page = || Page::new(2, 1, 3, 32, &ramp(1)[..24]);
    assert_unreadable(page().with(tag::SAMPLE_FORMAT, &[6]).file(), "complex");
    assert_unreadable(page().with(tag::PHOTOMETRIC, &[8]).file(), "CIELab");
    assert_unreadable(
        page().with(tag::COMPRESSION, &[34712]).file(),
        "compression 34712",
    );
    assert_unreadable(page().with(tag::SUBFILE_TYPE, &[1]).file(), "previews");
}

#[test]
fn a_tiff_whose_directories_form_a_ring() {
    let mut file = Page::new(1, 1, 1, 8, &[0]).file();
    let last_link = file.len() - 4;
    file.copy_within(4..8, last_link);
    assert_unreadable(file, "damaged");
}
