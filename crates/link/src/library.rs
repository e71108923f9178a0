//! Holds the files of a project, finds the file that an import names, and gives an id to each file
//! that is used.

use std::collections::BTreeMap;
use std::rc::Rc;

use texelpad_wgsl::diagnostic::{Code, Fault};
use texelpad_wgsl::source::{FileId, FileSpan, Files, check_length};

use super::search::{Confidence, Place, Search, Step, folder, normalize};
use super::{Failure, Missing, Project, comments, directives};

/// The most files that a project may have, used or not.
pub const MOST_FILES: usize = 4096;
/// The most text, in MiB, that a project's files may hold in total.
pub const MOST_MEBIBYTES: usize = 32;
const MAX_FILES_USED: usize = 256;
/// The most file look-ups in one link. They are limited because each may scan every file of the
/// project.
const MAX_SEARCHES: usize = 8192;
const MAX_GUESSES: usize = 20;
const MAX_PATHS_LISTED: usize = 8;

pub struct Library<'p> {
    pub files: Files,
    pub wanted: Vec<String>,
    /// Warnings about imports that were resolved by a guess, each with the location of the import.
    pub guesses: Vec<(Fault, FileSpan)>,
    project: &'p Project,
    /// All the project's files, the main file included, keyed by normalized path.
    entries: BTreeMap<String, Entry<'p>>,
    /// The normalized paths of the files that are used, indexed by `FileId`.
    opened: Vec<String>,
    searches: usize,
}

struct Entry<'p> {
    /// The file's path as the user gave it, before normalizing.
    path: &'p str,
    text: &'p Rc<str>,
    /// The module name that the file declares with naga_oil's `#define_import_path`, if it does.
    import_path: Option<String>,
}

impl<'p> Library<'p> {
    pub fn new(project: &'p Project) -> Self {
        let others = project.files.iter().map(|(path, text)| (path, text));
        let entry = |(path, text): (&'p String, &'p Rc<str>)| {
            let import_path = import_path_in(text);
            let entry = Entry {
                path,
                text,
                import_path,
            };
            (normalize(path), entry)
        };
        Self {
            files: Files::new(&project.main),
            wanted: Vec::new(),
            guesses: Vec::new(),
            // The main file is inserted last, so that it replaces any other file with the same
            // path.
            entries: others
                .chain([(&project.path, &project.main)])
                .map(entry)
                .collect(),
            opened: vec![normalize(&project.path)],
            searches: 0,
            project,
        }
    }

    pub fn check(&self) -> Result<(), Failure> {
        let Project { main, files, .. } = self.project;
        let refuse = |fault| Err(Failure::at(FileSpan::default(), fault));
        let bytes: usize = files.iter().map(|(_, text)| text.len()).sum();
        if files.len() > MOST_FILES || bytes > MOST_MEBIBYTES << 20 {
            return refuse(Code::Limit.fault(format!(
                "The project has {} files of {bytes} bytes in all, and the limits are {MOST_FILES} files and {MOST_MEBIBYTES} MiB.",
                files.len()
            )));
        }
        for (path, _) in files {
            let key = normalize(path);
            let kept = self.entries[&key].path;
            if kept != path && key != self.opened[FileId::MAIN] {
                let message = format!("{path} and {kept} are the same path. Give the file once.");
                return refuse(Code::BadArgument.fault(message));
            }
        }
        check_length(main.len()).or_else(refuse)
    }

    /// Returns the normalized path of a file that is in use.
    pub fn path_of(&self, file: FileId) -> &str {
        &self.opened[file]
    }

