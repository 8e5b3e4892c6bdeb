//! What the collector keeps, and what it lets go. A stale word on the stack may keep a few cells, but not many.

use std::cell::Cell;

use chad_core::{
    Bytes, Class, Host, JsResult, Key, List, Object, Root, Tracer, Value, Weak, collect_garbage, heap_usage, payload,
    trace_fields,
};

use crate::{Random, boxed, unboxed};

const STRAYS: usize = 20;

thread_local! {
    static LIVE_BAGS: Cell<usize> = const { Cell::new(0) };
}

struct Bag(Vec<Value>);
trace_fields!(Bag: 0);
payload!(Bag, "Bag");

impl Drop for Bag {
    fn drop(&mut self) {
        LIVE_BAGS.set(LIVE_BAGS.get() - 1);
    }
}

fn new_bag() -> Host<Bag> {
    LIVE_BAGS.set(LIVE_BAGS.get() + 1);
    Host::with_prototype(None, Bag(Vec::new()))
}

pub fn payloads_are_traced_and_dropped(random: &mut Random, steps: usize) -> JsResult<()> {
    let mut bags: Vec<(Root<Host<Bag>>, Vec<usize>)> = (0..32).map(|_| (Root::new(new_bag()), Vec::new())).collect();
    for step in 0..steps {
        let (bag, model) = &mut bags[random.below(32)];
        if random.below(10) > 0 {
            bag.get().borrow_mut().0.push(boxed(step));
            model.push(step);
        } else {
            assert!(bag.get().borrow().0.iter().filter_map(|&value| unboxed(value)).eq(model.drain(..)));
            *bag = Root::new(new_bag());
        }
    }
    drop(bags);
    collect_garbage();
    assert!(LIVE_BAGS.get() < STRAYS);
    Ok(())
}

struct Ephemerons(Vec<(Value, Value)>);
trace_fields!(Ephemerons);
payload!(Ephemerons = Class::weak("Ephemerons"));

impl Weak for Ephemerons {
    fn trace_ephemerons(&self, tracer: &mut Tracer) {
        for &(key, value) in &self.0 {
            if tracer.is_live(key) {
                tracer.visit(value);
            }
        }
    }

    fn sweep(&mut self, tracer: &Tracer) {
        self.0.retain(|&(key, _)| tracer.is_live(key));
    }
}

pub fn ephemerons_live_with_their_keys(_: &mut Random, _: usize) -> JsResult<()> {
    let table = Host::with_prototype(None, Ephemerons(Vec::new()));
    let mut kept = List::new();
    for number in 0..1000 {
        // The first entry's key is reached only through the second, which takes another round to find.
        let (outer, inner, payload) = (Object::new().into(), Object::new().into(), boxed(number));
        table.borrow_mut().0.extend([(inner, payload), (outer, inner)]);
        if number % 10 == 0 {
            kept.push(outer);
        }
    }
    collect_garbage();
    let find = |key: Value| table.borrow().0.iter().find(|entry| entry.0 == key).map(|entry| entry.1);
    assert!(kept.iter().filter_map(|&outer| unboxed(find(find(outer)?)?)).eq((0..1000).step_by(10)));
    assert!(table.borrow().0.len() < 200 + STRAYS);
    Ok(())
}

pub fn garbage_is_given_back(random: &mut Random, steps: usize) -> JsResult<()> {
    let mut recent: List = (0..64).map(|_| Value::UNDEFINED).collect();
    let mut buffers = [None::<Bytes>; 8];
    let mut peak = 0;
    for step in 0..steps * 4 {
        // A new prototype and a new key each time, and so new shapes and a new atom.
        let object = Object::with_prototype(Some(Object::new()));
        object.define(Key::from(format!("key{step}").as_str()), step)?;
        recent.set(random.below(64), object.into());
        if step % 200 == 0 {
            let buffer = &mut buffers[random.below(8)];
            if let Some(old) = buffer {
                assert!(old.with(|bytes| bytes.iter().step_by(512).all(|&byte| byte == bytes.len() as u8)));
            }
            let bytes = Bytes::zeroed(1 + random.below(1 << 21) / (1 << random.below(12))).expect("there is memory");
            assert!(bytes.with(|bytes| bytes.iter().step_by(512).all(|&byte| byte == 0)));
            bytes.with_mut(|bytes| bytes.fill(bytes.len() as u8));
            *buffer = Some(bytes);
            peak = peak.max(heap_usage().1);
        }
    }
    assert!(peak < 96 << 20, "the heap grew to {peak} bytes");
    collect_garbage();
    assert!(heap_usage().0 < 24 << 20);
    Ok(())
}
