use proptest::prelude::*;
use texelpad_plan::{Command, Half, Phase, ResourceId, Side};
use texelpad_shader::EntryId;
use texelpad_testing::{context, naga_module, read, seeded};

use super::steps::{self, Iteration, Step};
use super::*;

const OUT: &str = "@group(0) @binding(0) var out: texture_storage_2d<rgba8unorm, write>;";
const MAIN: &str = "\n@compute @workgroup_size(1) fn main()";

fn planned(wgsl: &str, features: &[&str]) -> Result<(Program, Plan), Fault> {
    let program = read(wgsl, &[])?;
    let features = features.iter().map(|&name| name.into()).collect();
    let device = Capabilities::new(features, Vec::new());
    let plan = portable_plan(&program, &context(&device, &[]))?;
    Ok((program, plan))
}

fn exported(wgsl: &str, features: &[&str], language: Language, path: &str) -> String {
    let (program, plan) = planned(wgsl, features).unwrap();
    let request = ExportRequest {
        path: "",
        wgsl,
        program: &program,
        plan: &plan,
        values: &Values::default(),
        contents: &[],
    };
    let project = export(request, language).unwrap();
    match project.into_iter().find(|file| file.0 == path) {
        Some((_, File::Text(text))) => text,
        other => panic!("{path} is {other:?}"),
    }
}

/// Interprets steps as the exported code would run them, and logs the commands that result, to
/// compare with the plan's.
struct Player<'p> {
    plan: &'p Plan,
    fronts: Vec<Half>,
    is_first: bool,
    done: Vec<String>,
}

impl Player<'_> {
    fn half(&self, id: ResourceId, side: Side) -> Half {
        match side {
            Side::Front => self.fronts[id],
            Side::Back => self.fronts[id].other(),
        }
    }

    fn play(&mut self, steps: &[Step], counter: u32, mut pipeline: Option<EntryId>) {
        for step in steps {
            match *step {
                Step::Clear(_) => {}
                Step::Compute(ref inside) => self.play(inside, counter, None),
                Step::SetPipeline(pass) => pipeline = Some(pass),
                Step::Repeat(ref range, ref body) => {
                    (range.clone()).for_each(|counter| self.play(body, counter, pipeline))
                }
                Step::Branch { ref first, .. } if self.is_first => self.play(first, counter, None),
                Step::Branch { ref later, .. } => self.play(later, counter, None),
                Step::Copy(resource, ref layers) => self.note(Command::Copy {
                    resource,
                    from: self.fronts[resource],
                    layers: layers.clone(),
                }),
                Step::BuildMips(resource, side) => self.note(Command::BuildMips {
                    resource,
                    half: self.half(resource, side),
                }),
                Step::TakeCounts(resource, offset) => self.note(Command::TakeCounts {
                    resource,
                    half: self.fronts[resource],
                    offset,
                }),
                Step::Dispatch(pass, iteration) => {
                    assert_eq!(pipeline, Some(pass));
                    match iteration {
                        Iteration::Fixed(index) => self.dispatch(pass, index),
                        Iteration::Counted => self.dispatch(pass, counter),
                    }
                }
            }
        }
    }

    fn note(&mut self, command: Command) {
        self.done.push(format!("{command:?}"));
    }

    fn dispatch(&mut self, pass: EntryId, iteration: u32) {
        let planned = &self.plan.passes[pass];
        let entries = planned.groups[0].iter();
        let halves: Vec<_> = entries
            .map(|it| self.half(it.target.resource().unwrap(), it.side))
            .collect();
        self.done.push(format!("{pass:?} {halves:?} {iteration}"));
        for &id in &planned.swaps {
            self.fronts[id] = self.fronts[id].other();
        }
    }
}

