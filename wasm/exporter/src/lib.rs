//! All that the exporter's wasm exports.

use js_sys::{Promise, Uint8Array};
use wasm_bindgen::prelude::*;

use super::capture::pad_request;
use super::field::Field;
use super::promise;
use crate::export::{File, Language};
use crate::gpu::Gpu;
use crate::js;

/// `handles` are those of the engine's `Device.handles`. Each file comes with its path.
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
        let files = pad_request(&options)?
            .export(&gpu, language, &path.unwrap_or_default(), &videos)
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
