//! The program's functions, as SQLite calls them. SQLite holds the index of each in [`Database::callbacks`].

use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::ptr::{null_mut, without_provenance_mut};

use chad_core::*;
use chad_tasks::Shared;
use libsqlite3_sys::*;

use crate::database::{CURRENT, Database, database, enter};
use crate::values::{self, Input, Reading, Unfit};
use crate::{c_string, optional_text};

/// The offsets from a definition's index, at which it has the way to read arguments.
const CALL: usize = 1;
const STEP: usize = 1;
const FINAL: usize = 2;
const VALUE: usize = 3;
const INVERSE: usize = 4;

/// Each group of rows that is being aggregated has a number, by which the library finds its accumulator.
static LAST_GROUP: Shared<Cell<u32>> = Shared::new(Cell::new(0));

members! { SqliteBinding:
    "defineSqlFunction" => Member::method(6, define),
    "defineAuthorizer" => Member::method(2, define_authorizer),
}

fn register(database: Host<Database>, callbacks: &[Value]) -> *mut c_void {
    let mut database = database.borrow_mut();
    database.callbacks.extend_from_slice(callbacks);
    without_provenance_mut(database.callbacks.len() - callbacks.len())
}

/// A name, the number of arguments, flags, the way to read arguments, and one, two or four functions.
fn define(args: &Args) -> JsResult {
    let (database, name) = (database(args)?, c_string("name", args.at(1))?);
    let (count, flags) = (args.at(2).to_int32()?, args.at(3).to_int32()? | SQLITE_UTF8);
    let (name, index, functions) = (name.as_ptr(), register(database, args.rest(4)), args.rest(5).len());
    // SAFETY: the connection is open, and the name is a C string.
    enter(database, |raw| unsafe {
        if functions == CALL {
            return sqlite3_create_function_v2(raw, name, count, flags, index, Some(scalar), None, None, None);
        }
        let (step, last) = (Some(accumulate::<STEP> as _), Some(conclude::<FINAL> as _));
        let is_window = functions == INVERSE;
        let (value, inverse) = (conclude::<VALUE> as _, accumulate::<INVERSE> as _);
        let (value, inverse) = (is_window.then_some(value), is_window.then_some(inverse));
        sqlite3_create_window_function(raw, name, count, flags, index, step, last, value, inverse, None)
    })?;
    Ok(Value::UNDEFINED)
}

/// Runs `work` with the callback at an index, unless the program's code may not run now. What it throws is kept.
fn attempt<R>(index: usize, work: impl FnOnce(Host<Database>, Value) -> JsResult<R>) -> Option<R> {
    let database = CURRENT.get().filter(|database| database.borrow().thrown.is_none())?;
    let callback = database.borrow().callbacks.get(index).copied()?;
    let keep = |thrown: Throw| {
        let thrown = thrown.catch();
        database.borrow_mut().thrown = Some(thrown);
    };
    work(database, callback).map_err(keep).ok()
}

/// # Safety
/// `context` and `arguments` must be those of the current call.
unsafe fn call(context: *mut sqlite3_context, offset: usize, group: Option<u32>, arguments: &[*mut sqlite3_value]) {
    // SAFETY: the caller's promise.
    unsafe {
        let index = sqlite3_user_data(context).addr();
        let outcome = attempt(index + offset, |database, function| {
            let reading = Reading::of(database.borrow().callbacks[index]);
            let arguments = arguments.iter().map(|&argument| values::read(argument, reading));
            let arguments = group.map(|group| Ok(group.into())).into_iter().chain(arguments);
            let result = function.call(Value::UNDEFINED, &arguments.collect::<JsResult<List<Value>>>()?)?;
            if !result.is_undefined() {
                give(context, result);
            }
            Ok(())
        });
        if outcome.is_none() {
            sqlite3_result_error(context, c"".as_ptr(), 0);
        }
    }
}

