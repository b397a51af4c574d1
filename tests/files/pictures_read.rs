//! Every kind of ordinary picture file gives the same pixels as a plain file would.

use crate::file_samples::pictures::{bmp, exif, jpeg, levels, png, ramp, read, webp};
use crate::file_samples::tiff::{self, Page, tag};
use crate::file_samples::{Scratch, npy};
use ndarray::{Array3, array};
use tgvsolve::io::{Picture, read_kernel};

fn samples(bytes: impl AsRef<[u8]>) -> Array3<f64> {
    read(bytes).page(0).unwrap().to_owned()
}

fn plain_ramp(bands: u8) -> Array3<f64> {
    let bytes = Array3::from_shape_vec((16, 16, bands.into()), ramp(bands));
    bytes.unwrap().mapv(|level| f64::from(level) / 255.0)
}

/// JPEG of the best quality is still a few levels off.
#[track_caller]
fn assert_is_lossy_ramp(bytes: Vec<u8>, bands: u8) {
    let (found, expected) = (samples(bytes), plain_ramp(bands));
    assert_eq!(found.dim(), expected.dim());
    assert!(
        (found - expected)
            .iter()
            .all(|error| error.abs() < 3.5 / 255.0)
    );
}

#[test]
fn jpeg_baseline_and_progressive_in_grey_rgb_and_cmyk() {
    for bands in [1, 3, 4] {
        assert_is_lossy_ramp(jpeg(bands, |_| ()), bands);
        assert_is_lossy_ramp(jpeg(bands, |encoder| encoder.set_progressive(true)), bands);
        assert_is_lossy_ramp(
            jpeg(bands, |encoder| encoder.set_restart_interval(1)),
            bands,
        );
    }
}

#[test]
fn a_comment_after_the_scan_of_a_narrow_jpeg_costs_no_rows() {
    let mut file = Vec::new();
    let encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    encoder
        .encode(&[200; 8 * 32], 8, 32, jpeg_encoder::ColorType::Luma)
        .unwrap();
    let end_marker = file.len() - 2;
    file.splice(end_marker..end_marker, *b"\xFF\xFE\0\x04hi");
    assert_eq!(levels(&read(file), 255.0), [200; 8 * 32]);
}

#[test]
fn png_of_every_depth() {
    let rows: [(u8, &[u8]); 5] = [
        (1, &[0x40]),
        (2, &[0x70]),
        (4, &[0x1F]),
        (8, &[1, 255]),
        (16, &[0, 1, 255, 255]),
    ];
    for (depth, row) in rows {
        let first = if depth == 1 {
            0.0
        } else {
            1.0 / (2_f64.powi(depth.into()) - 1.0)
        };
        assert_eq!(
            samples(png([2, 1], [depth, 0, 0], &[], &[row])),
            array![[[first], [1.0]]]
        );
    }
}

#[test]
fn png_interlaced_and_with_a_transparent_palette() {
    let interlaced = png([2, 2], [8, 0, 1], &[], &[&[1], &[2], &[3, 4]]);
    assert_eq!(levels(&read(interlaced), 255.0), [1, 2, 3, 4]);
    let chunks = [(b"PLTE", &[1, 2, 3, 4, 5, 6][..]), (b"tRNS", &[51])];
    let picture = read(png([2, 1], [8, 3, 0], &chunks, &[&[1, 0]]));
    assert_eq!(levels(&picture, 255.0), [4, 5, 6, 1, 2, 3]);

    let scratch = Scratch::default();
    picture.write(scratch.path("out.npy")).unwrap();
    let array = tgvsolve::io::read_array(scratch.path("out.npy")).unwrap();
    assert_eq!([array[[0, 0, 3]], array[[0, 1, 3]]], [1.0, 0.2]);
}