fn as_planned(plan: &Plan, frame: u32) -> Vec<String> {
    let told = |command: &Command| match command {
        Command::WriteUniform(_) => None,
        Command::Dispatch { pass, bind_groups } => {
            let (group, offsets) = &bind_groups[0];
            let iteration = offsets.first().map_or(0, |offset| offset / 256);
            let halves = &plan.bind_groups[*group].halves;
            Some(format!("{pass:?} {halves:?} {iteration}"))
        }
        _ => Some(format!("{command:?}")),
    };
    let commands = plan.frame(Phase::of(frame)).commands.iter();
    commands.filter_map(told).collect()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_steps_of_any_frame_are_its_commands(
        copies in any::<[bool; 2]>(),
        mips in any::<[bool; 2]>(),
        entries in prop::collection::vec((any::<[bool; 6]>(), 0..4), 1..5),
    ) {
        let mut wgsl = String::from(
            "@group(0) @binding(8) var<uniform> iteration: u32;
             @group(0) @binding(9) var<storage> counts: vec3u;\n",
        );
        for n in 0..2 {
            let (copy, mips) = (["", ", copy"][copies[n] as usize], ["", "@mips"][mips[n] as usize]);
            wgsl += &format!(
                "@group(0) @binding({n}) var next{n}: texture_storage_2d<rgba8unorm, write>; // {mips}
                 @group(0) @binding(1{n}) var last{n}: texture_2d<f32>; // @from(next{n}{copy})\n"
            );
        }
        for (n, (choices, repeat)) in entries.iter().enumerate() {
            let [once, indirect, a, b, c, d] = std::array::from_fn(|index| {
                let parts = [
                    "@once",
                    "@indirect(counts)",
                    "_ = textureLoad(last0, vec2(0), 1);",
                    "_ = textureLoad(last1, vec2(0), 1);",
                    "textureStore(next0, vec2(0), vec4f());",
                    "textureStore(next1, vec2(0), vec4f());",
                ];
                if choices[index] { parts[index] } else { "" }
            });
            wgsl += &format!(
                "// @repeat({repeat}) {once} {indirect}
                 @compute @workgroup_size(1) fn entry{n}() {{ _ = iteration; {a} {b} {c} {d} }}\n"
            );
        }
        let (_, plan) = planned(&wgsl, &[]).unwrap();
        let steps = steps::of_frame(&plan, &[]);
        let fronts = vec![Half::A; plan.resources.len()];
        let mut player = Player { plan: &plan, fronts, is_first: true, done: Vec::new() };
        for frame in 0..4 {
            player.is_first = frame == 0;
            player.play(&steps, 0, None);
            prop_assert_eq!(std::mem::take(&mut player.done), as_planned(&plan, frame));
        }
    }
}

#[test]
fn a_repeat_stays_one_loop_however_long() {
    let main_js = |repeat| {
        let wgsl = format!(
            "{OUT}\n@group(0) @binding(1) var last: texture_2d<f32>; // @from(out, copy)
            // @repeat({repeat}){MAIN} {{ textureStore(out, vec2(0), textureLoad(last, vec2(1), 0)); }}"
        );
        exported(&wgsl, &[], Language::JavaScript, "main.js")
    };
    assert_eq!(main_js(4001).replace("4001", "2"), main_js(2));
}

#[test]
fn a_project_asks_for_float32_filtering_only_if_it_filters() {
    let main_js = |read: &str| {
        let wgsl = format!(
            "{OUT}\n@group(0) @binding(1) var heat: texture_2d<f32>; // @fill(1)
            @group(0) @binding(2) var linear: sampler;
            {MAIN} {{ textureStore(out, vec2(0), {read}); }}"
        );
        let code = exported(
            &wgsl,
            &[FLOAT32_FILTERABLE],
            Language::JavaScript,
            "main.js",
        );
        [FLOAT32_FILTERABLE, "unfilterable-float"].map(|word| code.contains(word))
    };
    assert_eq!(main_js("textureLoad(heat, vec2(0), 0)"), [false, true]);
    let sampled = "textureSampleLevel(heat, linear, vec2(0), 0)";
    assert_eq!(main_js(sampled), [true, false]);
}

#[test]
fn the_shader_that_shows_the_picture_is_valid_for_any_texture() {
    for (ty, place) in [("1d", "0"), ("2d", "vec2(0)"), ("3d", "vec3(0)")] {
        for format in ["r32float", "rgba8sint", "rgba16uint"] {
            for annotation in ["", "@size(7) @show(-2, -1)", "@size(90) @show(linear)"] {
                let wgsl = format!(
                    "@group(0) @binding(0) var out: texture_storage_{ty}<{format}, write>; // {annotation}
                    {MAIN} {{ textureStore(out, {place}, vec4(0)); }}"
                );
                let shader = exported(&wgsl, &[], Language::Rust, "support/show.wgsl");
                let mut validator =
                    naga::valid::Validator::new(Default::default(), Default::default());
                let verdict = validator.validate(&naga_module(&shader));
                assert!(verdict.is_ok(), "{shader}\n{verdict:?}");
            }
        }
    }
}

#[test]
fn a_path_becomes_a_plain_name() {
    for (path, stem) in [
        ("", "shader"),
        ("fx\\box blur.v2.wesl", "box-blur-v2"),
        ("../\"; </title>\n.wgsl", "title"),
        ("größe.wgsl", "größe"),
    ] {
        assert_eq!(names::stem(path), stem);
    }
}
