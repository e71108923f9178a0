// What crates/plan/src/guard/rewrite.rs adds to a shader. It declares guard_BUDGET, guard_read and guard_raise,
// and gives every name here a prefix that the shader does not use.

var<private> guard_turns: u32;
var<private> guard_next_look: u32;
var<private> guard_is_spent: bool;
// The turns from here on have been laid to some loop's charge.
var<private> guard_charged_from: u32 = guard_BUDGET;

var<workgroup> guard_votes: u32;

// Counts a turn, or else says that the loop has to end.
fn guard_is_over(cost: u32) -> bool {
  if guard_turns >= guard_next_look {
    guard_is_spent = guard_turns >= guard_BUDGET;
    // Once one invocation has run away, the others need not spend their own budgets.
    if guard_is_spent || guard_read() != 0u {
      return true;
    }
    guard_next_look = guard_turns + 1024u;
    if guard_next_look > guard_BUDGET {
      guard_next_look = guard_BUDGET;
    }
  }
  guard_turns += cost;
  return false;
}

// For a loop that is known to need more than the budget.
fn guard_spend() {
  guard_turns = guard_BUDGET;
  guard_is_spent = true;
}

// `since` is guard_turns as the loop began. Loops end from the inside out, and each is charged with
// what those within it were not. The report keeps the greatest charge, and so the loop that ran away.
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

// Whether any loop has run away. The whole workgroup gets one answer, so it may leave a barrier out.
fn guard_vote() -> bool {
  if guard_is_spent || guard_read() != 0u {
    guard_votes = 1u;
  }
  return workgroupUniformLoad(&guard_votes) != 0u;
}