#[test]
fn bmp_bottom_up_top_down_and_in_runs() {
    let pixels = [3, 2, 1, 0, 6, 5, 4, 0];
    assert_eq!(
        levels(&read(bmp([1, 2], 24, 0, &[], &pixels)), 255.0),
        [4, 5, 6, 1, 2, 3]
    );
    assert_eq!(
        levels(&read(bmp([1, -2], 24, 0, &[], &pixels)), 255.0),
        [1, 2, 3, 4, 5, 6]
    );
    let grey_runs = bmp([3, 1], 8, 1, &[7, 7, 7, 0, 9, 9, 9, 0], &[2, 1, 1, 0, 0, 1]);
    assert_eq!(levels(&read(grey_runs), 255.0), [9, 9, 7]);
}

#[test]
fn webp_lossless() {
    assert_eq!(samples(webp(&[])), plain_ramp(3));
}

#[test]
fn pnm_plain_and_binary_with_any_maxval() {
    let files: [&[u8]; 5] = [
        b"P2 # note\n3 1\n4\n0 1 4\n",
        b"P2\r\n3 1\r\n1000\r\n0 250\r\n1000",
        b"P5 3 1 100\n\x00\x19\x64",
        b"P5\r\n3 1\r\n100\r\n\x00\x19\x64",
        b"P5 3 1 1024\n\x00\x00\x01\x00\x04\x00",
    ];
    for file in files {
        assert_eq!(samples(file), array![[[0.0], [0.25], [1.0]]]);
    }
    assert_eq!(samples("P3 1 1 4 0 1 4"), array![[[0.0, 0.25, 1.0]]]);
    assert_eq!(samples(b"P6 1 1 4\n\0\x01\x04"), array![[[0.0, 0.25, 1.0]]]);
    assert_eq!(levels(&read("P1 3 1 011"), 1.0), [1, 0, 0]);
    assert_eq!(levels(&read(b"P4 3 1\n\x60"), 1.0), [1, 0, 0]);
}

#[test]
fn pfm_in_both_byte_orders_has_its_bottom_row_first() {
    let values = [-2.5_f32, 300.0];
    let little = [
        b"Pf 1 2 -1.0\n",
        values.map(f32::to_le_bytes).as_flattened(),
    ]
    .concat();
    let big = [b"Pf 1 2 1.0\n", values.map(f32::to_be_bytes).as_flattened()].concat();
    for file in [little, big] {
        assert_eq!(samples(file), array![[[300.0]], [[-2.5]]]);
    }
}

#[test]
fn tiff_of_1_to_32_bits_in_both_byte_orders() {
    for bits in 1..=32_u32 {
        let top = (1_u128 << bits) - 1;
        let values = [1, top, top / 3];
        let packed = values.iter().fold(0, |row, value| row << bits | value) << (128 - 3 * bits);
        let expected = Array3::from_shape_fn((1, 3, 1), |(_, x, _)| values[x] as f64 / top as f64);
        for big_endian in [false, true] {
            let mut row = packed.to_be_bytes()[..(3 * bits).div_ceil(8) as usize].to_vec();
            // The byte order applies to 16 and 32 bits, and not to 24.
            if !big_endian && bits.is_multiple_of(16) {
                row.chunks_mut(bits as usize / 8).for_each(<[u8]>::reverse);
            }
            let file = tiff::file(&[Page::new(3, 1, 1, bits, &row)], big_endian, false);
            assert_eq!(samples(file), expected, "{bits} bits");
        }
    }
}

#[test]
fn tiff_floats_are_taken_as_they_are() {
    let values = [-2.5, 300.0];
    let rows = [
        (
            16,
            values
                .map(|value| half::f16::from_f64(value).to_le_bytes())
                .concat(),
        ),
        (
            32,
            values.map(|value| (value as f32).to_le_bytes()).concat(),
        ),
        (64, values.map(f64::to_le_bytes).concat()),
    ];
    for (bits, row) in rows {
        let picture = read(
            Page::new(2, 1, 1, bits, &row)
                .with(tag::SAMPLE_FORMAT, &[3])
                .file(),
        );
        assert_eq!(picture.page(0).unwrap(), array![[[-2.5], [300.0]]]);
        assert_eq!((picture.quantum(), picture.range()), (None, None));
    }
}

