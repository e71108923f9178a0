// The code that the checker adds to every shader. crates/instrument/src/emit/ declares the
// constants and check_records, and gives each name here a prefix that the shader does not use.

// This invocation as one number: its workgroup's number, above check_LANE_BITS bits of
// local_invocation_index.
var<private> check_invocation: u32;
// The race detector's shadow memory has a cell for each scalar or texel. If they do not all fit,
// the shader is run once for each range of cells, and this is the first cell of the current range.
var<private> check_window: u32;

// The bit that is set in an element's computed offset if any index that leads to it is out of
// bounds.
const check_NOWHERE = 0x80000000u;

// Floats are tested for being finite by their exponent bits, since a GPU may assume that no float
// is a NaN.
const check_EXPONENT = 0x7f800000u;
fn check_finite1(x: f32) -> bool { return (bitcast<u32>(x) & check_EXPONENT) != check_EXPONENT; }
fn check_finite2(x: vec2<f32>) -> vec2<bool> { return (bitcast<vec2<u32>>(x) & vec2(check_EXPONENT)) != vec2(check_EXPONENT); }
fn check_finite3(x: vec3<f32>) -> vec3<bool> { return (bitcast<vec3<u32>>(x) & vec3(check_EXPONENT)) != vec3(check_EXPONENT); }
fn check_finite4(x: vec4<f32>) -> vec4<bool> { return (bitcast<vec4<u32>>(x) & vec4(check_EXPONENT)) != vec4(check_EXPONENT); }

fn check_set_bit(bitmap: u32, bit: u32) {
  atomicOr(&check_records[bitmap + (bit >> 5u)], 1u << (bit & 31u));
}

// A word of shadow memory holds an epoch (the number of the stretch between two barriers), an owner
// (who made the access) and four flags. The two low flags say which kinds of access there were.
const check_SHARED = 4u;
const check_ACROSS_WORKGROUPS = 8u;
const check_FLAGS = 15u;
const check_RACE = check_CONFLICT | check_SHARED;

// Logs an access in a word of the race detector's shadow memory, and returns the flags of all the
// accesses there in the same epoch (the stretch between two barriers). `owner` says who made the
// access. In any order, the last access sees every flag: one with a greater owner wipes the flags
// through `atomicMax`, but then puts them back.
fn check_touch(word: u32, epoch: u32, owner: u32, owner_bits: u32, flags: u32) -> u32 {
  let own = (((epoch << owner_bits) | owner) << 4u) | flags;
  let old = atomicMax(&check_records[word], own);
  let difference = (old ^ own) >> 4u;
  let sharing = select(0u, check_SHARED, difference != 0u)
    | select(0u, check_ACROSS_WORKGROUPS, (difference >> check_LANE_BITS) != 0u);
  var seen = flags;
  if (difference >> owner_bits) == 0u {
    seen |= (old & check_FLAGS) | sharing;
    if (max(old, own) & check_FLAGS) != seen {
      seen |= atomicOr(&check_records[word], seen) & check_FLAGS;
    }
  }
  return seen;
}

fn check_is_race(seen: u32) -> bool {
  return (seen & check_RACE) == check_RACE;
}
