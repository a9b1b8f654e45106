//! Statuses and error strings.

use pocketmill::Error;
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call ended. Later releases may add more.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum PmStatus {
    /// It did what was asked.
    Ok = 0,
    /// The planned program failed its check, and is withheld.
    CheckFailed = 1,
    /// A pointer, a setting or an outline is bad, or there is nothing to cut.
    BadInput = 2,
    /// `pm_job_cancel` was called.
    Cancelled = 3,
    /// A fault in the library.
    Internal = 4,
}

/// With its message, and the same as JSON.
pub struct Failure(PmStatus, [String; 2]);

impl Failure {
    pub fn bad_input(message: &str) -> Self {
        Self::of_the_call(PmStatus::BadInput, message)
    }

    fn of_the_call(status: PmStatus, message: &str) -> Self {
        Self(status, [message.to_owned(), "null".to_owned()])
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::CheckFailed(_) => PmStatus::CheckFailed,
            Error::Cancelled => PmStatus::Cancelled,
            Error::Internal(_) => PmStatus::Internal,
            _ => PmStatus::BadInput,
        };
        Self(status, [error.to_string(), error.diagnostic().to_json()])
    }
}

thread_local! {
    static LAST_ERROR: RefCell<[CString; 2]> = RefCell::default();
}

/// Why the last call on this thread failed, in UTF-8. It is valid until the next call that fails.
#[unsafe(no_mangle)]
pub extern "C" fn pm_last_error() -> *const c_char {
    LAST_ERROR
        .try_with(|error| error.borrow()[0].as_ptr())
        .unwrap_or(c"".as_ptr())
}

/// The same as JSON, like one of a report's `diagnostics`; `null` if the call itself was at fault.
#[unsafe(no_mangle)]
pub extern "C" fn pm_last_diagnostic() -> *const c_char {
    LAST_ERROR
        .try_with(|error| error.borrow()[1].as_ptr())
        .unwrap_or(c"".as_ptr())
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Runs `work`, keeping its error or its panic for `pm_last_error`.
pub fn guard(work: impl FnOnce() -> Result<(), Failure>) -> PmStatus {
    let panicked = |_| Err(Failure::of_the_call(PmStatus::Internal, "internal fault"));
    let Err(Failure(status, texts)) = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked)
    else {
        return PmStatus::Ok;
    };
    let _ = LAST_ERROR.try_with(|error| error.replace(texts.map(|text| c_string(&text))));
    status
}

pub fn present<T>(value: Option<T>) -> Result<T, Failure> {
    value.ok_or_else(|| Failure::bad_input("a pointer is null"))
}

pub unsafe fn text<'a>(pointer: *const c_char) -> Result<&'a str, Failure> {
    let text = present((!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }))?;
    text.to_str()
        .map_err(|_| Failure::bad_input("a string is not UTF-8"))
}
