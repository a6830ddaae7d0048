//! Opens shared objects, and gives them the C functions that `gnumake.h` declares.
//!
//! An object is trusted as a recipe is: what it passes is taken to be what the header says.

use std::cell::Cell;
use std::ffi::{CStr, OsStr, c_char, c_int, c_uint, c_ulong, c_void};
use std::os::unix::ffi::OsStrExt;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use base::{Name, Position, cat};
use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_LAZY};

use super::{Arguments, Object, ObjectFunction, Registration, Services};

const NOEXPAND: c_uint = 1;

/// `gmk_floc`
#[repr(C)]
struct Place {
    file: *const c_char,
    line: c_ulong,
}

type SetUp = unsafe extern "C" fn(*const Place) -> c_int;
type Code = unsafe extern "C" fn(*const c_char, c_uint, *mut *mut c_char) -> *mut c_char;

/// A call into an object that has not returned yet.
struct Call<'a> {
    library: &'a Rc<Library>,
    make: &'a mut dyn Services,
}

thread_local! {
    /// The innermost [`Call`], while the object's own code runs.
    static CURRENT: Cell<Option<NonNull<c_void>>> = const { Cell::new(None) };
}

/// What an object prints through C's buffers must come out in order with make's own output.
fn flush_c_streams() {
    // SAFETY: a null stream means all of them.
    unsafe { libc::fflush(ptr::null_mut()) };
}

fn enter<T>(mut call: Call<'_>, foreign: impl FnOnce() -> T) -> T {
    let outer = CURRENT.replace(Some(NonNull::from(&mut call).cast()));
    let result = foreign();
    CURRENT.set(outer);
    flush_c_streams();
    result
}

/// Does a request of the object that make is calling. One from a constructor or another thread has no effect.
fn serve<T: Default>(work: impl FnOnce(&mut Call<'_>) -> T) -> T {
    let Some(current) = CURRENT.take() else { return T::default() };
    flush_c_streams();
    // SAFETY: `enter` keeps the call alive and untouched while it is in the cell, and taking it makes this use unique.
    let result = work(unsafe { current.cast().as_mut() });
    CURRENT.set(Some(current));
    result
}

/// # Safety
/// `text` is null, or ends in a NUL.
unsafe fn bytes<'a>(text: *const c_char) -> &'a [u8] {
    // SAFETY: as the caller promises.
    if text.is_null() { b"" } else { unsafe { CStr::from_ptr(text) }.to_bytes() }
}

struct Shared(Rc<Library>);

/// A name without a folder is tried in the current one, and then wherever the system looks.
pub fn open(file: &[u8]) -> std::io::Result<Rc<dyn Object>> {
    if !super::CAN_LOAD {
        return Err(std::io::Error::other("this make is linked statically, so it cannot load objects"));
    }
    crate::process::launch::SIGNALS_MAY_CHANGE.store(true, std::sync::atomic::Ordering::Relaxed);
    // SAFETY: the makefile has asked for this code to run.
    let open = |path: &[u8]| unsafe { Library::open(Some(OsStr::from_bytes(path)), RTLD_LAZY | RTLD_GLOBAL) };
    let here = (!file.contains(&b'/')).then(|| open(&cat!("./", file)).ok()).flatten();
    match here.map_or_else(|| open(file), Ok) {
        Ok(library) => Ok(Rc::new(Shared(Rc::new(library)))),
        Err(error) => Err(std::io::Error::other(error.to_string())),
    }
}

impl Object for Shared {
    fn defines(&self, symbol: &[u8]) -> bool {
        // SAFETY: the address is not used.
        unsafe { self.0.get::<*const c_void>(symbol) }.is_ok()
    }

    fn set_up(&self, symbol: &[u8], at: Option<Position>, make: &mut dyn Services) -> Result<i32, String> {
        // SAFETY: the interface fixes the type of a set-up function.
        let set_up = unsafe { self.0.get::<SetUp>(symbol) }.map_err(|error| error.to_string())?;
        // Objects keep the name for later calls of `gmk_eval`, and an interned one lasts.
        let file = at.map_or(ptr::null(), |at| Name::new(cat!(at.file, "\0")).bytes().as_ptr().cast());
        let place = Place { file, line: at.map_or(1, |at| at.line.into()) };
        // SAFETY: the library is open, and `place` outlives the call.
        Ok(enter(Call { library: &self.0, make }, || unsafe { set_up(&place) }))
    }
}

struct Added {
    /// With its NUL.
    name: Vec<u8>,
    code: Code,
    library: Rc<Library>,
}

impl ObjectFunction for Added {
    fn call(&self, arguments: &[&[u8]], make: &mut dyn Services) -> Vec<u8> {
        let mut texts: Vec<Vec<u8>> = arguments.iter().map(|argument| cat!(argument, "\0")).collect();
        let mut list: Vec<*mut c_char> = texts.iter_mut().map(|text| text.as_mut_ptr().cast()).collect();
        list.push(ptr::null_mut());
        // SAFETY: the library is open, every string ends in a NUL and the list in a null pointer.
        let result = enter(Call { library: &self.library, make }, || unsafe {
            (self.code)(self.name.as_ptr().cast(), arguments.len() as c_uint, list.as_mut_ptr())
        });
        // SAFETY: the result is null or a string from `gmk_alloc`, which is now ours.
        unsafe {
            let text = bytes(result).to_vec();
            gmk_free(result);
            text
        }
    }
}

fn allocate(size: usize) -> *mut c_char {
    // SAFETY: any size is valid.
    let memory = unsafe { libc::malloc(size.max(1)) };
    if memory.is_null() {
        crate::memory::exhausted();
    }
    memory.cast()
}

#[unsafe(no_mangle)]
extern "C" fn gmk_alloc(size: c_uint) -> *mut c_char {
    allocate(size as usize)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmk_free(text: *mut c_char) {
    // SAFETY: it is null, or came from `allocate`.
    unsafe { libc::free(text.cast()) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmk_expand(text: *const c_char) -> *mut c_char {
    // SAFETY: the header asks for a string.
    let text = unsafe { bytes(text) };
    let value = cat!(serve(|call| call.make.expand(text)), "\0");
    let copy = allocate(value.len());
    // SAFETY: the new memory is as long as the value.
    unsafe { copy.copy_from_nonoverlapping(value.as_ptr().cast(), value.len()) };
    copy
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmk_eval(text: *const c_char, place: *const Place) {
    // SAFETY: the header asks for a string, and for null or a place whose name is null or a string.
    let (text, place) = unsafe { (bytes(text), place.as_ref().map(|place| (bytes(place.file), place.line))) };
    let named = place.filter(|(file, _)| !file.is_empty());
    let at = named.map(|(file, line)| Position { file: Name::new(file), line: line.min(1 << 30) as u32 });
    serve(|call| call.make.eval(text, at));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn gmk_add_function(name: *const c_char, code: Code, fewest: c_uint, most: c_uint, flags: c_uint) {
    // SAFETY: the header asks for a string.
    let name = unsafe { bytes(name) }.to_vec();
    let arguments = if flags & NOEXPAND == 0 { Arguments::Expanded } else { Arguments::AsWritten };
    serve(|call| {
        let function = Rc::new(Added { name: cat!(name, "\0"), code, library: call.library.clone() });
        call.make.add_function(Registration { name, fewest, most, arguments, function });
    });
}
