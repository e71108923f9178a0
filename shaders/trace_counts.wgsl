// Counts how often each line runs. An invocation keeps its own counts until it ends. Each total has
// two words, the low one first, and an entry point's totals start at the pair `trace_query.at.x`.

alias trace_Records = array<atomic<u32>>;

var<private> trace_counts: array<u32, trace_SITES + 1u>;

fn trace_start() {}

fn trace_put(word: u32) {}

fn trace_end() {
  for (var site = 0u; site < trace_SITES; site++) {
    let count = trace_counts[site];
    let low = 2u * (trace_query.at.x + site);
    if count != 0u && atomicAdd(&trace_records[low], count) > ~count {
      atomicAdd(&trace_records[low + 1u], 1u);
    }
  }
}
