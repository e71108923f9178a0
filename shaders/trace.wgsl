// The code that the tracer adds to every shader. One of the other trace_*.wgsl files follows it,
// and declares trace_Records, trace_start, trace_put and trace_end. Every name here gets a prefix
// that the shader does not use.

// The question that this dispatch is asked, as crates/instrument/src/trace/query.rs writes it. It
// is in a uniform buffer so that the ids made from it stay uniform.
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
  // The coordinates of the texel that is asked about or, in x, the number of a buffer's scalar.
  at: vec3<u32>,
  resource_id: u32,
  // How many words there are for records.
  room: u32,
  // How many words one record of a log has, or how many cells one row of a watched picture has.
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

// Each type has a function to record it, since a local of the shader's may hide `bitcast` or `u32`
// where the value is.
fn trace_put_u32(value: u32) { trace_put(value); }
fn trace_put_i32(value: i32) { trace_put(bitcast<u32>(value)); }
fn trace_put_f32(value: f32) { trace_put(bitcast<u32>(value)); }
fn trace_put_bool(value: bool) { trace_put(u32(value)); }
