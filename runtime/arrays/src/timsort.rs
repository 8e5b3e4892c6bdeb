//! TimSort, comparing the same pairs in the same order as V8, so that a comparator with side effects or with no
//! consistent order gives the result that it gives in Node.

use std::hint::select_unpredictable;

use chad_core::{JsResult, List, Value};

/// Shorter lists are sorted by insertion alone.
const MIN_MERGED: usize = 64;
/// A run that wins this often in a row is searched instead of stepped through.
const GALLOP_WINS: usize = 7;
const PREFETCH_DISTANCE: usize = 6;

/// The merges choose with no branch, so the processor cannot guess its way to the objects that the comparator will read.
#[inline(always)]
fn prefetch(items: &[Value], index: usize) {
    if let Some(item) = items.get(index) {
        item.prefetch();
    }
}

/// Sorts stably by a function of the program's. If it throws, the list is left with some values missing or repeated.
pub fn sort_by_function(values: &mut List, comparator: Value) -> JsResult<()> {
    sort(values, |left, right| Ok(comparator.call(Value::UNDEFINED, &[left, right])?.to_number()? < 0.0))
}

/// As [`sort_by_function`], by whether one value must come before another.
#[inline(never)]
pub fn sort_by(values: &mut List, precedes: &dyn Fn(Value, Value) -> JsResult<bool>) -> JsResult<()> {
    sort(values, precedes)
}

fn sort(values: &mut List, precedes: impl Fn(Value, Value) -> JsResult<bool>) -> JsResult<()> {
    let length = values.len();
    if length < MIN_MERGED {
        return if length < 2 { Ok(()) } else { make_run(values.rearrange(), length, &precedes).map(drop) };
    }
    // While the values move about in the others, this list keeps them alive, and so none needs a write barrier.
    let mut items = values.to_vec();
    let mut sorter = Sorter { precedes, spare: Vec::new(), min_gallop: GALLOP_WINS };
    sorter.sort(&mut items)?;
    values.rearrange().copy_from_slice(&items);
    Ok(())
}

/// Orders the start of the items, to at least `min_length` if there are so many. Returns how far.
fn make_run(
    items: &mut [Value],
    min_length: usize,
    precedes: &impl Fn(Value, Value) -> JsResult<bool>,
) -> JsResult<usize> {
    if items.len() < 2 {
        return Ok(items.len());
    }
    let descends = precedes(items[1], items[0])?;
    let mut ordered = 2;
    while ordered < items.len() && precedes(items[ordered], items[ordered - 1])? == descends {
        ordered += 1;
    }
    if descends {
        items[..ordered].reverse();
    }
    let length = min_length.min(items.len()).max(ordered);
    for next in ordered..length {
        prefetch(items, next + 2);
        let pivot = items[next];
        let (mut low, mut high) = (0, next);
        while low < high {
            let middle = low + (high - low) / 2;
            let goes_left = precedes(pivot, items[middle])?;
            low = select_unpredictable(goes_left, low, middle + 1);
            high = select_unpredictable(goes_left, middle, high);
        }
        items.copy_within(low..next, low + 1);
        items[low] = pivot;
    }
    Ok(length)
}

/// The first position whose item is not `before` the sought one, searched outwards from `hint` and then by halving.
fn gallop(items: &[Value], hint: usize, before: impl Fn(Value) -> JsResult<bool>) -> JsResult<usize> {
    let (mut near, mut far) = (0, 1);
    let (mut low, mut high) = if before(items[hint])? {
        let limit = items.len() - hint;
        while far < limit && before(items[hint + far])? {
            (near, far) = (far, far * 2 + 1);
        }
        (hint + near + 1, hint + far.min(limit))
    } else {
        let limit = hint + 1;
        while far < limit && !before(items[hint - far])? {
            (near, far) = (far, far * 2 + 1);
        }
        (limit - far.min(limit), hint - near)
    };
    while low < high {
        let middle = low + (high - low) / 2;
        if before(items[middle])? { low = middle + 1 } else { high = middle }
    }
    Ok(high)
}

