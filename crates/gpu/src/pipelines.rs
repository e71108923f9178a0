//! Has the browser compile the user's shader, without blocking the page.

use std::pin::Pin;
use std::rc::Rc;

use texelpad_js::{self as js, get};
use texelpad_plan::Plan;
use texelpad_shader::{EntryId, constants_of};
use texelpad_wgsl::diagnostic::{Code, Fault, Severity, Span};
use texelpad_wgsl::source::span_of_utf16;
use texelpad_wgsl::syntax::parse;
use wasm_bindgen::JsValue;
use wgpu::BindGroupLayoutEntry;

use super::{Gpu, bridge};

const MAX_MESSAGES: usize = 100;

/// An error, a warning or a note from the browser's WGSL compiler, with a span in the code that was
/// compiled.
pub type Message = (Severity, Fault);

type Pending<T> = Pin<Box<dyn Future<Output = Result<T, Fault>>>>;

/// A compiled shader module, with a compute pipeline for each of its entry points.
pub struct Pipelines {
    code: String,
    module: wgpu::ShaderModule,
    pub messages: Vec<Message>,
    /// The compiled pipeline of each entry point, in the order of the plan's passes.
    pub(super) passes: Vec<Rc<PassPipeline>>,
}

impl Pipelines {
    pub fn code(&self) -> &str {
        &self.code
    }

    /// Combines pipelines that were compiled separately into one set. Each item of `parts` is a set
    /// of pipelines, with the index of the one to take from it.
    pub fn joined<'p>(
        parts: impl Iterator<Item = (&'p Self, usize)> + Clone,
    ) -> Result<Rc<Self>, Fault> {
        let no_entry = || Code::NoEntry.fault("The shader has no entry.");
        Ok(Rc::new(Self {
            code: String::new(),
            module: parts.clone().next().ok_or_else(no_entry)?.0.module.clone(),
            messages: Vec::new(),
            passes: parts
                .map(|(part, index)| part.passes[index].clone())
                .collect(),
        }))
    }
}

pub struct PassPipeline {
    key: Key,
    pub layouts: Vec<wgpu::BindGroupLayout>,
    pub pipeline: wgpu::ComputePipeline,
}

/// Everything that a pipeline depends on besides the WGSL, by which an earlier pipeline is
/// recognised as reusable.
#[derive(PartialEq)]
struct Key {
    entry: String,
    groups: Vec<Vec<BindGroupLayoutEntry>>,
    constants: Vec<(String, f64)>,
}

/// Why the browser refused a shader: errors in the module, or in the pipeline of one entry point.
pub enum CompileError {
    Module(Vec<Message>),
    Pipeline(EntryId, Fault),
}

impl CompileError {
    /// Returns the first error, with the index of its entry point among those that were compiled.
    /// An error in the module as a whole gets index 0.
    pub fn cause(self) -> (EntryId, Fault) {
        match self {
            Self::Pipeline(entry, fault) => (entry, fault),
            Self::Module(messages) => {
                let unexplained = || Code::Compiler.fault("It gave no reason.");
                (
                    EntryId(0),
                    first_error(&messages).cloned().unwrap_or_else(unexplained),
                )
            }
        }
    }
}

/// A shader module and its pipelines, which the browser is still compiling.
pub struct Compiling {
    code: String,
    module: wgpu::ShaderModule,
    messages: Pending<Vec<Message>>,
    passes: Vec<Pending<Rc<PassPipeline>>>,
}

impl Compiling {
    /// Starts compiling the module and all the plan's pipelines at once. Whatever is unchanged from
    /// `previous` is reused.
    pub fn start(
        gpu: &Gpu,
        code: &str,
        plan: &Plan,
        previous: Option<&Pipelines>,
    ) -> Result<Self, Fault> {
        let entries = plan
            .passes
            .iter()
            .map(|pass| (pass.entry.as_str(), pass.layout()));
        Self::of_entries(gpu, code, entries, &plan.constants, previous)
    }

