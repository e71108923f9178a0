// The code that the checker adds after check.wgsl in the second stage of a check, which describes
// the faults that the first stage found. Each fault has a slot of words, which
// crates/instrument/src/records.rs lays out.

var<private> check_dispatch: u32;

fn check_load(word: u32) -> u32 {
  return atomicLoad(&check_records[word]);
}

// Keeps the least number that a word has been given, and returns it. Words start at 0, so the least
// number is stored as the greatest complement.
fn check_keep_least(word: u32, number: u32) -> u32 {
  return min(~atomicMax(&check_records[word], ~number), number);
}

// Says whether this is the first dispatch in which a fault happens. `slot` is where that fault's
// words start in check_records.
fn check_is_first(slot: u32) -> bool {
  return check_keep_least(slot + check_FIRST_DISPATCH, check_dispatch) == check_dispatch;
}

// Counts one occurrence of the fault whose words start at `slot`, and says whether this
// invocation's values are to be kept as the example that the report shows.
fn check_tally(slot: u32) -> bool {
  atomicAdd(&check_records[slot + check_COUNT], 1u);
  check_keep_least(slot + check_LEAST_INVOCATION, check_invocation);
  let wanted = check_load(slot + check_WANTED_INVOCATION);
  let is_example = (wanted == 0u || wanted == ~check_invocation)
    && atomicExchange(&check_records[slot + check_HAS_EXAMPLE], 1u) == 0u;
  if is_example {
    atomicStore(&check_records[slot + check_EXAMPLE_INVOCATION], check_invocation);
  }
  return is_example;
}

const check_RACED = 1u;
const check_DIFFERS = 2u;

// Marks a scalar or a texel as having raced, or as written with different values, and says whether
// the mark is new. `marks` is the index of its word of marks. The race's totals, at `slot`, count
// those that have both marks.
fn check_mark(slot: u32, marks: u32, mark: u32) -> bool {
  let old = atomicOr(&check_records[marks], mark);
  if old == ((check_RACED | check_DIFFERS) ^ mark) {
    atomicAdd(&check_records[slot + check_DIFFERING], 1u);
  }
  return (old & mark) == 0u;
}

fn check_is_watching(slot: u32) -> bool {
  return check_load(slot + check_WATCHED_DISPATCH) == ~check_dispatch;
}

fn check_note_race(slot: u32, is_new: bool, location: u32, epoch: u32, seen: u32) {
  atomicAdd(&check_records[slot + check_COUNT], u32(is_new));
  let is_across = (seen & check_ACROSS_WORKGROUPS) != 0u;
  check_keep_least(slot + select(check_LEAST_WITHIN, check_LEAST_ACROSS, is_across), location);
  if !check_is_watching(slot) || location == check_load(slot + check_WATCHED_LOCATION) {
    check_keep_least(slot + check_LEAST_EPOCH, epoch);
  }
}

// Finds invocations to name in a race report. Of those that access the one scalar or texel being
// reported from one place in the code, it keeps the least and the greatest, in the two words at
// `sighting`.
fn check_sight(slot: u32, sighting: u32, location: u32, epoch: u32) {
  let watched = check_load(slot + check_WATCHED_EPOCH);
  if location == check_load(slot + check_WATCHED_LOCATION) && (watched == 0u || watched == epoch) {
    check_keep_least(sighting, check_invocation);
    atomicMax(&check_records[sighting + 1u], check_invocation);
  }
}

// The hash of a write whose value is not known, which so counts as different from every other.
const check_UNLIKE_ANY = 0u;

fn check_hash(bits: vec4<u32>) -> u32 {
  var hash = 0u;
  for (var index = 0; index < 4; index++) {
    hash = (hash ^ (hash >> 15u) ^ bits[index]) * 0x9e3779b1u;
  }
  return (((hash ^ (hash >> 15u)) * 0x85ebca77u) >> 10u) | 1u;
}

// Marks a scalar or a texel as written with different values if the hash of this write's value
// differs from that of the write before it, unless a barrier has come between them.
fn check_compare(slot: u32, marks: u32, epoch: u32, hash: u32) {
  let own = select(epoch << 22u, 0u, check_load(slot + check_WATCHED_EPOCH) == 0u) | hash;
  let old = atomicExchange(&check_records[marks + 1u], own);
  if hash == check_UNLIKE_ANY || (old != 0u && old != own && ((old ^ own) >> 22u) == 0u) {
    _ = check_mark(slot, marks, check_DIFFERS);
  }
}
