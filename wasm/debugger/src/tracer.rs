//! Exposes the tracer to JavaScript, and reads the arguments of its calls.

use std::rc::Rc;

use js_sys::Promise;
use texelpad_debug::replica::{self, Frames, Live, PadTracer};
use texelpad_debug::tracer::{Invocation, Location, Reader};
use texelpad_gpu::Lent;
use texelpad_instrument::pad::SHADER;
use texelpad_instrument::trace::Line;
use texelpad_js as js;
use texelpad_js::field::Field;
use texelpad_plan::Half;
use texelpad_shader::frame_inputs::FrameInputs;
use texelpad_web::promise;
use texelpad_web::recipe::{from_another_release, numbers};
use texelpad_web::request::params;
use texelpad_wgsl::diagnostic::{Code, Error, Fault};
use wasm_bindgen::prelude::*;

use super::traces;

/// Traces one pad, while its shader and resolution stay the same. Each call, on it or on a
/// `Checkpoint` that it made, must finish before the next begins.
#[wasm_bindgen]
pub struct Tracer(pub(super) Rc<PadTracer>);

/// The state of a pad before one frame, from which that frame can be run again and traced. It
/// borrows GPU resources from the running pad's `State` object in the engine's wasm module, so that
/// object must not be freed first.
#[wasm_bindgen]
#[derive(Clone)]
pub struct Checkpoint {
    pad: Rc<PadTracer>,
    checkpoint: Rc<replica::Checkpoint>,
    /// The index of the frame that the pad shows, or `None` if it has drawn none.
    shown: Option<u32>,
}

#[wasm_bindgen]
impl Tracer {
    /// Finds the pad's state before the frame `request.frame`, or else before the frame that is
    /// shown. `request` also has the pad's parameter values (`params`) and its live GPU resources
    /// (`handles`). To cancel a replay of earlier frames, throw from `request.onProgress()`.
    #[wasm_bindgen(unchecked_return_type = "Promise<Checkpoint>")]
    pub fn checkpoint(&self, request: JsValue) -> Promise {
        let tracer = self.0.clone();
        promise(async move {
            let request = Field::new("options", request);
            let live = live(&request)?;
            let on_progress = |_| Ok(js::call(&request.value, "onProgress", &[]).map(drop)?);
            let checkpoint = match request
                .get("frame")
                .optional(|frame| super::frames(frame, 0))?
            {
                Some(frame) => {
                    tracer
                        .before_frame(&live, frame, live.next.input, &on_progress)
                        .await?
                }
                None => tracer.present(&live).await?,
            };
            let checkpoint = tracer.measured(checkpoint, 1).await?;
            let shown = (live.next.frame > 0).then_some(live.last.frame);
            Ok(Checkpoint {
                pad: tracer,
                checkpoint: checkpoint.into(),
                shown,
            }
            .into())
        })
    }
}

#[wasm_bindgen]
impl Checkpoint {
    #[wasm_bindgen(getter)]
    pub fn frame(&self) -> u32 {
        self.checkpoint.inputs.frame
    }

    #[wasm_bindgen(getter, js_name = shownFrame)]
    pub fn shown_frame(&self) -> Option<u32> {
        self.shown
    }

    /// Lists the stores to a texel or a scalar. With a `reader`, it lists only those before that
    /// read.
    #[wasm_bindgen(unchecked_return_type = "Promise<WritersInfo>")]
    pub fn writers(&self, location: JsValue, reader: JsValue) -> Promise {
        self.ask(location, async move |this, location| {
            let reader = Field::new("reader", reader).optional(|reader| {
                Ok(Reader {
                    invocation: this.invocation(reader)?,
                    earlier_reads: reader.get("earlierReads").optional(Field::u32)?,
                })
            })?;
            let location = this.location(location)?;
            let frame = this.replay();
            let writers = this.pad.tracer.writers(&frame, &location, reader).await?;
            Ok(traces::writers(
                &this.pad,
                &frame.timeline(),
                &location,
                &writers,
            ))
        })
    }

    /// Traces one invocation step by step. With a `location` (a texel, or a scalar of a buffer),
    /// the result also says which of the steps store there.
    #[wasm_bindgen(unchecked_return_type = "Promise<StepsInfo>")]
    pub fn steps(
        &self,
        invocation: JsValue,
        location: JsValue,
        with_all_workgroups: bool,
    ) -> Promise {
        self.ask(invocation, async move |this, invocation| {
            let location = Field::new("options", location).optional(|it| this.location(it))?;
            let invocation = this.invocation(invocation)?;
            let frame = this.replay();
            let steps = this
                .pad
                .tracer
                .steps(&frame, invocation, with_all_workgroups)
                .await?;
            Ok(traces::steps(
                &this.pad,
                &frame.timeline(),
                invocation,
                &steps,
                location.as_ref(),
            ))
        })
    }

