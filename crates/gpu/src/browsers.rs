//! Detects where browsers differ from each other, and works around each difference.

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

/// Whether the browser supports the WGSL language extension with this name.
pub fn has_language_extension(name: &str) -> bool {
    let extensions = get(&navigator("gpu"), "wgslLanguageFeatures");
    call(&extensions, "has", &[&name.into()]).is_ok_and(|has| has.is_truthy())
}

/// Whether a canvas must have the browser's preferred format. Firefox 153 on Linux crashes, with
/// all its tabs, when it shows a canvas of `rgba8unorm`.
pub fn needs_preferred_canvas_format() -> bool {
    IS_FIREFOX.with(|is| *is)
}

/// In Firefox, submits an empty list of commands as often as a timer allows, until `promise`
/// settles. Firefox otherwise looks for finished GPU work only every 100 ms:
/// <https://bugzilla.mozilla.org/show_bug.cgi?id=1870699>.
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

/// Draws a video's current frame on a new canvas, since Firefox cannot copy a video straight to a
/// texture. Returns `None` if `video` has no frame yet, or is not a video.
pub fn frame_of(video: &JsValue, [width, height]: [u32; 2]) -> Option<JsValue> {
    const HAVE_CURRENT_DATA: f64 = 2.0;
    if get(video, "readyState").as_f64()? < HAVE_CURRENT_DATA {
        return None;
    }
    // The canvas is not reused, since a video from another origin would taint it for good.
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
