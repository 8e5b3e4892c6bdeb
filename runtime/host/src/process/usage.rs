//! The time and the memory that the process has used.

use chad_core::*;

use crate::{clock, errors, system};

const SECOND: i64 = 1_000_000_000;

owner! {
    static HRTIME: ProcessHrtime = Template::function("hrtime", 1, hrtime);
    static MEMORY_USAGE: ProcessMemoryUsage = Template::function("memoryUsage", 0, memory_usage);
}

members! { Process:
    "uptime" => Member::method(0, |_: &Args| Ok((clock::now() / 1000.0).into())).enumerable(),
    "cpuUsage" => Member::method(1, cpu_usage).enumerable(),
    "resourceUsage" => Member::method(0, resource_usage).enumerable(),
    "memoryUsage" => Member::builtin(&MEMORY_USAGE).enumerable(),
    "hrtime" => Member::builtin(&HRTIME).enumerable(),
}

members! { ProcessHrtime:
    "bigint" => Member::method(0, |_: &Args| Ok(BigInt::from_i64(clock::monotonic_nanoseconds()).into())).enumerable(),
}

members! { ProcessMemoryUsage: "rss" => Member::method(0, |_: &Args| Ok(system::resident_size().into())).enumerable() }

fn hrtime(args: &Args) -> JsResult {
    let now = clock::monotonic_nanoseconds();
    let (mut seconds, mut nanoseconds) = ((now / SECOND) as f64, (now % SECOND) as f64);
    if let Some(earlier) = args.at(0).defined() {
        let pair = earlier.as_array().ok_or_else(|| errors::invalid_type("time", "an instance of Array", earlier))?;
        if pair.len() != 2 {
            return Err(errors::out_of_range("time", string!("2"), pair.len().into()));
        }
        seconds -= pair.get_index(0)?.to_number()?;
        nanoseconds -= pair.get_index(1)?.to_number()?;
    }
    if nanoseconds < 0.0 {
        (seconds, nanoseconds) = (seconds - 1.0, nanoseconds + SECOND as f64);
    }
    Ok(Array::from_slice(&[seconds.into(), nanoseconds.into()]).into())
}

/// Buffers lie in the heap here, so nothing is external.
fn memory_usage(_: &Args) -> JsResult {
    let (used, total) = heap_usage();
    let keys = [key!("rss"), key!("heapTotal"), key!("heapUsed"), key!("external"), key!("arrayBuffers")];
    let values = [system::resident_size().into(), total.into(), used.into(), 0.into(), 0.into()];
    Ok(Object::from_entries(&keys, &values).into())
}

fn cpu_usage(args: &Args) -> JsResult {
    let usage = system::resource_usage();
    let result = Object::new();
    for (key, time) in [(key!("user"), usage.ru_utime), (key!("system"), usage.ru_stime)] {
        let earlier = if args.at(0).is_object() { args.at(0).get(key)?.to_number()? } else { 0.0 };
        result.init(key, time.tv_sec as f64 * 1e6 + time.tv_usec as f64 - earlier);
    }
    Ok(result.into())
}

fn resource_usage(_: &Args) -> JsResult {
    let usage = system::resource_usage();
    let microseconds = |time: libc::timeval| time.tv_sec * 1_000_000 + i64::from(time.tv_usec as i32);
    let rows = [
        ("userCPUTime", microseconds(usage.ru_utime)),
        ("systemCPUTime", microseconds(usage.ru_stime)),
        ("maxRSS", usage.ru_maxrss / if cfg!(target_os = "macos") { 1024 } else { 1 }),
        ("sharedMemorySize", usage.ru_ixrss),
        ("unsharedDataSize", usage.ru_idrss),
        ("unsharedStackSize", usage.ru_isrss),
        ("minorPageFault", usage.ru_minflt),
        ("majorPageFault", usage.ru_majflt),
        ("swappedOut", usage.ru_nswap),
        ("fsRead", usage.ru_inblock),
        ("fsWrite", usage.ru_oublock),
        ("ipcSent", usage.ru_msgsnd),
        ("ipcReceived", usage.ru_msgrcv),
        ("signalsCount", usage.ru_nsignals),
        ("voluntaryContextSwitches", usage.ru_nvcsw),
        ("involuntaryContextSwitches", usage.ru_nivcsw),
    ];
    let result = Object::new();
    rows.into_iter().for_each(|(name, number)| result.init(name.into(), number as f64));
    Ok(result.into())
}
