//! A list kept in pages, so that growing, joining and copying it moves no item: fresh memory is slow.

use std::sync::Arc;

/// Items to a page.
const PAGE: usize = 32;

/// A copy shares the pages so far, and neither adds to those.
#[derive(Clone)]
pub(super) struct Pages<T> {
    /// None is empty.
    pages: Vec<Arc<Vec<T>>>,
}

/// Where an item is kept.
pub(super) struct Slot {
    pub page: u32,
    pub place: u8,
}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Self { pages: Vec::new() }
    }
}

impl<T: Clone> Pages<T> {
    pub fn push(&mut self, item: T) -> Slot {
        match self
            .pages
            .last_mut()
            .and_then(Arc::get_mut)
            .filter(|page| page.len() < PAGE)
        {
            Some(page) => page.push(item),
            None => {
                let mut page = Vec::with_capacity(PAGE);
                page.push(item);
                self.pages.push(Arc::new(page));
            }
        }
        let page = self.pages.len() - 1;
        Slot {
            page: page as u32,
            place: self.pages[page].len() as u8 - 1,
        }
    }

    pub fn page(&self, page: u32) -> &[T] {
        &self.pages[page as usize]
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    pub fn len(&self) -> usize {
        self.pages.iter().map(|page| page.len()).sum()
    }

    pub fn last(&self) -> Option<&T> {
        self.pages.last()?.last()
    }

    /// The items from page `first` on.
    pub fn items_from(&self, first: usize) -> impl DoubleEndedIterator<Item = &T> {
        self.pages[first..].iter().flat_map(|page| page.iter())
    }

    pub fn items_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.pages
            .iter_mut()
            .flat_map(|page| Arc::make_mut(page).iter_mut())
    }

    /// How many pages this has in common with a `copy`.
    pub fn shared_with(&self, copy: &Self) -> usize {
        self.pages
            .iter()
            .zip(&copy.pages)
            .take_while(|(mine, theirs)| Arc::ptr_eq(mine, theirs))
            .count()
    }

    /// Adds the pages of `other` from page `first` on.
    pub fn append_from(&mut self, other: Self, first: usize) {
        self.pages.extend(other.pages.into_iter().skip(first));
    }
}
