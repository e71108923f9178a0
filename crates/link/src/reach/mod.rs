//! Finds the items that the main file needs, by following its names into other modules, and theirs
//! in turn. What is not reached is left out, so its bindings take no slots and its own imports need
//! not exist.

mod checks;

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use texelpad_wgsl::diagnostic::{Code, Span, suggest};
use texelpad_wgsl::id;
use texelpad_wgsl::source::{FileId, FileSpan};
use texelpad_wgsl::syntax::is_word_char;

use super::imports::{Import, Syntax};
use super::macros::{MacroError, Macros};
use super::module::{ItemKind, Module};
use super::search::{Importer, Search, folder};
use super::tokens::Path;
use super::{Context, Failure};

/// The name of the virtual module through which Bevy's shaders read defines, as in
/// `constants::NAME`.
const CONSTANTS: &str = "constants";

id! {
    /// An index into [`Graph::modules`].
    ModuleId
}

impl ModuleId {
    pub const MAIN: Self = Self(0);
}

/// A module-scope declaration, identified by its module and its name.
pub type Global = (ModuleId, String);

pub enum Target {
    Global(Global),
    /// The name is `constants::NAME`, the way that Bevy's shaders read a preprocessor define. This
    /// is the text to put in its place.
    Value(String),
}

pub struct Graph {
    pub modules: Vec<Module>,
    /// The items that go into the output, keyed by module and item index. Each has the spans of the
    /// names in it, with what each refers to.
    pub kept: BTreeMap<(ModuleId, usize), Vec<(Span, Target)>>,
    /// The names that some module uses without declaring or importing them. They are WGSL
    /// built-ins, or mistakes.
    pub unresolved: HashSet<String>,
}

struct Walk<'a, 'p> {
    graph: Graph,
    context: &'a mut Context<'p>,
    /// The defines as they stand at the end of the main file. Each imported module starts from a
    /// copy.
    macros: Macros,
    waiting: VecDeque<(ModuleId, usize)>,
    /// A cache of resolved module paths, keyed by the importing module and the path as it wrote it.
    found: HashMap<(ModuleId, Vec<String>), ModuleId>,
    /// For each module, a map from an imported name to the indices of the imports that bring it in.
    imports: Vec<HashMap<String, Vec<usize>>>,
    /// The names imported by the main file that its code has used so far.
    used_imports: HashSet<String>,
}

impl Graph {
    pub fn new(context: &mut Context, mut macros: Macros) -> Result<Self, Failure> {
        let main = Module::load(FileId::MAIN, None, &mut macros, context)?;
        let mut walk = Walk {
            graph: Self {
                modules: Vec::new(),
                kept: BTreeMap::new(),
                unresolved: HashSet::new(),
            },
            context,
            macros,
            waiting: VecDeque::new(),
            found: HashMap::new(),
            imports: Vec::new(),
            used_imports: HashSet::new(),
        };
        walk.add(main);
        while let Some(item) = walk.waiting.pop_front() {
            walk.follow(item)?;
        }
        walk.check_unused_imports()?;
        walk.check_for_cycles(&mut vec![ModuleId::MAIN], &mut HashSet::new())?;
        Ok(walk.graph)
    }
}

impl Walk<'_, '_> {
    fn add(&mut self, module: Module) -> ModuleId {
        let id = ModuleId(self.graph.modules.len());
        for (index, item) in module.items.iter().enumerate() {
            let goes_with_module = matches!(item.kind, ItemKind::Assertion | ItemKind::Directive);
            if goes_with_module || id == ModuleId::MAIN && item.kind != ItemKind::Import {
                self.keep((id, index));
            }
        }
        let mut imports: HashMap<_, Vec<_>> = HashMap::new();
        for (index, import) in module.imports.iter().enumerate() {
            // Record at most two different imports of a name, which is enough to report it as
            // ambiguous.
            let known = imports.entry(import.name.clone()).or_default();
            let differs = |&other: &usize| module.imports[other].path != import.path;
            if known.len() < 2 && known.iter().all(differs) {
                known.push(index);
            }
        }
        self.imports.push(imports);
        self.graph.modules.push(module);
        id
    }

