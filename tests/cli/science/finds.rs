//! What the fuzzer in tests/fuzz has found.

use crate::file_samples::pictures::read;
use crate::file_samples::tiff::Page;

#[test]
fn samples_that_spell_the_mark_of_another_format() {
    for (offset, mark) in [(344, b"ni1\0"), (128, b"DICM")] {
        let tiff = Page::new(400, 1, 1, 8, &[0; 400]).file();
        for mut file in [tiff, [&b"P5 400 1 255\n"[..], &[0; 400]].concat()] {
            file[offset..][..4].copy_from_slice(mark);
            assert_eq!(read(file).page(0).unwrap().dim(), (1, 400, 1));
        }
    }
}
