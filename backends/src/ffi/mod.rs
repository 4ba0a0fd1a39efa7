//! Z3 and cvc5 as libraries, each behind a Cargo feature, and the start of the embedded CaDiCaL.

#[cfg(not(all(feature = "z3-ffi", feature = "cvc5-ffi")))]
mod absent;
#[cfg(feature = "cvc5-ffi")]
mod cvc5;
mod environment;
#[cfg(any(feature = "z3-ffi", feature = "cvc5-ffi"))]
mod linked;
#[cfg(any(feature = "z3-ffi", feature = "cvc5-ffi"))]
mod worker;
#[cfg(feature = "z3-ffi")]
mod z3;

use std::sync::Arc;

pub(crate) use environment::pristine_cadical;

use crate::Backend;

/// Both backends. One that was not compiled in says how to get it.
pub(crate) fn backends() -> [Arc<dyn Backend>; 2] {
    [
        #[cfg(feature = "z3-ffi")]
        Arc::new(linked::Linked::<z3::Z3>(Default::default())),
        #[cfg(not(feature = "z3-ffi"))]
        Arc::new(absent::Absent("z3-ffi")),
        #[cfg(feature = "cvc5-ffi")]
        Arc::new(linked::Linked::<cvc5::Cvc5>(Default::default())),
        #[cfg(not(feature = "cvc5-ffi"))]
        Arc::new(absent::Absent("cvc5-ffi")),
    ]
}
