// The functions that the loop guard appends to a shader, to count its loop iterations and stop an
// endless loop. The guard (in texelpad-plan) also declares guard_BUDGET, guard_NUMBER_BITS,
// guard_read and guard_raise, and replaces `guard_` with a prefix that the shader does not use.

var<private> guard_iterations: u32;
var<private> guard_next_look: u32;
var<private> guard_is_spent: bool;
// To find which loop is endless, each loop that ends is blamed for its share of the iterations. The
// iterations from this count onwards have already been blamed on a loop.
var<private> guard_charged_from: u32 = guard_BUDGET;

var<workgroup> guard_votes: u32;

// Returns true if the calling loop must stop, and otherwise adds one iteration's cost to the count.
fn guard_is_over(cost: u32) -> bool {
  if guard_iterations >= guard_next_look {
    guard_is_spent = guard_iterations >= guard_BUDGET;
    // Once any invocation has reported an endless loop, the others stop without spending their own
    // budgets.
    if guard_is_spent || guard_read() != 0u {
      return true;
    }
    guard_next_look = guard_iterations + 1024u;
    if guard_next_look > guard_BUDGET {
      guard_next_look = guard_BUDGET;
    }
  }
  guard_iterations += cost;
  return false;
}

// Spends the whole iteration budget at once, for a loop that is known in advance to exceed it.
fn guard_spend() {
  guard_iterations = guard_BUDGET;
  guard_is_spent = true;
}

// Runs after each guarded loop, and reports its number if the budget is spent. `since` is the
// iteration count when the loop began. Loops end from the inside out, and each is charged with the
// iterations that its inner loops were not. The report keeps the greatest charge, which is that of
// the endless loop.
fn guard_leave(number: u32, since: u32) {
  if guard_is_spent {
    var charge = 0u;
    if since < guard_charged_from {
      charge = guard_charged_from - since;
      guard_charged_from = since;
    }
    guard_raise(((charge >> 8u) << guard_NUMBER_BITS) | number);
  }
}

// Returns whether any invocation has spent its iteration budget. The whole workgroup gets the same
// answer, so it can skip a barrier together.
fn guard_vote() -> bool {
  if guard_is_spent || guard_read() != 0u {
    guard_votes = 1u;
  }
  return workgroupUniformLoad(&guard_votes) != 0u;
}
