//! Has the browser compile the user's shader, without blocking the page.

use std::pin::Pin;
use std::rc::Rc;

use wasm_bindgen::JsValue;
use wgpu::BindGroupLayoutEntry;

use super::{Gpu, bridge};
use crate::diagnostic::{Code, Fault, Severity, Span};
use crate::js::{self, get};
use crate::plan::{Pass, Plan};
use crate::shader::{Entry, Program, span_of_utf16};

const MAX_MESSAGES: usize = 100;

/// From the browser's compiler, about the code that it was given.
pub type Message = (Severity, Fault);

type Pending<T> = Pin<Box<dyn Future<Output = Result<T, Fault>>>>;

pub struct Pipelines {
    code: String,
    module: wgpu::ShaderModule,
    pub messages: Vec<Message>,
    /// One for each entry.
    pub(super) stages: Vec<Rc<Stage>>,
}

pub struct Stage {
    key: Key,
    pub layouts: Vec<wgpu::BindGroupLayout>,
    pub pipeline: wgpu::ComputePipeline,
}

impl Stage {
    pub fn name(&self) -> &str {
        &self.key.entry
    }
}

/// All that a pipeline depends on, besides the code.
#[derive(PartialEq)]
struct Key {
    entry: String,
    groups: Vec<Vec<BindGroupLayoutEntry>>,
    constants: Vec<(String, f64)>,
}

/// Pipelines that the browser is working on.
pub struct Compiling {
    code: String,
    module: wgpu::ShaderModule,
    messages: Pending<Vec<Message>>,
    stages: Vec<Pending<Rc<Stage>>>,
}

impl Compiling {
    /// Starts on the module and every entry at once. What `previous` already has is kept.
    pub fn start(
        gpu: &Gpu,
        code: &str,
        program: &Program,
        plan: &Plan,
        constants: &[(String, f64)],
        previous: Option<&Pipelines>,
    ) -> Result<Self, Fault> {
        let previous = previous.filter(|previous| previous.code == code);
        let (module, messages) = match previous {
            Some(previous) => (previous.module.clone(), ready(previous.messages.clone())),
            None => compile_module(gpu, code)?,
        };
        let mut stages = Vec::new();
        for (entry, pass) in program.entries.iter().zip(&plan.passes) {
            let key = key(entry, pass, constants);
            stages.push(match previous.and_then(|previous| previous.stages.iter().find(|stage| stage.key == key)) {
                Some(kept) => ready(kept.clone()),
                None => compile_stage(gpu, &module, key)?,
            });
        }
        Ok(Self { code: code.into(), module, messages, stages })
    }

    /// Fails with the compiler's messages, or else with a pipeline's and the index of its entry.
    pub async fn finish(self) -> Result<Pipelines, (Vec<Message>, Option<usize>)> {
        let unplaced = |fault| vec![(Severity::Error, Fault { code: Code::Compiler, ..fault })];
        let messages = self.messages.await.map_err(|why| (unplaced(why), None))?;
        if messages.iter().any(|(severity, _)| *severity == Severity::Error) {
            return Err((messages, None));
        }
        let mut stages = Vec::new();
        for (index, stage) in self.stages.into_iter().enumerate() {
            stages.push(stage.await.map_err(|why| (unplaced(why), Some(index)))?);
        }
        Ok(Pipelines { code: self.code, module: self.module, messages, stages })
    }
}

/// What the browser has to say of some code.
pub async fn messages_for(gpu: &Gpu, code: &str) -> Result<Vec<Message>, Fault> {
    let (compiled, _already_in_the_messages) = gpu.watch(|| compile_module(gpu, code));
    compiled?.1.await
}

fn ready<T: 'static>(value: T) -> Pending<T> {
    Box::pin(std::future::ready(Ok(value)))
}

fn compile_module(gpu: &Gpu, code: &str) -> Result<(wgpu::ShaderModule, Pending<Vec<Message>>), Fault> {
    let (module, info) = bridge::create_shader_module(gpu.device(), code)?;
    let code = code.to_owned();
    let messages = async move {
        Ok(js::items(&get(&info.await?, "messages")).iter().take(MAX_MESSAGES).map(|raw| message(raw, &code)).collect())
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
    let span = if line == 0 { Span::default() } else { Span::new(span.start, span.end.max(span.start + 1)) };
    (severity, span.fault(Code::Compiler, get(raw, "message").as_string().unwrap_or_default()))
}

fn key(entry: &Entry, pass: &Pass, constants: &[(String, f64)]) -> Key {
    let visibility = wgpu::ShaderStages::COMPUTE;
    let groups = pass.groups.iter().map(|slots| {
        slots
            .iter()
            .map(|slot| BindGroupLayoutEntry { binding: slot.binding, visibility, ty: slot.layout, count: None })
            .collect()
    });
    Key { entry: entry.name.clone(), groups: groups.collect(), constants: constants.to_vec() }
}

fn compile_stage(gpu: &Gpu, module: &wgpu::ShaderModule, key: Key) -> Result<Pending<Rc<Stage>>, Fault> {
    let label = Some(key.entry.as_str());
    let layouts = key.groups.iter().map(|entries| bridge::create_bind_group_layout(gpu.device(), &key.entry, entries));
    let layouts: Vec<_> = layouts.collect::<Result<_, _>>()?;
    let bind_group_layouts: &Vec<_> = &layouts.iter().map(Some).collect();
    let layout = gpu.device().create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label,
        bind_group_layouts,
        immediate_size: 0,
    });
    let constants: &Vec<_> = &key.constants.iter().map(|(name, value)| (name.as_str(), *value)).collect();
    let compilation_options = wgpu::PipelineCompilationOptions { constants, ..Default::default() };
    let descriptor = wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&layout),
        module,
        entry_point: label,
        compilation_options,
        cache: None,
    };
    let pipeline = bridge::create_compute_pipeline_async(gpu.device(), &descriptor);
    Ok(Box::pin(async { Ok(Rc::new(Stage { key, layouts, pipeline: pipeline.await? })) }))
}
