//! Masks, weight maps and other pictures that must fit the result. Their size is judged from the
//! header, so that naming the wrong file costs no time or memory.

use std::path::Path;
use std::sync::OnceLock;

use ndarray::Array2;
use tgvsolve::io::Picture;

use crate::exit::Failure;
use crate::run::Size;

/// A value for each pixel of the result, which is read when it is first needed.
pub struct Overlay<'a, T> {
    /// What messages call it.
    what: &'static str,
    pub path: &'a Path,
    size: Size,
    read: Reader<T>,
    values: OnceLock<Result<Array2<T>, Failure>>,
}

type Reader<T> = fn(&Path) -> Result<Array2<T>, Failure>;

impl<'a, T> Overlay<'a, T> {
    pub fn open(what: &'static str, path: &'a Path, read: Reader<T>) -> Result<Self, Failure> {
        let (size, values) = if is_pipe(path) {
            let values = read(path)?;
            (values.dim(), Ok(values).into())
        } else {
            let [height, width, _] = Picture::dimensions(path)?[0];
            ((height, width), OnceLock::new())
        };
        Ok(Self {
            what,
            path,
            size,
            read,
            values,
        })
    }

    pub fn check_size(&self, result: Size) -> Result<(), Failure> {
        check_same_size(self.what, self.path, self.size, result)
    }

    pub fn values(&self) -> Result<&Array2<T>, Failure> {
        let values = self.values.get_or_init(|| (self.read)(self.path));
        values.as_ref().map_err(Failure::clone)
    }
}

/// A picture whose shapes are known, and whose pixels may not be read yet.
pub struct Peeked<'a> {
    path: &'a Path,
    /// (H, W, C) of each page.
    pub shapes: Vec<[usize; 3]>,
    picture: Option<Picture>,
}

impl<'a> Peeked<'a> {
    pub fn open(path: &'a Path) -> Result<Self, Failure> {
        let picture = is_pipe(path).then(|| Picture::read(path)).transpose()?;
        let shapes = match &picture {
            Some(picture) => picture.pages().map(|page| page.dim().into()).collect(),
            None => Picture::dimensions(path)?,
        };
        Ok(Self {
            path,
            shapes,
            picture,
        })
    }

    pub fn read(self) -> Result<Picture, Failure> {
        Ok(self.picture.map_or_else(|| Picture::read(self.path), Ok)?)
    }
}

/// Whether `path` can be read only once, so that its header cannot be seen before the rest.
pub fn is_pipe(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|file| !file.is_file() && !file.is_dir())
}

pub fn check_same_size(what: &str, path: &Path, found: Size, result: Size) -> Result<(), Failure> {
    if found == result {
        return Ok(());
    }
    Err(Failure::Content(format!(
        "{what} {} is {}×{} but the result is {}×{}; they must have the same size",
        path.display(),
        found.1,
        found.0,
        result.1,
        result.0
    )))
}
