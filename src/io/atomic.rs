//! Writing a file so that a kill or a full disk leaves the old one whole.

use super::reason::io_error;
use crate::Result;
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::{NamedTempFile, TempPath};

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;
/// The milliseconds between attempts to replace a file that another program holds open.
const PAUSES: [u64; 6] = [20, 50, 100, 200, 400, 800];

/// Writes a file beside `path`, syncs it, and renames it to `path`.
///
/// A new file gets the permissions that the umask allows; a replaced file keeps its own, and
/// its owner and group where the system allows that. A symbolic link is followed.
/// A device or pipe, such as `/dev/null` or `/dev/stdout`, is written to
/// and never replaced.
///
/// # Errors
///
/// Those of [`check_writable`], of `write`, and of the disk. The old file then stays as it was.
/// If only the renaming fails, the finished file is kept, and the error names it.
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
        Destination::Stream(target) => fill(open_stream(&target)?).map(drop),
        Destination::File { draft, target, old } => {
            let (file, draft_path) = draft.into_parts();
            if let Some(old) = old {
                // A change of owner clears some permissions, so it goes first.
                system::keep_owner(&file, &old);
                if file.metadata()?.permissions() != old.permissions() {
                    where_supported(file.set_permissions(old.permissions()))?;
                }
            }
            where_supported(fill(file)?.sync_all())?;
            rename(draft_path, &target)
        }
    };
    attempt().map_err(|error| io_error(path, error))
}

/// Finds out, before any long work, whether [`write_atomically`] can write `path`. Leaves nothing
/// behind.
///
/// # Errors
///
/// If the folder is missing or read-only, or `path` is a folder or a file that may not be replaced.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    prepare(path)
        .map(drop)
        .map_err(|error| io_error(path, error))
}

/// Passes over a request that the file system does not know. An SMB share under macOS cannot sync,
/// and FAT has no permissions, yet both store the data.
fn where_supported(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| match error.raw_os_error() {
        Some(code) if system::UNSUPPORTED.contains(&code) => Ok(()),
        _ => Err(error),
    })
}

/// Windows refuses to replace a file while a viewer or a virus scanner has it open, which is often
/// only for a moment.
fn rename(mut draft: TempPath, target: &Path) -> io::Result<()> {
    draft.disable_cleanup(true);
    let mut pauses = PAUSES.into_iter().map(Duration::from_millis);
    let error = loop {
        let Err(error) = fs::rename(&draft, target) else {
            return Ok(());
        };
        let is_held = error
            .raw_os_error()
            .is_some_and(|code| system::HELD.contains(&code));
        match pauses.next().filter(|_| is_held) {
            Some(pause) => std::thread::sleep(pause),
            None => break error,
        }
    };
    let reason = format!(
        "the file cannot be replaced ({error}), so the result is kept as {}; close any program that has the file open, and rename the result",
        draft.display()
    );
    Err(io::Error::new(error.kind(), reason))
}

enum Destination {
    Stream(PathBuf),
    File {
        /// Deletes itself unless it is renamed to `target`.
        draft: NamedTempFile,
        target: PathBuf,
        /// The file that is replaced.
        old: Option<Box<Metadata>>,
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
    if ends_as_folder || old.as_ref().is_some_and(Metadata::is_dir) {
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
        return Ok(Destination::Stream(target));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        let reason = "the file is read-only; make it writable or choose another name";
        return Err(io::Error::new(ErrorKind::PermissionDenied, reason));
    }
    let folder = folder_of(&target);
    let draft = create_draft(folder)?;
    if let Some(old) = &old
        && !system::may_replace(&folder.metadata()?, old, &draft.as_file().metadata()?)
    {
        let reason = "it is another user's file in a sticky folder; choose another name";
        return Err(io::Error::new(ErrorKind::PermissionDenied, reason));
    }
    Ok(Destination::File {
        draft,
        target,
        old: old.map(Box::new),
    })
}

fn open_stream(target: &Path) -> io::Result<File> {
    let inherited = is_open_descriptor(target).then(|| system::standard_stream(target));
    // Appending keeps what another redirection already holds.
    inherited
        .flatten()
        .unwrap_or_else(|| File::options().append(true).open(target))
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

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    pub const UNSUPPORTED: [i32; 5] = [
        libc::ENOTSUP,
        libc::EOPNOTSUPP,
        libc::ENOSYS,
        libc::EINVAL,
        libc::ENOTTY,
    ];
    /// How a share reports that a Windows program has the file open.
    pub const HELD: [i32; 2] = [libc::EACCES, libc::EBUSY];

    /// Only root may give a file away, and others only to a group of theirs.
    pub fn keep_owner(file: &File, old: &Metadata) {
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }

    /// In a folder like /tmp, only root and the owners of the file and the folder may replace it.
    pub fn may_replace(folder: &Metadata, old: &Metadata, own: &Metadata) -> bool {
        const STICKY: u32 = 0o1000;
        folder.mode() & STICKY == 0 || [0, folder.uid(), old.uid()].contains(&own.uid())
    }

    /// Opening the name anew would get a position of its own, and the shell's next write would land
    /// on the start of this one.
    pub fn standard_stream(descriptor: &Path) -> Option<io::Result<File>> {
        let own = Path::new("/dev/fd").canonicalize().ok()?;
        descriptor
            .parent()?
            .canonicalize()
            .ok()
            .filter(|folder| *folder == own)?;
        let copy = match descriptor.file_name()?.to_str()? {
            "1" => io::stdout().as_fd().try_clone_to_owned(),
            "2" => io::stderr().as_fd().try_clone_to_owned(),
            _ => return None,
        };
        Some(copy.map(File::from))
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};
    use std::path::Path;

    /// Windows' `ERROR_INVALID_FUNCTION`, `ERROR_NOT_SUPPORTED` and `ERROR_INVALID_PARAMETER`.
    pub const UNSUPPORTED: [i32; 3] = [1, 50, 87];
    /// Its `ERROR_ACCESS_DENIED`, `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
    pub const HELD: [i32; 3] = [5, 32, 33];

    pub fn keep_owner(_: &File, _: &Metadata) {}

    pub fn may_replace(_: &Metadata, _: &Metadata, _: &Metadata) -> bool {
        true
    }

    pub fn standard_stream(_: &Path) -> Option<std::io::Result<File>> {
        None
    }
}
