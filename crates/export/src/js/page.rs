//! Generates `index.html`, which runs `main.js` and shows the picture, or else the start of a
//! buffer.

use texelpad_plan::ResourceId;
use texelpad_shader::Auto;

use super::frame::spell;
use super::values::typed_array;
use crate::kernel::Kernel;
use crate::text::{indented, lines, quoted};

/// The snippets of HTML and JavaScript by which the exported page shows one kind of output: a
/// picture or a buffer.
#[derive(Default)]
struct Display {
    element: String,
    import: &'static str,
    setup: String,
    each_frame: String,
    file: Option<(&'static str, &'static str)>,
}

pub fn files(kernel: &Kernel) -> Vec<(String, String)> {
    let display = match (kernel.plan.picture, kernel.plan.output) {
        (Some((picture, _)), _) => on_canvas(kernel, picture),
        (_, Some(buffer)) => as_text(kernel, buffer),
        _ => Display::default(),
    };
    let Display {
        element,
        import,
        setup,
        each_frame,
        file,
    } = display;
    let running = match kernel.plan.animated || kernel.follows(Auto::Mouse) {
        true => format!(
            "const start = await new Promise(requestAnimationFrame);
            for (let now = start; ; now = await new Promise(requestAnimationFrame)) {{
            kernel.frame((now - start) / 1000);
            {each_frame}
            await device.queue.onSubmittedWorkDone();
            }}"
        ),
        false => format!("kernel.frame(0);\n{each_frame}"),
    };
    let script = format!(
        "import {{ create, requirements }} from \"./main.js\";
        {import}

        try {{
        const adapter = await navigator.gpu?.requestAdapter();
        if (!adapter) throw new Error(\"This page needs WebGPU, and HTTPS or localhost.\");
        const device = await adapter.requestDevice(requirements);
        const kernel = await create(device);
        {setup}

        {running}
        }} catch (error) {{
        document.body.textContent = error.message;
        }}"
    );
    let page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{}</title>\n\
         <!-- Browsers load modules only from a server. `python3 -m http.server` here is one. -->\n\
         {element}\n<script type=\"module\">\n{}</script>\n</html>\n",
        kernel.stem,
        indented(&script, "  ")
    );
    let support = file.map(|(path, text)| (path.into(), text.into()));
    [("index.html".into(), page)]
        .into_iter()
        .chain(support)
        .collect()
}

fn on_canvas(kernel: &Kernel, picture: ResourceId) -> Display {
    let [width, height] = kernel.plan.resolution;
    let name = quoted(&kernel.plan.resources[picture].name);
    Display {
        element: format!("<canvas width=\"{width}\" height=\"{height}\"></canvas>"),
        import: "import { createViewer } from \"./support/show.js\";",
        setup: format!(
            "const canvas = document.querySelector(\"canvas\");
            const show = await createViewer(device, canvas);
            {}",
            following_mouse(kernel)
        ),
        each_frame: format!("show(kernel.resource({name}));"),
        file: Some(("support/show.js", include_str!("../templates/js/show.js"))),
    }
}

fn following_mouse(kernel: &Kernel) -> String {
    let mut assignments = Vec::new();
    for uniform in &kernel.uniforms {
        for mouse in (uniform.filled(&spell).iter()).filter(|it| it.auto == Auto::Mouse) {
            let parts = [
                "event.offsetX",
                "event.offsetY",
                "Math.sign(event.buttons)",
                "0",
            ];
            let (name, parts) = (&uniform.name, parts[..mouse.length].join(", "));
            assignments.push(format!("kernel.uniforms.{name}{} = [{parts}];", mouse.path));
        }
    }
    if assignments.is_empty() {
        return String::new();
    }
    format!(
        "for (const type of [\"pointerdown\", \"pointermove\", \"pointerup\"]) {{
        canvas.addEventListener(type, (event) => {{
        {}
        }});
        }}",
        lines(assignments)
    )
}

fn as_text(kernel: &Kernel, buffer: ResourceId) -> Display {
    let resource = &kernel.plan.resources[buffer];
    let binding = resource.binding.map(|id| &kernel.program.bindings[id]);
    let scalar = binding.and_then(|binding| binding.buffer_type()?.scalar());
    Display {
        element: "<output></output>".into(),
        import: "import { readBuffer } from \"./support/read.js\";",
        setup: String::new(),
        each_frame: format!(
            "const bytes = await readBuffer(device, kernel.resource({}), 4096);
            document.querySelector(\"output\").textContent = new {}(bytes).join(\" \");",
            quoted(&resource.name),
            scalar.map_or("Uint32Array", typed_array)
        ),
        file: Some(("support/read.js", include_str!("../templates/js/read.js"))),
    }
}
