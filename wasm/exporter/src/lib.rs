//! The wasm that exports a pad as a stand-alone JavaScript or Rust project.

#![cfg(target_arch = "wasm32")]

mod project;

use js_sys::{Promise, Uint8Array};
use texelpad_export::{File, Language};
use texelpad_gpu::Gpu;
use texelpad_js as js;
use texelpad_js::field::Field;
use texelpad_web::promise;
use texelpad_web::recipe::pad_request;
use wasm_bindgen::prelude::*;

/// Exports a pad as a project, and resolves to the path and the contents of each file. `handles`
/// has the `GPUAdapter` and the `GPUDevice`, from the engine's `Device.handles`.
#[wasm_bindgen(
    js_name = exportProject,
    unchecked_return_type = "Promise<[string, string | Uint8Array<ArrayBuffer>][]>"
)]
pub fn export_project(handles: JsValue, request: JsValue, language: JsValue) -> Promise {
    promise(async move {
        let languages = [("js", Language::JavaScript), ("rust", Language::Rust)];
        let language = Field::new("language", language).one_of(&languages)?;
        let options = Field::new("options", request);
        let path = options.get("project").get("path").optional(Field::text)?;
        let videos = options.get("videos").items()?;
        let videos: Vec<_> = videos.iter().map(Field::text).collect::<Result<_, _>>()?;

        let gpu = Gpu::adopt(js::get(&handles, "0"), js::get(&handles, "1")).await?;
        let files = project::project_of(
            pad_request(&options)?,
            &gpu,
            language,
            &path.unwrap_or_default(),
            &videos,
        )
        .await?;
        Ok(js::array(files.into_iter().map(|(path, file)| {
            let contents = match file {
                File::Text(text) => JsValue::from(text),
                File::Bytes(bytes) => Uint8Array::from(&bytes[..]).into(),
            };
            js::array([path.into(), contents])
        })))
    })
}
