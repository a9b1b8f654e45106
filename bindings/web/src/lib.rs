//! The compiled half of the npm package. `js/instance.js` is the other end of these exports.
//!
//! Each job has an instance of the module to itself. So its memory goes when JavaScript drops the result, and a
//! panic, which cannot be caught in WebAssembly, spoils no other job.

mod session;

use session::Session;
use std::cell::RefCell;

thread_local! {
    /// The bytes that the caller has written, in order. The last are the request.
    static PARCELS: RefCell<Vec<Vec<u8>>> = RefCell::default();
    static SESSION: RefCell<Session> = RefCell::default();
    static ANSWER: RefCell<Vec<u8>> = RefCell::default();
}

/// Makes room for one more parcel, and says where to write it.
#[unsafe(no_mangle)]
pub extern "C" fn add_parcel(length: usize) -> *mut u8 {
    let mut parcel = vec![0; length];
    let start = parcel.as_mut_ptr();
    PARCELS.with_borrow_mut(|parcels| parcels.push(parcel));
    start
}

/// Serves the request. If this returns false, the answer is an error as JSON; if it traps, the panic's message.
#[unsafe(no_mangle)]
pub extern "C" fn serve() -> bool {
    std::panic::set_hook(Box::new(|panic| ANSWER.set(panic.to_string().into_bytes())));
    ANSWER.take();
    let outcome = SESSION.with_borrow_mut(|session| session.serve(PARCELS.take()));
    let is_served = outcome.is_ok();
    ANSWER.set(outcome.unwrap_or_else(|failure| failure.to_json().into_bytes()));
    is_served
}

/// Where the answer starts.
#[unsafe(no_mangle)]
pub extern "C" fn answer_start() -> *const u8 {
    ANSWER.with_borrow(|answer| answer.as_ptr())
}

/// Its length in bytes.
#[unsafe(no_mangle)]
pub extern "C" fn answer_length() -> usize {
    ANSWER.with_borrow(Vec::len)
}
