//! The helpers that give another iterator. Each behaves as the generator that the specification describes.

use chad_core::{
    Args, Host, Iter, JsResult, Member, Template, Value, get, incompatible_receiver, iterator_result, members, owner,
    owners, payload, range_error, trace_fields, type_error,
};

use super::{open, open_flattenable};

/// Gives a helper's next value.
type Advance = fn(&mut Progress) -> JsResult<Option<Value>>;

#[derive(Clone, Copy)]
struct Progress {
    source: Iter,
    /// The iterator that `flatMap` is going through.
    inner: Option<Iter>,
    function: Value,
    /// The next index for the function, or how many values are still to be taken or dropped.
    count: f64,
}
trace_fields!(Progress: source, inner, function);

struct Helper {
    /// `None` once it has ended.
    progress: Option<Progress>,
    is_running: bool,
    advance: Advance,
}
trace_fields!(Helper: progress);
payload!(Helper, "Iterator Helper");

owner! {
    static PROTOTYPE: IteratorHelperPrototype = Template::object().inherits(&owners::ITERATOR_PROTOTYPE);
}

members! { IteratorHelperPrototype:
    always "next" => Member::next(step),
    always "return" => Member::method(0, finish),
    [toStringTag] => Member::tag("Iterator Helper"),
}

/// Runs `body` unless the helper has ended. It goes on only if that gives a value.
fn resume(this: Value, method: &str, body: Option<Advance>) -> JsResult<Option<Value>> {
    let helper = this.downcast::<Helper>().ok_or_else(|| incompatible_receiver(method, this))?;
    let Helper { progress, is_running, advance } = *helper.borrow();
    if is_running {
        return Err(type_error!("Generator is already running"));
    }
    let Some(mut progress) = progress else { return Ok(None) };
    helper.borrow_mut_untraced().is_running = true;
    let result = body.unwrap_or(advance)(&mut progress);
    let progress = matches!(result, Ok(Some(_))).then_some(progress);
    *helper.borrow_mut() = Helper { progress, is_running: false, advance };
    result
}

fn step(this: Value) -> JsResult<Option<Value>> {
    resume(this, "Iterator Helper.prototype.next", None)
}

fn finish(args: &Args) -> JsResult {
    let close: Advance = |progress| {
        if let Some(inner) = &mut progress.inner {
            inner.close().map_err(|thrown| progress.source.close_after(thrown))?;
        }
        progress.source.close().map(|()| None)
    };
    resume(args.this, "Iterator Helper.prototype.return", Some(close))?;
    Ok(iterator_result(Value::UNDEFINED, true).into())
}

fn create(source: Iter, function: Value, count: f64, advance: Advance) -> JsResult {
    let progress = Some(Progress { source, inner: None, function, count });
    Ok(Host::new(PROTOTYPE.get(), Helper { progress, is_running: false, advance }).into())
}

fn with_function(args: &Args, method: &str, advance: Advance) -> JsResult {
    let (source, function) = open(args, method, Value::require_callable)?;
    create(source, function, 0.0, advance)
}

fn with_limit(args: &Args, method: &str, advance: Advance) -> JsResult {
    let (source, limit) = open(args, method, |limit| match limit.to_number()?.trunc() {
        count if count >= 0.0 => Ok(count),
        _ => Err(range_error!(limit, " must be positive")),
    })?;
    create(source, Value::UNDEFINED, limit, advance)
}

impl Progress {
    /// The source's next value, and what the function returns for it.
    #[inline]
    fn call_with_next(&mut self) -> JsResult<Option<(Value, Value)>> {
        let Some(value) = self.source.step()? else { return Ok(None) };
        let result = self.function.call(Value::UNDEFINED, &[value, self.count.into()]);
        self.count += 1.0;
        Ok(Some((value, result.map_err(|thrown| self.source.close_after(thrown))?)))
    }
}

pub fn map(args: &Args) -> JsResult {
    with_function(args, "map", |progress| Ok(progress.call_with_next()?.map(|(_, mapped)| mapped)))
}

pub fn filter(args: &Args) -> JsResult {
    with_function(args, "filter", |progress| {
        while let Some((value, verdict)) = progress.call_with_next()? {
            if verdict.to_boolean() {
                return Ok(Some(value));
            }
        }
        Ok(None)
    })
}

pub fn flat_map(args: &Args) -> JsResult {
    const NAME: &str = "Iterator.prototype.flatMap";
    with_function(args, "flatMap", |progress| {
        loop {
            if let Some(inner) = &mut progress.inner
                && let Some(value) = inner.step().map_err(|thrown| progress.source.close_after(thrown))?
            {
                return Ok(Some(value));
            }
            let Some((_, mapped)) = progress.call_with_next()? else { return Ok(None) };
            let inner = match mapped.is_object() {
                true => open_flattenable(mapped, NAME),
                false => Err(type_error!(NAME, " called on non-object")),
            };
            progress.inner = Some(inner.map_err(|thrown| progress.source.close_after(thrown))?);
        }
    })
}

pub fn take(args: &Args) -> JsResult {
    with_limit(args, "take", |progress| {
        if progress.count == 0.0 {
            return progress.source.close().map(|()| None);
        }
        progress.count -= 1.0;
        progress.source.step()
    })
}

pub fn drop(args: &Args) -> JsResult {
    with_limit(args, "drop", |progress| {
        let (iterator, next) = progress.source.parts().unwrap_or_default();
        // The value of a result that is dropped is never read.
        while progress.count > 0.0 {
            progress.count -= 1.0;
            let result = next.call(iterator, &[])?;
            if !result.is_object() {
                return Err(type_error!("Iterator result ", result, " is not an object"));
            }
            if get!(result, "done")?.to_boolean() {
                return Ok(None);
            }
        }
        progress.source.step()
    })
}
