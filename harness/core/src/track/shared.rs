//! Objects behind an `Rc`, which have no key and no container.

use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};

type Log = Rc<RefCell<Vec<u32>>>;

/// A field of a shared object, which tells its [`Registry`] when the object changes or is dropped.
///
/// Keep the object's other fields private, behind methods that call [`touch`](Self::touch).
#[derive(Debug, Default)]
pub struct Mark(OnceCell<(Log, u32)>);

impl Mark {
    /// Records a change, if the object has a number.
    #[inline]
    pub fn touch(&self) {
        if let Some((log, number)) = self.0.get() {
            record(log, *number);
        }
    }
}

#[inline(never)]
fn record(log: &Log, number: u32) {
    let mut log = log.borrow_mut();
    if log.last() != Some(&number) {
        log.push(number);
    }
}

impl Drop for Mark {
    #[inline]
    fn drop(&mut self) {
        self.touch();
    }
}

/// Numbers the shared objects that have been described, and keeps none of them alive.
#[derive(Debug)]
pub struct Registry<T> {
    objects: Vec<Option<Weak<T>>>,
    log: Log,
    vacant: Vec<u32>,
    /// Numbers that are free from the next report on, once the harness has seen them gone.
    leaving: Vec<u32>,
}

impl<T> Registry<T> {
    /// The number of an object, whose own mark is `mark`.
    #[inline]
    pub fn number(&mut self, object: &Rc<T>, mark: &Mark) -> u32 {
        mark.0.get_or_init(|| (self.log.clone(), self.enter(object))).1
    }

    fn enter(&mut self, object: &Rc<T>) -> u32 {
        let number = self.vacant.pop().unwrap_or_else(|| {
            self.objects.push(None);
            self.objects.len() as u32 - 1
        });
        self.objects[number as usize] = Some(Rc::downgrade(object));
        number
    }

    /// The object of a number, unless it has been dropped.
    #[inline]
    pub fn get(&self, number: u32) -> Option<Rc<T>> {
        self.objects.get(number as usize)?.as_ref()?.upgrade()
    }

    /// Calls `each` with the objects that have changed or gone since the last report. It must not
    /// change them.
    #[inline]
    pub fn report(&mut self, mut each: impl FnMut(u32, Option<&T>)) {
        self.vacant.append(&mut self.leaving);
        let mut log = self.log.borrow_mut();
        for &number in log.iter() {
            let object = self.get(number);
            each(number, object.as_deref());
            if object.is_none() && self.objects[number as usize].take().is_some() {
                self.leaving.push(number);
            }
        }
        log.clear();
    }
}

impl<T> Default for Registry<T> {
    fn default() -> Self {
        Self { objects: Vec::new(), log: Log::default(), vacant: Vec::new(), leaving: Vec::new() }
    }
}
