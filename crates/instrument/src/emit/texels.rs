//! Writes the WGSL of the probe for a `textureLoad` or a `textureStore`.

use texelpad_wgsl::eval::{Layout, Type};
use texelpad_wgsl::number::Shown;

use super::math::is_finite;
use super::{Emitter, Size, function, words};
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
            let written = self.mark_written(call);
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
            &(self.locate(call) + &action),
        )
    }

    /// Returns the statement that marks `$texel` as written, if the texture has a bitmap for that.
    fn mark_written(&self, call: &TexelCall) -> String {
        let bitmap = Size::Written(call.resource);
        let mark = format!("$set_bit({}, $texel);", self.size(bitmap));
        match self.value_of(bitmap) {
            _ if self.reads_sizes() => format!("if {} != 0u {{ {mark} }}", self.size(bitmap)),
            0 => String::new(),
            _ => mark,
        }
    }

    /// Returns statements that declare `$inside`, which says whether the texel exists, and `$texel`,
    /// its index in mip level 0. A negative coordinate is out of bounds too, once it is a `u32`.
    fn locate(&self, call: &TexelCall) -> String {
        let [width, height, depth] = [0, 1, 2].map(|it| self.size(Size::Extent(call.resource, it)));
        let at = call.coordinates();
        let mut size = format!("vec3({width}, {height}, {depth})");
        let mut has_level = "true".to_owned();
        if call.has_level() {
            let levels = Size::Levels(call.resource);
            let level = format!("u32($a{})", call.arguments.len() - 1);
            has_level = format!("({level} < {})", self.size(levels));
            let may_have_mips = self.reads_sizes() || self.value_of(levels) > 1;
            if may_have_mips && call.descriptor.sample_count == 1 {
                let shrinks = u32::from(call.axes() == 3);
                size = format!("max({size} >> (vec3(1u, 1u, {shrinks}u) * {level}), vec3(1u))");
            }
        }
        format!(
            "let $at = {at};
             let $inside = all($at < {size}) & {has_level};
             let $texel = $at.x + {width} * ($at.y + {height} * $at.z);"
        )
    }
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
