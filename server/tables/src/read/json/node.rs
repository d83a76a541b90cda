//! Walks JSON that `serde_json` has already found valid, without building a tree or parsing a number.

/// One value: a range of the document.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    document: &'a [u8],
    pub start: usize,
    pub end: usize,
}

impl<'a> Node<'a> {
    pub fn root(document: &'a [u8]) -> Self {
        let end = document.trim_ascii_end().len();
        Self { document, start: end - document.trim_ascii().len(), end }
    }

    pub fn bytes(self) -> &'a [u8] {
        &self.document[self.start..self.end]
    }

    pub fn is_array(self) -> bool {
        self.document[self.start] == b'['
    }

    pub fn is_object(self) -> bool {
        self.document[self.start] == b'{'
    }

    pub fn is_string(self) -> bool {
        self.document[self.start] == b'"'
    }

    pub fn is_null(self) -> bool {
        self.document[self.start] == b'n'
    }

    pub fn is_scalar(self) -> bool {
        !self.is_array() && !self.is_object()
    }

    /// An array that is empty or starts with a scalar.
    pub fn is_list(self) -> bool {
        self.is_array() && self.children().peek().is_none_or(|first| !matches!(first, b'[' | b'{'))
    }

    /// A string's text, or any other value as it is written.
    pub fn text(self) -> String {
        match self.bytes() {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => {
                String::from_utf8_lossy(inner).into_owned()
            }
            bytes => {
                serde_json::from_slice(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned())
            }
        }
    }

    /// An array's elements, or an object's keys and values in turn.
    pub fn children(self) -> Children<'a> {
        Children {
            document: &self.document[..self.end],
            at: if self.is_scalar() { self.end } else { self.start + 1 },
        }
    }

    /// An array with elements, but no strings or containers among them, so that only commas need finding.
    pub fn is_bare(self) -> bool {
        let inner = &self.document[self.start + 1..self.end - 1];
        !inner.trim_ascii().is_empty() && memchr::memchr3(b'"', b'[', b'{', inner).is_none()
    }

    /// Visits the elements of a bare array. They are too short to repay a search for each comma.
    #[inline]
    pub fn for_each_bare(self, mut visit: impl FnMut(Node<'a>)) {
        let (document, first) = (self.document, self.start + 1);
        let (words, rest) = document[first..self.end - 1].as_chunks::<8>();
        // A comma in place of the closing bracket ends the last element.
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        last[rest.len()] = b',';
        let mut next = first;
        for (index, &word) in words.iter().chain([&last]).enumerate() {
            let mut commas = commas_in(word);
            while commas != 0 {
                let end = first + index * 8 + commas.trailing_zeros() as usize / 8;
                let text = document[next..end].trim_ascii_start();
                let start = end - text.len();
                visit(Node { document, start, end: start + text.trim_ascii_end().len() });
                (next, commas) = (end + 1, commas & (commas - 1));
            }
        }
    }

    /// An object's keys and values.
    pub fn members(self) -> impl Iterator<Item = (Node<'a>, Node<'a>)> + Clone {
        let mut children = self.children();
        std::iter::from_fn(move || Some((children.next()?, children.next()?)))
    }
}

#[derive(Clone)]
pub(super) struct Children<'a> {
    document: &'a [u8],
    at: usize,
}

impl Children<'_> {
    /// The first byte of the next child.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.document.get(self.at)? {
                b',' | b':' | b' ' | b'\n' | b'\r' | b'\t' => self.at += 1,
                b']' | b'}' => return None,
                first => return Some(first),
            }
        }
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Node<'a>;

    #[inline]
    fn next(&mut self) -> Option<Node<'a>> {
        let first = self.peek()?;
        let (document, start) = (self.document, self.at);
        self.at = match first {
            b'"' => string_end(document, start),
            b'[' => container_end(document, start, b'[', b']'),
            b'{' => container_end(document, start, b'{', b'}'),
            _ => {
                let is_end = |&byte: &u8| byte <= b' ' || matches!(byte, b',' | b']' | b'}');
                document[start..].iter().position(is_end).map_or(document.len(), |length| start + length)
            }
        };
        Some(Node { document, start, end: self.at })
    }
}

/// The high bit of each byte that is a comma. Outside its strings JSON is ASCII, so no sum carries.
#[inline]
fn commas_in(ascii: [u8; 8]) -> u64 {
    let differences = u64::from_le_bytes(ascii) ^ u64::from_le_bytes([b','; 8]);
    !differences.wrapping_add(u64::from_le_bytes([0x7f; 8])) & u64::from_le_bytes([0x80; 8])
}

/// The offset after the string that opens at `start`.
#[inline]
pub(super) fn string_end(document: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    while let Some(&byte) = document.get(at) {
        match byte {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    document.len()
}

fn container_end(document: &[u8], start: usize, open: u8, close: u8) -> usize {
    let (mut at, mut depth) = (start + 1, 1);
    while let Some(distance) = memchr::memchr3(b'"', open, close, &document[at..]) {
        at += distance;
        if document[at] == b'"' {
            at = string_end(document, at);
            continue;
        }
        depth += if document[at] == open { 1 } else { -1 };
        at += 1;
        if depth == 0 {
            return at;
        }
    }
    document.len()
}
