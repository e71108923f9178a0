//! Writes the WGSL of the probe for a `textureLoad` or a `textureStore`.

use texelpad_wgsl::eval::{Layout, Type};
use texelpad_wgsl::number::Shown;

use super::math::is_finite;
use super::{Emitter, function, words};
use crate::probe::{ProbeId, TexelCall, parameter_names};
use crate::range::Range;

impl Emitter<'_> {
    pub(super) fn texel(&self, id: ProbeId, call: &TexelCall) -> String {
        let names = parameter_names(call.arguments.len());
        let (binding, listed) = (&call.binding, names.join(", "));
        let (last, value) = (&names[names.len() - 1], &call.arguments[names.len() - 1]);
        let example = words::of_parameters(&call.arguments);
        let visits = self.visits(id, Some("$texel"), value, last);
        let action = if call.texel.is_some() {
            let report = self.report(id, "!$inside", &example);
            format!("{report} if $inside {{ {visits} }} return textureLoad({binding}, {listed});")
        } else {
            let written = self.records.written[call.resource].map_or(String::new(), |written| {
                let bitmap = if self.dispatch.is_once {
                    written.once
                } else {
                    written.each_frame
                };
                format!("$set_bit({bitmap}u, $texel);")
            });
            let report = Range::of(call.descriptor.format).map_or(String::new(), |range| {
                self.report(
                    id,
                    &format!("$inside & {}", is_clamped(&range, last, value)),
                    &example,
                )
            });
            format!(
                "{report} if $inside {{ {written} {visits} }} textureStore({binding}, {listed});"
            )
        };
        function(
            id,
            &call.arguments,
            call.texel.as_ref(),
            &(locate(call) + &action),
        )
    }
}

/// Returns statements that declare `$inside`, which says whether the texel exists, and `$texel`,
/// its index in mip level 0. A negative coordinate is out of bounds too, once it is a `u32`.
fn locate(call: &TexelCall) -> String {
    let [width, height, depth] = call.descriptor.size;
    let at = call.coordinates();
    let mut size = format!("vec3({width}u, {height}u, {depth}u)");
    let mut has_level = "true".to_owned();
    if let Some(levels) = call.limits().last().filter(|_| call.has_level()) {
        let level = format!("u32($a{})", call.arguments.len() - 1);
        has_level = format!("({level} < {levels}u)");
        if call.descriptor.mip_level_count > 1 {
            let shrinks = u32::from(call.axes() == 3);
            size = format!("max({size} >> (vec3(1u, 1u, {shrinks}u) * {level}), vec3(1u))");
        }
    }
    format!(
        "let $at = {at};
         let $inside = all($at < {size}) & {has_level};
         let $texel = $at.x + {width}u * ($at.y + {height}u * $at.z);"
    )
}

/// Returns a WGSL test that a stored value is outside its format's range. A NaN or an infinity does
/// not count, since it is reported where it starts.
fn is_clamped(range: &Range, value: &str, ty: &Type) -> String {
    let (Some(scalar), channels) = (ty.scalar(), range.highs.len()) else {
        return "false".into();
    };
    let held = Layout::numeric(scalar, 1, channels);
    let value = format!("{value}.{}", &"xyzw"[..channels]);
    let highs: Vec<_> = range
        .highs
        .iter()
        .map(|high| Shown(high + range.slack).to_string())
        .collect();
    let (low, highs) = (Shown(range.low - range.slack), highs.join(", "));
    let outside = format!("({value} < {held}({low})) | ({value} > {held}({highs}))");
    if scalar.is_float() {
        format!("any(({outside}) & {})", is_finite(&value, &held))
    } else {
        format!("any({outside})")
    }
}
