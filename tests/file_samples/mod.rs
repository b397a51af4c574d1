//! Small files built byte by byte, so that no test relies on the library's own writers.

#[cfg(feature = "pictures")]
pub mod pictures;
#[cfg(feature = "pictures")]
pub mod tiff;

use std::fmt::Debug;
use std::path::{Path, PathBuf};

/// A folder that is deleted when dropped.
pub struct Scratch(tempfile::TempDir);

impl Default for Scratch {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Scratch {
    /// The path of `name` in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file and returns its path.
    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::write(&path, bytes).unwrap();
        path
    }

    /// How many entries the folder has.
    pub fn count(&self) -> usize {
        std::fs::read_dir(&self.0).unwrap().count()
    }
}

/// Asserts an error of one line that names the file, has `cause` in it, and gives a way out.
#[track_caller]
pub fn assert_refused<T: Debug>(outcome: tgvsolve::Result<T>, path: &Path, cause: &str) {
    let message = outcome.expect_err(cause).to_string();
    let reason = message.strip_prefix(&format!("{}: ", path.display()));
    let reason = reason.unwrap_or_else(|| panic!("the file is not named: {message}"));
    assert!(reason.contains(cause), "no `{cause}` in: {reason}");
    assert!(reason.contains("; "), "no way out in: {reason}");
    assert!(!reason.contains(char::is_control), "{reason:?}");
}

/// A `.npy` file. `shape` is a Python tuple.
pub fn npy(descriptor: &str, fortran_order: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran_order { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descriptor}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes(), data].concat()
}

/// The `.npy` files of a saved state of `height` × `width` pixels, with their names.
pub fn state_arrays(height: usize, width: usize) -> Vec<(&'static str, Vec<u8>)> {
    let array = |last_axis: &str, components: usize| {
        let values = (0..height * width * components).flat_map(|k| (k as f32 / 8.0).to_le_bytes());
        npy(
            "<f4",
            false,
            &format!("({height}, {width}, {last_axis})"),
            &values.collect::<Vec<_>>(),
        )
    };
    vec![
        ("version", npy("<i8", false, "()", &1_i64.to_le_bytes())),
        ("u", array("", 1)),
        ("w", array("2", 2)),
        ("lam", array("2", 2)),
        ("mu", array("3", 3)),
    ]
}

/// An `.npz` file of these `.npy` files.
pub fn npz(arrays: &[(&str, Vec<u8>)], method: zip::CompressionMethod) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        archive.start_file(format!("{name}.npy"), options).unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Text as UTF-16, with a byte-order mark.
pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let units = [0xFEFF].into_iter().chain(text.encode_utf16());
    units.flat_map(to_bytes).collect()
}
