//! Connections.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::ptr::{null, null_mut};
use std::rc::Rc;

use chad_core::*;
use chad_tasks::Shared;
use libsqlite3_sys::*;

use crate::{c_string, invalid_state, optional_text};

/// About what a connection's page cache takes.
const TYPICAL_SIZE: usize = 256 << 10;

/// A database and its statements share it, since the collector drops them in any order.
pub struct Connection {
    /// Null once it is closed.
    raw: Cell<*mut sqlite3>,
    /// Each live statement. A free place holds null, and is listed in `free`.
    pub statements: RefCell<Vec<*mut sqlite3_stmt>>,
    pub free: RefCell<Vec<usize>>,
    /// How many calls of `enter` are under way.
    depth: Cell<usize>,
}

impl Connection {
    pub fn raw(&self) -> JsResult<*mut sqlite3> {
        Some(self.raw.get()).filter(|raw| !raw.is_null()).ok_or_else(|| invalid_state("database is not open"))
    }

    /// Gives the statement's place.
    pub fn keep(&self, statement: *mut sqlite3_stmt) -> usize {
        let mut statements = self.statements.borrow_mut();
        let place = self.free.borrow_mut().pop().unwrap_or_else(|| {
            statements.push(null_mut());
            statements.len() - 1
        });
        statements[place] = statement;
        place
    }

    fn close(&self) {
        self.statements.take().into_iter().for_each(finalize);
        // SAFETY: it accepts null, no statement is left, and the pointer is not used again.
        unsafe { sqlite3_close(self.raw.replace(null_mut())) };
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.close();
    }
}

pub struct Database {
    pub connection: Rc<Connection>,
    /// What SQLite may call, which knows each by its index.
    pub callbacks: Vec<Value>,
    /// What a callback has thrown, on its way through SQLite.
    pub thrown: Option<Value>,
}
trace_fields!(Database: callbacks, thrown);
payload!(Database, "Database");

/// The database of the innermost `enter`, whose caller keeps it alive.
pub static CURRENT: Shared<Cell<Option<Host<Database>>>> = Shared::new(Cell::new(None));

/// Runs `work`, in which SQLite may call the program's functions, and throws unless its status is a success.
pub fn enter(database: Host<Database>, work: impl FnOnce(*mut sqlite3) -> i32) -> JsResult<i32> {
    let connection = database.borrow().connection.clone();
    let raw = connection.raw()?;
    let outer = CURRENT.replace(Some(database));
    connection.depth.set(connection.depth.get() + 1);
    let status = work(raw);
    connection.depth.set(connection.depth.get() - 1);
    CURRENT.set(outer);
    if let Some(thrown) = database.borrow_mut().thrown.take() {
        return Err(throw(thrown));
    }
    if matches!(status, SQLITE_OK | SQLITE_ROW | SQLITE_DONE) { Ok(status) } else { Err(last_error(raw)) }
}

/// It may run in a collection, so it calls none of the program's functions.
pub fn finalize(statement: *mut sqlite3_stmt) {
    let outer = CURRENT.take();
    // SAFETY: it accepts null, and the caller has forgotten the pointer.
    unsafe { sqlite3_finalize(statement) };
    CURRENT.set(outer);
}

pub fn last_error(raw: *mut sqlite3) -> Throw {
    // SAFETY: the connection is open or null, and both texts are C strings. The message is copied before a collection
    // can replace it.
    let (code, message, meaning) = unsafe {
        let code = sqlite3_extended_errcode(raw);
        let text = |text| CStr::from_ptr(text).to_string_lossy().into_owned();
        (code, text(sqlite3_errmsg(raw)), text(sqlite3_errstr(code)))
    };
    let error = new_error(owners::ERROR_PROTOTYPE.get(), Some(JsString::new(&message)));
    error.init(key!("code"), "ERR_SQLITE_ERROR");
    error.init(key!("errcode"), code);
    error.init(key!("errstr"), meaning.as_str());
    throw(error)
}

/// The first argument.
pub fn database(args: &Args) -> JsResult<Host<Database>> {
    args.at(0).downcast().ok_or_else(|| invalid_state("database is not open"))
}

fn raw(args: &Args) -> JsResult<*mut sqlite3> {
    database(args)?.borrow().connection.raw()
}

members! { SqliteBinding:
    "openDatabase" => Member::method(2, open),
    "closeDatabase" => Member::method(1, close),
    "executeSql" => Member::method(2, execute),
    "switchDatabaseOption" => Member::method(3, switch_option),
    "limitDatabase" => Member::method(3, limit),
    "isInTransaction" => Member::method(1, is_in_transaction),
    "databaseFile" => Member::method(2, file),
    "lastChange" => Member::method(2, last_change),
    "serializeDatabase" => Member::method(2, serialize),
    "deserializeDatabase" => Member::method(3, deserialize),
    "copyDatabase" => Member::method(4, copy),
}

/// A path, and whether it is only to be read.
fn open(args: &Args) -> JsResult {
    let path = c_string("path", args.at(0))?;
    let access =
        if args.at(1).to_boolean() { SQLITE_OPEN_READONLY } else { SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE };
    let mut raw = null_mut();
    // SAFETY: the path is a C string.
    let status = unsafe { sqlite3_open_v2(path.as_ptr(), &mut raw, access | SQLITE_OPEN_URI, null()) };
    let (statements, free) = Default::default();
    let connection = Rc::new(Connection { raw: Cell::new(raw), statements, free, depth: Cell::new(0) });
    if status != SQLITE_OK {
        return Err(last_error(raw));
    }
    add_external(TYPICAL_SIZE);
    Ok(Host::with_prototype(None, Database { connection, callbacks: Vec::new(), thrown: None }).into())
}

