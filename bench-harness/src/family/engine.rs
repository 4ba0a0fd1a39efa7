//! MiniJinja as families see it, and the limits that it runs under.

use std::io::{self, Write};
use std::iter::successors;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use minijinja::value::Rest;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};
use nix::sys::resource::{Resource, getrlimit};
use pctl_ast::{Stop, Stopped};

use crate::limits::{
    MAX_OUTPUT_BYTES, MAX_TEMPLATE_MEMORY, MAX_TEMPLATE_SECONDS, MAX_TEMPLATE_STEPS,
};
use crate::usage::own_memory;

/// The name, and the value, by which an expression says that the minimum is not known.
pub(super) const UNKNOWN: &str = "unknown";

/// What errors call the family's own template, as against the shared macros.
pub(super) const TEMPLATE: &str = "template";

const POWER: &str = "a power is written `**`, as in `2 ** n`";

const MACROS: &str = include_str!("../../specs/macros.jinja");

/// The engine recurses without a limit along a chain such as `1+1+…`, and into nested lists. Only
/// the pages that it touches take memory, so on this stack it meets the limit on memory long before
/// the end.
const STACK_BYTES: u64 = 8 * MAX_TEMPLATE_MEMORY;

/// Enough for the recursion that the engine does limit, in a build that is not optimised.
const LEAST_STACK_BYTES: u64 = 64 << 20;

pub(super) fn environment() -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_auto_escape_callback(|_| AutoEscape::None);
    environment.set_debug(true);
    environment.set_fuel(Some(MAX_TEMPLATE_STEPS));
    environment.set_loader(|name| Ok((name == "macros").then(|| MACROS.to_owned())));
    environment.add_global(UNKNOWN, UNKNOWN);
    environment.add_filter("bit_length", |n: u64| u64::BITS - n.leading_zeros());
    environment.add_function("random", random);
    environment.add_function("min", |values| extreme(values, Iterator::min));
    environment.add_function("max", |values| extreme(values, Iterator::max));
    environment
}

/// The least or greatest of several numbers, or of one list of them.
fn extreme(
    Rest(mut values): Rest<Value>,
    pick: fn(std::vec::IntoIter<Value>) -> Option<Value>,
) -> Result<Value, Error> {
    if let [list] = &values[..]
        && !list.is_number()
    {
        values = list.try_iter()?.collect();
    }
    // The engine would put any text above every number, and an undefined name below.
    let are_numbers = values.iter().all(Value::is_number);
    let rule = "`min` and `max` take numbers, or one list of numbers";
    let picked = pick(values.into_iter()).filter(|_| are_numbers);
    picked.ok_or_else(|| Error::new(ErrorKind::InvalidOperation, rule))
}

/// SplitMix64, written out because a seed must give the same formula in every release.
fn random(seed: i64) -> Value {
    const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
    let state = AtomicU64::new(seed as u64);
    Value::from_function(move |below: u64| {
        let before = state.fetch_add(GAMMA, Ordering::Relaxed);
        let mut bits = before.wrapping_add(GAMMA);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        let empty = || Error::new(ErrorKind::InvalidOperation, "no number is below 0");
        (bits ^ (bits >> 31)).checked_rem(below).ok_or_else(empty)
    })
}

pub(super) fn render(template: &str, context: Value) -> Result<String, Error> {
    let environment = environment();
    let template = environment.template_from_named_str(TEMPLATE, template)?;
    let mut output = LimitedOutput(Vec::new());
    template.render_captured_to(context, &mut output)?;
    Ok(String::from_utf8_lossy(&output.0).into_owned())
}

/// The cause of an error, in words that name a limit if one was reached.
fn explain(error: &Error) -> String {
    if let Some(name) = error.detail().and_then(undefined_name) {
        return format!("undefined variable `{name}`");
    }
    match (error.kind(), error.detail()) {
        (ErrorKind::OutOfFuel, _) => {
            format!("the template takes more than the limit of {MAX_TEMPLATE_STEPS} steps")
        }
        (ErrorKind::WriteFailure, _) => {
            let limit = MAX_OUTPUT_BYTES >> 20;
            format!("the generated text is over the limit of {limit} MiB")
        }
        (_, Some(detail @ "range has too many elements")) => {
            format!("{detail}; the limit is 100000")
        }
        (kind, Some(detail)) => format!("{kind}: {detail}"),
        (kind, None) => kind.to_string(),
    }
}

/// The place in `text` that an error is about, if it has one, and its cause.
pub(super) fn locate(error: &Error, text: &str) -> (Option<Range<usize>>, String) {
    let range = error.range();
    let start = range.as_ref().map_or(0, |range| range.start);
    let rest = text.get(start..).unwrap_or_default();
    let caret = start + rest.len() - rest.trim_start().len();
    match error.kind() == ErrorKind::SyntaxError && rest.trim_start().starts_with('^') {
        true => (Some(caret..caret + 1), POWER.into()),
        false => (range, explain(error)),
    }
}

/// The engine names an undefined operand last, after the operation that failed on it.
fn undefined_name(detail: &str) -> Option<&str> {
    let detail = detail.trim_end_matches(')');
    detail.strip_suffix("` is undefined")?.rsplit('`').next()
}

struct LimitedOutput(Vec<u8>);

impl Write for LimitedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_OUTPUT_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// From the largest that leaves room under `ulimit -v` downward, as a machine may refuse to reserve it.
fn stack_sizes() -> impl Iterator<Item = usize> {
    let cap = getrlimit(Resource::RLIMIT_AS).map_or(u64::MAX, |(soft, _)| soft);
    let sizes = successors(Some(STACK_BYTES.min(cap / 4)), |bytes| Some(bytes / 2));
    let sizes = sizes.take_while(|bytes| *bytes > LEAST_STACK_BYTES);
    (sizes.chain([LEAST_STACK_BYTES])).filter_map(|bytes| bytes.try_into().ok())
}

/// Runs `work` while watching the signal, the clock and the memory, none of which the engine can
/// watch itself. The inner error names a limit. Work that is given up ends when its steps run out.
pub(super) fn supervise<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> T + Clone + Send + 'static,
) -> Result<Result<T, String>, Stopped> {
    let (started, memory_before) = (Instant::now(), own_memory().current);
    let (sender, receiver) = channel();
    let task = move || drop(sender.send(work()));
    let is_started = stack_sizes().any(move |bytes| {
        let builder = thread::Builder::new().stack_size(bytes);
        builder.spawn(task.clone()).is_ok()
    });
    if !is_started {
        return Ok(Err("cannot start a thread for the template".into()));
    }
    loop {
        stop.check()?;
        let limit = match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(result) => return Ok(Ok(result)),
            Err(RecvTimeoutError::Disconnected) => {
                return Ok(Err("the template engine failed".into()));
            }
            _ if own_memory().current > memory_before + MAX_TEMPLATE_MEMORY => {
                format!("{} MiB of memory", MAX_TEMPLATE_MEMORY >> 20)
            }
            _ if started.elapsed().as_secs() >= MAX_TEMPLATE_SECONDS => {
                format!("{MAX_TEMPLATE_SECONDS} seconds")
            }
            _ => continue,
        };
        let cause = format!("the template takes more than the limit of {limit}");
        return Ok(Err(cause));
    }
}
