//! Generator objects: <https://tc39.es/ecma262/#sec-generator-objects>.

use chad_core::*;

use crate::async_function::frame_of;
use crate::function_classes::link;

#[derive(Clone, Copy)]
enum Stage {
    Unstarted,
    Suspended,
    Running,
    Ended,
}

struct Generator {
    /// `None` once it has ended.
    frame: Option<Coroutine>,
    stage: Stage,
}
trace_fields!(Generator: frame);
payload!(Generator, "Generator");

runtime_functions! {
    fn cs_start_generator(frame: Value, callee: Value) -> JsResult<Object> {
        let prototype = prototype_from_constructor(callee, &owners::GENERATOR_PROTOTYPE)?;
        Ok(*Host::new(prototype, Generator { frame: Some(frame_of(frame)), stage: Stage::Unstarted }))
    }
}

members! { GeneratorPrototype:
    always "constructor" => link(&owners::GENERATOR_FUNCTION_PROTOTYPE),
    always "next" => Member::stepping(1, |args: &Args| answer(args, Resume::Next), step),
    always "return" => Member::method(1, |args: &Args| answer(args, Resume::Return)),
    always "throw" => Member::method(1, |args: &Args| answer(args, Resume::Throw)),
    [toStringTag] => Member::tag("Generator"),
}

pub(crate) fn method_name(mode: Resume) -> &'static str {
    match mode {
        Resume::Next => "next",
        Resume::Throw => "throw",
        Resume::Return => "return",
    }
}

#[inline(always)]
fn resume(this: Value, mode: Resume, sent: Value) -> JsResult<(Pause, Value)> {
    let generator = this.downcast::<Generator>().ok_or_else(|| refuse(this, mode))?;
    let Generator { frame, stage } = *generator.borrow();
    let frame = match (frame, stage, mode) {
        (Some(frame), Stage::Suspended, _) | (Some(frame), Stage::Unstarted, Resume::Next) => frame,
        _ => return answer_without_running(generator, mode, sent),
    };
    generator.borrow_mut_untraced().stage = Stage::Running;
    let outcome = frame.resume(mode, sent);
    let mut generator = generator.borrow_mut_untraced();
    match outcome {
        Ok((Pause::Yield | Pause::YieldResult, _)) => generator.stage = Stage::Suspended,
        Ok((Pause::Return | Pause::Await, _)) | Err(_) => *generator = Generator { frame: None, stage: Stage::Ended },
    }
    outcome
}

#[cold]
fn refuse(this: Value, mode: Resume) -> Throw {
    type_error!("Method [Generator].prototype.", method_name(mode), " called on incompatible receiver ", this)
}

#[cold]
fn answer_without_running(generator: Host<Generator>, mode: Resume, sent: Value) -> JsResult<(Pause, Value)> {
    if matches!(generator.borrow().stage, Stage::Running) {
        return Err(type_error!("Generator is already running"));
    }
    *generator.borrow_mut_untraced() = Generator { frame: None, stage: Stage::Ended };
    match mode {
        Resume::Next => Ok((Pause::Return, Value::UNDEFINED)),
        Resume::Return => Ok((Pause::Return, sent)),
        Resume::Throw => Err(throw(sent)),
    }
}

#[inline(never)]
fn answer(args: &Args, mode: Resume) -> JsResult {
    Ok(match resume(args.this, mode, args.at(0))? {
        (Pause::YieldResult, result) => result,
        (pause, value) => iterator_result(value, pause != Pause::Yield).into(),
    })
}

fn step(this: Value) -> JsResult<Option<Value>> {
    match resume(this, Resume::Next, Value::UNDEFINED)? {
        (Pause::Yield, value) => Ok(Some(value)),
        (Pause::YieldResult, result) => unpack_iterator_result(result),
        (Pause::Return | Pause::Await, _) => Ok(None),
    }
}
