// Records all that one invocation does, as records of any length: the number of a place in the
// shader, then its values. Records that do not fit, and those of other invocations, go to spare
// words at the end of the buffer. That avoids a branch, which a software GPU is slow to compile.

struct trace_Records {
  // How many words the invocation recorded, which may be more than there was room for.
  length: u32,
  steps: u32,
  words: array<u32>,
}

var<private> trace_length: u32;
var<private> trace_room: u32;
var<private> trace_steps: u32;
var<private> trace_last: u32;

fn trace_start() {
  trace_room = trace_query.room;
  trace_length = select(trace_NOWHERE, 0u, trace_is_asked_about());
}

// Starts the record of a struct or an array, which trace_put then fills. Other values have a
// generated function for their type, which compiles in half the time.
fn trace_open(site: u32, words: u32, steps: u32) {
  trace_last = min(trace_length, trace_room);
  trace_records.words[trace_last] = site;
  trace_length += 1u + words;
  trace_steps += steps;
}

fn trace_put(word: u32) {
  trace_last++;
  trace_records.words[trace_last] = word;
}

fn trace_end() {
  if trace_is_asked_about() {
    trace_records.length = trace_length;
    trace_records.steps = trace_steps;
  }
}