/// # Safety
/// `context` must be that of the current call.
unsafe fn give(context: *mut sqlite3_context, result: Value) {
    // SAFETY: the caller's promise, and SQLite copies the bytes.
    let given = values::write(result, false, |input| unsafe {
        let (copied, utf8) = (SQLITE_TRANSIENT(), SQLITE_UTF8 as u8);
        match input {
            Input::Null => sqlite3_result_null(context),
            Input::Integer(number) => sqlite3_result_int64(context, number),
            Input::Real(number) => sqlite3_result_double(context, number),
            Input::Text(text) => sqlite3_result_text64(context, text.as_ptr().cast(), text.len() as u64, copied, utf8),
            Input::Blob(bytes) => sqlite3_result_blob64(context, bytes.as_ptr().cast(), bytes.len() as u64, copied),
        }
    });
    let problem = match given {
        Ok(()) => return,
        Err(Unfit::TooLarge) => c"BigInt value is too large for SQLite",
        Err(Unfit::Type) => c"Returned JavaScript value cannot be converted to a SQLite value",
    };
    // SAFETY: the caller's promise, and the text is a C string.
    unsafe { sqlite3_result_error(context, problem.as_ptr(), -1) }
}

/// # Safety
/// `context` must be that of the current call of an aggregate.
unsafe fn group(context: *mut sqlite3_context) -> Option<u32> {
    // SAFETY: the caller's promise. SQLite keeps the zeroed, aligned block for as long as the group lasts.
    let group = unsafe { sqlite3_aggregate_context(context, size_of::<u32>() as i32).cast::<u32>().as_mut() }?;
    if *group == 0 {
        LAST_GROUP.set(LAST_GROUP.get().checked_add(1).unwrap_or(1));
        *group = LAST_GROUP.get();
    }
    Some(*group)
}

/// # Safety
/// `first` must point at `count` arguments, unless there are none.
unsafe fn arguments<'a>(count: i32, first: *mut *mut sqlite3_value) -> &'a [*mut sqlite3_value] {
    // SAFETY: the caller's promise.
    if count > 0 { unsafe { std::slice::from_raw_parts(first, count as usize) } } else { &[] }
}

unsafe extern "C" fn scalar(context: *mut sqlite3_context, count: i32, first: *mut *mut sqlite3_value) {
    // SAFETY: SQLite passes the current call.
    unsafe { call(context, CALL, None, arguments(count, first)) }
}

unsafe extern "C" fn accumulate<const AT: usize>(
    context: *mut sqlite3_context,
    count: i32,
    first: *mut *mut sqlite3_value,
) {
    // SAFETY: SQLite passes the current call.
    unsafe { call(context, AT, group(context).or(Some(0)), arguments(count, first)) }
}

unsafe extern "C" fn conclude<const AT: usize>(context: *mut sqlite3_context) {
    // SAFETY: SQLite passes the current call.
    unsafe { call(context, AT, group(context).or(Some(0)), &[]) }
}

/// A function that gives a valid answer, or null.
fn define_authorizer(args: &Args) -> JsResult {
    let database = database(args)?;
    let index = if args.at(1).is_null() { None } else { Some(register(database, &[args.at(1)])) };
    let callback = index.map(|_| authorize as _);
    // SAFETY: the connection is open.
    enter(database, |raw| unsafe { sqlite3_set_authorizer(raw, callback, index.unwrap_or(null_mut())) })?;
    Ok(Value::UNDEFINED)
}

type Text = *const c_char;

unsafe extern "C" fn authorize(index: *mut c_void, action: i32, a: Text, b: Text, schema: Text, source: Text) -> i32 {
    let ask = |_, function: Value| {
        // SAFETY: SQLite passes C strings or null.
        let texts = [a, b, schema, source].into_iter().map(|text| unsafe { optional_text(text) });
        let arguments = [Ok(action.into())].into_iter().chain(texts).collect::<JsResult<List<Value>>>()?;
        function.call(Value::UNDEFINED, &arguments)?.to_int32()
    };
    attempt(index.addr(), ask).unwrap_or(SQLITE_DENY)
}
