//! Sorting that costs the download once. The standard library's is compiled anew, at over a
//! kilobyte, for each type and each key, and the debugger sorts by many. So only indices are sorted,
//! in one function that is not generic.

use std::cmp::Ordering;

/// It is stable. A key may be a float, but no NaN.
pub fn sort_by_key<T, K: PartialOrd>(items: &mut Vec<T>, key: impl Fn(&T) -> K) {
    let compare = |a: usize, b: usize| key(&items[a]).partial_cmp(&key(&items[b]));
    let order = sorted_indices(items.len(), &|a, b| {
        compare(a, b).unwrap_or(Ordering::Equal)
    });
    let mut unsorted: Vec<_> = items.drain(..).map(Some).collect();
    items.extend(order.into_iter().filter_map(|index| unsorted[index].take()));
}

fn sorted_indices(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<_> = (0..length).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}
