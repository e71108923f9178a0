//! Lists the places in which to look for an imported file: beside its importer, then from the
//! project's root, then by the end of its path.

#[derive(Clone, PartialEq)]
pub enum Place {
    At(String),
    /// Looks for the imported file anywhere in the project: it is the one file whose path ends in
    /// these whole path components.
    Ending(String),
}

#[derive(Clone, PartialEq)]
pub struct Step {
    pub place: Place,
    pub confidence: Confidence,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Confidence {
    Sure,
    /// The file of a `package::` import is looked for under one of several folders that could be
    /// the package's root, so a match may be the wrong file.
    AnyRoot,
    /// The file is looked for without the first component of the import's path, on the guess that
    /// this names the project's root folder. A match may be the wrong file.
    Guess,
}

pub struct Search {
    above_root: Vec<String>,
    /// The path or the module name that is looked for, as the user wrote it.
    pub name: String,
    pub steps: Vec<Step>,
    extensions: [&'static str; 2],
}

/// The file that contains an import, from which relative paths are resolved.
#[derive(Clone, Copy)]
pub struct Importer<'a> {
    pub path: &'a str,
    /// The root folder of the importing file's package, if that is known.
    pub root: Option<&'a str>,
    pub prefers_wesl: bool,
    /// For a project loaded from a URL, the names of the folders that lead down to its root,
    /// outermost first.
    pub above_root: &'a [String],
}

impl Search {
    fn new(name: &str, importer: Importer) -> Self {
        Self {
            above_root: importer.above_root.to_vec(),
            name: name.into(),
            steps: Vec::new(),
            extensions: match importer.prefers_wesl {
                true => [".wesl", ".wgsl"],
                false => [".wgsl", ".wesl"],
            },
        }
    }

    /// Lists where to look for a file path, as in `#include "lib/noise.wgsl"` or an `#import` of
    /// the same. The extension may be left out.
    pub fn for_file(written: &str, importer: Importer) -> Self {
        let mut search = Self::new(written, importer);
        // Drop any URL scheme, such as Bevy's `embedded://`. The rest is a path in the project.
        let path = written.split_once("://").map_or(written, |(_, path)| path);
        if !path.starts_with(['/', '\\']) {
            search.add(
                Place::At,
                &joined(folder(importer.path), path),
                Confidence::Sure,
            );
        }
        let path = normalize(path);
        if !path.starts_with("../") {
            search.add(Place::At, &path, Confidence::Sure);
        }
        search.add(
            Place::Ending,
            path.trim_start_matches("../"),
            Confidence::Sure,
        );
        if let Some((first, rest)) = path.split_once('/').filter(|(first, _)| *first != "..") {
            let is_root = importer.above_root.last().is_some_and(|root| root == first);
            search.add(
                Place::Ending,
                &format!("{first}/src/{rest}"),
                Confidence::Sure,
            );
            search.add(
                Place::At,
                rest,
                if is_root {
                    Confidence::Sure
                } else {
                    Confidence::Guess
                },
            );
            search.add(Place::Ending, rest, Confidence::Guess);
        }
        search
    }

