// All that one invocation does, as records of any length: a site's number, then its words. The other
// invocations write theirs past the end. That takes no branch, which a software GPU is slow to compile.

struct trace_Records {
  // It may be more than there was room for.
  length: u32,
  steps: u32,
  words: array<u32>,
}

var<private> trace_length: u32;
var<private> trace_steps: u32;
var<private> trace_next: u32;

fn trace_open(site: u32, words: u32, steps: u32) {
  let keeps = trace_is_asked_about() & (trace_steps < trace_MOST_STEPS) & (trace_length < trace_NOWHERE);
  trace_next = min(select(trace_NOWHERE, trace_length, keeps), trace_query.room);
  trace_length += select(0u, 1u + words, keeps);
  trace_steps += steps;
  // One that starts within the room may end past it, so the others keep clear of that.
  trace_next += select(0u, trace_query.stride, trace_next == trace_query.room);
  trace_put(site);
}

fn trace_put(word: u32) {
  trace_records.words[trace_next] = word;
  trace_next++;
}

fn trace_end() {
  if trace_is_asked_about() {
    trace_records.length = trace_length;
    trace_records.steps = trace_steps;
  }
}