    fn keep(&mut self, item: (ModuleId, usize)) {
        self.graph.kept.entry(item).or_insert_with(|| {
            self.waiting.push_back(item);
            Vec::new()
        });
    }

    fn follow(&mut self, (id, index): (ModuleId, usize)) -> Result<(), Failure> {
        let mut targets = Vec::new();
        for reference in std::mem::take(&mut self.graph.modules[id].items[index].references) {
            match self.resolve(id, &reference.path) {
                Ok(Some(target)) => targets.push((reference.path.span, target)),
                _ if reference.is_in_comment => {}
                Ok(None) => self.graph.unresolved.extend(reference.path.segments),
                // The caller can download the missing file and link again. Carry on, so that it
                // learns of the other missing files at the same time.
                Err(failure) if failure.missing.is_some() && self.is_fetching() => {}
                Err(failure) => return Err(failure),
            }
        }
        self.graph.kept.insert((id, index), targets);
        Ok(())
    }

    fn is_fetching(&self) -> bool {
        !self.context.library.wanted.is_empty()
    }

    /// Resolves a name or a path used in module `id`, loading the module that it leads to. Returns
    /// `None` for a bare name that the module neither declares nor imports.
    fn resolve(&mut self, id: ModuleId, path: &Path) -> Result<Option<Target>, Failure> {
        let (module, first) = (&self.graph.modules[id], &path.segments[0]);
        let is_bare = path.segments.len() == 1;
        if is_bare && module.declared.contains_key(first) {
            return Ok(Some(self.global(id, first)));
        }
        let here = module.text.origin(path.span);
        let imports = self.imports[id].get(first).into_iter().flatten();
        let expand = |&index: &usize| {
            let Import {
                path: start, place, ..
            } = &module.imports[index];
            ([start, &path.segments[1..]].concat(), *place)
        };
        let meanings: Vec<_> = imports
            .map(expand)
            .filter(|(full, _)| full.len() > 1)
            .collect();

        let (full, place) = match &meanings[..] {
            [] if is_bare => return Ok(None),
            [] => (&path.segments, here),
            [(full, place)] => (full, *place),
            [(one, _), (other, place), ..] => {
                let (one, other) = (one.join("::"), other.join("::"));
                let message = format!(
                    "{first} is imported twice, so it could be {one} or {other}. Rename one with as."
                );
                return Err(Failure::at(*place, Code::BadInclude.fault(message)));
            }
        };
        if id == ModuleId::MAIN {
            self.used_imports.insert(first.clone());
        }
        self.item(id, full, place, if is_bare { place } else { here })
            .map(Some)
    }

    /// Resolves `full`, a module's path followed by a declaration's name, and marks that
    /// declaration for the linked output. An error is reported at `module_place` if the module is
    /// missing, and at `name_place` if the declaration is.
    fn item(
        &mut self,
        asker: ModuleId,
        full: &[String],
        module_place: FileSpan,
        name_place: FileSpan,
    ) -> Result<Target, Failure> {
        let (segments, name) = (&full[..full.len() - 1], &full[full.len() - 1]);
        let is_constant = segments == [CONSTANTS];
        let found = (!is_constant || !self.macros.has(name))
            .then(|| self.module(asker, segments, module_place));
        let id = match found {
            Some(Ok(id)) => id,
            Some(Err(failure)) if !is_constant || failure.missing.is_none() => return Err(failure),
            _ => return self.constant(name, name_place),
        };
        let module = &self.graph.modules[id];
        if module.declared.contains_key(name) {
            return Ok(self.global(id, name));
        }
        if let Some(syntax_error) = &module.syntax_error {
            return Err(Failure::within(&module.text, syntax_error.clone()));
        }
        let file = self.context.library.name_of(module.file);
        let message = format!(
            "{file} does not declare {name}. {}",
            self.why_undeclared(id, name)
        );
        Err(Failure::at(name_place, Code::UnknownName.fault(message)))
    }

