// Records one value for each invocation whose global z is `trace_query.at.z`. An invocation's cell
// has a word that says whether it got a value, and then four words for the value.

alias trace_Records = array<array<u32, 5>>;

var<private> trace_cell: array<u32, 5>;
var<private> trace_next: u32;

fn trace_start() {}

fn trace_open() {
  trace_cell[0] = 1u;
  trace_next = 1u;
}

fn trace_put(word: u32) {
  trace_cell[trace_next] = word;
  trace_next++;
}

fn trace_end() {
  if trace_cell[0] != 0u && trace_id.z == trace_query.at.z {
    trace_records[trace_id.x + trace_query.stride * trace_id.y] = trace_cell;
  }
}