    #[wasm_bindgen(unchecked_return_type = "Promise<ProfileInfo>")]
    pub fn profile(&self) -> Promise {
        self.ask(JsValue::UNDEFINED, async |this, _| {
            let (counts, gaps) = this.pad.tracer.profile(&this.replay(), SHADER).await?;
            Ok(traces::profile(&this.pad, &counts, &gaps))
        })
    }

    #[wasm_bindgen(unchecked_return_type = "Promise<PictureInfo>")]
    pub fn watch(&self, options: JsValue) -> Promise {
        self.ask(options, async |this, options| {
            let path = options.get("file").optional(Field::text)?;
            let file = this
                .pad
                .outline()
                .file_with(path.as_deref())
                .ok_or_else(|| {
                    Code::UnknownName.fault(format!(
                        "The shader includes no file \"{}\".",
                        path.unwrap_or_default()
                    ))
                })?;
            let line = Line {
                file,
                number: options.get("line").u32()?,
            };
            let (name, z) = (options.get("name").text()?, options.get("z").u32_or(0)?);
            Ok(traces::picture(
                &this.pad,
                &this
                    .pad
                    .tracer
                    .watch(&this.replay(), SHADER, line, &name, z)
                    .await?,
            ))
        })
    }

    /// Lists the frame's prints, or with `only`, those of the invocations with that id.
    #[wasm_bindgen(unchecked_return_type = "Promise<PrintsInfo>")]
    pub fn prints(&self, only: JsValue) -> Promise {
        self.ask(only, async |this, only| {
            let frame = this.replay();
            let prints = this
                .pad
                .tracer
                .prints(&frame, only.optional(id)?, &|_| Ok(()))
                .await?;
            Ok(traces::prints(&this.pad, &frame.timeline(), &prints))
        })
    }
}

impl Checkpoint {
    /// Describes a run of the one frame that starts from this saved state. Every trace that this
    /// object makes is of that frame.
    fn replay(&self) -> Frames<'_> {
        self.pad.frames(&self.checkpoint, 1)
    }

    fn ask(
        &self,
        options: JsValue,
        question: impl AsyncFnOnce(&Self, &Field) -> Result<JsValue, Error> + 'static,
    ) -> Promise {
        let this = self.clone();
        promise(async move { question(&this, &Field::new("options", options)).await })
    }

    fn location(&self, options: &Field) -> Result<Location, Fault> {
        match options.get("buffer").optional(Field::text)? {
            Some(buffer) => self.pad.scalar(&buffer, options.get("offset").u64()?),
            None => {
                let at = [
                    options.get("x").u32()?,
                    options.get("y").u32_or(0)?,
                    options.get("z").u32_or(0)?,
                ];
                self.pad.texel(&options.get("texture").text()?, at)
            }
        }
    }

    fn invocation(&self, options: &Field) -> Result<Invocation, Fault> {
        let entry = self.pad.entry_named(&options.get("entry").text()?)?;
        let iteration = options.get("iteration").u32_or(0)?;
        Ok(Invocation {
            id: id(&options.get("invocation"))?,
            dispatch_number: self.pad.dispatch_number(self.frame(), entry, iteration)?,
        })
    }
}

/// Reads a `global_invocation_id` of one to three numbers. The axes that are left out are 0.
fn id(field: &Field) -> Result<[u32; 3], Fault> {
    let (given, mut id) = (field.items()?, [0; 3]);
    if !(1..=3).contains(&given.len()) {
        return Err(Code::BadArgument.fault("An invocation is one to three numbers: [x, y, z]."));
    }
    for (axis, given) in id.iter_mut().zip(given) {
        *axis = given.u32()?;
    }
    Ok(id)
}

fn live(request: &Field) -> Result<Live, Fault> {
    let handles = request.get("handles");
    let frame = |index| {
        FrameInputs::from_numbers(&numbers(&handles.get("frames").get(index))?)
            .ok_or_else(from_another_release)
    };
    let lent = |field: &Field| {
        Ok(Lent {
            name: field.get("0").text()?,
            front: if field.get("1").u32()? == 0 {
                Half::A
            } else {
                Half::B
            },
            halves: js::items(&field.value).into_iter().skip(2).collect(),
        })
    };
    Ok(Live {
        resources: handles
            .get("resources")
            .items()?
            .iter()
            .map(lent)
            .collect::<Result<_, Fault>>()?,
        params: params(&request.get("params"))?,
        is_pristine: handles.get("isPristine").value.is_truthy(),
        last: frame("0")?,
        next: frame("1")?,
    })
}
