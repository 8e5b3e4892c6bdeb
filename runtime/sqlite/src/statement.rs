//! Prepared statements.

use std::ptr::null_mut;
use std::rc::Rc;

use chad_core::*;
use chad_host::errors;
use libsqlite3_sys::*;

use crate::database::{Connection, Database, database, enter, finalize, last_error};
use crate::values::{self, Input, Reading, Unfit};
use crate::{invalid_state, optional_text};

const TYPICAL_SIZE: usize = 4 << 10;
/// The values of `Shape` in the library, besides 0 for an array.
const BARE_OBJECT: u32 = 1;
const PLAIN_OBJECT: u32 = 2;

struct Statement {
    database: Value,
    connection: Rc<Connection>,
    /// In the connection's list. None once it is finalized.
    place: Option<usize>,
    is_running: bool,
    /// The columns' names, from the first row after a reset: a change of the schema may change them.
    keys: Vec<Key>,
}
trace_fields!(Statement: database, keys);
payload!(Statement, "Statement");

impl Statement {
    fn finalize(&mut self) {
        let Some(place) = self.place.take() else { return };
        let raw = self.connection.statements.borrow_mut().get_mut(place).map(std::mem::take);
        self.connection.free.borrow_mut().push(place);
        finalize(raw.unwrap_or_default());
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        self.finalize();
    }
}

/// The first argument, if it may be used now. The pointer is live until the program's code next runs outside `run`.
fn statement(args: &Args) -> JsResult<(Host<Statement>, *mut sqlite3_stmt)> {
    let finalized = || invalid_state("statement has been finalized");
    let host = args.at(0).downcast::<Statement>().ok_or_else(finalized)?;
    let this = host.borrow();
    if this.is_running {
        return Err(invalid_state("statement is already being executed"));
    }
    let raw = this.place.and_then(|place| this.connection.statements.borrow().get(place).copied());
    Ok((host, raw.filter(|raw| !raw.is_null()).ok_or_else(finalized)?))
}

/// For the calls in which SQLite may run the program's functions.
fn run(statement: Host<Statement>, work: impl FnOnce() -> i32) -> JsResult<i32> {
    let database = statement.borrow().database.downcast::<Database>();
    let database = database.ok_or_else(|| invalid_state("database is not open"))?;
    statement.borrow_mut().is_running = true;
    let status = enter(database, |_| work());
    statement.borrow_mut().is_running = false;
    status
}

members! { SqliteBinding:
    "prepareSql" => Member::method(2, prepare),
    "finalizeStatement" => Member::method(1, |args: &Args| {
        statement(args)?.0.borrow_mut().finalize();
        Ok(Value::UNDEFINED)
    }),
    "resetStatement" => Member::method(2, reset),
    "parameterNames" => Member::method(1, parameter_names),
    "bindParameter" => Member::method(4, bind),
    "exhaustStatement" => Member::method(1, exhaust),
    "nextRow" => Member::method(3, next_row),
    "describeColumns" => Member::method(1, describe_columns),
    "statementText" => Member::method(2, text),
}

fn prepare(args: &Args) -> JsResult {
    let (database, sql) = (database(args)?, crate::c_string("sql", args.at(1))?);
    let mut raw = null_mut();
    // SAFETY: the connection is open, and the text is a C string.
    let status = enter(database, |db| unsafe { sqlite3_prepare_v2(db, sql.as_ptr(), -1, &mut raw, null_mut()) });
    status.inspect_err(|_| finalize(raw))?;
    if raw.is_null() {
        return Err(errors::coded("ERR_INVALID_ARG_VALUE", type_error!("The SQL query contains no statements.")));
    }
    let connection = database.borrow().connection.clone();
    let place = Some(connection.keep(raw));
    add_external(TYPICAL_SIZE);
    let statement = Statement { database: database.into(), connection, place, is_running: false, keys: Vec::new() };
    Ok(Host::with_prototype(None, statement).into())
}

/// The second argument says whether to forget the parameters too.
fn reset(args: &Args) -> JsResult {
    let (statement, raw) = statement(args)?;
    statement.borrow_mut().keys.clear();
    // SAFETY: the statement is live. The status of a reset only repeats that of the last step.
    run(statement, || unsafe {
        sqlite3_reset(raw);
        if args.at(1).to_boolean() { sqlite3_clear_bindings(raw) } else { SQLITE_OK }
    })?;
    Ok(Value::UNDEFINED)
}

fn parameter_names(args: &Args) -> JsResult {
    let (_, raw) = statement(args)?;
    // SAFETY: the statement is live, and so are its names.
    unsafe {
        let name = |index| optional_text(sqlite3_bind_parameter_name(raw, index));
        Ok((1..=sqlite3_bind_parameter_count(raw)).map(name).collect::<JsResult<List<Value>>>()?.into_array().into())
    }
}

