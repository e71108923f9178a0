// The app behind tests/formats/v1.texelpad. The tests record it in Firefox and in Node too.

import { DOUBLE, startApp, USAGE } from "./kit.js";

const SHADE = `override gain = 1.0;
@group(0) @binding(0) var photo: texture_2d<f32>;
@group(0) @binding(1) var blend: sampler;
@group(0) @binding(2) var picture: texture_storage_2d<rgba8unorm, write>;
@compute @workgroup_size(2) fn shade(@builtin(global_invocation_id) id: vec3u) {
  textureStore(picture, id.xy, textureSampleLevel(photo, blend, vec2(0.25 + f32(id.x), 0.5), 0) * gain);
}`;

/** Runs four dispatches under `record`, and resolves to the capture. The second runs past its buffer. */
export async function runSample(record, gpu) {
  const { device, buffer, pipeline, bind, submit, dispatch } = await startApp(gpu);
  const recording = record();
  const [double, xs, ys] = [pipeline(DOUBLE, { label: "double" }), buffer([1, 2, 3, 4, 5, 6, 7, 8], 132), buffer(6)];
  dispatch([double, [xs]]);
  submit((encoder) => {
    encoder.copyBufferToBuffer(xs, 8, ys, 0, 24);
    const pass = encoder.beginComputePass({ label: "indirect" });
    pass.setPipeline(double);
    pass.setBindGroup(0, bind(double, [ys]));
    pass.dispatchWorkgroupsIndirect(buffer([0, 1, 1, 1], USAGE.INDIRECT), 4);
    pass.end();
  });
  const [photo, picture] = [6, 8].map((usage) => device.createTexture({ size: [2, 1], format: "rgba8unorm", usage }));
  device.queue.writeTexture({ texture: photo }, Uint8Array.of(20, 40, 60, 80, 0, 0, 0, 0), {}, [2, 1]);
  const resources = [photo.createView(), device.createSampler({ addressModeU: "repeat" }), picture.createView()];
  dispatch([pipeline(SHADE, { constants: { gain: 2 } }), resources], [double, [xs]]);
  return recording.stop();
}
