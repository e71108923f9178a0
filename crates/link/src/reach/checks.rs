//! Checks the imports for the errors that resolving names does not reveal: unused imports of
//! missing files, and import cycles.

use std::collections::HashSet;

use texelpad_wgsl::preprocess::circle;
use texelpad_wgsl::source::FileSpan;

use super::{CONSTANTS, ModuleId, Walk};
use crate::Failure;
use crate::imports::Syntax;

impl Walk<'_, '_> {
    /// Checks that the file behind each unused import of the main file exists, so that a misspelt
    /// import is reported before its first use. An import may name a module, or an item of one.
    pub(super) fn check_unused_imports(&mut self) -> Result<(), Failure> {
        let imports = self.graph.modules[ModuleId::MAIN].imports.iter();
        let unused =
            imports.filter(|it| !self.used_imports.contains(&it.name) && it.path[0] != CONSTANTS);
        for (path, place) in unused
            .map(|it| (it.path.clone(), it.place))
            .collect::<Vec<_>>()
        {
            let parent = &path[..path.len() - 1];
            let (likelier, other) = match parent {
                [] => (&path[..], &path[..]),
                [only] if only == "package" || only == "super" => (&path[..], parent),
                _ => (parent, &path[..]),
            };
            let found = self
                .find(ModuleId::MAIN, likelier, place)
                .or_else(|failure| match self.is_fetching() {
                    true => Err(failure),
                    false => self.find(ModuleId::MAIN, other, place).or(Err(failure)),
                });
            self.context.library.open(&found?, place)?;
        }
        Ok(())
    }

    /// Reports a cycle of `#import` directives, by a depth-first search. WESL's modules may import
    /// each other, but naga_oil's may not.
    pub(super) fn check_for_cycles(
        &mut self,
        stack: &mut Vec<ModuleId>,
        done: &mut HashSet<ModuleId>,
    ) -> Result<(), Failure> {
        let id = stack[stack.len() - 1];
        let imports = self.graph.modules[id]
            .imports
            .iter()
            .filter(|it| it.syntax == Syntax::Directive);
        for (path, place) in imports
            .map(|it| (it.path.clone(), it.place))
            .collect::<Vec<_>>()
        {
            let Some(next) = self
                .imported(id, &path, place)
                .filter(|it| *it != id && !done.contains(it))
            else {
                continue;
            };
            let round = stack.iter().position(|&open| open == next);
            stack.push(next);
            if let Some(start) = round {
                let name =
                    |&it: &ModuleId| self.context.library.name_of(self.graph.modules[it].file);
                let paths: Vec<_> = stack[start..].iter().map(name).collect();
                return Err(Failure::at(place, circle("imports", &paths)));
            }
            self.check_for_cycles(stack, done)?;
            stack.pop();
        }
        done.insert(id);
        Ok(())
    }

    /// Returns the module that an import refers to, if that module is already loaded. Unlike a
    /// normal look-up, it adds nothing to the lists of files to download and of warnings.
    fn imported(&mut self, asker: ModuleId, path: &[String], place: FileSpan) -> Option<ModuleId> {
        let library = &self.context.library;
        let (wanted, guesses) = (library.wanted.len(), library.guesses.len());
        let (name, parent) = path.split_last()?;
        let mut loaded = |segments: &[String]| {
            let found =
                (!segments.is_empty()).then(|| self.find(asker, segments, place).ok())??;
            self.loaded(&found)
        };
        let (parent, whole) = (loaded(parent), loaded(path));
        self.context.library.wanted.truncate(wanted);
        self.context.library.guesses.truncate(guesses);
        parent
            .filter(|&it| self.graph.modules[it].declared.contains_key(name))
            .or(whole)
    }
}
