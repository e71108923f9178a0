//! Writes the linked text: WGSL's directives, then the used items of each imported module, then the
//! main file.

use std::collections::HashSet;

use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::{Edit, FileId, FileSpan, MappedText, is_line_break};

use super::library::Library;
use super::module::ItemKind;
use super::naming::Names;
use super::reach::{Graph, ModuleId, Target};

pub fn text(graph: &Graph, names: &Names, library: &Library) -> MappedText {
    let mut linked = directives(graph);
    let others = (1..graph.modules.len()).map(ModuleId);
    for id in others.chain([ModuleId::MAIN]) {
        let module = &graph.modules[id];

        if graph.modules.len() > 1 {
            // The file's path goes into a `// From …` comment in the output. Replace `@` and
            // control characters, so that it cannot end that comment or be read as an annotation
            // such as `@size(…)`.
            let name = library.name_of(module.file).replace(
                |c: char| c == '@' || c.is_control() || is_line_break(c),
                "_",
            );
            let gap = if linked.text.is_empty() { "" } else { "\n" };
            linked.insert(&format!("{gap}// From {name}\n\n"), FileSpan::default());
        }
        let edited = MappedText::edited(&module.text.text, edits(graph, names, id));
        linked.append(edited.through(&module.text));
    }
    linked
}

/// Collects the `enable`, `requires` and `diagnostic` directives of all modules, without
/// duplicates. WGSL needs them before any declaration.
fn directives(graph: &Graph) -> MappedText {
    let (mut all, mut seen) = (MappedText::default(), HashSet::new());
    for module in &graph.modules {
        let mut own = MappedText::default();
        for item in module
            .items
            .iter()
            .filter(|it| it.kind == ItemKind::Directive)
        {
            if seen.insert(item.span.of(&module.text.text)) {
                own.copy(&module.text.text, FileId::MAIN.at(item.span));
                own.insert("\n", FileId::MAIN.at(item.span));
            }
        }
        all.append(own.through(&module.text));
    }
    all
}

fn edits(graph: &Graph, names: &Names, id: ModuleId) -> Vec<Edit> {
    let module = &graph.modules[id];
    let word = |span: Span| span.of(&module.text.text);
    let mut edits = Vec::new();
    let mut put = |span: Span, text: &str| {
        if word(span) != text {
            edits.push(Edit {
                span,
                text: text.into(),
            });
        }
    };
    for (index, item) in module.items.iter().enumerate() {
        let targets = graph.kept.get(&(id, index));
        let Some(targets) = targets.filter(|_| item.kind != ItemKind::Directive) else {
            // Keep the comments above a removed import or directive in the main file or at the top
            // of a module, since they may be about the whole file, such as its licence.
            let keeps_comments =
                item.kind >= ItemKind::Directive && (index == 0 || id == ModuleId::MAIN);
            let gone = if keeps_comments {
                Span::new(item.span.start, item.extent.end)
            } else {
                item.extent
            };
            // If the removed text starts in mid-line, keep a line break. Otherwise an annotation
            // comment on the next line would attach to the code before it.
            let is_behind =
                gone.start > 0 && !module.text.text[..gone.start].ends_with(is_line_break);
            put(
                gone,
                if is_behind && word(gone).contains(is_line_break) {
                    "\n"
                } else {
                    ""
                },
            );
            continue;
        };
        if let Some(span) = item.name {
            put(span, names.of(&(id, word(span).into())));
        }
        for (span, target) in targets {
            match target {
                Target::Global(global) => put(*span, names.of(global)),
                Target::Value(value) => put(*span, value),
            }
        }
        let renamed = names.of_locals(graph, (id, index));
        for &span in &item.locals {
            renamed.get(word(span)).inspect(|name| put(span, name));
        }
    }
    edits
}
