//! Writing a command's outputs: atomically, all or none, and never over an input.

mod depfile;
mod printer;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use gos_frontend::Diagnostic;
use tempfile::NamedTempFile;

pub use depfile::depfile;
pub(crate) use printer::Printer;

/// The longest chain of symbolic links that is followed.
const MOST_LINKS: usize = 40;

/// Whether an output path stands for standard output.
pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> Result<(), Diagnostic> {
    let mut printer = Printer::default();
    printer.add(text).and_then(|()| printer.flush())
}

/// The outputs of one command. No file is touched until [`Outputs::write`].
pub struct Outputs<'a> {
    inputs: Vec<PathBuf>,
    pending: Vec<Pending<'a>>,
    /// Files that go when the others are written.
    outdated: Vec<PathBuf>,
    folders: NewFolders,
}

/// Folders that were made for outputs, outermost first. Those that stay empty are taken back.
#[derive(Default)]
struct NewFolders(Vec<PathBuf>);

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().rev().for_each(|folder| _ = fs::remove_dir(folder));
    }
}

struct Pending<'a> {
    path: PathBuf,
    destination: Destination,
    contents: Box<dyn Read + 'a>,
}

enum Destination {
    Stdout,
    /// A device, pipe or open descriptor, which cannot be replaced.
    Stream,
    /// An ordinary file, by its path without links. It may not exist yet.
    File(PathBuf),
}

impl<'a> Outputs<'a> {
    /// No outputs yet, and none may be one of `inputs`.
    pub fn protecting(inputs: &[PathBuf]) -> Self {
        Outputs {
            inputs: inputs.to_vec(),
            pending: Vec::new(),
            outdated: Vec::new(),
            folders: NewFolders::default(),
        }
    }

    /// Makes a folder for outputs, and those that it lies in. They go again if nothing is written in them.
    pub fn make_folder(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let missing: Vec<&Path> =
            path.ancestors().take_while(|path| *path != Path::new("") && !path.exists()).collect();
        self.folders.0.extend(missing.into_iter().rev().map(PathBuf::from));
        fs::create_dir_all(path).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists | ErrorKind::NotADirectory => Diagnostic::error(format!(
                "cannot make the folder `{}`: a file is in the way",
                path.display()
            ))
            .help("choose another name for the folder"),
            _ => unwritable(path, &error),
        })
    }

    /// Removes a file once the outputs are written, unless it is one of them or an input.
    pub fn remove(&mut self, path: &Path) {
        let mut kept = self.inputs.iter().chain(self.pending.iter().map(|output| &output.path));
        if !kept.any(|other| same_file(other, path)) {
            self.outdated.push(path.to_owned());
        }
    }

    /// Adds an output, if `path` is fit for one. `-` is standard output.
    pub fn add(&mut self, path: &Path, contents: impl Read + 'a) -> Result<(), Diagnostic> {
        let name = path.display();
        if let Some(input) = self.inputs.iter().find(|input| !is_stdout(path) && same_file(input, path)) {
            return Err(Diagnostic::error(format!("the output `{name}` is the input `{}`", input.display()))
                .help("choose another name for the output"));
        }
        let destination = Destination::of(path).map_err(|error| unwritable(path, &error))?;
        if let Some(other) = self.pending.iter().find(|other| other.destination.clashes_with(&destination)) {
            return Err(Diagnostic::error(format!(
                "the outputs `{}` and `{name}` are one file",
                other.path.display()
            ))
            .help("give each output a name of its own"));
        }
        self.pending.push(Pending { path: path.to_owned(), destination, contents: Box::new(contents) });
        Ok(())
    }

    /// Writes every output. Files are first written beside their places, and take them only when all is well.
    pub fn write(mut self) -> Result<(), Diagnostic> {
        // A stream cannot be taken back, so streams wait for the files.
        self.pending.sort_by_key(|output| !matches!(output.destination, Destination::File(_)));
        let mut staged = Vec::new();
        for Pending { path, destination, contents } in &mut self.pending {
            let done = match destination {
                Destination::File(place) => {
                    stage(place, contents).map(|file| staged.push((file, &*place, &*path)))
                }
                Destination::Stdout => stream(contents, io::stdout().lock()),
                Destination::Stream => {
                    File::options().append(true).open(&*path).and_then(|to| stream(contents, to))
                }
            };
            done.map_err(|error| unwritable(path, &error))?;
        }
        for (file, place, path) in staged {
            file.persist(place).map_err(|failure| unwritable(path, &failure.error))?;
        }
        self.outdated
            .iter()
            .try_for_each(|path| fs::remove_file(path).map_err(|error| unwritable(path, &error)))
    }
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        if is_stdout(path) {
            return Ok(Destination::Stdout);
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Destination::Stream),
            // Renaming would replace a file that the user may not write.
            Ok(_) => drop(File::options().append(true).open(path)?),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        Self::behind_links(path.to_owned())
    }

    /// Follows links one at a time, since the last may name a file that is yet to be made.
    fn behind_links(mut path: PathBuf) -> io::Result<Self> {
        for _ in 0..MOST_LINKS {
            let ends_in = |name: &&std::ffi::OsStr| {
                path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes())
            };
            let name = path.file_name().filter(ends_in).ok_or(ErrorKind::IsADirectory)?;
            let folder = Path::new(".").join(&path).with_file_name("").canonicalize()?;
            if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
                return Ok(Destination::Stream);
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Destination::File(folder.join(name))),
            }
        }
        Err(io::Error::other("too many symbolic links"))
    }

    fn clashes_with(&self, other: &Destination) -> bool {
        match (self, other) {
            (Destination::Stdout, Destination::Stdout) => true,
            (Destination::File(one), Destination::File(other)) => one == other || same_file(one, other),
            _ => false,
        }
    }
}

/// Whether two paths lead to one ordinary file, by whatever links.
fn same_file(one: &Path, other: &Path) -> bool {
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}

/// A temporary file beside `place`, with the permissions that writing in place would leave.
fn stage(place: &Path, mut contents: impl Read) -> io::Result<NamedTempFile> {
    let folder = place.with_file_name("");
    let mut file = tempfile::Builder::new().prefix(".gos-").make_in(folder, |path| File::create_new(path))?;
    if let Ok(existing) = fs::metadata(place) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    io::copy(&mut contents, file.as_file_mut())?;
    Ok(file)
}

fn stream(mut contents: impl Read, mut to: impl Write) -> io::Result<()> {
    match io::copy(&mut contents, &mut to).and_then(|_| to.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    let (cause, help) = match error.kind() {
        ErrorKind::NotFound => ("its folder does not exist".into(), "create the folder first"),
        ErrorKind::IsADirectory => ("it names a folder".into(), "name a file"),
        _ => (error.to_string(), "check its permissions and the room on the disk, or choose another place"),
    };
    Diagnostic::error(format!("cannot write `{}`: {cause}", path.display())).help(help)
}
