//! Explains a picture that looks blank though the shader wrote varied data, such as values outside
//! the displayed range, in alpha only, or in another texture.

use texelpad_plan::ResourceId;
use texelpad_shader::Transfer;
use texelpad_wgsl::diagnostic::Code;
use texelpad_wgsl::number::{Shown, pow};

use super::{PadAnalysis, Reason, Sample, Suggestion};

impl PadAnalysis<'_> {
    /// Counts the sampled texels or buffer elements that differ from the commonest value. Texels
    /// are compared as the colours that the screen would show.
    pub fn unlike_as_seen(&self, id: ResourceId, sample: &Sample) -> usize {
        let transfer = self
            .plan
            .picture
            .filter(|&(picture, _)| picture == id)
            .map(|(_, transfer)| transfer);
        match self.plan.resources[id].descriptor() {
            Some(texture) => sample.unlike_as_shown(
                transfer.unwrap_or_default(),
                texture.format.white().unwrap_or(1).into(),
            ),
            None => sample.unlike(),
        }
    }

    /// Suggests `@show` with a range, if the stored colours differ but do not look it: they lie
    /// beyond black or white, or too close together.
    pub fn out_of_range(&self, sample: &Sample) -> Option<Reason> {
        let (id, transfer) = self.plan.picture?;
        let (resource, seen) = (&self.plan.resources[id], self.unlike_as_seen(id, sample));
        let full = resource.descriptor()?.format.white().unwrap_or(1);
        let [black, white] = transfer.range(full.into()).map(f64::from);
        let is_outside =
            sample.mostly(|value| value.is_finite() && !(black..=white).contains(&value));
        let [low, high] = rounded_outwards(
            sample
                .range()
                .filter(|_| is_outside || sample.is_blank(seen))?,
        );
        let ranged = sample.unlike_as_shown(Transfer::Range([low as f32, high as f32]), 1.0);
        if sample.is_blank(ranged) || ranged <= 4 * seen {
            return None;
        }
        let [low, high, black, white] = [low, high, black, white].map(Shown);
        let on = resource.span(self.program);
        Some(Reason {
            code: Code::NotShown,
            message: format!(
                "{} holds values from about {low} to {high}, and the picture shows {black} as black and {white} as white.",
                resource.name
            ),
            span: on,
            suggestions: Vec::from_iter((!resource.is_canvas()).then(|| Suggestion {
                on,
                annotation: format!("@show({low}, {high})"),
            })),
        })
    }

    pub fn only_in_alpha(&self, sample: &Sample) -> Option<Reason> {
        let resource = &self.plan.resources[self.plan.picture?.0];
        (!sample.is_blank(sample.unlike_in_alpha())).then(|| Reason {
            code: Code::NotShown,
            message: format!("Only the alpha of {} differs from texel to texel, and the picture leaves alpha out. The inspector shows it.", resource.name),
            span: resource.span(self.program),
            suggestions: Vec::new(),
        })
    }

    /// Lists the written textures that the pad could display instead of the one that texelpad
    /// chose. There are none if the shader itself says which texture to display.
    pub fn other_pictures(&self) -> Vec<ResourceId> {
        let is_open = !self
            .program
            .bindings
            .iter()
            .any(|binding| binding.is_picture());
        let all = ResourceId::enumerate(&self.plan.resources);
        let written = all.filter(|&(id, it)| {
            is_open
                && it.descriptor().is_some()
                && self.plan.is_written(id)
                && Some(id) != self.output()
        });
        written.map(|(id, _)| id).collect()
    }

    pub fn better_picture(&self, other: ResourceId, sample: &Sample) -> Option<Reason> {
        let (shown, resource) = (
            &self.plan.resources[self.output()?].name,
            &self.plan.resources[other],
        );
        let on = resource.span(self.program);
        (!sample.is_blank(self.unlike_as_seen(other, sample))).then(|| Reason {
            code: Code::NotShown,
            message: format!(
                "The picture is {shown}, since that is written last, and it is blank. {} is not.",
                resource.name
            ),
            span: on,
            suggestions: vec![Suggestion {
                on,
                annotation: "@show".into(),
            }],
        })
    }

    /// Describes the blank output, for when no cause is found.
    pub fn unexplained(&self, sample: &Sample) -> Option<Reason> {
        let resource = &self.plan.resources[self.output()?];
        let usual: Vec<_> = sample
            .usual()
            .iter()
            .take(4)
            .map(|&value| Shown(value).to_string())
            .collect();
        let fact = match sample.is_unchanged() {
            true => format!("The shader leaves {} as it was", resource.name),
            false => format!(
                "{} is ({}) all over, or nearly",
                resource.name,
                usual.join(", ")
            ),
        };
        Some(Reason {
            code: Code::Unexplained,
            message: format!(
                "{fact}, and texelpad found no cause. A trace shows how one value came about."
            ),
            span: resource.span(self.program),
            suggestions: Vec::new(),
        })
    }
}

/// Rounds the ends of a range outwards, to two significant digits of its width.
fn rounded_outwards([low, high]: [f64; 2]) -> [f64; 2] {
    let power = (-60..60)
        .find(|&power| pow(10.0, f64::from(power + 2)) > high - low)
        .unwrap_or(0);
    // Dividing by a whole number gives the float nearest to the decimal, as multiplying by 0.1
    // would not.
    let scale = pow(10.0, f64::from(power).abs()).round();
    match power {
        0.. => [(low / scale).floor() * scale, (high / scale).ceil() * scale],
        _ => [(low * scale).floor() / scale, (high * scale).ceil() / scale],
    }
}
