//! Generates the exported project's `Cargo.toml`, and a `main.rs` that runs some frames and saves
//! what they wrote.

use texelpad_plan::Side;

use crate::kernel::Kernel;
use crate::text::quoted;

const DEPENDENCIES: [(&str, &str); 5] = [
    (
        "bytemuck",
        r#"{ version = "1", features = ["derive", "min_const_generics"] }"#,
    ),
    ("half", r#"{ version = "2", features = ["bytemuck"] }"#),
    ("png", r#""0.18""#),
    ("pollster", r#""0.4""#),
    ("wgpu", r#""31""#),
];

/// Returns the exported package's name. Its suffix `-kernel` keeps it clear of keywords, of its
/// dependencies, and of the names that Cargo refuses.
fn package(kernel: &Kernel) -> String {
    let is_plain = kernel.stem.is_ascii() && kernel.stem.starts_with(char::is_alphabetic);
    let stem = if is_plain { &kernel.stem } else { "shader" };
    let words: Vec<_> = stem.split(['-', '_']).filter(|it| !it.is_empty()).collect();
    format!("{}-kernel", words.join("-").to_lowercase())
}

/// Generates `Cargo.toml`, with only the dependencies that `code` mentions.
pub fn manifest(kernel: &Kernel, code: &str) -> String {
    let used = DEPENDENCIES.iter();
    let used = used.filter(|(name, _)| code.contains(&format!("{name}::")));
    let dependencies: String = used.map(|(name, it)| format!("{name} = {it}\n")).collect();
    format!(
        "[package]\nname = \"{}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n\
         [dependencies]\n{dependencies}\n\
         # Without this table, it would count as a member of any workspace that it is inside.\n\
         [workspace]\n",
        package(kernel)
    )
}

pub fn main(kernel: &Kernel) -> String {
    let front = |id| kernel.half(id, Side::Front, "kernel.");
    let (what, extension, imports, saving) = match (kernel.plan.picture, kernel.plan.output) {
        (Some((id, _)), _) => (
            "the picture",
            "png",
            "FEATURES, Kernel, RESOLUTION, gpu",
            format!(
                "let texels = gpu::read_picture(&device, &queue, &{}, RESOLUTION)?;
                let mut file = Vec::new();
                let mut encoder = png::Encoder::new(&mut file, RESOLUTION[0], RESOLUTION[1]);
                encoder.set_color(png::ColorType::Rgba);
                encoder.write_header()?.write_image_data(&texels)?;",
                front(id)
            ),
        ),
        (_, output) => (
            "the bytes of the last buffer that it writes",
            "bin",
            "FEATURES, Kernel, gpu",
            format!(
                "let file = gpu::read_buffer(&device, &queue, &{})?;",
                output.map(front).unwrap_or_default()
            ),
        ),
    };
    let (counter, time) = match kernel.needs_time() {
        true => ("frame", ", f64::from(frame) / 60.0"),
        false => ("_", ""),
    };
    format!(
        r#"//! Runs `{file}` for some frames of 1/60 s, and saves {what}.

        use std::error::Error;
        use std::process::ExitCode;

        use {library}::{{{imports}}};

        const USAGE: &str = "Usage: {package} [--frames N] [--output FILE]";

        fn main() -> ExitCode {{
        match run() {{
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {{
        eprintln!("{{error}}");
        ExitCode::FAILURE
        }}
        }}
        }}

        fn run() -> Result<(), Box<dyn Error>> {{
        let mut frames: u32 = 1;
        let mut output = String::from({output});
        let mut arguments = std::env::args().skip(1);
        while let Some(flag) = arguments.next() {{
        match (flag.as_str(), arguments.next()) {{
        ("--frames", Some(count)) => frames = count.parse().map_err(|_| USAGE)?,
        ("--output", Some(path)) => output = path,
        _ => return Err(USAGE.into()),
        }}
        }}

        let (device, queue) = pollster::block_on(connect())?;
        let mut kernel = Kernel::new(&device{queue});
        for {counter} in 0..frames {{
        kernel.frame(&device, &queue{time});
        device.poll(wgpu::PollType::wait_indefinitely())?;
        }}

        {saving}
        std::fs::write(&output, file)?;
        println!("Wrote {{output}}.");
        Ok(())
        }}

        async fn connect() -> Result<(wgpu::Device, wgpu::Queue), Box<dyn Error>> {{
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        let instance = wgpu::Instance::new(descriptor);
        let adapter = instance.request_adapter(&Default::default()).await?;
        println!("Running on {{}}.", adapter.get_info().name);
        let descriptor = wgpu::DeviceDescriptor {{
        required_features: FEATURES,
        required_limits: adapter.limits(),
        ..Default::default()
        }};
        Ok(adapter.request_device(&descriptor).await?)
        }}"#,
        file = kernel.shader_file(),
        package = package(kernel),
        library = package(kernel).replace('-', "_"),
        output = quoted(&format!("{}.{extension}", kernel.stem)),
        queue = if kernel.inputs.is_empty() {
            ""
        } else {
            ", &queue"
        },
    )
}