    /// Starts compiling the pipelines of only these passes, each given with the name of its entry
    /// point in `code`.
    pub fn of_entries<'p>(
        gpu: &Gpu,
        code: &str,
        entries: impl IntoIterator<Item = (&'p str, Vec<Vec<BindGroupLayoutEntry>>)>,
        constants: &[(String, f64)],
        previous: Option<&Pipelines>,
    ) -> Result<Self, Fault> {
        let previous = previous.filter(|previous| previous.code == code);
        let (module, messages) = match previous {
            Some(previous) => (previous.module.clone(), ready(previous.messages.clone())),
            None => compile_module(gpu, code)?,
        };
        // The loop guard and the debugger rewrite the shader, so the final code is parsed to learn
        // which overrides each entry point uses.
        let tree = (!constants.is_empty()).then(|| parse(code).ok()).flatten();
        let mut passes = Vec::new();
        for (entry, groups) in entries {
            let constants = match &tree {
                Some(tree) => constants_of(tree, entry, constants),
                None => constants.to_vec(),
            };
            let key = Key {
                entry: entry.into(),
                groups,
                constants,
            };
            passes.push(
                match previous.and_then(|previous| {
                    previous.passes.iter().find(|compiled| compiled.key == key)
                }) {
                    Some(kept) => ready(kept.clone()),
                    None => compile_pass(gpu, &module, key)?,
                },
            );
        }
        Ok(Self {
            code: code.into(),
            module,
            messages,
            passes,
        })
    }

    pub async fn finish(self) -> Result<Pipelines, CompileError> {
        let messages = self
            .messages
            .await
            .unwrap_or_else(|fault| vec![(Severity::Error, fault)]);
        if has_error(&messages) {
            return Err(CompileError::Module(messages));
        }
        let mut passes = Vec::new();
        for (index, compiled) in self.passes.into_iter().enumerate() {
            passes.push(compiled.await.map_err(|fault| {
                CompileError::Pipeline(EntryId(index), Code::Compiler.fault(fault.message))
            })?);
        }
        Ok(Pipelines {
            code: self.code,
            module: self.module,
            messages,
            passes,
        })
    }
}

/// Returns the first of the compiler's messages that is an error.
pub fn first_error(messages: &[Message]) -> Option<&Fault> {
    let error = messages
        .iter()
        .find(|(severity, _)| *severity == Severity::Error);
    error.map(|(_, fault)| fault)
}

/// Whether any of the compiler's messages is an error.
pub fn has_error(messages: &[Message]) -> bool {
    first_error(messages).is_some()
}

/// Compiles `code` as a shader module only to get the browser's errors and warnings about it.
pub async fn messages_for(gpu: &Gpu, code: &str) -> Result<Vec<Message>, Fault> {
    let (compiled, _already_in_the_messages) = gpu.watch(|| compile_module(gpu, code));
    compiled?.1.await
}

fn ready<T: 'static>(value: T) -> Pending<T> {
    Box::pin(std::future::ready(Ok(value)))
}

fn compile_module(
    gpu: &Gpu,
    code: &str,
) -> Result<(wgpu::ShaderModule, Pending<Vec<Message>>), Fault> {
    let (module, info) = bridge::create_shader_module(gpu.device(), code)?;
    let code = code.to_owned();
    let messages = async move {
        Ok(js::items(&get(&info.await?, "messages"))
            .iter()
            .take(MAX_MESSAGES)
            .map(|raw| message(raw, &code))
            .collect())
    };
    Ok((module, Box::pin(messages)))
}

fn message(raw: &JsValue, code: &str) -> Message {
    let severity = match get(raw, "type").as_string().as_deref() {
        Some("warning") => Severity::Warning,
        Some("info") => Severity::Info,
        _ => Severity::Error,
    };
    let [line, offset, length] =
        ["lineNum", "offset", "length"].map(|key| get(raw, key).as_f64().unwrap_or(0.0) as usize);
    let span = span_of_utf16(code, offset, length);
    let span = if line == 0 {
        Span::default()
    } else {
        Span::new(span.start, span.end.max(span.start + 1))
    };
    (
        severity,
        span.fault(
            Code::Compiler,
            get(raw, "message").as_string().unwrap_or_default(),
        ),
    )
}

fn compile_pass(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    key: Key,
) -> Result<Pending<Rc<PassPipeline>>, Fault> {
    let label = Some(key.entry.as_str());
    let layouts = key
        .groups
        .iter()
        .map(|entries| bridge::create_bind_group_layout(gpu.device(), &key.entry, entries));
    let layouts: Vec<_> = layouts.collect::<Result<_, _>>()?;
    let bind_group_layouts: &Vec<_> = &layouts.iter().map(Some).collect();
    let layout = gpu
        .device()
        .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts,
            immediate_size: 0,
        });
    let constants: &Vec<_> = &key
        .constants
        .iter()
        .map(|(name, value)| (name.as_str(), *value))
        .collect();
    let compilation_options = wgpu::PipelineCompilationOptions {
        constants,
        ..Default::default()
    };
    let descriptor = wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&layout),
        module,
        entry_point: label,
        compilation_options,
        cache: None,
    };
    let pipeline = bridge::create_compute_pipeline_async(gpu.device(), &descriptor);
    Ok(Box::pin(async {
        Ok(Rc::new(PassPipeline {
            key,
            layouts,
            pipeline: pipeline.await?,
        }))
    }))
}
