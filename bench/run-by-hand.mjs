// The baseline of `texelpad run`: starts the browser, runs one shader on plain WebGPU, and writes a PNG.
// Its arguments are the shader, the output, the picture's side, and then the browser and its flags.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { PNG } from "pngjs";

const [shader, output, side, browser, ...flags] = process.argv.slice(2);

async function inPage(code, side) {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const compute = { module: device.createShaderModule({ code }) };
  const pipeline = await device.createComputePipelineAsync({ layout: "auto", compute });
  const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.COPY_SRC;
  const texture = device.createTexture({ format: "rgba8unorm", size: [side, side], usage });
  const staging = device.createBuffer({
    size: 4 * side * side,
    usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
  });
  const entries = [{ binding: 0, resource: texture.createView() }];
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(side / 8, side / 8);
  pass.end();
  encoder.copyTextureToBuffer({ texture }, { buffer: staging, bytesPerRow: 4 * side }, [side, side]);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(GPUMapMode.READ);
  await fetch("/", { method: "POST", body: staging.getMappedRange() });
}

const page = `<script>(${inPage})(${JSON.stringify(readFileSync(shader, "utf8"))}, ${side})</script>`;
const server = createServer(async (request, response) => {
  if (request.method === "POST") server.emit("texels", await buffer(request));
  else response.writeHead(200, { "content-type": "text/html" }).end(page);
});
await once(server.listen(0, "127.0.0.1"), "listening");
const profile = mkdtempSync(join(tmpdir(), "texelpad-"));
const child = spawn(browser, [...flags, `--user-data-dir=${profile}`, `http://127.0.0.1:${server.address().port}`], {
  stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
  env: { ...process.env, TMPDIR: profile },
  detached: true,
});
const [data] = await once(server, "texels");
process.kill(-child.pid, "SIGKILL");
rmSync(profile, { recursive: true, maxRetries: 5 });
writeFileSync(output, PNG.sync.write({ width: Number(side), height: Number(side), data }, { filterType: 4 }));
process.exit();
