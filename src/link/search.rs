//! Where a file is looked for: beside its importer, then from the root, then by the end of its path.

#[derive(Clone, PartialEq)]
pub enum Place {
    At(String),
    /// The one file whose path ends in these whole parts.
    Ending(String),
}

#[derive(Clone, PartialEq)]
pub struct Step {
    pub place: Place,
    /// Whether the package's name was left out, as the root may be the package's own folder.
    pub is_guess: bool,
}

pub struct Search {
    /// What is sought, as the user wrote it.
    pub name: String,
    pub steps: Vec<Step>,
    extensions: [&'static str; 2],
}

/// The file that asks.
#[derive(Clone, Copy)]
pub struct Importer<'a> {
    pub path: &'a str,
    /// The folder of its package, if that is known.
    pub root: Option<&'a str>,
    pub prefers_wesl: bool,
}

impl Search {
    fn new(name: &str, importer: Importer) -> Self {
        Self {
            name: name.into(),
            steps: Vec::new(),
            extensions: match importer.prefers_wesl {
                true => [".wesl", ".wgsl"],
                false => [".wgsl", ".wesl"],
            },
        }
    }

    /// For `#include "lib/noise.wgsl"`, or an `#import` of the same. The extension may be left out.
    pub fn for_file(written: &str, importer: Importer) -> Self {
        let mut search = Self::new(written, importer);
        // Bevy has `embedded://`. Whatever the scheme, the rest is a path in the project.
        let path = written.split_once("://").map_or(written, |(_, path)| path);
        if !path.starts_with(['/', '\\']) {
            search.add(Place::At, &joined(folder(importer.path), path), false);
        }
        let path = normal(path);
        if !path.starts_with("../") {
            search.add(Place::At, &path, false);
        }
        search.add(Place::Ending, path.trim_start_matches("../"), false);
        if let Some((_, rest)) = path.split_once('/').filter(|(first, _)| *first != "..") {
            search.add(Place::At, rest, true);
        }
        search
    }

    /// For a module's path, such as `package::lib::noise` or `bevy_pbr::utils`.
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
            search.add(Place::At, &joined(&parent, &rest), false);
            if rest.is_empty() {
                search.add_module_of(&parent, "", false);
            }
        } else if first == "package" {
            // A package's root is above all its files. `package::a` in `sub/` is not `sub/a`, if there is an `a`.
            let above = beside.match_indices('/').map(|(end, _)| &beside[..end]);
            let roots = importer.root.into_iter().chain([""]).chain(above);
            for root in roots.chain([beside]) {
                search.add_module_of(root, &rest, false);
            }
            search.add(Place::Ending, &rest, false);
        } else {
            let whole = joined(first, &rest);
            search.add(Place::At, &joined(beside, &whole), false);
            search.add(Place::At, &whole, false);
            search.add(Place::Ending, &whole, false);
            if rest.is_empty() {
                search.add(Place::Ending, &joined(first, "package"), false);
                search.add(Place::Ending, &joined(first, "lib"), false);
            } else {
                // A Rust crate keeps its shaders under `src`.
                search.add(Place::Ending, &format!("{first}/src/{rest}"), false);
                search.add(Place::At, &joined(beside, &rest), true);
                search.add(Place::At, &rest, true);
                search.add(Place::Ending, &rest, true);
            }
        }
        search
    }

    fn add_module_of(&mut self, root: &str, path: &str, is_guess: bool) {
        let names: &[&str] = match path {
            "" => &["package", "lib"],
            _ => &[path],
        };
        for name in names {
            self.add(Place::At, &joined(root, name), is_guess);
        }
    }

    fn add(&mut self, place: fn(String) -> Place, path: &str, is_guess: bool) {
        let name = file_name(path);
        let extensions: &[&str] = match name {
            "" | ".." => &[],
            _ if self.extensions.iter().any(|it| name.ends_with(it)) => &[""],
            _ if name.contains('.') => &["", self.extensions[0]],
            _ => &self.extensions,
        };
        for extension in extensions {
            let place = place(format!("{path}{extension}"));
            if self.steps.iter().all(|step| step.place != place) {
                self.steps.push(Step { place, is_guess });
            }
        }
    }
}

/// With forward slashes, no `.`, and `..` only at its start.
pub fn normal(path: &str) -> String {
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
    normal(&format!("{folder}/{path}"))
}

pub fn folder(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}

/// The name of a file, with no folder and no extension.
pub fn stem(path: &str) -> &str {
    let name = file_name(path);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}
