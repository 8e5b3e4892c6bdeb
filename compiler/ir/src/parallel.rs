//! Spreads work over the cores.

use std::sync::{Mutex, PoisonError};

use crate::crash::Blame;
use crate::{FuncId, Function, Program};

/// LLVM recurses along chains of instructions and blocks.
const WORKER_STACK: usize = 256 << 20;
/// With fewer, starting threads takes longer than a pass does.
const FEWEST_FUNCTIONS: usize = 100;

/// The results of `job` for each item, in order.
pub fn in_parallel<I: Send, T: Send>(
    items: impl ExactSizeIterator<Item = I> + Send,
    job: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(items.len());
    let (items, inherit_blame) = (Mutex::new(items.enumerate()), Blame::handed_on());
    let work = || {
        let _blame = inherit_blame();
        let taken = std::iter::from_fn(|| items.lock().unwrap_or_else(PoisonError::into_inner).next());
        taken.map(|(index, item)| (index, job(item))).collect::<Vec<(usize, T)>>()
    };
    let mut results: Vec<(usize, T)> = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, work);
        let workers: Vec<_> = (0..threads).map(spawn).filter_map(Result::ok).collect();
        let mut results: Vec<(usize, T)> = workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect();
        // Nothing is left unless the system refused every thread.
        results.extend(work());
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

impl Program {
    /// Runs `job` on each function, in parallel. The program that it sees has no functions.
    pub fn map_functions<T: Send>(&mut self, job: impl Fn(&Self, FuncId, &mut Function) -> T + Sync) -> Vec<T> {
        let mut functions = std::mem::take(&mut self.functions);
        let items: Vec<(FuncId, &mut Function)> = functions.keys().zip(functions.values_mut()).collect();
        let blamed = |(id, function): (FuncId, &mut Function)| {
            let _blame = function.blame();
            job(self, id, function)
        };
        let is_small = items.len() < FEWEST_FUNCTIONS;
        let results =
            if is_small { items.into_iter().map(blamed).collect() } else { in_parallel(items.into_iter(), blamed) };
        self.functions = functions;
        results
    }
}
