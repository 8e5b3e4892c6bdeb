//! `Promise.all`, `allSettled`, `any` and `race`.

use chad_core::*;

use crate::capability::Resolvers;
use crate::constructor::{class_of, invoke_then};
use crate::promise::Reaction;
use crate::queue::Settled;
use crate::{Capability, PROMISE, Promise, promise_resolve};

members! { Promise:
    "all" => Member::method(1, |args: &Args| combine(args, &ALL)),
    "allSettled" => Member::method(1, |args: &Args| combine(args, &ALL_SETTLED)),
    "any" => Member::method(1, |args: &Args| combine(args, &ANY)),
    "race" => Member::method(1, |args: &Args| combine(args, &RACE)),
}

type Record = fn(Value) -> Value;

/// What one of the four does.
struct Rules {
    name: &'static str,
    /// For a fulfilment and for a rejection: what to record of it. `None` where it decides the whole at once.
    record: [Option<Record>; 2],
    /// The outcome once every element is recorded.
    finish: Option<fn(Array) -> JsResult>,
}

static ALL: Rules =
    Rules { name: "Promise.all", record: [Some(|value| value), None], finish: Some(|values| Ok(values.into())) };

static ALL_SETTLED: Rules = Rules {
    name: "Promise.allSettled",
    record: [
        Some(|value| outcome(string!("fulfilled"), key!("value"), value)),
        Some(|reason| outcome(string!("rejected"), key!("reason"), reason)),
    ],
    finish: Some(|outcomes| Ok(outcomes.into())),
};

static ANY: Rules = Rules {
    name: "Promise.any",
    record: [None, Some(|reason| reason)],
    finish: Some(|reasons| {
        Err(throw(chad_objects::new_aggregate_error(reasons, string!("All promises were rejected"))))
    }),
};

static RACE: Rules = Rules { name: "Promise.race", record: [None, None], finish: None };

fn outcome(status: JsString, key: Key, value: Value) -> Value {
    Object::from_entries(&[key!("status"), key], &[status.into(), value]).into()
}

struct Combination {
    rules: &'static Rules,
    resolvers: Resolvers,
    /// What has been recorded, with holes for the rest.
    records: Array,
    /// The holes, and one more while the input is being read.
    missing: u32,
}
trace_fields!(Combination: resolvers, records);
payload!(Combination, "Combination");

fn combine(args: &Args, rules: &'static Rules) -> JsResult {
    let class = class_of(args, rules.name)?;
    let resolvers = Capability::new(class)?.into_resolvers();
    let combination = Host::with_prototype(None, Combination { rules, resolvers, records: Array::new(), missing: 1 });
    if let Err(thrown) = subscribe_to_all(combination, class, args.at(0)) {
        resolvers.reject.call(Value::UNDEFINED, &[thrown.catch()])?;
    }
    Ok(resolvers.promise)
}

fn subscribe_to_all(combination: Host<Combination>, class: Value, iterable: Value) -> JsResult<()> {
    let is_builtin = PROMISE.is(class) && Protector::PROMISE.holds();
    let resolve = if is_builtin { Value::UNDEFINED } else { get!(class, "resolve")? };
    if !is_builtin && !resolve.is_callable() {
        return Err(type_error!("Promise resolve or reject function is not callable"));
    }
    let (rules, records) = (combination.borrow().rules, combination.borrow().records);
    if let (Some(input), Some(records)) = (iterable.as_array().and_then(Array::dense), records.dense()) {
        records.reserve(input.len());
    }
    let reaction = Reaction::native(on_element_settled, combination.into());
    Iter::open(iterable)?.for_each(|item| {
        let index = records.len();
        if rules.finish.is_some() {
            let refuse = || range_error!("Too many elements passed to ", rules.name);
            records.dense().filter(|records| records.len() < Dense::MAX_LENGTH).ok_or_else(refuse)?.push(Value::HOLE);
            combination.borrow_mut_untraced().missing += 1;
        }
        let element = if is_builtin { promise_resolve(item)?.into() } else { resolve.call(class, &[item])? };
        match Promise::pristine(element).filter(|_| is_builtin) {
            // The built-in `then` would make two functions and a promise that the program never sees.
            Some(element) => element.subscribe(reaction, index),
            None => _ = invoke_then(element, &[false, true].map(|rejected| handler(combination, index, rejected)))?,
        }
        Ok(())
    })?;
    count_down(combination).map(drop)
}

fn on_element_settled(reaction: Value, value: Value, settled: Settled) -> JsResult<()> {
    deliver(Reaction::unboxed(reaction).target, value, settled).map(drop)
}

/// The function that an element's own `then` is given.
fn handler(combination: Host<Combination>, index: u32, rejected: bool) -> Value {
    let (rules, resolvers) = (combination.borrow().rules, combination.borrow().resolvers);
    if rules.record[usize::from(rejected)].is_none() {
        return if rejected { resolvers.reject } else { resolvers.resolve };
    }
    let body = |args: &Args| {
        let settled = Settled { index: args.capture(1).as_u32().unwrap_or(0), rejected: args.capture(2).to_boolean() };
        deliver(args.capture(0), args.at(0), settled)
    };
    Function::new(JsString::empty(), 1, &[combination.into(), index.into(), rejected.into()], body).into()
}

fn deliver(combination: Value, value: Value, settled: Settled) -> JsResult {
    let Some(combination) = combination.downcast::<Combination>() else { return Ok(Value::UNDEFINED) };
    let Combination { rules, resolvers, records, missing } = *combination.borrow();
    let Some(record) = rules.record[usize::from(settled.rejected)] else {
        return if settled.rejected { resolvers.reject } else { resolvers.resolve }.call(Value::UNDEFINED, &[value]);
    };
    // A thenable may call back twice, even after the program has been given the array.
    let index = settled.index as usize;
    let Some(records) = records.dense().filter(|records| missing != 0 && records.get(index).is_none()) else {
        return Ok(Value::UNDEFINED);
    };
    records.set(index, record(value));
    count_down(combination)
}

fn count_down(combination: Host<Combination>) -> JsResult {
    combination.borrow_mut_untraced().missing -= 1;
    let Combination { rules, resolvers, records, missing } = *combination.borrow();
    match rules.finish.filter(|_| missing == 0).map(|finish| finish(records)) {
        Some(Ok(value)) => resolvers.resolve.call(Value::UNDEFINED, &[value]),
        Some(Err(thrown)) => resolvers.reject.call(Value::UNDEFINED, &[thrown.catch()]),
        None => Ok(Value::UNDEFINED),
    }
}