struct Sorter<F> {
    precedes: F,
    /// The shorter of the two runs that are being merged.
    spare: Vec<Value>,
    min_gallop: usize,
}

impl<F: Fn(Value, Value) -> JsResult<bool>> Sorter<F> {
    fn sort(&mut self, items: &mut [Value]) -> JsResult<()> {
        // Runs of this length make a number of them that is at or just below a power of two.
        let min_run = items.len().div_ceil(1 << (items.len().ilog2() + 1 - MIN_MERGED.ilog2()));
        // The lengths of the runs that wait to be merged. They lie side by side up to `end`.
        let mut runs: Vec<usize> = Vec::new();
        let mut end = 0;
        while end < items.len() {
            let length = make_run(&mut items[end..], min_run, &self.precedes)?;
            runs.push(length);
            end += length;
            while let Some(index) = next_merge(&runs, false) {
                self.merge_at(&mut items[..end], &mut runs, index)?;
            }
        }
        while let Some(index) = next_merge(&runs, true) {
            self.merge_at(items, &mut runs, index)?;
        }
        Ok(())
    }

    /// How many of the items precede the key.
    fn count_less(&self, items: &[Value], key: Value, hint: usize) -> JsResult<usize> {
        gallop(items, hint, |item| (self.precedes)(item, key))
    }

    /// How many of the items the key does not precede.
    fn count_not_greater(&self, items: &[Value], key: Value, hint: usize) -> JsResult<usize> {
        gallop(items, hint, |item| Ok(!(self.precedes)(key, item)?))
    }

    /// Merges the run at this index with the next one.
    fn merge_at(&mut self, items: &mut [Value], runs: &mut Vec<usize>, index: usize) -> JsResult<()> {
        let start = items.len() - runs[index..].iter().sum::<usize>();
        let middle = start + runs[index];
        let end = middle + runs.remove(index + 1);
        runs[index] = end - start;

        // Both ends may be in place already.
        let start = start + self.count_not_greater(&items[start..middle], items[middle], 0)?;
        if start == middle {
            return Ok(());
        }
        let end = middle + self.count_less(&items[middle..end], items[middle - 1], end - middle - 1)?;
        if end == middle {
            return Ok(());
        }
        self.spare.clear();
        if middle - start <= end - middle {
            self.spare.extend_from_slice(&items[start..middle]);
            self.merge_forwards(&mut items[start..end])
        } else {
            self.spare.extend_from_slice(&items[middle..end]);
            self.merge_backwards(&mut items[start..end])
        }
    }