    /// Returns the name to call a file by in messages: its path as the user gave it, or "the main
    /// file".
    pub fn name_of(&self, file: FileId) -> &'p str {
        match self.entries[self.path_of(file)].path {
            "" => "the main file",
            path => path,
        }
    }

    pub fn text_of(&self, file: FileId) -> &'p Rc<str> {
        self.entries[self.path_of(file)].text
    }

    pub fn has_import_path(&self, path: &str) -> bool {
        self.entries[path].import_path.is_some()
    }

    pub fn used(&self) -> Vec<String> {
        let others = self.opened[1..].iter();
        others.map(|path| self.entries[path].path.into()).collect()
    }

    pub fn id_of(&self, path: &str) -> Option<FileId> {
        self.opened.iter().position(|it| it == path).map(FileId)
    }

    /// Marks a file that [`Self::find`] has found as used, and returns its id. `asker` is the
    /// import at which any error is reported.
    pub fn open(&mut self, path: &str, asker: FileSpan) -> Result<FileId, Failure> {
        if let Some(id) = self.id_of(path) {
            return Ok(id);
        }
        if self.opened.len() > MAX_FILES_USED {
            let message =
                format!("The shader uses more than {MAX_FILES_USED} files, which is the limit.");
            return Err(Failure::at(asker, Code::Limit.fault(message)));
        }
        let entry = &self.entries[path];
        check_length(entry.text.len())
            .map_err(|fault| Failure::at(asker, fault.about(entry.path)))?;
        self.opened.push(path.into());
        Ok(self.files.add(entry.path, entry.text, None))
    }

    /// Tries each candidate location in `search`, and returns the normalized path of the first file
    /// found. If a candidate is absent but could be downloaded, it adds that path to `wanted`, the
    /// files for the caller to fetch, and fails.
    pub fn find(&mut self, search: &Search, asker: FileSpan) -> Result<String, Failure> {
        self.searches += 1;
        if self.searches > MAX_SEARCHES {
            let message = format!(
                "The shader has more than {MAX_SEARCHES} imports and includes, which is the limit."
            );
            return Err(Failure::at(asker, Code::Limit.fault(message)));
        }
        let is_named = |entry: &Entry| entry.import_path.as_ref() == Some(&search.name);
        if let Some(found) = self.only(search, asker, |_, entry| is_named(entry))? {
            return Ok(found);
        }
        for step in &search.steps {
            let fits =
                |entry: &Entry| step.confidence != Confidence::Guess || entry.import_path.is_none();
            let found = match &step.place {
                Place::At(path) if self.can_fetch(path) => {
                    if !self.wanted.contains(path) {
                        self.wanted.push(path.clone());
                    }
                    break;
                }
                Place::At(path) => self
                    .entries
                    .get(path)
                    .is_some_and(fits)
                    .then(|| path.clone()),
                Place::Ending(end) => self.only(search, asker, |path, entry| {
                    ends_in(path, end) && fits(entry)
                })?,
            };
            if let Some(found) = found {
                self.warn_if_guessed(search, step, &found, asker);
                return Ok(found);
            }
        }
        Err(self.not_found(search, asker))
    }

    fn warn_if_guessed(&mut self, search: &Search, taken: &Step, found: &str, asker: FileSpan) {
        let rival = |step: &Step| match &step.place {
            Place::At(path)
                if step.confidence == Confidence::AnyRoot && folder(path) != folder(found) =>
            {
                self.entries.get(path)
            }
            _ => None,
        };
        let why = match (taken.confidence, search.steps.iter().find_map(rival)) {
            (Confidence::Guess, _) => "no file has all of that path".into(),
            (Confidence::AnyRoot, Some(rival)) => format!(
                "the package's root is not known. It could also be {}",
                rival.path
            ),
            _ => return,
        };
        let message = format!(
            "{} was taken to be {}, but {why}.",
            search.name, self.entries[found].path
        );
        if self.guesses.len() < MAX_GUESSES
            && self
                .guesses
                .iter()
                .all(|(known, _)| known.message != message)
        {
            self.guesses
                .push((Code::GuessedImport.fault(message), asker));
        }
    }

    pub fn above_root(&self) -> &'p [String] {
        &self.project.above_root
    }

    fn can_fetch(&self, path: &str) -> bool {
        let tried = self.project.unfetchable.as_ref();
        tried.is_some_and(|tried| !tried.contains_key(path)) && !self.entries.contains_key(path)
    }

    fn only(
        &self,
        search: &Search,
        asker: FileSpan,
        fits: impl Fn(&str, &Entry) -> bool,
    ) -> Result<Option<String>, Failure> {
        let entries = self.entries.iter();
        let found: Vec<_> = entries.filter(|(path, it)| fits(path, it)).collect();
        if found.len() > 1 {
            let message = format!(
                "{} could be {}. Write more of its path, or leave only one of them in the project.",
                search.name,
                or_list(found.iter().map(|(_, entry)| entry.path))
            );
            return Err(Failure::at(asker, Code::BadInclude.fault(message)));
        }
        Ok(found.first().map(|&(path, _)| path.clone()))
    }

    fn not_found(&self, search: &Search, asker: FileSpan) -> Failure {
        let (mut paths, mut endings, mut others) = (Vec::new(), Vec::new(), String::new());
        for step in &search.steps {
            match &step.place {
                Place::At(path) => match self
                    .entries
                    .get(path)
                    .and_then(|it| it.import_path.as_ref())
                {
                    Some(declared) => {
                        others += &format!(" {path} is there, but calls itself {declared}.")
                    }
                    None => paths.push(path.as_str()),
                },
                Place::Ending(end) => endings.push(end.as_str()),
            }
        }
        let mut message = format!("No file was found for {}.{others}", search.name);
        if !paths.is_empty() {
            message += &format!(" It is not at {}.", or_list(paths.iter().copied()));
        }
        match &self.project.unfetchable {
            Some(tried) => message.extend(
                paths
                    .iter()
                    .find_map(|&path| Some(format!(" {}", tried.get(path)?))),
            ),
            None if self.project.files.is_empty() => message += " The project has no other files.",
            None if endings.is_empty() => {}
            None => message += &format!(" No path ends in {}.", or_list(endings.into_iter())),
        }
        Failure {
            missing: paths.first().map(|&path| Missing::File(path.into())),
            ..Failure::at(asker, Code::MissingImport.fault(message))
        }
    }
}

fn import_path_in(text: &str) -> Option<String> {
    const DIRECTIVE: &str = "define_import_path";
    let mut lines = text.contains(DIRECTIVE).then(|| comments::lines(text))?;
    lines.find_map(|line| {
        let (name, rest) = directives::split(&line.code)?;
        (name == DIRECTIVE).then(|| rest.trim_end_matches(';').into())
    })
}

fn ends_in(path: &str, end: &str) -> bool {
    path.strip_suffix(end)
        .is_some_and(|start| start.is_empty() || start.ends_with('/'))
}

/// Joins paths for a message as "a, b or c", shortening a long list.
fn or_list<'a>(paths: impl Iterator<Item = &'a str>) -> String {
    let mut paths: Vec<String> = paths.map(String::from).collect();
    if paths.len() > MAX_PATHS_LISTED + 1 {
        let others = paths.split_off(MAX_PATHS_LISTED).len();
        paths.push(format!("{others} more"));
    }
    let last = paths.pop().unwrap_or_default();
    match paths.is_empty() {
        true => last,
        false => format!("{} or {last}", paths.join(", ")),
    }
}