#[test]
fn tiff_under_every_compression_and_as_big_tiff() {
    let flat_then_ramp = [vec![9; 768], ramp(3)].concat();
    let expected = Vec::from_iter(flat_then_ramp.iter().copied().map(i64::from));
    for (code, strip) in tiff::compressed(&flat_then_ramp) {
        let page = [Page::new(16, 32, 3, 8, &strip).with(tag::COMPRESSION, &[code])];
        for (big_endian, big_tiff) in [(false, false), (false, true), (true, true)] {
            let picture = read(tiff::file(&page, big_endian, big_tiff));
            assert_eq!(levels(&picture, 255.0), expected, "compression {code}");
        }
    }
    let page = Page::new(16, 16, 3, 8, &jpeg(3, |_| ())).with(tag::COMPRESSION, &[7]);
    assert_is_lossy_ramp(page.with(tag::PHOTOMETRIC, &[6]).file(), 3);
    assert_eq!(
        levels(&read(tiff::fax_page().file()), 1.0),
        [1, 1, 0, 0, 0, 1, 1, 1].repeat(2)
    );
}

#[test]
fn a_blank_tiff_passes_the_check_of_its_compression_ratio() {
    for (code, strip) in tiff::compressed(&[0; 1 << 20]) {
        let file = Page::new(1024, 1024, 1, 8, &strip)
            .with(tag::COMPRESSION, &[code])
            .file();
        let shapes = Picture::dimensions(Scratch::default().file("blank.tif", file));
        assert_eq!(shapes.unwrap(), [[1024, 1024, 1]]);
    }
}

#[test]
fn tiff_predictors() {
    let differences = [255_u16, 2, u16::MAX].map(u16::to_le_bytes).concat();
    let integers = Page::new(3, 1, 1, 16, &differences).with(tag::PREDICTOR, &[2]);
    assert_eq!(levels(&read(integers.file()), 65535.0), [255, 257, 256]);
    // 1 is 3F800000 and 2 is 40000000, so the byte planes are 3F 40, 80 00, 00 00, 00 00.
    let floats = Page::new(2, 1, 1, 32, &[0x3F, 1, 0x40, 0x80, 0, 0, 0, 0]);
    let floats = floats
        .with(tag::SAMPLE_FORMAT, &[3])
        .with(tag::PREDICTOR, &[3]);
    assert_eq!(samples(floats.file()), array![[[1.0], [2.0]]]);
}

#[test]
fn tiff_of_five_bands_in_strips_planes_and_tiles() {
    let level = |y: u8, x: u8, band: u8| 50 * band + 10 * y + x;
    let page = Page::new(3, 3, 5, 8, &[]).with(tag::EXTRA_SAMPLES, &[0, 0]);
    let row = |y| Vec::from_iter((0..15).map(|index| level(y, index / 5, index % 5)));
    let strips = page
        .clone()
        .with(tag::ROWS_PER_STRIP, &[2])
        .with_chunks([[row(0), row(1)].concat(), row(2)]);
    let tile = |index: u8| {
        let (band, top, left) = (index / 4, index & 2, index % 2 * 2);
        Vec::from_iter((0..4).map(|place| level(top + place / 2, left + place % 2, band)))
    };
    let tiles = page
        .with(tag::PLANAR, &[2])
        .with(tag::TILE_WIDTH, &[2])
        .with(tag::TILE_HEIGHT, &[2]);
    let expected = Vec::from_iter((0..3).flat_map(row).map(i64::from));
    for page in [strips, tiles.with_chunks((0..20).map(tile))] {
        assert_eq!(levels(&read(page.file()), 255.0), expected);
    }
}

#[test]
fn tiff_palette_and_white_is_zero() {
    let map = [1, 4, 2, 5, 3, 6].map(|level| level * 257);
    let palette = Page::new(2, 1, 1, 1, &[0x80])
        .with(tag::PHOTOMETRIC, &[3])
        .with(tag::COLOUR_MAP, &map);
    assert_eq!(levels(&read(palette.file()), 255.0), [4, 5, 6, 1, 2, 3]);
    let inverted = Page::new(2, 1, 1, 8, &[0, 55]).with(tag::PHOTOMETRIC, &[0]);
    assert_eq!(levels(&read(inverted.file()), 255.0), [255, 200]);
}

