//! cvc5 through its C interface in `cvc5-sys`.
//!
//! Safety: every handle comes from the one term manager or solver of a [`Cvc5`], which frees them
//! only when it is dropped, and raw pointers keep it on one thread. Each call goes through
//! [`checked`], so the null handle of a failed call is never used.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr;

use cvc5_sys::{self as sys, Kind, Term};
use pctl_ast::{Rational, Stop};
use pctl_constraints::{Logic, Operator, Sort};

use super::linked::{Call, Library, solution, unsupported};
use crate::Answer;

pub(super) struct Cvc5 {
    terms: *mut sys::TermManager,
    solver: *mut sys::Solver,
    state_sort: sys::Sort,
    /// Owned, and freed after the solver that points to it.
    interrupter: *mut Interrupter,
}

/// The C interface has no interrupt, but it asks plugins for lemmas at about every decision.
/// Once the signal has fired, this one supplies `false`, and the verdict is thrown away.
struct Interrupter {
    plugin: sys::Plugin,
    stop: Stop,
    falsehood: Term,
}

unsafe extern "C" fn lemmas(count: *mut usize, state: *mut c_void) -> *const Term {
    // SAFETY: cvc5 passes a place for the count, and the `Interrupter` that `open` gave it.
    unsafe {
        let interrupter = &*state.cast::<Interrupter>();
        *count = usize::from(interrupter.stop.check().is_err());
        &raw const interrupter.falsehood
    }
}

extern "C" fn plugin_name() -> *const c_char {
    c"pctl".as_ptr()
}

/// `result`, unless the call that just gave it failed.
fn checked<T>(result: T) -> Call<T> {
    // SAFETY: both only read this thread's error state.
    unsafe {
        if sys::has_error() {
            return Err(text(sys::get_error_message()));
        }
    }
    Ok(result)
}

/// Copies a string that cvc5 has just returned.
unsafe fn text(string: *const c_char) -> String {
    // SAFETY: it is valid until the next call of the function that returned it.
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into()
}

fn c_string(text: &str) -> Call<CString> {
    CString::new(text).map_err(|error| error.to_string())
}

impl Cvc5 {
    fn sort(&self, sort: Sort) -> Call<sys::Sort> {
        match sort {
            Sort::Bool => checked(unsafe { sys::get_boolean_sort(self.terms) }),
            Sort::Real => checked(unsafe { sys::get_real_sort(self.terms) }),
            Sort::State => Ok(self.state_sort),
            _ => Err(unsupported(sort)),
        }
    }

    fn declare(&self, name: &str, sort: sys::Sort) -> Call<Term> {
        let name = c_string(name)?;
        checked(unsafe { sys::mk_const(self.terms, sort, name.as_ptr()) })
    }

    fn term(&self, kind: Kind, operands: &[Term]) -> Call<Term> {
        checked(unsafe { sys::mk_term(self.terms, kind, operands.len(), operands.as_ptr()) })
    }

    fn set_option(&self, option: &CStr, value: bool) -> Call<()> {
        let value = if value { c"true" } else { c"false" };
        unsafe { sys::set_option(self.solver, option.as_ptr(), value.as_ptr()) };
        checked(())
    }

    fn add_interrupter(&mut self, stop: &Stop) -> Call<()> {
        self.interrupter = Box::into_raw(Box::new(Interrupter {
            plugin: sys::Plugin {
                check: Some(lemmas),
                get_name: Some(plugin_name),
                ..sys::Plugin::default()
            },
            stop: stop.clone(),
            falsehood: self.boolean(false)?,
        }));
        // SAFETY: the allocation stays in place until the solver has been deleted.
        unsafe {
            (*self.interrupter).plugin.d_check_state = self.interrupter.cast();
            sys::add_plugin(self.solver, &raw mut (*self.interrupter).plugin);
        }
        checked(())
    }
}

