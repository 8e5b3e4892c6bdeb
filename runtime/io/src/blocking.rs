//! Work that would hold up the event loop, done on a few threads.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use chad_core::*;
use chad_host::{errors, event_loop};
use chad_tasks::{Rooted, Shared};

use crate::{descriptor, poller};

const MAX_THREADS: usize = 4;

type Finish = Box<dyn FnOnce(Value) -> JsResult + Send>;
type Work = Box<dyn FnOnce() -> Finish + Send>;

/// Each job has the index of its context.
struct Pool {
    waiting: VecDeque<(usize, Work)>,
    finished: VecDeque<(usize, Finish)>,
    threads: usize,
}

static POOL: Mutex<Pool> = Mutex::new(Pool { waiting: VecDeque::new(), finished: VecDeque::new(), threads: 0 });
static HAS_WORK: Condvar = Condvar::new();
static CONTEXTS: Rooted<Vec<Value>> = Rooted::new(Vec::new());
static FREE_INDEXES: Shared<Cell<Vec<usize>>> = Shared::new(Cell::new(Vec::new()));
static UNFINISHED: Shared<Cell<usize>> = Shared::new(Cell::new(0));
/// A thread writes a byte to it when a job is done.
static PIPE: Shared<Cell<Option<[i32; 2]>>> = Shared::new(Cell::new(None));

fn pool() -> MutexGuard<'static, Pool> {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on another thread, where it must touch no value, and then `done` as a callback of the event loop.
/// `context`, often a function to call, is kept alive for `done`. The program does not end before then.
pub fn run_blocking<T: Send + 'static>(
    context: Value,
    work: impl FnOnce() -> T + Send + 'static,
    done: fn(Value, T) -> JsResult,
) -> JsResult<()> {
    let work = move || {
        let result = work();
        Box::new(move |context| done(context, result)) as Finish
    };
    submit(context, Box::new(work)).map_err(|errno| errors::failed_call(errno, "uv_queue_work"))
}

fn submit(context: Value, work: Work) -> Result<(), i32> {
    let [read_end, write_end] = PIPE.get().map_or_else(open_pipe, Ok)?;
    let mut pool = pool();
    if pool.threads <= UNFINISHED.get() && pool.threads < MAX_THREADS {
        match start_thread(write_end) {
            Ok(()) => pool.threads += 1,
            Err(errno) if pool.threads == 0 => return Err(errno),
            Err(_) => {}
        }
    }
    let (mut contexts, mut free) = (CONTEXTS.borrow_mut(), FREE_INDEXES.take());
    let index = free.pop().unwrap_or_else(|| {
        contexts.push(Value::UNDEFINED);
        contexts.len() - 1
    });
    contexts[index] = context;
    FREE_INDEXES.set(free);
    pool.waiting.push_back((index, work));
    HAS_WORK.notify_one();
    UNFINISHED.set(UNFINISHED.get() + 1);
    poller::set_interest(read_end, poller::READABLE, true);
    Ok(())
}

fn open_pipe() -> Result<[i32; 2], i32> {
    let ends = descriptor::pipe()?;
    poller::watch(ends[0], Value::UNDEFINED, deliver).inspect_err(|_| ends.into_iter().for_each(descriptor::close))?;
    PIPE.set(Some(ends));
    Ok(ends)
}

fn start_thread(write_end: i32) -> Result<(), i32> {
    const STACK_SIZE: usize = 1 << 20;
    // SAFETY: zeros are valid for these types until the calls fill them in, and the argument is only a number.
    let status = unsafe {
        let [mut all, mut before]: [libc::sigset_t; 2] = std::mem::zeroed();
        let (mut thread, mut attributes) = std::mem::zeroed();
        libc::pthread_attr_init(&mut attributes);
        libc::pthread_attr_setstacksize(&mut attributes, STACK_SIZE);
        // The thread inherits the mask, so handlers run only on the program's thread.
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        let argument = std::ptr::without_provenance_mut(write_end as usize);
        let status = libc::pthread_create(&mut thread, &attributes, serve, argument);
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        libc::pthread_attr_destroy(&mut attributes);
        status
    };
    if status == 0 { Ok(()) } else { Err(status) }
}

extern "C" fn serve(write_end: *mut libc::c_void) -> *mut libc::c_void {
    loop {
        let idle = HAS_WORK.wait_while(pool(), |pool| pool.waiting.is_empty());
        let job = idle.unwrap_or_else(PoisonError::into_inner).waiting.pop_front();
        if let Some((index, work)) = job {
            let finish = work();
            pool().finished.push_back((index, finish));
            _ = descriptor::write(write_end.addr() as i32, &[0]);
        }
    }
}

fn deliver(_: Value, _: u8) {
    let Some([read_end, _]) = PIPE.get() else { return };
    _ = descriptor::read(read_end, |_| ());
    let finished = std::mem::take(&mut pool().finished);
    for (index, finish) in finished {
        let context = std::mem::take(&mut CONTEXTS.borrow_mut()[index]);
        let mut free = FREE_INDEXES.take();
        free.push(index);
        FREE_INDEXES.set(free);
        UNFINISHED.set(UNFINISHED.get() - 1);
        poller::set_interest(read_end, poller::READABLE, UNFINISHED.get() != 0);
        event_loop::finish_callback(finish(context));
    }
}
