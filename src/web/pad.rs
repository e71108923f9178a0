//! The calls of one pad.

use std::cell::Ref;

use js_sys::{Promise, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::device::{Batch, Device};
use super::field::Field;
use super::request::{bytes, given, loss, scene_request, setup, upload};
use super::{describe, promise, textures};
use crate::diagnostic::Error;
use crate::js;
use crate::pad::{Pad, Scene, Settings};
use crate::schedule::{Continuity, DEFAULT_DELTA};
use crate::source::Position;
use crate::texture::{check_texture, refuse_any};

#[wasm_bindgen]
pub struct Runtime(pub(super) Pad);

#[wasm_bindgen]
impl Runtime {
    #[wasm_bindgen(constructor)]
    pub fn new(device: &Device, canvas: HtmlCanvasElement) -> Result<Runtime, Error> {
        Pad::new(&device.0, Some(canvas), [1, 1]).map(Self)
    }

    pub fn dispose(self) {
        self.0.dispose();
    }

    pub fn configure(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
    ) -> Result<(), Error> {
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

    /// The `@image` annotations of a request. A source with errors has none, and `load` says why.
    #[wasm_bindgen(js_name = imagesNamedBy, unchecked_return_type = "NamedImage[]")]
    pub fn images_named_by(&self, request: JsValue) -> Result<JsValue, Error> {
        let translation = setup(&Field::new("options", request))?.translate(&self.0.settings())?;
        let read = || translation.read(&translation.parse().ok()?, &[]).ok();
        let program = translation
            .source
            .wgsl()
            .contains("@image")
            .then(read)
            .flatten();
        let bindings = program.map(|program| program.bindings).unwrap_or_default();
        Ok(js::array(bindings.iter().filter_map(|binding| {
            let image = binding.texture()?.image.as_ref()?;
            let Position {
                line,
                column,
                length,
            } = translation.source.position(image.span);
            Some(shape!(NamedImage {
                "name": "string" = &binding.name,
                "url": "string" = &image.url,
                /// Whether a blank image may stand in for it.
                "isOptional": "boolean" = image.is_optional,
                "line": "number" = line,
                "column": "number" = column,
                "length": "number" = length,
            }))
        })))
    }

    /// Resolves to what each of the images lost on the way in.
    #[wasm_bindgen(unchecked_return_type = "Promise<(string | undefined)[]>")]
    pub fn load(&self, request: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let field = Field::new("options", request);
            let scene_request = scene_request(&pad.gpu, &field)?;
            let losses = js::array(
                scene_request
                    .new_uploads
                    .iter()
                    .map(|(_, upload)| loss(upload)),
            );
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
            Ok(losses)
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

    /// Whether the shader writes to what is behind this binding.
    #[wasm_bindgen(js_name = isWritten)]
    pub fn is_written(&self, name: &str) -> bool {
        self.0.scene().is_ok_and(|scene| {
            scene
                .resource_named(name)
                .is_ok_and(|id| scene.plan().is_written(id))
        })
    }

    /// The memory behind a binding, if it has any.
    #[wasm_bindgen(js_name = allocationOf, unchecked_return_type = "AllocationInfo | undefined")]
    pub fn allocation_of(&self, name: &str) -> JsValue {
        let describe = |scene: Ref<Scene>| {
            let id = scene.resource_named(name)?;
            Ok(shape!(AllocationInfo {
                /// The name of the binding that declares it.
                "resource": "string" = &scene.plan().resources[id].name,
                "serial": "number" = scene.allocation(id).serial,
            }))
        };
        self.0.scene().and_then(describe).unwrap_or_default()
    }

    /// The names under which the images and textures that it still holds were given, in order.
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

    /// Rejects if a frame has run away since the last call. There is no promise if none can have.
    #[wasm_bindgen(js_name = readReport)]
    pub fn read_report(&self) -> Result<Option<Promise>, Error> {
        Ok(self
            .0
            .ask_for_report()?
            .map(|report| self.spawn(async |pad| pad.read_report(report).await.map(done))))
    }

    #[wasm_bindgen(js_name = setParam)]
    pub fn set_param(&self, name: JsValue, value: JsValue) -> Result<bool, Error> {
        let name = Field::new("name", name).text()?;
        self.0.give_param(&name, &given(&Field::new(&name, value))?)
    }

    #[wasm_bindgen(js_name = checkParam)]
    pub fn check_param(&self, name: JsValue, value: JsValue) -> Result<(), Error> {
        let name = Field::new("name", name).text()?;
        self.0
            .check_param(&name, &given(&Field::new(&name, value))?)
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

    /// The pointer, the wheel and the keys, for the debugger.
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

    /// Resolves to what the image lost on the way in.
    #[wasm_bindgen(js_name = setImage, unchecked_return_type = "Promise<string | undefined>")]
    pub fn set_image(&self, name: JsValue, image: JsValue) -> Promise {
        self.spawn(async move |pad| {
            let name = Field::new("name", name).text()?;
            let upload = upload(&pad.gpu, &Field::new("image", image))
                .map_err(|fault| fault.about(&name))?;
            let loss = loss(&upload);
            pad.set_image(&name, upload).await.map(|()| loss.into())
        })
    }

    #[wasm_bindgen(js_name = refreshImage)]
    pub fn refresh_image(&self, name: &str) -> Result<(), Error> {
        self.0.refresh_image(name)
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
    pub fn read_buffer(&self, name: JsValue) -> Promise {
        self.spawn(async move |pad| {
            Ok(pad
                .read_buffer(&Field::new("name", name).text()?)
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
