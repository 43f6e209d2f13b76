//! Separate compilation: the signature of a part, and a design that calls the part to try it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use gos_backend::internal::Options;
use gos_backend::internal::part::Part;
use gos_frontend::internal::is_name;
use gos_frontend::{Diagnostic, Span};

use crate::prove::Proof;
use crate::{Build, Compiler, Design, Error};

/// What a part was built from.
#[derive(Clone)]
pub(crate) struct Origin {
    /// `None` for text from elsewhere.
    file: Option<PathBuf>,
    top: String,
    settings: Vec<Arc<str>>,
}

impl Origin {
    pub fn of(design: &Design) -> Self {
        let root = &design.sources.file(Span::default().file).name;
        let file = design.paths.first().filter(|path| path.display().to_string() == *root).cloned();
        Origin { file, top: design.program.name.clone(), settings: design.reading.settings.clone() }
    }

    /// The words after `from`, for a signature in `folder`. `None` if no text in quotes can say them.
    fn words(&self, folder: &Path) -> Option<String> {
        let file = self.file.as_ref().filter(|file| file.is_file())?;
        // The imports of a file are found beside its name, so only its folder is resolved.
        let way = pathdiff::diff_paths(folder_of(file).canonicalize().ok()?, folder.canonicalize().ok()?)?;
        let file = way.join(file.file_name()?);
        let words =
            [file.to_str()?, &self.top].into_iter().chain(self.settings.iter().map(|setting| &**setting));
        let quoted = words.map(|word| {
            (!word.contains(char::is_control)).then(|| format!(" \"{}\"", word.replace('"', "\"\"")))
        });
        quoted.collect()
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The enums and the `extern` of a part.
fn declarations(part: &Part) -> Result<String, Diagnostic> {
    let (name, enums) = (&part.module.name, part.enums());
    if !is_name(name) {
        let error = Diagnostic::error(format!("`{name}` is a keyword, and so cannot name a part"));
        return Err(error.help("name the output file differently, or pass `--module NAME`"));
    }
    if let Some(twice) =
        enums.iter().find(|each| enums.iter().filter(|other| other.name == each.name).count() > 1)
    {
        let error =
            Diagnostic::error(format!("the ports of this part have two enums called `{}`", twice.name));
        return Err(error.help("rename one of them, so that the signature can declare both"));
    }
    Ok(enums.iter().map(|declared| format!("{declared}\n")).chain([part.declaration()]).collect())
}

impl Build {
    fn as_part(&self) -> Result<&Part, Diagnostic> {
        let error = || Diagnostic::error("this design is not a part").help("read it with `Compiler::part`");
        self.compiled.part.as_ref().ok_or_else(error)
    }

    /// For a part, the source of its `extern` declaration. It names the part's own source, as seen from `path`.
    pub fn signature(&self, path: impl AsRef<Path>) -> Result<String, Error> {
        let origin = self
            .origin
            .words(folder_of(path.as_ref()))
            .map_or(String::new(), |words| format!("\n  from{words}"));
        Ok(format!(
            "// Written by gos. Build the part again to change it.\n{}{origin}\n",
            declarations(self.as_part()?)?
        ))
    }
}

/// A part inside a design that only calls it, which has ports that a simulation or a proof can drive.
#[derive(Debug)]
pub struct PartCall {
    part: Build,
    caller: Design,
    meaning: Design,
    /// Those of the caller.
    options: Options,
}

impl Compiler {
    /// Builds a part, and writes a design that calls it with a value for each parameter.
    pub fn call_part(&self, design: &Design) -> Result<PartCall, Error> {
        let part = self.clone().module("gos_part").build(design)?;
        let (ports, root) = (part.as_part()?, design.sources.file(Span::default().file));
        let listed = |each: &dyn Fn(&str, String) -> String| {
            Vec::from_iter(
                ports.parameters().iter().map(|parameter| each(&parameter.name, parameter.ty.to_string())),
            )
            .join(", ")
        };
        let (parameters, arguments) =
            (listed(&|name, ty| format!("{name}: {ty}")), listed(&|name, _| name.into()));
        let (text, top) = (&root.text, &design.program.name);
        // A parameter may have the name of the top definition.
        let text = format!(
            "{text}\ndef gos_source = {top}\n{}\ndef gos_caller({parameters}) = gos_part{call}\ndef gos_meaning({parameters}) = gos_source{call}\n",
            declarations(ports)?,
            call = if arguments.is_empty() { arguments } else { format!("({arguments})") },
        );
        let read = |top| {
            Compiler { reading: design.reading.clone(), ..self.clone().part(false).top(top) }
                .read_text(&root.name, &text)
        };
        let Options { clock_mhz, target, control, monitors, .. } = self.options;
        let options = Options {
            module: "gos_caller".into(),
            clock_mhz,
            target,
            control,
            monitors,
            ..Options::default()
        };
        Ok(PartCall { caller: read("gos_caller")?, meaning: read("gos_meaning")?, part, options })
    }
}

impl PartCall {
    /// The part itself.
    pub fn part(&self) -> &Build {
        &self.part
    }

    /// The caller with the part's source in place of the part. Its runs give the results to expect.
    pub fn meaning(&self) -> &Design {
        &self.meaning
    }

    /// The caller, with the Verilog of the part in its own.
    pub fn build(&self) -> Result<Build, Error> {
        let mut build = Build::new(&self.caller, &self.options, &mut Default::default())?;
        build.compiled.verilog += self.part.verilog();
        build.has_part_inside = true;
        Ok(build)
    }

    pub(crate) fn prove(&self, externs: Vec<PathBuf>, timeout: Duration) -> Result<Proof, Error> {
        let mut proof = Proof::new((&self.caller, &self.meaning), &self.options, externs, timeout)?;
        proof.subject.verilog += self.part.verilog();
        Ok(proof)
    }
}
