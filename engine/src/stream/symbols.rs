use ahash::RandomState;
use hashbrown::HashTable;

/// Numbers symbols in the order they are first seen. The hash has a random key, so a client cannot
/// choose names that collide, and all names share one buffer, so that lookups stay in cache.
#[derive(Default)]
pub(super) struct Symbols {
    hasher: RandomState,
    table: HashTable<u32>,
    names: Names,
}

#[derive(Default)]
struct Names {
    text: String,
    spans: Vec<(usize, usize)>,
}

impl Names {
    #[inline]
    fn bytes(&self, series: u32) -> Option<&[u8]> {
        self.spans.get(series as usize).map(|&(start, end)| &self.text.as_bytes()[start..end])
    }
}

impl Symbols {
    /// What a symbol costs beside its text.
    pub const OVERHEAD: usize = size_of::<(usize, usize)>() + 2 * size_of::<u32>();

    pub fn len(&self) -> usize {
        self.names.spans.len()
    }

    pub fn text_bytes(&self) -> usize {
        self.names.text.len()
    }

    #[inline]
    pub fn name(&self, series: u32) -> &str {
        let (start, end) = self.names.spans[series as usize];
        &self.names.text[start..end]
    }

    #[inline]
    pub fn is(&self, series: u32, name: &str) -> bool {
        self.names.bytes(series).is_some_and(|known| same(known, name.as_bytes()))
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<u32> {
        self.table.find(hash(&self.hasher, name.as_bytes()), |&series| self.is(series, name)).copied()
    }

    /// Adds a name that `find` did not find.
    pub fn add(&mut self, name: &str) -> u32 {
        let Symbols { hasher, table, names } = self;
        let series = names.spans.len() as u32;
        names.spans.push((names.text.len(), names.text.len() + name.len()));
        names.text.push_str(name);
        let rehash = |&series: &u32| hash(hasher, names.bytes(series).unwrap_or_default());
        table.insert_unique(rehash(&series), series, rehash);
        series
    }

    /// Forgets all but the first `len` symbols.
    pub fn truncate(&mut self, len: usize) {
        if let Some(&(start, _)) = self.names.spans.get(len) {
            self.table.retain(|series| (*series as usize) < len);
            self.names.spans.truncate(len);
            self.names.text.truncate(start);
        }
    }
}

/// Symbols are so short that a call to `memcmp` would cost more than the comparison.
#[inline]
fn same(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && match a.len() {
            ..4 => a.iter().zip(b).all(|(a, b)| a == b),
            4..=8 => a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk(),
            _ => a == b,
        }
}

#[inline]
fn hash(hasher: &RandomState, name: &[u8]) -> u64 {
    hasher.hash_one(name)
}
