//! Converts the tracer's answers to JavaScript objects.

use std::collections::BTreeMap;

use js_sys::{Float64Array, Object, Uint8Array};
use texelpad_debug::replica::PadTracer;
use texelpad_debug::tracer::{Invocation, Location, Printed, Prints, Watch, Writer, Writers};
use texelpad_instrument::Shader;
use texelpad_instrument::pad::{SHADER, Timeline};
use texelpad_instrument::trace::{Event, Kind, Line, Site, Steps, Touch, Value, offset_of};
use texelpad_instrument::{ShaderId, Unchecked};
use texelpad_js::{array, shape, typescript};
use texelpad_wgsl::diagnostic::Span;
use texelpad_wgsl::source::FileSpan;
use wasm_bindgen::{JsCast, JsValue};

use super::report::unchecked;

typescript!(
    "export type ValueInfo = number | boolean | ValueInfo[] | { [member: string]: ValueInfo };"
);

fn value(tracer: &PadTracer, given: &Value) -> JsValue {
    value_in(tracer.replica.shader(), given)
}

pub fn value_in(shader: &Shader, given: &Value) -> JsValue {
    match given {
        Value::Bool(given) => (*given).into(),
        Value::List(items) => array(items.iter().map(|item| value_in(shader, item))),
        Value::Struct(members) => {
            let pairs = members.iter().map(|(name, member)| {
                array([
                    shader.names.as_written(name).into(),
                    value_in(shader, member),
                ])
            });
            Object::from_entries(array(pairs).unchecked_ref())
                .map_or_else(|_| JsValue::UNDEFINED, Into::into)
        }
        scalar => scalar.number().into(),
    }
}

fn line(tracer: &PadTracer, Line { file, number }: Line) -> JsValue {
    shape!(LineInfo {
        "file": "string | undefined" = tracer.outline().path_of(file),
        "line": "number" = number,
    })
}

fn line_of(tracer: &PadTracer, place: FileSpan) -> JsValue {
    line(tracer, tracer.outline().line_of(place))
}

fn invocation(
    tracer: &PadTracer,
    timeline: &Timeline,
    Invocation {
        dispatch_number,
        id,
    }: Invocation,
) -> JsValue {
    let dispatch = timeline.at(dispatch_number);
    shape!(InvocationInfo {
        "entry": "string" = &tracer.replica.plan.passes[dispatch.entry].entry,
        "iteration": "number" = dispatch.iteration,
        "invocation": "[number, number, number]" = array(id),
    })
}

fn gaps(tracer: &PadTracer, gaps: &[(ShaderId, Unchecked)]) -> JsValue {
    array(
        gaps.iter()
            .map(|gap| unchecked(&tracer.replica.workload, gap)),
    )
}

pub fn writers(
    tracer: &PadTracer,
    timeline: &Timeline,
    location: &Location,
    writers: &Writers,
) -> JsValue {
    let writer = |writer: &Writer| {
        shape!(WriterInfo {
            "by": "InvocationInfo" = invocation(tracer, timeline, writer.invocation),
            "at": "LineInfo" = line_of(tracer, writer.place),
            "value": "ValueInfo" = value(tracer, &writer.value),
        })
    };
    shape!(WritersInfo {
        "name": "string" = &location.name,
        "list": "WriterInfo[]" = array(writers.list.iter().map(writer)),
        /// How many stores were dropped from an overlong `list`, just before its last item.
        "cut": "number" = writers.cut,
        "gaps": "UncheckedInfo[]" = gaps(tracer, &writers.gaps),
    })
}

pub fn steps(
    tracer: &PadTracer,
    timeline: &Timeline,
    by: Invocation,
    steps: &Steps,
    location: Option<&Location>,
) -> JsValue {
    let sites: Vec<_> = steps
        .recording
        .sites
        .iter()
        .map(|it| site(tracer, it))
        .collect();
    let event = |event: &Event| {
        shape!(EventInfo {
            "site": "SiteInfo" = &sites[event.site.0],
            "depth": "number" = event.depth,
            /// The index of the event that began the call, the loop or the iteration that this one
            /// is in.
            "parent": "number | undefined" = event.parent.map(|index| index as u32),
            "value": "ValueInfo | undefined" = steps.value(event).map(|it| value(tracer, &it)),
            /// Where a read got its value, if that can be followed back: a texel's coordinates, or
            /// the byte offset of each scalar.
            "from": "number[] | undefined" = source_of(steps, event),
        })
    };
    let stores = location.into_iter().flat_map(|location| {
        steps
            .stores_to(location.target)
            .filter_map(move |(index, words)| {
                let stored = steps.site(&steps.events[index]).types.first()?;
                Some(shape!(StoreInfo {
                    "event": "number" = index as u32,
                    "value": "ValueInfo" = value(tracer, &location.value(stored, words)),
                }))
            })
    });
    let idle = tracer.outline().not_reached(steps.places()).into_iter();
    let idle = idle.filter(|_| steps.is_whole);
    let missed = steps.recording.gaps.iter().map(|gap| (SHADER, gap.clone()));
    shape!(StepsInfo {
        "by": "InvocationInfo" = invocation(tracer, timeline, by),
        "events": "EventInfo[]" = array(steps.events.iter().map(event)),
        "cut": "number" = steps.steps_cut,
        "stores": "StoreInfo[]" = array(stores),
        /// The stretches of code that the invocation did not run. It is empty if the trace was too
        /// long to record whole.
        "idle": "StretchInfo[]" = array(idle.map(|part| stretch(tracer, part))),
        "gaps": "UncheckedInfo[]" = gaps(tracer, &Vec::from_iter(missed)),
    })
}

