// The code that the tracer adds to every shader. One of the other trace_*.wgsl files follows it,
// and declares trace_Records, trace_start, trace_put and trace_end. Every name here gets a prefix
// that the shader does not use.

// The parameters that tell this dispatch what to record, as crates/instrument/src/trace/query.rs
// writes them. They are in a uniform buffer so that the workgroup ids computed from them stay
// uniform.
struct trace_Query {
  // The id that workgroup (0, 0, 0) takes on, so that a dispatch of one workgroup can stand in for
  // any workgroup of the real one.
  first_workgroup: vec3<u32>,
  dispatch: u32,
  workgroups: vec3<u32>,
  // The first of the invocations to record, as numbered by trace_invocation.
  first_invocation: u32,
  workgroup_size: vec3<u32>,
  invocation_count: u32,
  // The texel whose stores are to be logged or, for a buffer, the index of that scalar in x.
  at: vec3<u32>,
  resource_id: u32,
  // How many 32-bit words of the output buffer are available for records.
  room: u32,
  // When stores or prints are logged, the length of one record in words. When one value is recorded
  // for every invocation, how many invocations make one row of the output.
  stride: u32,
}

const trace_NOWHERE = 0x80000000u;

var<private> trace_id: vec3<u32>;
// This invocation's global id as one number, counted along x first.
var<private> trace_invocation: u32;

fn trace_begin(group: vec3<u32>, lane: u32) {
  let size = trace_query.workgroup_size;
  let reach = size * trace_query.workgroups;
  let within = vec3(lane % size.x, lane / size.x % size.y, lane / size.x / size.y);
  trace_id = (group + trace_query.first_workgroup) * size + within;
  trace_invocation = trace_id.x + reach.x * (trace_id.y + reach.y * trace_id.z);
  trace_start();
}

fn trace_is_asked_about() -> bool {
  return trace_invocation - trace_query.first_invocation < trace_query.invocation_count;
}

// Each scalar type has a function to record it. The conversion cannot be written inline in the
// user's code, where a local may shadow `bitcast` or `u32`.
fn trace_put_u32(value: u32) { trace_put(value); }
fn trace_put_i32(value: i32) { trace_put(bitcast<u32>(value)); }
fn trace_put_f32(value: f32) { trace_put(bitcast<u32>(value)); }
fn trace_put_bool(value: bool) { trace_put(u32(value)); }
