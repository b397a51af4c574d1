//! Kernels, Matrix Market files, `.npy` arrays and atomic writes: all that needs no picture codec.

use crate::file_samples::{Scratch, assert_refused, npy, utf16};
use ndarray::{Array2, array};
use std::io::Write;
use tgvsolve::io::{
    check_writable, read_array, read_kernel, read_matrix, read_vector, write_array,
    write_atomically,
};

#[track_caller]
fn kernel(bytes: impl AsRef<[u8]>) -> (Array2<f64>, Vec<String>) {
    read_kernel(Scratch::default().file("kernel.txt", bytes)).unwrap()
}

#[track_caller]
fn matrix(bytes: impl AsRef<[u8]>) -> Array2<f64> {
    read_matrix(Scratch::default().file("K.mtx", bytes))
        .unwrap()
        .to_dense()
}

fn market(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

/// The same text as other systems save it.
fn encodings(text: &str) -> [Vec<u8>; 7] {
    [
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{FEFF}{text}").into(),
        utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
}

#[test]
fn a_kernel_is_the_same_however_it_is_typed() {
    let texts = [
        "0.125 0.25\n0.5 0.125\n",
        "0.125,0.25\n0.5,0.125\n",
        "0.125, 0.25,\n0.5, 0.125,\n,,\n",
        "0.125;0.25\n0.5;0.125\n",
        "0.125\t0.25\n0.5\t0.125\n",
        "0,125;0,25\n0,5;0,125\n",
        "0,125\t0,25\n0,5\t0,125\n",
        "\"0,125\",\"0,25\"\n\"0,5\",\"0,125\"\n",
        "\n  1.25e-1   +.25 \n\n5D-1 0.125\n\n",
        "Unschärfe der Kamera\n0.125 0.25\n0.5 0.125\n",
        "# measured\n0.125 0.25 # top\n#bottom!\n0.5 0.125\n",
    ];
    for text in texts {
        for bytes in encodings(text) {
            assert_eq!(
                kernel(bytes),
                (array![[0.125, 0.25], [0.5, 0.125]], vec![]),
                "{text:?}"
            );
        }
    }
}

#[test]
fn long_rows_that_end_in_carriage_returns_stay_rows() {
    let row = "0.005000000000000000 ".repeat(100);
    assert_eq!(kernel(format!("{row}\r{row}\r")).0.dim(), (2, 100));
}

#[test]
fn a_numeric_kernel_is_used_as_given_with_a_warning() {
    for file in ["1,2,1\n".into(), npy("|u1", false, "(1, 3)", &[1, 2, 1])] {
        let (found, warnings) = kernel(file);
        assert_eq!(found, array![[1.0, 2.0, 1.0]]);
        assert!(matches!(&warnings[..], [warning] if warning.contains("sums to 4")));
    }
}

#[test]
fn a_title_that_may_be_a_mistyped_row_is_reported() {
    let (found, warnings) = kernel("O.5 0.5\n0.5 0.5\n");
    assert_eq!(found, array![[0.5, 0.5]]);
    assert!(matches!(&warnings[..], [warning] if warning.contains("skipped as a title")));
}

#[test]
fn a_bad_or_ambiguous_kernel_is_refused() {
    let cases = [
        ("", "empty"),
        ("only a title\n", "no row of numbers"),
        (
            "1 2 3\r\n\r\n4 5\r\n",
            "line 3: 2 values where line 1 has 3",
        ),
        ("1 2\n3 x\n", "line 2: `x` is not a number"),
        ("0.5 nan\n", "not finite"),
        ("1e308 1e308\n", "not finite"),
        ("0.5,,0.5\n", "a cell is empty"),
        ("0 0\n", "zero"),
        ("0,25\n0,75\n", "ambiguous"),
        ("0,25 0,75\n", "ambiguous"),
        ("1,2;3,4\n", "ambiguous"),
        ("1,250;3\n4;5\n", "ambiguous"),
        ("#DIV/0!,0.25\n0.5,0.25\n", "line 1: `#DIV/0!`"),
        ("0.25;#N/A\n", "`#N/A`"),
        ("0.25 1.#INF\n", "`#INF`"),
        (
            "%%MatrixMarket matrix array real general\n1 1\n1\n",
            "Matrix Market",
        ),
    ];
    let scratch = Scratch::default();
    for (text, cause) in cases {
        let path = scratch.file("kernel.csv", text);
        assert_refused(read_kernel(&path), &path, cause);
    }
}

#[test]
fn a_matrix_is_the_same_however_it_is_stored() {
    let texts = [
        market(
            "coordinate real general",
            "2 2 3\n1 1 4.0\n1 2 -1e0\n2 1 -1\n",
        ),
        market("coordinate real general", "2 2 3\n1 1 4\n1 2 -1\n2 1 -1\n").to_uppercase(),
        market(
            "coordinate real general",
            "% é\n\n 2\t2  3\n2 1 -1\n\n% b\n1 2 -1\n1 1 4\n\n",
        ),
        market(
            "coordinate real general",
            "2 2 4\n1 1 1.5\n1 2 -1\n2 1 -1\n1 1 2.5\n",
        ),
        market("coordinate integer symmetric", "2 2 2\n1 1 4\n2 1 -1\n"),
        market("coordinate real symmetric", "2 2 2\n1 1 4\n1 2 -1\n"),
        market("array real general", "2 2\n4\n-1\n-1\n0\n"),
        market("array integer symmetric", "2 2\n4\n-1\n0\n"),
    ];
    for text in texts {
        for bytes in encodings(&text) {
            assert_eq!(matrix(bytes), array![[4.0, -1.0], [-1.0, 0.0]], "{text:?}");
        }
    }
}

#[test]
fn arrays_run_down_the_columns_and_patterns_hold_ones() {
    let by_columns = market("array real general", "2 3\n1\n2\n3\n4\n5\n6\n");
    assert_eq!(matrix(by_columns), array![[1.0, 3.0, 5.0], [2.0, 4.0, 6.0]]);
    assert_eq!(
        matrix(market("array real skew-symmetric", "2 2\n3\n")),
        array![[0.0, -3.0], [3.0, 0.0]]
    );
    assert_eq!(
        matrix(market("coordinate pattern general", "1 2 1\n1 2\n")),
        array![[0.0, 1.0]]
    );
}

#[test]
fn a_vector_is_one_column() {
    let scratch = Scratch::default();
    let path = scratch.file("b.mtx", market("coordinate real general", "3 1 1\n2 1 5\n"));
    assert_eq!(read_vector(path).unwrap(), [0.0, 5.0, 0.0]);
    let path = scratch.file("b.mtx", market("array real general", "1 2\n1\n2\n"));
    assert_refused(read_vector(&path), &path, "1×2");
}

#[test]
fn a_bad_matrix_is_refused() {
    let general = |body| market("coordinate real general", body);
    let cases = [
        ("1 1 1\n1 1 1\n".to_owned(), "no Matrix Market banner"),
        (general("% nothing more\n"), "ends before the size line"),
        (general("2 2\n"), "no size line"),
        (general("-2 2 1\n"), "no size line"),
        (general("0 0 0\n"), "empty or absurd"),
        (general("4000000000 4000000000 1\n1 1 1\n"), "absurd"),
        (general("2 2 99999999999999\n1 1 1\n"), "cannot fit"),
        (
            market("array real general", "1000000 1000000\n1\n"),
            "cannot fit",
        ),
        (general("2 2 2\n1 1 1\n"), "after 1 of 2 entries"),
        (general("2 2 1\n1 1 1\n2 2 1\n"), "line 4: more entries"),
        (general("2 2 1\n0 1 1\n"), "line 3: the row index `0`"),
        (general("2 2 1\n1 3 1\n"), "column index `3`"),
        (general("2 2 1\n1 1 0,5\n"), "not a number"),
        (general("2 2 1\n1 1 inf\n"), "not finite"),
        (general("2 2 2\n1 1 1e308\n1 1 1e308\n"), "infinity"),
        (
            market("coordinate complex general", "1 1 1\n1 1 1 0\n"),
            "complex",
        ),
        (
            market("coordinate real symmetric", "2 3 0\n"),
            "no symmetry",
        ),
        (
            market("coordinate real symmetric", "2 2 2\n1 2 1\n2 1 1\n"),
            "both sides",
        ),
        (
            market("coordinate real skew-symmetric", "2 2 1\n1 1 1\n"),
            "zero diagonal",
        ),
    ];
    let scratch = Scratch::default();
    for (text, cause) in cases {
        let path = scratch.file("K.mtx", text);
        assert_refused(read_matrix(&path), &path, cause);
    }
    let whole = general("2 2 2\n1 1 0.5\n2 2 7");
    for length in 0..whole.len() {
        let path = scratch.file("K.mtx", &whole[..length]);
        assert_refused(read_matrix(&path), &path, "");
    }
}

#[test]
fn an_array_is_the_same_in_every_type_and_order() {
    let little_endian = |kind: &str, value: i8| match kind {
        "f2" => half::f16::from(value).to_le_bytes().to_vec(),
        "f4" => f32::from(value).to_le_bytes().to_vec(),
        "f8" => f64::from(value).to_le_bytes().to_vec(),
        _ => i64::from(value).to_le_bytes()[..kind[1..].parse().unwrap()].to_vec(),
    };
    let scratch = Scratch::default();
    for kind in [
        "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8",
    ] {
        let last = if kind.starts_with('u') { 6 } else { -6 };
        let expected = array![[1, 2, 3], [4, 5, last]].mapv(f64::from).into_dyn();
        for (fortran_order, values) in [
            (false, [1, 2, 3, 4, 5, last]),
            (true, [1, 4, 2, 5, 3, last]),
        ] {
            for order in ['<', '>'] {
                let mut words = values.map(|value| little_endian(kind, value));
                if order == '>' {
                    words.iter_mut().for_each(|word| word.reverse());
                }
                let file = npy(
                    &format!("{order}{kind}"),
                    fortran_order,
                    "(2, 3)",
                    &words.concat(),
                );
                assert_eq!(
                    read_array(scratch.file("a.npy", file)).unwrap(),
                    expected,
                    "{order}{kind}"
                );
            }
        }
    }
}

#[test]
fn a_bad_array_is_refused() {
    let cases = [
        (b"1 2 3 4 5 6".to_vec(), "not a .npy file"),
        (npy("<c16", false, "(1,)", &[0; 16]), "complex"),
        (npy("|O", false, "(1,)", &[0; 8]), "`|O` is not supported"),
        (npy("<f8", false, "(2,)", &[0; 15]), "truncated"),
        (
            npy("<f8", false, "(4294967296, 4294967296)", &[]),
            "truncated",
        ),
        (npy("<f8", false, "(1,)", &[0; 16]), "8 bytes follow"),
    ];
    let scratch = Scratch::default();
    for (bytes, cause) in cases {
        let path = scratch.file("a.npy", bytes);
        assert_refused(read_array(&path), &path, cause);
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_whole_and_no_draft() {
    let scratch = Scratch::default();
    let path = scratch.file("out.txt", "old");
    let outcome = write_atomically(&path, |out| {
        out.write_all(&[0; 100_000])?;
        Err(std::io::ErrorKind::StorageFull.into())
    });
    assert!(outcome.unwrap_err().to_string().contains("out.txt"));
    check_writable(scratch.path("new.txt")).unwrap();
    assert_eq!(std::fs::read(path).unwrap(), b"old");
    assert_eq!(scratch.count(), 1);
}

#[test]
fn an_unwritable_output_is_found_beforehand() {
    let scratch = Scratch::default();
    let locked = scratch.file("locked.npy", "old");
    let mut permissions = locked.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&locked, permissions).unwrap();
    let cases = [
        (locked, "read-only"),
        (scratch.path("missing/out.npy"), "does not exist"),
        (scratch.path(""), "this is a folder"),
    ];
    for (path, cause) in cases {
        assert_refused(check_writable(&path), &path, cause);
        assert_refused(
            write_array(&path, array![1.0].into_dyn().view()),
            &path,
            cause,
        );
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let scratch = Scratch::default();
    let (target, link) = (scratch.file("target", "old"), scratch.path("link"));
    std::fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("target", &link).unwrap();
    write_atomically(&link, |out| out.write_all(b"new")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(std::fs::read(&target).unwrap(), b"new");
    assert_eq!(
        target.metadata().unwrap().permissions().mode() & 0o777,
        0o640
    );
}