fn site(tracer: &PadTracer, site: &Site) -> JsValue {
    let touch = site.touch.as_ref().map(|touch: &Touch| {
        shape!(TouchInfo {
            "resource": "string" = &tracer.replica.workload.resources[touch.resource].name,
            "isBuffer": "boolean" = touch.buffer.is_some(),
            "isWritable": "boolean" = touch.is_writable,
        })
    });
    let kind = match site.kind {
        Kind::Call => "call",
        Kind::Parameter => "parameter",
        Kind::Declaration | Kind::Assignment => "assignment",
        Kind::Return => "return",
        Kind::Condition => "condition",
        Kind::Loop => "loop",
        Kind::Iteration => "turn",
        Kind::Read => "read",
        Kind::Store => "store",
        _ => "statement",
    };
    shape!(SiteInfo {
        "kind": "'call' | 'parameter' | 'assignment' | 'return' | 'condition' | 'loop' | 'turn' | 'read' | 'store' | 'statement'" = kind,
        "isStep": "boolean" = site.kind.is_step(),
        "at": "LineInfo" = line_of(tracer, site.place),
        "name": "string" = &site.name,
        "type": "string | undefined" = site.types.first().map(|ty| tracer.replica.shader().as_written(&ty.to_string())),
        /// Whether long arrays in the value were cut short.
        "isCut": "boolean" = site.is_cut,
        /// For a function's parameter that is a texture, the name of the texture that was passed.
        "texture": "string | undefined" = site.texture.as_ref(),
        "touch": "TouchInfo | undefined" = touch,
    })
}

fn source_of(steps: &Steps, event: &Event) -> Option<JsValue> {
    /// A recorded index or coordinate of at least this means that the access was out of bounds, as
    /// in `shaders/trace.wgsl`. A negative coordinate is above it too, as a `u32`.
    const NOWHERE: u32 = 1 << 31;
    let (site, (at, words)) = (steps.site(event), steps.words_of(event));
    let touch = site
        .touch
        .as_ref()
        .filter(|_| site.kind == Kind::Read && !site.is_cut)?;
    at.iter()
        .all(|&it| it < NOWHERE)
        .then(|| match &touch.buffer {
            Some(ty) => array(
                (0..words.len() as u64).map(|index| offset_of(ty, u64::from(at[0]) + index) as f64),
            ),
            None => array(at.iter().copied()),
        })
}

fn stretch(tracer: &PadTracer, part: FileSpan) -> JsValue {
    let point = |offset| {
        let place = part.file.at(Span::before(offset));
        shape!(PointInfo {
            "line": "number" = tracer.outline().line_of(place).number,
            "column": "number" = tracer.outline().column_of(place),
        })
    };
    shape!(StretchInfo {
        "file": "string | undefined" = tracer.outline().path_of(part.file),
        "from": "PointInfo" = point(part.span.start),
        "to": "PointInfo" = point(part.span.end),
    })
}

pub fn profile(
    tracer: &PadTracer,
    counts: &BTreeMap<Line, u64>,
    missed: &[(ShaderId, Unchecked)],
) -> JsValue {
    let count = |(&at, &count): (&Line, &u64)| {
        shape!(CountInfo {
            "at": "LineInfo" = line(tracer, at),
            "count": "number" = count as f64,
        })
    };
    shape!(ProfileInfo {
        "counts": "CountInfo[]" = array(counts.iter().map(count)),
        "gaps": "UncheckedInfo[]" = gaps(tracer, missed),
    })
}

pub fn picture(
    tracer: &PadTracer,
    Watch {
        picture,
        depth,
        last,
    }: &Watch,
) -> JsValue {
    let pass = &tracer.replica.plan.passes[*last];
    shape!(PictureInfo {
        "width": "number" = picture.size[0],
        "height": "number" = picture.size[1],
        "depth": "number" = *depth,
        /// The entry point of the last dispatch that can reach the line whose value is recorded.
        "entry": "string" = &pass.entry,
        "iteration": "number" = pass.repeat.saturating_sub(1),
        "type": "string" = picture.ty.to_string(),
        "channels": "number" = picture.ty.scalars as u32,
        /// The value that each invocation had on the chosen source line, as four numbers each.
        "numbers": "Float64Array" = Float64Array::from(&picture.numbers[..]),
        "reached": "Uint8Array<ArrayBuffer>" = Uint8Array::from(&picture.reached[..]),
    })
}

pub fn prints(tracer: &PadTracer, timeline: &Timeline, prints: &Prints) -> JsValue {
    let print = |print: &Printed| {
        shape!(PrintInfo {
            "by": "InvocationInfo" = invocation(tracer, timeline, print.invocation),
            "frame": "number" = timeline.at(print.invocation.dispatch_number).frame,
            "at": "LineInfo" = line_of(tracer, print.place),
            "values": "ValueInfo[]" = array(print.values.iter().map(|it| value(tracer, it))),
            "text": "string" = &print.text,
        })
    };
    shape!(PrintsInfo {
        "list": "PrintInfo[]" = array(prints.list.iter().map(print)),
        "cut": "number" = prints.cut as f64,
        "mistakes": "UncheckedInfo[]" = gaps(tracer, &prints.mistakes),
    })
}
