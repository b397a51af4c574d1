//! Writing a file so that a kill or a full disk leaves the old one whole.

use super::reason::io_error;
use crate::Result;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

/// Writes a file beside `path`, syncs it, and renames it to `path`.
///
/// A new file gets the permissions that the umask allows; a replaced file keeps its own. A
/// symbolic link is followed. A device or pipe, such as `/dev/null` or `/dev/stdout`, is written to
/// and never replaced.
///
/// # Errors
///
/// Those of [`check_writable`], of `write`, and of the disk. The old file then stays as it was.
///
/// # Examples
///
/// ```
/// use std::io::Write;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.txt");
/// tgvsolve::io::write_atomically(&path, |out| writeln!(out, "done"))?;
/// assert_eq!(std::fs::read_to_string(&path)?, "done\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let fill = |file| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.into_inner().map_err(io::IntoInnerError::into_error)
    };
    let attempt = || match prepare(path)? {
        // Appending keeps what a redirected standard output already holds.
        Destination::Stream => fill(File::options().append(true).open(path)?).map(drop),
        Destination::File {
            draft,
            target,
            permissions,
        } => {
            let (file, draft_path) = draft.into_parts();
            if let Some(permissions) = permissions
                && file.metadata()?.permissions() != permissions
            {
                file.set_permissions(permissions)?;
            }
            fill(file)?.sync_all()?;
            Ok(draft_path.persist(target)?)
        }
    };
    attempt().map_err(|error| io_error(path, error))
}

/// Finds out, before any long work, whether [`write_atomically`] can write `path`. Leaves nothing
/// behind.
///
/// # Errors
///
/// If the folder is missing or read-only, or `path` is a folder or a read-only file.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    prepare(path)
        .map(drop)
        .map_err(|error| io_error(path, error))
}

enum Destination {
    Stream,
    File {
        /// Deletes itself unless it is renamed to `target`.
        draft: NamedTempFile,
        target: PathBuf,
        /// Those of the file that is replaced.
        permissions: Option<Permissions>,
    },
}

fn prepare(path: &Path) -> io::Result<Destination> {
    let old = match fs::metadata(path) {
        Ok(old) => Some(old),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let ends_as_folder =
        path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator);
    if ends_as_folder || old.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::Error::new(
            ErrorKind::IsADirectory,
            "this is a folder; add a file name",
        ));
    }
    let target = follow_links(path);
    if old
        .as_ref()
        .is_some_and(|old| !old.is_file() || is_open_descriptor(&target))
    {
        return Ok(Destination::Stream);
    }
    let permissions = old.map(|old| old.permissions());
    if permissions.as_ref().is_some_and(Permissions::readonly) {
        let reason = "the file is read-only; make it writable or choose another name";
        return Err(io::Error::new(ErrorKind::PermissionDenied, reason));
    }
    Ok(Destination::File {
        draft: create_draft(folder_of(&target))?,
        target,
        permissions,
    })
}

/// Unlike `canonicalize`, follows a link whose target does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&target) {
            Ok(next) if !is_open_descriptor(&target) => target = folder_of(&target).join(next),
            _ => break,
        }
    }
    target
}

/// `/dev/stdout` leads here. Replacing the file behind it would cut off the shell's redirection.
fn is_open_descriptor(path: &Path) -> bool {
    let folder = folder_of(path).canonicalize();
    folder.is_ok_and(|folder| folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn create_draft(folder: &Path) -> io::Result<NamedTempFile> {
    // `File::create_new` obeys the umask, where a plain temporary file is private to its owner.
    let draft = tempfile::Builder::new()
        .prefix(".tgvsolve-")
        .make_in(folder, |path| File::create_new(path));
    draft.map_err(|error| {
        let name = folder.display();
        let reason = if folder.exists() {
            format!(
                "cannot create a file in the folder {name} ({}); choose another folder",
                error.kind()
            )
        } else {
            format!("the folder {name} does not exist; create it first")
        };
        io::Error::new(error.kind(), reason)
    })
}
