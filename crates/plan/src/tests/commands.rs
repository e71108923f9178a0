//! Tests the command lists against a model that tracks what each half of a double-buffered texture
//! really holds.

use proptest::prelude::*;
use texelpad_testing::seeded;

use super::*;

pub fn told(plan: &Plan, commands: &[Command]) -> String {
    let words = commands.iter().map(|command| match command {
        Command::WriteUniform(id) => format!("write {}", plan.resources[*id].name),
        Command::BuildMips { half, .. } => format!("mips {half:?}"),
        Command::Copy { from, layers, .. } => format!("copy {from:?} {layers:?}"),
        Command::TakeCounts { half, offset, .. } => format!("counts {half:?} {offset}"),
        Command::Dispatch { pass, bind_groups } => {
            let (id, offsets) = &bind_groups[0];
            format!(
                "{} {:?} {offsets:?}",
                plan.passes[*pass].entry, plan.bind_groups[*id].halves
            )
        }
    });
    words.collect::<Vec<_>>().join(", ")
}

#[test]
fn ping_pong_takes_turns_between_two_lists() {
    let plan = planned(&format!(
        "{OUT}{LAST}// @once{}{}",
        entry("seed", STORE),
        entry("step", STEP)
    ));
    let lists = [Phase::First, Phase::Odd, Phase::Even]
        .map(|phase| told(&plan, &plan.frame(phase).commands));
    assert_eq!(
        lists,
        [
            "seed [A] [], step [B, A] []",
            "step [A, B] []",
            "step [B, A] []"
        ]
    );
    assert_eq!(plan.bind_groups.len(), 3);
}

#[test]
fn a_list_has_the_uniforms_the_copies_and_the_mips() {
    let last = LAST.replace("(out)", "(out, copy) @mips");
    let iteration = "@group(0) @binding(2) var<uniform> iteration: u32;";
    let plan = planned(&format!(
        "{OUT}{iteration}\n{last}// @repeat(2){}",
        entry("step", &format!("_ = iteration; {STEP}"))
    ));
    assert_eq!(
        told(&plan, &plan.frame(Phase::Odd).commands),
        "write iteration, copy A 0..1, mips B, step [A, B, A] [0], copy A 0..1, mips B, step [A, B, A] [256]"
    );
}

/// A model of a double-buffered texture. Writes are numbered, and for each half it tracks which
/// write the top level holds, and which the mips were built from.
#[derive(Debug, Default)]
struct Model {
    top: [u32; 2],
    mips: [u32; 2],
    latest: u32,
}

impl Model {
    fn write(&mut self, half: Half) {
        self.latest += 1;
        self.top[half as usize] = self.latest;
    }

    fn run(&mut self, plan: &Plan, commands: &[Command]) {
        for command in commands {
            match command {
                &Command::BuildMips { half, .. } => {
                    self.mips[half as usize] = self.top[half as usize]
                }
                &Command::Copy { from, .. } => {
                    self.top[from.other() as usize] = self.top[from as usize]
                }
                Command::Dispatch { pass, bind_groups } => {
                    let group = &plan.bind_groups[bind_groups[0].0];
                    let half_of = |binding| {
                        plan.passes[*pass].groups[0]
                            .iter()
                            .position(|entry| entry.binding == binding)
                            .map(|index| group.halves[index])
                    };
                    if let Some(read) = half_of(1).or(half_of(2)) {
                        assert_eq!(
                            [self.top[read as usize], self.mips[read as usize]],
                            [self.latest; 2]
                        );
                        assert_ne!(Some(read), half_of(0));
                    }
                    half_of(0)
                        .into_iter()
                        .for_each(|written| self.write(written));
                }
                Command::WriteUniform(_) | Command::TakeCounts { .. } => {}
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn every_read_sees_the_latest_write_whatever_came_before(
        entries in prop::collection::vec((0..4usize, prop::bool::weighted(0.3), 0..4u32), 1..5),
        events in prop::collection::vec(0..3, 1..12),
    ) {
        let bodies = [STORE.into(), STEP.into(), STEP.replace("last", "copied"), "_ = textureLoad(last, id.xy, 1);".to_owned()];
        let mut wgsl = format!("{OUT} // @mips\n{LAST}@group(0) @binding(2) var copied: texture_2d<f32>; // @from(out, copy)\n");
        for (index, (body, once, repeat)) in entries.into_iter().enumerate() {
            wgsl += &format!("// @repeat({repeat}) {}{}", if once { "@once" } else { "" }, entry(&format!("e{index}"), &bodies[body]));
        }
        let (plan, mut model, mut frames) = (planned(&wgsl), Model::default(), 0);
        let mut front = Half::A;
        for event in events {
            match event {
                0 => {
                    model.write(front);
                    model.run(&plan, plan.refresh(ResourceId(0), front));
                }
                1 if frames > 0 => model.run(&plan, &plan.frame(Phase::of(frames - 1)).redraw),
                _ => {
                    let frame = plan.frame(Phase::of(frames));
                    prop_assert_eq!(frame.fronts_before[0], front);
                    model.run(&plan, &frame.commands);
                    (front, frames) = (frame.fronts[0], frames + 1);
                }
            }
            prop_assert_eq!(model.top[front as usize], model.latest, "{}", wgsl);
        }
    }
}