    /// Lists where to look for a module path, such as `package::lib::noise` or `bevy_pbr::utils`.
    pub fn for_module(segments: &[String], importer: Importer) -> Self {
        let mut search = Self::new(&segments.join("::"), importer);
        let beside = folder(importer.path);
        let supers = segments.iter().take_while(|it| *it == "super").count();
        let (first, rest) = (&segments[0], segments[supers.max(1)..].join("/"));
        if first.starts_with('"') {
            let path = format!("{}/{rest}", first.trim_matches('"'));
            return Self::for_file(path.trim_end_matches('/'), importer);
        } else if supers > 0 {
            let parent = joined(beside, &"../".repeat(supers - 1));
            search.add(Place::At, &joined(&parent, &rest), Confidence::Sure);
            if rest.is_empty() {
                search.add_module_of(&parent, "", Confidence::Sure);
            }
        } else if first == "package" {
            // The root folder that `package::` stands for may be any folder above the importing
            // file. The outermost is tried first, so that `package::a` written in `sub/` means the
            // top-level `a` rather than `sub/a` when both exist.
            let above = beside.match_indices('/').map(|(end, _)| &beside[..end]);
            for root in importer.root.into_iter().chain([""]) {
                search.add_module_of(root, &rest, Confidence::Sure);
            }
            for root in above.chain([beside]) {
                let is_of_crate = file_name(root) == "src";
                search.add_module_of(
                    root,
                    &rest,
                    if is_of_crate {
                        Confidence::Sure
                    } else {
                        Confidence::AnyRoot
                    },
                );
            }
            for levels in 1..=importer.above_root.len() {
                search.add_module_of(&"../".repeat(levels), &rest, Confidence::Sure);
            }
            search.add(Place::Ending, &rest, Confidence::Sure);
        } else {
            let whole = joined(first, &rest);
            search.add(Place::At, &joined(beside, &whole), Confidence::Sure);
            search.add(Place::At, &whole, Confidence::Sure);
            search.add(Place::Ending, &whole, Confidence::Sure);
            if rest.is_empty() {
                search.add(Place::Ending, &joined(first, "package"), Confidence::Sure);
                search.add(Place::Ending, &joined(first, "lib"), Confidence::Sure);
            } else {
                // The first segment of an import's path, such as `bevy_pbr` in `bevy_pbr::utils`,
                // may name a Rust crate, which keeps its shaders under `src`.
                search.add(
                    Place::Ending,
                    &format!("{first}/src/{rest}"),
                    Confidence::Sure,
                );
                search.add(Place::At, &joined(beside, &rest), Confidence::Guess);
                search.add(Place::At, &rest, Confidence::Guess);
                search.add(Place::Ending, &rest, Confidence::Guess);
            }
        }
        search
    }

    /// Shortens a path that leaves the project's root with `../` and comes back in, so that one
    /// file does not get two paths.
    fn shortest(&self, path: &str) -> String {
        let inside = path.trim_start_matches("../");
        let levels = ((path.len() - inside.len()) / "../".len()).min(self.above_root.len());
        let way_back = &self.above_root[self.above_root.len() - levels..];
        let folders = folder(inside).split('/');
        let same = way_back
            .iter()
            .zip(folders)
            .take_while(|(a, b)| a == b)
            .count();
        if same == 0 {
            return path.into();
        }
        let rest = inside.splitn(same + 1, '/').last().unwrap_or_default();
        "../".repeat(levels - same) + rest
    }

    fn add_module_of(&mut self, root: &str, path: &str, confidence: Confidence) {
        let names: &[&str] = match path {
            "" => &["package", "lib"],
            _ => &[path],
        };
        for name in names {
            self.add(Place::At, &joined(root, name), confidence);
        }
    }

    fn add(&mut self, place: fn(String) -> Place, path: &str, confidence: Confidence) {
        let name = file_name(path);
        let extensions: &[&str] = match name {
            "" | ".." => &[],
            _ if self.extensions.iter().any(|it| name.ends_with(it)) => &[""],
            _ if name.contains('.') => &["", self.extensions[0]],
            _ => &self.extensions,
        };
        for extension in extensions {
            let place = place(format!("{}{extension}", self.shortest(path)));
            if self.steps.iter().all(|step| step.place != place) {
                self.steps.push(Step { place, confidence });
            }
        }
    }
}

/// Normalizes a path, so that it has forward slashes, no `.` components, and `..` only at its
/// start.
pub fn normalize(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

fn joined(folder: &str, path: &str) -> String {
    normalize(&format!("{folder}/{path}"))
}

pub fn folder(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}

/// Returns the name of a file without its folder and its extension.
pub fn stem(path: &str) -> &str {
    let name = file_name(path);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}
