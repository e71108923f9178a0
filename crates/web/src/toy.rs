//! What the front end has gathered for a compute.toys shader, and what the engine makes of that for
//! the debugger.

use texelpad_js::field::Field;
use texelpad_js::source;
use texelpad_shader::dialect::toy::{self, Directive, Order, Slider, Toy, Translated};
use texelpad_wgsl::diagnostic::{Code, Fault};

pub fn translated(main: &std::rc::Rc<str>, field: &Field) -> Result<Translated, Fault> {
    let mut outline = toy::Outline {
        directives: Vec::new(),
        sliders: Vec::new(),
        warnings: Vec::new(),
    };
    for directive in field.get("directives").items()? {
        let order = match &directive.get("counts").items()?[..] {
            [x, y, z] => Order::Workgroups([x.u32()?, y.u32()?, z.u32()?]),
            [count] => Order::Repeat(count.u32()?),
            _ => Order::Once,
        };
        let (name, span) = (directive.get("name").text()?, Default::default());
        outline.directives.push(Directive { name, order, span });
    }
    for item in field.get("sliders").items()? {
        outline.sliders.push(slider(&item)?);
    }
    Ok(Translated {
        source: source::source_from_js(main, &field.get("source"))?,
        outline: outline.into(),
    })
}

pub fn toy(field: &Field) -> Result<Toy, Fault> {
    let settings = Field::new("toy", field.get("settings").value);
    let uniforms = settings.optional(|_| {
        let listed = settings.get("uniforms").optional(Field::items)?;
        listed.unwrap_or_default().iter().map(slider).collect()
    })?;
    let channel = |index| {
        settings
            .get("textures")
            .get(index)
            .get("img")
            .optional(Field::text)
            .map(Option::unwrap_or_default)
    };
    let include = |item: &Field| {
        Ok((
            item.get("0").text()?,
            item.get("1").text().map(Into::into).map_err(|_| {
                Code::BadInclude.fault(item.get("1").get("message").text().unwrap_or_default())
            }),
        ))
    };
    Ok(Toy {
        uniforms,
        channels: [channel("0")?, channel("1")?],
        float32: settings.get("float32Enabled").value.is_truthy(),
        includes: field
            .get("includes")
            .items()?
            .iter()
            .map(include)
            .collect::<Result<_, Fault>>()?,
    })
}

fn slider(field: &Field) -> Result<Slider, Fault> {
    let number = |key, default| {
        field
            .get(key)
            .optional(Field::number)
            .map(|number| number.unwrap_or(default))
    };
    Ok(Slider {
        name: field.get("name").text()?,
        value: number("value", 0.0)?,
        range: [number("minRange", 0.0)?, number("maxRange", 1.0)?],
    })
}