    /// Merges the left run, which is in `spare`, with the right one. The right run's first item comes first, and the
    /// left run's last item last.
    fn merge_forwards(&mut self, items: &mut [Value]) -> JsResult<()> {
        let spare = &self.spare[..];
        // The next item of each run. The next to be written is at `right - (spare.len() - left)`.
        let (mut left, mut right, mut write) = (0, spare.len() + 1, 1);
        items[0] = items[spare.len()];
        let (last_left, end) = (spare.len() - 1, items.len());
        let mut min_gallop = self.min_gallop;
        'merge: while left < last_left && right < end {
            let (mut streak, mut right_won) = (0, false);
            while streak < min_gallop {
                prefetch(spare, left + PREFETCH_DISTANCE);
                prefetch(items, right + PREFETCH_DISTANCE);
                let (left_item, right_item) = (spare[left], items[right]);
                let right_wins = (self.precedes)(right_item, left_item)?;
                items[write] = select_unpredictable(right_wins, right_item, left_item);
                write += 1;
                right += usize::from(right_wins);
                left += usize::from(!right_wins);
                streak = select_unpredictable(right_wins == right_won, streak + 1, 1);
                right_won = right_wins;
                if left == last_left || right == end {
                    break 'merge;
                }
            }
            min_gallop += 1;
            loop {
                min_gallop = (min_gallop - 1).max(1);
                self.min_gallop = min_gallop;
                let left_wins = self.count_not_greater(&spare[left..], items[right], 0)?;
                items[write..write + left_wins].copy_from_slice(&spare[left..left + left_wins]);
                (write, left) = (write + left_wins, left + left_wins);
                if left >= last_left {
                    break 'merge;
                }
                items[write] = items[right];
                (write, right) = (write + 1, right + 1);
                if right == end {
                    break 'merge;
                }
                let right_wins = self.count_less(&items[right..], spare[left], 0)?;
                items.copy_within(right..right + right_wins, write);
                (write, right) = (write + right_wins, right + right_wins);
                if right == end {
                    break 'merge;
                }
                items[write] = spare[left];
                (write, left) = (write + 1, left + 1);
                if left == last_left {
                    break 'merge;
                }
                if left_wins < GALLOP_WINS && right_wins < GALLOP_WINS {
                    break;
                }
            }
            min_gallop += 1;
            self.min_gallop = min_gallop;
        }
        items.copy_within(right.., write);
        items[write + end - right..].copy_from_slice(&spare[left..]);
        Ok(())
    }

    /// The mirror of [`Sorter::merge_forwards`], with the right run in `spare`.
    fn merge_backwards(&mut self, items: &mut [Value]) -> JsResult<()> {
        let spare = &self.spare[..];
        // How many items each run has left. Everything from `left + right` on is in place.
        let (mut left, mut right) = (items.len() - spare.len() - 1, spare.len());
        items[left + right] = items[left];
        let mut min_gallop = self.min_gallop;
        'merge: while left > 0 && right > 1 {
            let (mut streak, mut left_won) = (0, false);
            while streak < min_gallop {
                prefetch(items, left.wrapping_sub(PREFETCH_DISTANCE));
                prefetch(spare, right.wrapping_sub(PREFETCH_DISTANCE));
                let (left_item, right_item) = (items[left - 1], spare[right - 1]);
                let left_wins = (self.precedes)(right_item, left_item)?;
                items[left + right - 1] = select_unpredictable(left_wins, left_item, right_item);
                left -= usize::from(left_wins);
                right -= usize::from(!left_wins);
                streak = select_unpredictable(left_wins == left_won, streak + 1, 1);
                left_won = left_wins;
                if left == 0 || right == 1 {
                    break 'merge;
                }
            }
            min_gallop += 1;
            loop {
                min_gallop = (min_gallop - 1).max(1);
                self.min_gallop = min_gallop;
                let left_wins = left - self.count_not_greater(&items[..left], spare[right - 1], left - 1)?;
                left -= left_wins;
                items.copy_within(left..left + left_wins, left + right);
                if left == 0 {
                    break 'merge;
                }
                right -= 1;
                items[left + right] = spare[right];
                if right == 1 {
                    break 'merge;
                }
                let right_wins = right - self.count_less(&spare[..right], items[left - 1], right - 1)?;
                right -= right_wins;
                items[left + right..][..right_wins].copy_from_slice(&spare[right..][..right_wins]);
                if right <= 1 {
                    break 'merge;
                }
                left -= 1;
                items[left + right] = items[left];
                if left == 0 {
                    break 'merge;
                }
                if left_wins < GALLOP_WINS && right_wins < GALLOP_WINS {
                    break;
                }
            }
            min_gallop += 1;
            self.min_gallop = min_gallop;
        }
        items.copy_within(..left, right);
        items[..right].copy_from_slice(&spare[..right]);
        Ok(())
    }
}

/// The run to merge with the one after it, so that each stays longer than the next two together, or until one is left.
fn next_merge(runs: &[usize], to_the_end: bool) -> Option<usize> {
    let index = runs.len().checked_sub(2)?;
    let is_balanced = |last: usize| last < 2 || runs[last - 2] > runs[last - 1] + runs[last];
    if to_the_end || !is_balanced(index + 1) || !is_balanced(index) {
        return Some(index - usize::from(index > 0 && runs[index - 1] < runs[index + 1]));
    }
    (runs[index] <= runs[index + 1]).then_some(index)
}