impl Drop for Cvc5 {
    fn drop(&mut self) {
        // SAFETY: each is freed once, and after everything that points to it.
        unsafe {
            if !self.solver.is_null() {
                sys::delete(self.solver);
            }
            if !self.interrupter.is_null() {
                drop(Box::from_raw(self.interrupter));
            }
            sys::term_manager_release(self.terms);
            sys::term_manager_delete(self.terms);
        }
    }
}

impl Library for Cvc5 {
    const NAME: &str = "cvc5-ffi";

    type Term = Term;
    type Function = Term;

    fn version() -> Call<String> {
        let cvc5 = Self::open(Logic::Propositional, &Stop::new())?;
        unsafe { Ok(text(checked(sys::get_version(cvc5.solver))?)) }
    }

    fn open(logic: Logic, stop: &Stop) -> Call<Self> {
        let mut cvc5 = Self {
            terms: checked(unsafe { sys::term_manager_new() })?,
            solver: ptr::null_mut(),
            state_sort: ptr::null_mut(),
            interrupter: ptr::null_mut(),
        };
        cvc5.solver = checked(unsafe { sys::new(cvc5.terms) })?;
        cvc5.state_sort =
            checked(unsafe { sys::mk_uninterpreted_sort(cvc5.terms, c"State".as_ptr()) })?;
        cvc5.set_option(c"produce-models", true)?;
        cvc5.set_option(c"incremental", logic == Logic::Propositional)?;
        let name = c_string(logic.name())?;
        unsafe { sys::set_logic(cvc5.solver, name.as_ptr()) };
        checked(())?;
        cvc5.add_interrupter(stop)?;
        Ok(cvc5)
    }

    fn boolean(&self, value: bool) -> Call<Term> {
        checked(unsafe { sys::mk_boolean(self.terms, value) })
    }

    fn number(&self, value: &Rational) -> Call<Term> {
        let fraction = c_string(&value.to_string())?;
        checked(unsafe { sys::mk_real(self.terms, fraction.as_ptr()) })
    }

    fn constant(&self, name: &str, sort: Sort) -> Call<Term> {
        self.declare(name, self.sort(sort)?)
    }

    fn function(&self, name: &str, sort: Sort) -> Call<Term> {
        let (domain, range) = (&raw const self.state_sort, self.sort(sort)?);
        let sort = checked(unsafe { sys::mk_fun_sort(self.terms, 1, domain, range) })?;
        self.declare(name, sort)
    }

    fn apply(&self, function: &Term, state: &Term) -> Call<Term> {
        self.term(Kind::ApplyUf, &[*function, *state])
    }

    fn operation(&self, operator: Operator, operands: &[Term]) -> Call<Term> {
        let kind = match operator {
            Operator::Not => Kind::Not,
            Operator::And => Kind::And,
            Operator::Or => Kind::Or,
            Operator::Implies => Kind::Implies,
            Operator::Equal => Kind::Equal,
            Operator::Distinct => Kind::Distinct,
            Operator::Less => Kind::Lt,
            Operator::AtMost => Kind::Leq,
            Operator::Add => Kind::Add,
            Operator::Multiply => Kind::Mult,
            _ => return Err(unsupported(operator)),
        };
        self.term(kind, operands)
    }

    fn assert(&self, fact: &Term) -> Call<()> {
        unsafe { sys::assert_formula(self.solver, *fact) };
        checked(())
    }

    fn check(&self, assumptions: &[Term], observed: &[Term]) -> Call<Answer> {
        let result = checked(unsafe {
            match assumptions {
                [] => sys::check_sat(self.solver),
                _ => sys::check_sat_assuming(self.solver, assumptions.len(), assumptions.as_ptr()),
            }
        })?;
        if checked(unsafe { sys::result_is_unsat(result) })? {
            return Ok(Answer::Unsat);
        }
        if !checked(unsafe { sys::result_is_sat(result) })? {
            let reason = unsafe { text(checked(sys::result_to_string(result))?) };
            return Ok(Answer::Unknown(reason));
        }
        solution(observed, |&term| {
            let value = checked(unsafe { sys::get_value(self.solver, term) })?;
            checked(unsafe { sys::term_get_boolean_value(value) })
        })
    }
}
