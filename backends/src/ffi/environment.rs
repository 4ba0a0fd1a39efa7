//! Keeps the environment from configuring the embedded CaDiCaL, which reads it in its constructor.
//!
//! Changing the environment around that call would race with other threads, so the options are
//! reset after it.

#![allow(unsafe_code)]

use std::env;

use cadical_sys::CaDiCal;

use crate::BackendError;

/// The options that the configuration `default` leaves alone, with their defaults.
const NOT_RESET: [(&str, i32); 10] = [
    ("check", 0),
    ("checkassumptions", 1),
    ("checkconstraint", 1),
    ("checkfailed", 1),
    ("checkfrozen", 0),
    ("checkproof", 3),
    ("checkwitness", 1),
    ("exttracecalls", 0),
    ("profile", 2),
    ("realtime", 0),
];

/// With one of these the constructor overwrites a file, and aborts if another solver exists.
/// No later call can undo that.
const TRACES: [&str; 2] = ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"];

#[used]
#[cfg_attr(
    target_vendor = "apple",
    unsafe(link_section = "__DATA,__mod_init_func")
)]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = forget_traces;

extern "C" fn forget_traces() {
    for name in traces() {
        // SAFETY: the loader calls this before `main`, so the program has started no thread.
        unsafe { env::remove_var(name) };
    }
}

fn traces() -> impl Iterator<Item = &'static str> {
    let names = TRACES.into_iter();
    names.filter(|name| env::var_os(name).is_some())
}

/// A solver whose options all have their defaults.
pub(crate) fn pristine_cadical() -> Result<CaDiCal, BackendError> {
    if let Some(name) = traces().next() {
        let message = format!("cadical cannot run while this program has {name} set; unset it");
        return Err(BackendError::Unavailable(message));
    }
    let mut solver = CaDiCal::new();
    solver.configure("default");
    for (name, value) in NOT_RESET {
        solver.set(name, value);
    }
    Ok(solver)
}