fn idle_connection(args: &Args) -> JsResult<Rc<Connection>> {
    let connection = database(args)?.borrow().connection.clone();
    if connection.depth.get() > 0 {
        return Err(invalid_state("database cannot be closed while in a callback"));
    }
    Ok(connection)
}

fn close(args: &Args) -> JsResult {
    idle_connection(args)?.close();
    Ok(Value::UNDEFINED)
}

fn execute(args: &Args) -> JsResult {
    let sql = c_string("sql", args.at(1))?;
    // SAFETY: the connection is open, and the text is a C string.
    enter(database(args)?, |raw| unsafe { sqlite3_exec(raw, sql.as_ptr(), None, null_mut(), null_mut()) })?;
    Ok(Value::UNDEFINED)
}

fn switch_option(args: &Args) -> JsResult {
    let (option, is_on) = (args.at(1).to_int32()?, i32::from(args.at(2).to_boolean()));
    if (SQLITE_DBCONFIG_ENABLE_FKEY..=SQLITE_DBCONFIG_DQS_DDL).contains(&option) {
        // SAFETY: the connection is open, and each of these options takes a number and an optional pointer.
        unsafe { sqlite3_db_config(raw(args)?, option, is_on, null_mut::<i32>()) };
    }
    Ok(Value::UNDEFINED)
}

/// Sets a limit unless the value is negative, and gives what it was.
fn limit(args: &Args) -> JsResult {
    let (which, value) = (args.at(1).to_int32()?, args.at(2).to_int32()?);
    // SAFETY: the connection is open, and SQLite checks the numbers.
    Ok(unsafe { sqlite3_limit(raw(args)?, which, value) }.into())
}

fn is_in_transaction(args: &Args) -> JsResult {
    // SAFETY: the connection is open.
    Ok((unsafe { sqlite3_get_autocommit(raw(args)?) } == 0).into())
}

fn file(args: &Args) -> JsResult {
    let schema = c_string("dbName", args.at(1))?;
    // SAFETY: the connection is open, and the name lives as long as it does.
    unsafe { optional_text(sqlite3_db_filename(raw(args)?, schema.as_ptr())) }
}

fn last_change(args: &Args) -> JsResult {
    let raw = raw(args)?;
    // SAFETY: the connection is open.
    let numbers = unsafe { [sqlite3_changes64(raw), sqlite3_last_insert_rowid(raw)] };
    let convert =
        |number| if args.at(1).to_boolean() { BigInt::from_i64(number).into() } else { (number as f64).into() };
    Ok(Object::from_entries(&[key!("changes"), key!("lastInsertRowid")], &numbers.map(convert)).into())
}

fn serialize(args: &Args) -> JsResult {
    let schema = c_string("dbName", args.at(1))?;
    let (mut image, mut size) = (null_mut(), 0);
    enter(database(args)?, |raw| {
        // SAFETY: the connection is open, and the name is a C string.
        image = unsafe { sqlite3_serialize(raw, schema.as_ptr(), &mut size, 0) };
        if image.is_null() && size != 0 { SQLITE_ERROR } else { SQLITE_OK }
    })?;
    // SAFETY: SQLite has given us so many bytes, to free.
    unsafe {
        let copy = chad_buffers::uint8_array_from(crate::values::bytes_at(image.cast(), size as usize));
        sqlite3_free(image.cast());
        copy.map(Value::from)
    }
}

/// A schema's name, and the bytes that replace it.
fn deserialize(args: &Args) -> JsResult {
    let schema = c_string("options.dbName", args.at(1))?;
    let image = chad_buffers::with_bytes(args.at(2), <[u8]>::to_vec).unwrap_or_default();
    idle_connection(args)?.statements.borrow_mut().iter_mut().for_each(|place| finalize(std::mem::take(place)));
    // SAFETY: the connection is open and idle, and SQLite takes over a block of its own allocator, of that size.
    enter(database(args)?, |raw| unsafe {
        let (block, size) = (sqlite3_malloc64(image.len() as u64).cast::<u8>(), image.len() as i64);
        if block.is_null() {
            return SQLITE_NOMEM;
        }
        block.copy_from_nonoverlapping(image.as_ptr(), image.len());
        let flags = SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE;
        sqlite3_deserialize(raw, schema.as_ptr(), block, size, size, flags)
    })?;
    Ok(Value::UNDEFINED)
}

/// The target and its schema, then the source and its schema. It gives the number of pages.
fn copy(args: &Args) -> JsResult {
    let (to, from) = (c_string("options.target", args.at(1))?, c_string("options.source", args.at(3))?);
    let source = args.at(2).downcast::<Database>().ok_or_else(|| invalid_state("database is not open"))?;
    let (source, mut pages) = (source.borrow().connection.raw()?, 0);
    // SAFETY: both connections are open, and the backup is used only between its start and its finish.
    enter(database(args)?, |target| unsafe {
        let backup = sqlite3_backup_init(target, to.as_ptr(), source, from.as_ptr());
        if backup.is_null() {
            return SQLITE_ERROR;
        }
        let copied = sqlite3_backup_step(backup, -1);
        pages = sqlite3_backup_pagecount(backup);
        let finished = sqlite3_backup_finish(backup);
        if copied == SQLITE_DONE { finished } else { copied }
    })?;
    Ok(pages.into())
}
