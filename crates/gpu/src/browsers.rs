//! Where browsers differ from each other, and the way round each difference.

use js_sys::Array;
use texelpad_js::{call, get, set};
use texelpad_wgsl::diagnostic::Fault;
use wasm_bindgen::JsValue;

thread_local! {
    static IS_FIREFOX: bool = (navigator("userAgent").as_string()).is_some_and(|agent| agent.contains("Firefox/"));
}

pub fn navigator(property: &str) -> JsValue {
    get(&get(&js_sys::global(), "navigator"), property)
}

pub fn has_language_extension(name: &str) -> bool {
    let extensions = get(&navigator("gpu"), "wgslLanguageFeatures");
    call(&extensions, "has", &[&name.into()]).is_ok_and(|has| has.is_truthy())
}

/// Firefox 153 on Linux crashes, every tab with it, when it shows a canvas of `rgba8unorm`.
pub fn needs_preferred_canvas_format() -> bool {
    IS_FIREFOX.with(|is| *is)
}

/// Firefox looks for finished work only every 100 ms, or when something is submitted:
/// <https://bugzilla.mozilla.org/show_bug.cgi?id=1870699>. So until `promise` settles, this submits
/// nothing as often as a timer allows.
pub fn poll_until(queue: &JsValue, promise: &JsValue) -> Result<(), Fault> {
    if !IS_FIREFOX.with(|is| *is) {
        return Ok(());
    }
    let global: JsValue = js_sys::global().into();
    let submit = call(&get(queue, "submit"), "bind", &[queue, &Array::new()])?;
    let timer = call(&global, "setInterval", &[&submit, &1.into()])?;
    let stop = call(&get(&global, "clearInterval"), "bind", &[&global, &timer])?;
    call(promise, "then", &[&stop, &stop]).map(drop)
}

/// A canvas with the video's present frame. Firefox copies no video straight to a texture.
/// `None` if it has no frame, or is no video.
pub fn frame_of(video: &JsValue, [width, height]: [u32; 2]) -> Option<JsValue> {
    const HAVE_CURRENT_DATA: f64 = 2.0;
    if get(video, "readyState").as_f64()? < HAVE_CURRENT_DATA {
        return None;
    }
    // It is a new one each time, since a video from another origin would taint it for good.
    let canvas = call(
        &get(&js_sys::global(), "document"),
        "createElement",
        &[&"canvas".into()],
    )
    .ok()?;
    let (zero, width, height) = (&0.into(), &width.into(), &height.into());
    set(&canvas, "width", width);
    set(&canvas, "height", height);
    let context = call(&canvas, "getContext", &[&"2d".into()]).ok()?;
    call(&context, "drawImage", &[video, zero, zero, width, height]).ok()?;
    Some(canvas)
}