    fn why_undeclared(&self, id: ModuleId, name: &str) -> String {
        let module = &self.graph.modules[id];
        let written = self.context.library.text_of(module.file);
        let has_name = |line: &str| line.split(|c| !is_word_char(c)).any(|word| word == name);
        if self.imports[id].contains_key(name) {
            "It only imports it, so import it from where that does.".into()
        } else if written.trim().is_empty() {
            "It is empty.".into()
        } else if let Some(index) = written.lines().position(has_name) {
            format!(
                "The name is on its line {}. If that is under a condition, check the defines.",
                index + 1
            )
        } else {
            let spans = module.items.iter().filter_map(|item| item.name);
            suggest(name, spans.map(|span| span.of(&module.text.text)))
        }
    }

    fn constant(&mut self, name: &str, place: FileSpan) -> Result<Target, Failure> {
        let value = self.macros.value(name, self.context);
        let value = value.ok_or_else(|| MacroError::no_value(name).at(place))?;
        let spent = self.context.budget.spend(value.len());
        spent.map_err(|fault| Failure::at(place, fault))?;
        let is_one_token = value.chars().all(|c| c.is_ascii_alphanumeric() || c == '.');
        Ok(Target::Value(if is_one_token {
            value
        } else {
            format!("({value})")
        }))
    }

    fn global(&mut self, id: ModuleId, name: &str) -> Target {
        let indices = &self.graph.modules[id].declared[name];
        if !self.graph.kept.contains_key(&(id, indices[0])) {
            indices
                .clone()
                .into_iter()
                .for_each(|index| self.keep((id, index)));
        }
        Target::Global((id, name.into()))
    }

    fn find(
        &mut self,
        asker: ModuleId,
        segments: &[String],
        place: FileSpan,
    ) -> Result<String, Failure> {
        let module = &self.graph.modules[asker];
        let path = self.context.library.path_of(module.file);
        let has_directives = module
            .imports
            .first()
            .is_some_and(|it| it.syntax == Syntax::Directive);
        let importer = Importer {
            path,
            root: module.root.as_deref(),
            above_root: self.context.library.above_root(),
            prefers_wesl: !has_directives && !path.ends_with(".wgsl"),
        };
        let search = Search::for_module(segments, importer);
        self.context.library.find(&search, place)
    }

    fn loaded(&self, path: &str) -> Option<ModuleId> {
        let file = self.context.library.id_of(path)?;
        self.graph
            .modules
            .iter()
            .position(|it| it.file == file)
            .map(ModuleId)
    }

    fn module(
        &mut self,
        asker: ModuleId,
        segments: &[String],
        place: FileSpan,
    ) -> Result<ModuleId, Failure> {
        let key = (asker, segments.to_vec());
        if let Some(&id) = self.found.get(&key) {
            return Ok(id);
        }
        let path = self.find(asker, segments, place)?;
        let id = match self.loaded(&path) {
            Some(id) => id,
            None => {
                let root = match segments[0].as_str() {
                    "super" => self.graph.modules[asker].root.clone(),
                    _ => Some(
                        segments
                            .iter()
                            .skip(2)
                            .fold(folder(&path), |it, _| folder(it))
                            .into(),
                    ),
                };
                let file = self.context.library.open(&path, place)?;
                // Each module gets its own copy of the defines, so the copying counts toward the
                // limit on how much text one run of the linker may process.
                let spent = self.context.budget.spend(self.macros.len());
                spent.map_err(|fault| Failure::at(place, fault))?;
                let module = Module::load(file, root, &mut self.macros.clone(), self.context)?;
                self.add(module)
            }
        };
        self.found.insert(key, id);
        Ok(id)
    }
}
