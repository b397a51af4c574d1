//! Subsampled JPEG, and EXIF and XMP from one format to the next.

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

use super::fixtures::{contains, tiff_tag, written};
use crate::common_cli::assert_has;
use crate::file_samples::pictures::{exif, jpeg, levels, png, read};
use crate::file_samples::tiff::{self, Page, tag};

const XMP: &str = r#"<x xmlns:t="http://ns.adobe.com/tiff/1.0/" xmlns:b="http://ns.adobe.com/xap/1.0/"
    t:Orientation="6"><t:ImageWidth>9</t:ImageWidth><b:Label>A &amp; B</b:Label>
    <b:Thumbnails>stale</b:Thumbnails></x>"#;

#[test]
fn a_scan_for_each_component_gives_the_pixels_of_one_scan() {
    let [apart, together] = [true, false].map(|optimized| {
        jpeg(3, |encoder| {
            encoder.set_sampling_factor(SamplingFactor::R_4_2_0);
            encoder.set_optimized_huffman_tables(optimized);
        })
    });
    let scans = apart.windows(2).filter(|pair| pair == &[0xFF, 0xDA]);
    assert_eq!(scans.count(), 3);
    let [apart, together] = [apart, together].map(|file| levels(&read(file), 255.0));
    assert!(apart.iter().zip(together).all(|(a, b)| (a - b).abs() <= 2));
}

#[test]
fn the_padding_of_a_block_does_not_colour_the_last_row_and_column() {
    let pixel = |index: usize| match index % 16 < 10 && index / 16 < 10 {
        true => [200, 50, 50],
        false => [50, 50, 200],
    };
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, 100);
    encoder.set_sampling_factor(SamplingFactor::R_4_2_0);
    let pixels = Vec::from_iter((0..256).flat_map(pixel));
    encoder.encode(&pixels, 16, 16, ColorType::Rgb).unwrap();
    let frame = file.windows(2).position(|pair| pair == [0xFF, 0xC0]);
    file[frame.unwrap() + 5..][..4].copy_from_slice(&[0, 10, 0, 10]);
    let found = levels(&read(file), 255.0);
    let mut pairs = found.iter().zip([200, 50, 50].iter().cycle());
    assert!(pairs.all(|(a, b)| (a - b).abs() <= 3), "{found:?}");
}

#[test]
fn an_orientation_after_the_pixels_is_applied() {
    let block = exif(6);
    let mut file = png([2, 1], [8, 0, 0], &[(b"eXIf", &block)], &[&[1, 2]]);
    // The chunk follows the signature and the header, and moves to just before the end chunk.
    let end = file.len() - 12;
    file[33..end].rotate_left(block.len() + 12);
    assert_eq!(read(file).page(0).unwrap().dim(), (2, 1, 1));
}

#[test]
fn exif_and_xmp_pass_through_every_format_that_has_them() {
    let page = Page::new(1, 1, 1, 8, &[0]).with(tag::ORIENTATION, &[6]);
    let page = page.with_bytes(tag::DESCRIPTION, b"Harbour at dawn\0");
    let preview = Page::new(5, 1, 1, 8, b"stale");
    let block = tiff::file(&[page, preview], true, false);
    let mut file = jpeg(3, |encoder| {
        encoder.add_exif_metadata(&block).unwrap();
        let packet = format!("http://ns.adobe.com/xap/1.0/\0{XMP}");
        encoder.add_app_segment(1, packet.into()).unwrap();
    });
    for name in ["a.jpg", "a.png", "a.webp", "a.tif"] {
        let warnings;
        (file, warnings) = written(&read(file), name);
        assert_eq!(warnings, "", "{name}");
        for part in [
            "Harbour at dawn",
            "A &amp; B",
            "Orientation=\"1\"",
            "Width>16<",
        ] {
            assert!(contains(&file, part), "{name}: {part}");
        }
        assert!(!contains(&file, "stale"), "{name}");
    }
    assert!(tiff_tag(&file, tag::ORIENTATION).is_none());
    assert_has(&written(&read(file), "a.bmp").1, &["EXIF", "XMP"]);
}
