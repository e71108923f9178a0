//! Exports `Runtime`, through which the front end loads and runs the shader of one pad.

use std::cell::Ref;

use js_sys::{Promise, Uint8Array};
use texelpad_js as js;
use texelpad_js::field::Field;
use texelpad_js::{Exception, object, shape, typescript};
use texelpad_pad::{Pad, Scene, Settings, read_program};
use texelpad_plan::schedule::{Continuity, DEFAULT_DELTA};
use texelpad_texture::{check_texture, refuse_any};
use texelpad_web::request::{bytes, given, scene_request, upload};
use texelpad_web::{promise, textures};
use texelpad_wgsl::diagnostic::Error;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::describe;
use super::device::{Batch, Device};
use super::slots::slots;

#[wasm_bindgen]
pub struct Runtime(pub(super) Pad);

#[wasm_bindgen]
impl Runtime {
    #[wasm_bindgen(constructor)]
    pub fn new(device: &Device, canvas: HtmlCanvasElement) -> Result<Runtime, Exception> {
        Ok(Self(Pad::new(&device.0, Some(canvas), [1, 1])?))
    }

    pub fn dispose(self) {
        self.0.dispose();
    }

    pub fn configure(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
    ) -> Result<(), Exception> {
        typescript!(
            "export interface Settings {
                width: number | undefined;
                height: number | undefined;
                elementWidth: number;
                elementHeight: number;
                transparent: boolean;
                coreOnly: boolean;
                isTimed: boolean;
            }"
        );
        let field = Field::new("settings", settings);
        self.0.configure(Settings {
            width: field.get("width").optional(Field::u32)?,
            height: field.get("height").optional(Field::u32)?,
            element_size: [
                field.get("elementWidth").u32()?,
                field.get("elementHeight").u32()?,
            ],
            transparent: field.get("transparent").value.is_truthy(),
            core_only: field.get("coreOnly").value.is_truthy(),
            is_timed: field.get("isTimed").value.is_truthy(),
        });
        Ok(())
    }

    /// Describes what data or image each binding of the running shader can be given.
    #[wasm_bindgen(unchecked_return_type = "Slot[]")]
    pub fn slots(&self) -> Result<JsValue, Exception> {
        let scene = self.0.scene()?;
        let device = self.0.settings().device(self.0.gpu.capabilities());
        Ok(slots(&scene.program, &scene.source, device))
    }

    /// Describes what each binding can be given, for a shader that is yet to be loaded. A source
    /// with errors gives `undefined`, and `load` reports them.
    #[wasm_bindgen(js_name = slotsOf, unchecked_return_type = "Slot[] | undefined")]
    pub fn slots_of(&self, request: JsValue) -> Result<JsValue, Exception> {
        let (field, settings) = (Field::new("options", request), self.0.settings());
        let mut request = scene_request(&field)?;
        if let (true, Ok(scene)) = (field.get("keep").value.is_truthy(), self.0.scene()) {
            request.values = scene.values.clone();
        }
        let translation = request.setup.translate(&settings)?;
        let program = translation
            .parse()
            .and_then(|module| read_program(&translation, &module, &mut request));
        let device = settings.device(self.0.gpu.capabilities());
        Ok(program
            .map(|program| slots(&program, &translation.source, device))
            .unwrap_or_default())
    }

    pub fn load(&self, request: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let field = Field::new("options", request);
            let scene_request = scene_request(&field)?;
            if field.get("isReplay").value.is_truthy() {
                pad.restore(scene_request).await?;
            } else {
                let continuity = match (
                    field.get("keep").value.is_truthy(),
                    field.get("draw").value.as_bool(),
                ) {
                    (true, _) => Continuity::Resume,
                    (false, Some(false)) => Continuity::Blank,
                    (false, _) => Continuity::Fresh,
                };
                pad.load_request(scene_request, continuity).await?;
            }
            Ok(JsValue::UNDEFINED)
        })
    }

    #[wasm_bindgen(js_name = abandonBuild)]
    pub fn abandon_build(&self) {
        self.0.abandon_build();
    }

    #[wasm_bindgen(js_name = applyChanges)]
    pub fn apply_changes(&self) -> Promise {
        self.spawn(async |pad| pad.apply_changes().await.map(done))
    }

    #[wasm_bindgen(unchecked_return_type = "SceneInfo | undefined")]
    pub fn describe(&self) -> JsValue {
        self.0
            .scene()
            .map(|scene| describe::scene(&scene))
            .unwrap_or_default()
    }

    #[wasm_bindgen(unchecked_return_type = "ParamInfo[] | undefined")]
    pub fn params(&self) -> JsValue {
        self.0
            .scene()
            .map(|scene| describe::params(&scene))
            .unwrap_or_default()
    }

    #[wasm_bindgen(js_name = isLoaded)]
    pub fn is_loaded(&self) -> bool {
        self.0.scene().is_ok()
    }

    /// Whether a frame has run since the last reset.
    #[wasm_bindgen(js_name = hasDrawn)]
    pub fn has_drawn(&self) -> bool {
        self.0.last_and_next_frame()[1].frame > 0
    }

    /// Whether the shader writes to the resource of the binding with this name.
    #[wasm_bindgen(js_name = isWritten)]
    pub fn is_written(&self, name: &str) -> bool {
        self.0.is_written(name)
    }

    /// Describes the GPU memory of the binding with this name, if it has any.
    #[wasm_bindgen(js_name = allocationOf, unchecked_return_type = "AllocationInfo | undefined")]
    pub fn allocation_of(&self, name: &str) -> JsValue {
        let describe = |scene: Ref<Scene>| {
            let id = scene.resource_named(name)?;
            Ok(shape!(AllocationInfo {
                /// The name of the binding that declares the resource.
                "resource": "string" = &scene.plan().resources[id].name,
                /// The size of the resource in bytes. A double-buffered resource takes twice this.
                "bytes": "number" = scene.plan().resources[id].bytes() as f64,
                "serial": "number" = scene.allocation(id).serial,
            }))
        };
        self.0.scene().and_then(describe).unwrap_or_default()
    }

    /// Lists, in order, the names under which the pad was given the images and data that it still
    /// holds.
    #[wasm_bindgen(js_name = uploadNames, unchecked_return_type = "string[]")]
    pub fn upload_names(&self) -> JsValue {
        js::array(
            self.0
                .scene()
                .iter()
                .flat_map(|scene| &scene.setup.uploads)
                .map(|(name, _)| name),
        )
    }

    /// Returns a promise that rejects if the loop guard has stopped a frame since the last call.
    /// Returns nothing if no frame can have been stopped.
    #[wasm_bindgen(js_name = readReport)]
    pub fn read_report(&self) -> Result<Option<Promise>, Exception> {
        Ok(self
            .0
            .ask_for_report()?
            .map(|report| self.spawn(async |pad| pad.read_report(report).await.map(done))))
    }

    #[wasm_bindgen(js_name = setParam)]
    pub fn set_param(&self, name: JsValue, value: JsValue) -> Result<bool, Exception> {
        let name = Field::new("name", name).text()?;
        Ok(self
            .0
            .give_param(&name, &given(&Field::new(&name, value))?)?)
    }

    #[wasm_bindgen(js_name = checkParam)]
    pub fn check_param(&self, name: JsValue, value: JsValue) -> Result<(), Exception> {
        let name = Field::new("name", name).text()?;
        Ok(self
            .0
            .check_param(&name, &given(&Field::new(&name, value))?)?)
    }

    pub fn reset(&self) -> Promise {
        self.spawn(async |pad| pad.reset().await.map(done))
    }

    pub fn step(&self, options: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let field = Field::new("options", options);
            let (time, delta) = (
                field.get("time").optional(Field::number)?,
                field.get("delta").optional(Field::number)?,
            );
            pad.step_from(
                field.get("frames").u32_or(1)?,
                time,
                delta.unwrap_or(DEFAULT_DELTA),
            )
            .await
            .map(done)
        })
    }

    #[wasm_bindgen(js_name = wantsFrame)]
    pub fn wants_frame(&self, playing: bool) -> bool {
        self.0.wants_frame(playing)
    }

    pub fn tick(&self, batch: &mut Batch, delta: Option<f64>) {
        self.0.tick(&mut batch.0, delta);
    }

    pub fn point(&self, x: f64, y: f64, button: Option<u8>) {
        self.0.update_input(|input| input.point([x, y], button));
    }

    /// Returns the state of the pointer, the wheel and the keys, as numbers for the debugger.
    #[wasm_bindgen(unchecked_return_type = "number[]")]
    pub fn input(&self) -> JsValue {
        js::array(self.0.input().to_numbers())
    }

    #[wasm_bindgen(js_name = turnWheel)]
    pub fn turn_wheel(&self, is_down: bool) {
        self.0.update_input(|input| input.turn_wheel(is_down));
    }

    pub fn press(&self, key_code: u8, is_down: bool) {
        self.0.update_input(|input| input.press(key_code, is_down));
    }

    /// Gives a binding an image, a file's texels or bytes.
    #[wasm_bindgen(js_name = setInput)]
    pub fn set_input(&self, name: JsValue, input: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let (name, upload) = (
                Field::new("name", name).text()?,
                upload(&Field::new("input", input))?,
            );
            pad.set_input(&name, upload).await.map(done)
        })
    }

    #[wasm_bindgen(js_name = refreshImage)]
    pub fn refresh_image(&self, name: &str) -> Result<(), Exception> {
        Ok(self.0.refresh_image(name)?)
    }

    #[wasm_bindgen(js_name = createTexture)]
    pub fn create_texture(&self, name: JsValue, descriptor: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let has_usage = !js::get(&descriptor, "usage").is_null_or_undefined();
            let descriptor = textures::descriptor(descriptor)?;
            if has_usage && descriptor.usage.is_empty() {
                refuse_any(check_texture(&descriptor, pad.gpu.capabilities()))?;
            }
            pad.create_texture(&Field::new("name", name).text()?, descriptor)
                .await
                .map(done)
        })
    }

    #[wasm_bindgen(js_name = writeTexture)]
    pub fn write_texture(
        &self,
        destination: JsValue,
        data: Uint8Array,
        layout: JsValue,
        size: JsValue,
    ) -> Promise {
        self.spawn(async move |pad| {
            let destination = Field::new("destination", destination);
            let region = textures::region(&destination, &Field::new("size", size))?;
            pad.write_texture(
                &destination.get("texture").text()?,
                region,
                &bytes(&data)?,
                textures::layout(layout)?,
            )
            .await
            .map(done)
        })
    }

    #[wasm_bindgen(js_name = readTexture)]
    pub fn read_texture(&self, name: JsValue, options: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let options = Field::new("options", options);
            let texels = pad
                .read_texture(
                    &Field::new("name", name).text()?,
                    textures::region(&options, &options.get("size"))?,
                )
                .await?;
            let [width, height, depth] = texels.size;
            Ok(object! {
                "format": texels.format.name(),
                "width": width,
                "height": height,
                "depthOrArrayLayers": depth,
                "data": texels.data,
            })
        })
    }

    #[wasm_bindgen(js_name = readBuffer)]
    pub fn read_buffer(&self, name: JsValue, start: Option<u32>, end: Option<u32>) -> Promise {
        let range = start.unwrap_or(0).into()..end.map_or(u64::MAX, u64::from);
        self.spawn(async move |pad| {
            Ok(pad
                .read_bytes(&Field::new("name", name).text()?, range)
                .await?
                .buffer()
                .into())
        })
    }

    pub fn snapshot(&self) -> Promise {
        self.spawn(async |pad| {
            pad.snapshot()
                .await
                .map(|([width, height], data)| object! { "width": width, "height": height, "data": data })
        })
    }
}

impl Runtime {
    pub(super) fn spawn(
        &self,
        call: impl AsyncFnOnce(Pad) -> Result<JsValue, Error> + 'static,
    ) -> Promise {
        promise(call(self.0.clone()))
    }
}

fn done((): ()) -> JsValue {
    JsValue::UNDEFINED
}