#[test]
fn an_imagej_stack_with_one_directory_gives_every_page() {
    let page =
        Page::new(1, 1, 1, 8, &[51]).with_bytes(tag::DESCRIPTION, b"ImageJ=1.54\nimages=2\n\0");
    // The second page is the byte that follows the first: the description's "I".
    let picture = read(page.file());
    assert_eq!(picture.page_count(), 2);
    assert_eq!(picture.page(1).unwrap()[[0, 0, 0]], f64::from(b'I') / 255.0);
}

#[test]
fn all_eight_orientations_come_upright() {
    let upright = [
        [1, 2, 3, 4, 5, 6],
        [3, 2, 1, 6, 5, 4],
        [6, 5, 4, 3, 2, 1],
        [4, 5, 6, 1, 2, 3],
        [1, 4, 2, 5, 3, 6],
        [4, 1, 5, 2, 6, 3],
        [6, 3, 5, 2, 4, 1],
        [3, 6, 2, 5, 1, 4],
    ];
    let scratch = Scratch::default();
    for (code, expected) in (1..).zip(upright) {
        let tiff = Page::new(3, 2, 1, 8, &[1, 2, 3, 4, 5, 6]).with(tag::ORIENTATION, &[code]);
        let png = png(
            [3, 2],
            [8, 0, 0],
            &[(b"eXIf", &exif(code))],
            &[&[1, 2, 3], &[4, 5, 6]],
        );
        for file in [tiff.file(), png] {
            assert_eq!(levels(&read(&file), 255.0), expected, "orientation {code}");
            let shape = if code < 5 { [2, 3, 1] } else { [3, 2, 1] };
            assert_eq!(
                Picture::dimensions(scratch.file("turned", file)).unwrap(),
                [shape]
            );
        }
    }
    let transposed = |samples: Array3<f64>| samples.permuted_axes([1, 0, 2]);
    assert_eq!(samples(webp(&exif(5))), transposed(plain_ramp(3)));
    let turned = jpeg(3, |encoder| encoder.add_exif_metadata(&exif(5)).unwrap());
    assert_eq!(samples(turned), transposed(samples(jpeg(3, |_| ()))));
}

#[test]
fn npy_integers_are_scaled_and_no_channel_is_alpha() {
    let bytes = npy("|u1", false, "(1, 1, 4)", &[0, 51, 102, 255]);
    assert_eq!(samples(bytes), array![[[0.0, 0.2, 0.4, 1.0]]]);
    let columns = [32767_i16, 0, -32767, 0].map(i16::to_be_bytes).concat();
    assert_eq!(
        samples(npy(">i2", true, "(2, 2)", &columns)),
        array![[[1.0], [-1.0]], [[0.0], [0.0]]]
    );
    for size in [2, 4, 8] {
        let file = npy(&format!("<u{size}"), false, "(1, 1)", &vec![255; size]);
        assert_eq!(samples(file), array![[[1.0]]]);
    }
}

#[test]
fn a_file_is_read_by_its_content_whatever_its_name() {
    let scratch = Scratch::default();
    for name in [
        "a.jpg",
        "PHOTO.JPG",
        "a.tif",
        "a.tiff",
        "no extension",
        "größe 写真.png",
    ] {
        let path = scratch.file(name, png([1, 1], [8, 0, 0], &[], &[&[51]]));
        assert_eq!(
            Picture::read(path).unwrap().page(0).unwrap(),
            array![[[0.2]]]
        );
    }
}

#[test]
fn a_kernel_stored_as_a_picture_is_normalised() {
    let scratch = Scratch::default();
    for file in ["P2 3 1 4 1 2 1", "P3 3 1 4 1 1 1 2 2 2 1 1 1"] {
        let found = read_kernel(scratch.file("kernel", file)).unwrap();
        assert_eq!(found, (array![[0.25, 0.5, 0.25]], vec![]));
    }
    let path = scratch.file("kernel", "P3 1 1 4 1 2 1");
    crate::file_samples::assert_refused(read_kernel(&path), &path, "channels differ");
}