/// The parameter's number, its value, and whether a whole number is an INTEGER.
fn bind(args: &Args) -> JsResult {
    let index = args.at(1).to_int32()?;
    let (_, raw) = statement(args)?;
    // SAFETY: the statement is live, SQLite checks the index, and it copies the bytes.
    let status = values::write(args.at(2), args.at(3).to_boolean(), |input| unsafe {
        let (copied, utf8) = (SQLITE_TRANSIENT(), SQLITE_UTF8 as u8);
        match input {
            Input::Null => sqlite3_bind_null(raw, index),
            Input::Integer(number) => sqlite3_bind_int64(raw, index, number),
            Input::Real(number) => sqlite3_bind_double(raw, index, number),
            Input::Text(text) => sqlite3_bind_text64(raw, index, text.as_ptr().cast(), text.len() as u64, copied, utf8),
            Input::Blob(bytes) => sqlite3_bind_blob64(raw, index, bytes.as_ptr().cast(), bytes.len() as u64, copied),
        }
    });
    match status {
        Ok(SQLITE_OK) => Ok(Value::UNDEFINED),
        // SAFETY: the statement is live.
        Ok(_) => Err(last_error(unsafe { sqlite3_db_handle(raw) })),
        Err(Unfit::TooLarge) => {
            Err(errors::coded("ERR_INVALID_ARG_VALUE", type_error!("BigInt value is too large to bind.")))
        }
        Err(Unfit::Type) => {
            let error = type_error!("Provided value cannot be bound to SQLite parameter ", index, ".");
            Err(errors::coded("ERR_INVALID_ARG_TYPE", error))
        }
    }
}

/// Runs it to its end, past any rows, and resets it.
fn exhaust(args: &Args) -> JsResult {
    let (statement, raw) = statement(args)?;
    // SAFETY: the statement is live.
    run(statement, || unsafe {
        while sqlite3_step(raw) == SQLITE_ROW {}
        sqlite3_reset(raw)
    })?;
    Ok(Value::UNDEFINED)
}

/// How to read values, and the row's shape. It gives `undefined` at the end.
fn next_row(args: &Args) -> JsResult {
    let (statement, raw) = statement(args)?;
    // SAFETY: the statement is live.
    if run(statement, || unsafe { sqlite3_step(raw) })? != SQLITE_ROW {
        return Ok(Value::UNDEFINED);
    }
    // SAFETY: the statement is live.
    let (columns, reading) = (0..unsafe { sqlite3_column_count(raw) }, Reading::of(args.at(1)));
    // SAFETY: the statement stands on a row, and with no threads a column's value may be read directly.
    let read = |index| unsafe { values::read(sqlite3_column_value(raw, index), reading) };
    let row = columns.clone().map(read).collect::<JsResult<List<Value>>>()?;
    let shape = args.at(2).as_u32();
    if !matches!(shape, Some(BARE_OBJECT | PLAIN_OBJECT)) {
        return Ok(row.into_array().into());
    }
    let known = statement.borrow().keys.len();
    for index in columns.skip(known) {
        // SAFETY: the statement is live, and so are its names.
        let key = unsafe { optional_text(sqlite3_column_name(raw, index)) }?.to_key()?;
        statement.borrow_mut().keys.push(key);
    }
    let keys = &statement.borrow().keys;
    if shape == Some(PLAIN_OBJECT) {
        return Ok(Object::from_entries(keys, &row).into());
    }
    let object = Object::with_prototype(None);
    keys.iter().zip(&row).for_each(|(&key, &value)| object.init(key, value));
    Ok(object.into())
}

fn describe_columns(args: &Args) -> JsResult {
    let (_, raw) = statement(args)?;
    let columns = Array::new();
    // SAFETY: the statement is live, and so are its names.
    unsafe {
        for index in 0..sqlite3_column_count(raw) {
            let column = Object::with_prototype(None);
            column.init(key!("column"), optional_text(sqlite3_column_origin_name(raw, index))?);
            column.init(key!("database"), optional_text(sqlite3_column_database_name(raw, index))?);
            column.init(key!("name"), optional_text(sqlite3_column_name(raw, index))?);
            column.init(key!("table"), optional_text(sqlite3_column_table_name(raw, index))?);
            column.init(key!("type"), optional_text(sqlite3_column_decltype(raw, index))?);
            columns.append(column)?;
        }
    }
    Ok(columns.into())
}

/// The second argument says whether to fill in the parameters.
fn text(args: &Args) -> JsResult {
    let (_, raw) = statement(args)?;
    // SAFETY: the statement is live, and the expanded text is ours to free.
    unsafe {
        if !args.at(1).to_boolean() {
            return optional_text(sqlite3_sql(raw));
        }
        let expanded = sqlite3_expanded_sql(raw);
        let text = optional_text(expanded);
        sqlite3_free(expanded.cast());
        text
    }
}
