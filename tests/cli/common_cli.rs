//! Running the real executable in a scratch folder, on small files that the tests make.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use ndarray::{Array, Array2, ArrayD, Dimension};
use tgvsolve::io::{Picture, read_array, write_array};

/// The working directory of the commands; deleted when dropped.
pub struct Folder(tempfile::TempDir);

/// What a command printed.
pub struct Printed {
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub messages: String,
}

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Folder {
    /// The path of `name` in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders that lead to it.
    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// Writes a `.npy` file.
    pub fn save<D: Dimension>(&self, name: &str, array: &Array<f64, D>) {
        write_array(self.path(name), array.view().into_dyn()).unwrap();
    }

    /// Writes a PGM file of these levels, rounded.
    pub fn save_levels(&self, name: &str, levels: &Array2<f64>, maxval: u16) {
        let body: String = levels
            .iter()
            .map(|level| format!("{}\n", level.round() as u16))
            .collect();
        self.file(
            name,
            format!("P2 {} {} {maxval}\n{body}", levels.ncols(), levels.nrows()),
        );
    }

    /// Reads a `.npy` file.
    pub fn load(&self, name: &str) -> ArrayD<f64> {
        read_array(self.path(name)).unwrap()
    }

    /// Reads a picture.
    pub fn picture(&self, name: &str) -> Picture {
        Picture::read(self.path(name)).unwrap()
    }

    /// Reads a file.
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Reads a JSON file.
    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// `tgvsolve` with the words of `line` as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tgvsolve"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command
    }

    /// Runs a command that must end with `code`.
    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Printed {
        let output = self.command(line).output().unwrap();
        let [out, messages] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}\n{messages}");
        Printed { out, messages }
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> Printed {
        self.exits(0, line)
    }

    /// Denoises an array with these flags.
    #[track_caller]
    pub fn denoise<D: Dimension>(&self, noisy: &Array<f64, D>, flags: &str) -> Array<f64, D> {
        self.save("noisy.npy", noisy);
        self.run(&format!("denoise noisy.npy -o denoised.npy {flags}"));
        self.load("denoised.npy").into_dimensionality().unwrap()
    }

    /// Runs a command that must end with `code` and one line that has all `words`, and must leave
    /// every file as it was.
    #[track_caller]
    pub fn refuses(&self, code: i32, line: &str, words: &[&str]) {
        let before = contents(self.0.path());
        let Printed { out, messages } = self.exits(code, line);
        assert!(messages.starts_with("error: "), "{line}\n{messages}");
        assert_eq!(
            (out.len(), messages.lines().count()),
            (0, 1),
            "{line}\n{messages}"
        );
        assert_has(&messages, words);
        assert!(before == contents(self.0.path()), "files changed: {line}");
    }
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        match path.is_dir() {
            true => files.extend(contents(&path)),
            false => files.extend([(path.clone(), std::fs::read(path).unwrap_or_default())]),
        }
    }
    files
}

/// Asserts that `text` has each of `words` in it.
#[track_caller]
pub fn assert_has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no `{word}` in: {text}");
    }
}

/// A ramp with a bright rectangle on it, within 0.2 to 0.8.
pub fn scene(height: usize, width: usize) -> Array2<f64> {
    Array2::from_shape_fn((height, width), |(y, x)| {
        let inside =
            (height / 4..height / 2).contains(&y) && (width / 4..3 * width / 4).contains(&x);
        0.2 + 0.3 * x as f64 / width as f64 + if inside { 0.3 } else { 0.0 }
    })
}

/// Adds seeded Gaussian noise.
pub fn noisy<D: Dimension>(clean: &Array<f64, D>, deviation: f64) -> Array<f64, D> {
    let mut seeds = 0_u64..;
    // The sum of twelve uniform numbers, each from SplitMix64.
    let mut uniform = || {
        let mut bits = seeds
            .next()
            .unwrap()
            .wrapping_add(1)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (bits ^ bits >> 31) as f64 / u64::MAX as f64 - 0.5
    };
    clean.mapv(|sample| sample + deviation * (0..12).map(|_| uniform()).sum::<f64>())
}

/// The largest difference between two arrays, in row-major order.
#[track_caller]
pub fn distance<D: Dimension, E: Dimension>(a: &Array<f64, D>, b: &Array<f64, E>) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .max_by(f64::total_cmp)
        .unwrap()
}

/// The root mean square of their difference.
#[track_caller]
pub fn rms<D: Dimension, E: Dimension>(a: &Array<f64, D>, b: &Array<f64, E>) -> f64 {
    assert_eq!(a.len(), b.len());
    (a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}
