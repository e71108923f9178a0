// A chain of filters that inks a photo. Entries run in order, and each sees all that
// the ones before it wrote. Drop a photo on the page, and open the inspector to see
// each stage.

struct Params {
  levels: f32, // @range(2, 12, 1) @default(4)
  ink: f32,    // @range(0, 8) @default(3)
}
@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var photo: texture_2d<f32>;
@group(0) @binding(2) var grey: texture_storage_2d<r32float, write>;
@group(0) @binding(3) var grey_in: texture_2d<f32>; // @from(grey)
@group(0) @binding(4) var edges: texture_storage_2d<r32float, write>;
@group(0) @binding(5) var edges_in: texture_2d<f32>; // @from(edges)
@group(0) @binding(6) var picture: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn desaturate(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(grey)) { return; }
  let luma = dot(textureLoad(photo, id.xy, 0).rgb, vec3f(0.2126, 0.7152, 0.0722));
  textureStore(grey, id.xy, vec4f(luma));
}

// The Sobel operator: how steeply the grey changes, whichever way.
@compute @workgroup_size(8, 8)
fn find_edges(@builtin(global_invocation_id) id: vec3u) {
  let last = vec2i(textureDimensions(grey_in)) - 1;
  var slope = vec2f();
  for (var y = -1; y <= 1; y++) {
    for (var x = -1; x <= 1; x++) {
      let luma = textureLoad(grey_in, clamp(vec2i(id.xy) + vec2(x, y), vec2(0), last), 0).r;
      slope += luma * vec2f(vec2(x * (2 - abs(y)), y * (2 - abs(x))));
    }
  }
  textureStore(edges, id.xy, vec4f(length(slope) / 4));
}

@compute @workgroup_size(8, 8)
fn compose(@builtin(global_invocation_id) id: vec3u) {
  if any(id.xy >= textureDimensions(picture)) { return; }
  let steps = params.levels - 1;
  let poster = round(textureLoad(photo, id.xy, 0).rgb * steps) / steps;
  let line = saturate(textureLoad(edges_in, id.xy, 0).r * params.ink);
  textureStore(picture, id.xy, vec4f(poster * (1 - line), 1));
}
