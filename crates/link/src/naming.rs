//! Gives each linked item a name that is unique in the output. An item is renamed only if its own
//! name clashes.

use std::collections::{BTreeMap, HashMap, HashSet};

use texelpad_wgsl::diagnostic::{Code, Span};
use texelpad_wgsl::syntax::is_word_char;

use super::Failure;
use super::library::Library;
use super::module::ItemKind;
use super::reach::{Global, Graph, ModuleId, Target};
use super::search::stem;

pub struct Names {
    globals: HashMap<Global, String>,
    /// The new names of locals that would shadow an imported item once its path is shortened, as
    /// `let view` would shadow `bindings::view`.
    locals: HashMap<String, String>,
    /// Each generated name, paired with the name to show the user instead.
    pub respellings: Vec<(String, String)>,
    /// The identifiers that a generated name must avoid: every word of every module, and the names
    /// generated so far.
    words: HashSet<String>,
    /// A clashing name is made unique by adding a number. This holds how many numbers have been
    /// tried for each name, so that the next search goes on from there.
    counts: HashMap<String, usize>,
}

impl Names {
    pub fn new(graph: &Graph, library: &Library) -> Result<Self, Failure> {
        let texts = graph.modules.iter().map(|module| &module.text.text);
        let words = texts.flat_map(|text| text.split(|c| !is_word_char(c)));
        let mut names = Self {
            globals: HashMap::new(),
            locals: HashMap::new(),
            respellings: Vec::new(),
            words: words.map(String::from).collect(),
            counts: HashMap::new(),
        };
        for (name, claims) in claims(graph) {
            names.assign(name, &claims, graph, library)?;
        }
        for &item in graph.kept.keys() {
            for shadowing in names.shadowing_locals(graph, item) {
                if !names.locals.contains_key(shadowing) {
                    let renamed =
                        names.generate_name(&format!("{shadowing}_local"), shadowing.into());
                    names.locals.insert(shadowing.into(), renamed);
                }
            }
        }
        Ok(names)
    }

    pub fn of(&self, global: &Global) -> &str {
        &self.globals[global]
    }

    /// Returns the local variables of one function that must be renamed so as not to shadow an
    /// imported declaration, each with its new name.
    pub fn of_locals<'g>(
        &self,
        graph: &'g Graph,
        item: (ModuleId, usize),
    ) -> HashMap<&'g str, &str> {
        let shadowing_locals = self.shadowing_locals(graph, item).into_iter();
        shadowing_locals
            .map(|shadowing| (shadowing, &*self.locals[shadowing]))
            .collect()
    }

    fn shadowing_locals<'g>(
        &self,
        graph: &'g Graph,
        item @ (id, index): (ModuleId, usize),
    ) -> Vec<&'g str> {
        let module = &graph.modules[id];
        let word = |span: &Span| span.of(&module.text.text);
        let locals: HashSet<_> = module.items[index].locals.iter().map(word).collect();
        let shadowing = |(span, target): &(Span, Target)| match target {
            Target::Global(global) if word(span) != self.of(global) => {
                locals.get(self.of(global)).copied()
            }
            _ => None,
        };
        graph.kept[&item].iter().filter_map(shadowing).collect()
    }

    fn assign(
        &mut self,
        name: &str,
        claims: &[Claim],
        graph: &Graph,
        library: &Library,
    ) -> Result<(), Failure> {
        let file_of = |claim: &Claim| graph.modules[claim.module].file;
        if let [first, second, ..] = claims
            && second.kind == ItemKind::Interface
        {
            let message = format!(
                "{} also declares {name}. A pipeline knows entries and overrides by name, so rename one.",
                library.name_of(file_of(first))
            );
            let fault = second.span.fault(Code::BadInclude, message);
            return Err(Failure::within(&graph.modules[second.module].text, fault));
        }
        // Scripts and the user interface refer to entry points, overrides and bindings by name. So
        // among these declarations of one name (`claims`), those kinds must be shown under distinct
        // names.
        let public: Vec<_> = claims
            .iter()
            .filter(|it| it.kind <= ItemKind::Binding)
            .collect();
        let stem_of = |claim: &Claim| stem(library.path_of(file_of(claim)));
        for (rank, claim) in claims.iter().enumerate() {
            let must_differ = claim.kind == ItemKind::Binding && public.len() > 1;
            let shown = if !must_differ || rank == 0 && claim.module == ModuleId::MAIN {
                name.into()
            } else if let Some(alias) = alias_in_main(graph, claim.module, name) {
                alias.into()
            } else if public
                .iter()
                .filter(|it| stem_of(it) == stem_of(claim))
                .count()
                == 1
            {
                format!("{}::{name}", stem_of(claim))
            } else {
                let path = library.path_of(file_of(claim));
                let path = path.rsplit_once('.').map_or(path, |(path, _)| path);
                format!("{}::{name}", path.replace('/', "::"))
            };
            // An item is renamed if another module uses its name without declaring or importing it.
            // Otherwise it would shadow a WGSL built-in there, or hide a mistake.
            let is_free = !graph.unresolved.contains(name) || claim.kind == ItemKind::Interface;
            let settled = match rank == 0 && is_free && shown == name {
                true => shown,
                false => {
                    self.generate_name(&format!("{}_{name}", identifier(stem_of(claim))), shown)
                }
            };
            self.globals.insert((claim.module, name.into()), settled);
        }
        Ok(())
    }

    fn generate_name(&mut self, base: &str, shown: String) -> String {
        let count = self.counts.entry(base.into()).or_default();
        loop {
            *count += 1;
            let name = if *count == 1 {
                base.into()
            } else {
                format!("{base}{count}")
            };
            if self.words.insert(name.clone()) {
                self.respellings.push((name.clone(), shown));
                return name;
            }
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    kind: ItemKind,
    module: ModuleId,
    span: Span,
}

/// Groups the declarations in the linked output by name. Where several share a name, the one that
/// keeps it comes first, and the rest are to be renamed.
fn claims(graph: &Graph) -> BTreeMap<&str, Vec<Claim>> {
    let mut claims: BTreeMap<_, Vec<Claim>> = BTreeMap::new();
    for &(module, index) in graph.kept.keys() {
        let item = &graph.modules[module].items[index];
        let Some(span) = item.name else { continue };
        let rivals = claims
            .entry(span.of(&graph.modules[module].text.text))
            .or_default();
        if rivals.last().is_none_or(|last| last.module != module) {
            rivals.push(Claim {
                kind: item.kind,
                module,
                span,
            });
        }
    }
    claims.values_mut().for_each(|rivals| rivals.sort());
    claims
}

/// Returns the alias under which the main file imports an item (`import a::b as c`), provided that
/// no module declares that alias as a name.
fn alias_in_main<'g>(graph: &'g Graph, module: ModuleId, name: &str) -> Option<&'g str> {
    let in_main = graph
        .kept
        .range(..(ModuleId(1), 0))
        .flat_map(|(_, targets)| targets);
    let mut written = in_main.filter_map(|(span, target)| match target {
        Target::Global(global) if global.0 == module && global.1 == name => {
            Some(span.of(&graph.modules[ModuleId::MAIN].text.text))
        }
        _ => None,
    });
    written.find(|word| {
        !word.contains(':')
            && graph
                .modules
                .iter()
                .all(|it| !it.declared.contains_key(*word))
    })
}

/// Turns a file's stem into a valid start of a WGSL identifier, to prefix generated names with.
fn identifier(stem: &str) -> String {
    let letters = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    match letters.trim_start_matches(|c: char| !c.is_ascii_alphabetic()) {
        "" => "module".into(),
        letters => letters.into(),
    }
}
