// Logs stores or prints from any invocation, as records of one length: a site's number, the
// dispatch, the invocation, then the values. Records that there is no room for go to a spare place
// past the end.

struct trace_Records {
  count: atomic<u32>,
  // How many prints were dropped because their invocation had already made as many as are kept.
  surplus: atomic<u32>,
  words: array<u32>,
}

var<private> trace_first_word: u32;
var<private> trace_next: u32;
var<private> trace_prints: u32;

fn trace_start() {}

// Starts a record. Of the words that trace_put is then given, the first `skipped` are left out, and
// so are those past the record's end.
fn trace_open(site: u32, skipped: u32) {
  let number = min(atomicAdd(&trace_records.count, 1u), trace_query.room / trace_query.stride);
  trace_first_word = number * trace_query.stride;
  trace_records.words[trace_first_word] = site;
  trace_records.words[trace_first_word + 1u] = trace_query.dispatch;
  trace_records.words[trace_first_word + 2u] = trace_invocation;
  trace_next = 0u - skipped;
}

fn trace_put(word: u32) {
  if trace_next < trace_query.stride - 3u {
    trace_records.words[trace_first_word + 3u + trace_next] = word;
  }
  trace_next++;
}

// The query names one scalar of one buffer. Returns its index within a value that starts at scalar
// `location` of this resource. If the value does not cover it, the result is past the value's end.
fn trace_scalar_asked_about(resource_id: u32, location: u32) -> u32 {
  return select(trace_NOWHERE, trace_query.at.x - location, resource_id == trace_query.resource_id);
}

fn trace_is_texel_asked_about(resource_id: u32, at: vec3<u32>) -> bool {
  return (resource_id == trace_query.resource_id) & all(at == trace_query.at);
}

fn trace_may_print() -> bool {
  trace_prints += u32(trace_is_asked_about());
  return trace_is_asked_about() & (trace_prints <= trace_MOST_PRINTS);
}

fn trace_end() {
  if trace_prints > trace_MOST_PRINTS {
    atomicAdd(&trace_records.surplus, trace_prints - trace_MOST_PRINTS);
  }
}
