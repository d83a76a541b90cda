//! Tells which column is which.

mod positional;
mod qualified;
mod synonyms;
mod when;

use qualified::Qualified;
pub(crate) use synonyms::Role;
use synonyms::{fold, meanings};

use crate::number::{self, Notation};
use crate::source::{Sheet, Source};
use crate::time::{Look, look};
use crate::{HashMap, ReadOptions, Result, Warning};

/// The place of the column that fills each role.
#[derive(Default)]
pub(crate) struct Roles {
    places: [Option<usize>; Role::ALL.len()],
    /// Times of day, to add to the dates of the time column.
    pub clock: Option<usize>,
    pub warnings: Vec<Warning>,
}

impl Roles {
    pub fn get(&self, role: Role) -> Option<usize> {
        self.places[role as usize]
    }

    pub fn set(&mut self, role: Role, at: Option<usize>) {
        self.places[role as usize] = at;
    }

    pub fn found(&self) -> impl Iterator<Item = (Role, usize)> {
        Role::ALL.into_iter().filter_map(|role| Some((role, self.get(role)?)))
    }

    pub fn numeric(&self) -> impl Iterator<Item = usize> {
        self.found().filter(|(role, _)| role.is_numeric()).map(|(_, at)| at)
    }

    /// The column whose length the others must have.
    pub fn leading(&self) -> Option<usize> {
        self.get(Role::Close).or_else(|| self.numeric().next())
    }

    fn is_taken(&self, at: usize) -> bool {
        self.places.contains(&Some(at)) || self.clock == Some(at)
    }
}

/// The role that a name suggests, with no look at the cells or at the other names.
pub(crate) fn role_of(name: &str) -> Option<Role> {
    let plain = meanings(&fold(name)).first().map(|&(role, _)| role);
    plain.or_else(|| Qualified::new(0, name).map(|column| column.role))
}

/// Whether a name is that of a price or a volume.
pub(crate) fn is_numeric(name: &str) -> bool {
    role_of(name).is_some_and(|role| role.is_numeric() && role != Role::Size)
}

/// Gives every column a name, and finds the known ones.
pub(crate) fn identify(mut sheet: Sheet, options: &ReadOptions) -> Result<(Vec<Source>, Roles)> {
    if !options.columns.is_empty() {
        positional::rename(&mut sheet.columns, options)?;
    } else if sheet.headerless {
        positional::assume(&mut sheet.columns, options)?;
    }
    let mut sources = sheet.columns;
    let given = if options.columns.is_empty() { 0 } else { sources.len() };
    sources.append(&mut sheet.keys);
    let folded = sources.iter().map(|source| fold(&source.name)).collect();
    let mut finder = Finder { sources: &sources, folded, given, roles: Roles::default(), options };
    finder.find_all();
    let roles = finder.roles;
    for (at, source) in sources.iter_mut().enumerate().filter(|(_, source)| source.name.is_empty()) {
        source.name = format!("column_{}", at + 1);
    }
    Ok((sources, roles))
}

/// Every name that a column answers to, and the column of each. A repeated name gains `.1`, `.2` and so on.
pub(crate) fn list(sources: &[Source], roles: &Roles) -> (Vec<String>, Vec<usize>) {
    let (mut names, mut places): (Vec<_>, Vec<_>) =
        roles.found().map(|(role, at)| (role.name().to_owned(), at)).unzip();
    let mut uses: HashMap<String, usize> = HashMap::default();
    for (at, source) in sources.iter().enumerate() {
        let role = roles.found().find(|(role, _)| role.name().eq_ignore_ascii_case(&source.name));
        if role.is_some_and(|(_, place)| place == at) {
            continue;
        }
        let count = uses.entry(source.name.to_lowercase()).or_insert(usize::from(role.is_some()));
        let name = if *count == 0 { source.name.clone() } else { format!("{}.{count}", source.name) };
        *count += 1;
        if name == source.name || uses.insert(name.to_lowercase(), 1).is_none() {
            names.push(name);
            places.push(at);
        }
    }
    (names, places)
}

/// Under the name `s` there may as well be a size, a status or a side.
fn could_be_symbols(source: &Source) -> bool {
    let is_other =
        |cell: &[u8]| ["ok", "buy", "sell"].iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    look(source) == Look::Word && source.text().is_ok_and(|text| !text.cells().take(1).any(is_other))
}

struct Finder<'a> {
    sources: &'a [Source],
    folded: Vec<String>,
    /// How many columns the caller named. Nothing more is read into those.
    given: usize,
    roles: Roles,
    options: &'a ReadOptions,
}

impl Finder<'_> {
    fn find_all(&mut self) {
        let mut named: [Vec<(usize, bool, usize)>; Role::ALL.len()] = Default::default();
        let mut qualified = Vec::new();
        for (at, source) in self.sources.iter().enumerate() {
            let meanings = meanings(&self.folded[at]);
            // Where keys are single letters, `T`, `L` and `V` are other things than `t`, `l` and `v`.
            let is_capital = source.name.len() == 1 && source.name != self.folded[at];
            for &(role, rank) in meanings {
                named[role as usize].push((rank, is_capital, at));
            }
            if meanings.is_empty() && at >= self.given {
                qualified.extend(Qualified::new(at, &source.name));
            }
        }
        let named = named.map(|mut found| {
            found.sort_unstable();
            found.into_iter().map(|(_, _, at)| at).collect::<Vec<_>>()
        });
        let (time, clock) = self.find_time(&named[Role::Time as usize]);
        self.roles.set(Role::Time, time);
        self.roles.clock = clock;
        let has_plain_close = named[Role::Close as usize].iter().any(|&at| !self.is_weak(at));
        for role in Role::ALL {
            if role == Role::Time || (role.is_live() && !self.options.exact) {
                continue;
            }
            let candidates = &named[role as usize];
            // An adjusted high may lie below a close that is not adjusted.
            let is_mixed =
                |at: usize| has_plain_close && role != Role::Volume && self.folded[at].starts_with("adj");
            let first = candidates.iter().copied().find(|&at| self.suits(role, at) && !is_mixed(at));
            let better = first
                .is_none_or(|at| self.is_weak(at))
                .then(|| qualified::choose(role, &qualified, has_plain_close));
            self.roles.set(role, better.flatten().or(first));
            self.note_repeats(role, candidates);
        }
        self.prefer_tick_volume(&named[Role::Volume as usize]);
        if self.roles.get(Role::Symbol).is_none() {
            let is_ticker =
                |&at: &usize| self.sources[at].name == "T" && look(&self.sources[at]) == Look::Word;
            let ticker = named[Role::Time as usize].iter().copied().find(is_ticker);
            self.roles.set(Role::Symbol, ticker);
        }
    }

    /// `Close (USD)` is a better close than `Adj Close` or `Price`.
    fn is_weak(&self, at: usize) -> bool {
        self.folded[at].starts_with("adj") || self.folded[at] == "price"
    }

    fn suits(&self, role: Role, at: usize) -> bool {
        match (role, self.folded[at].as_str()) {
            (Role::Symbol, "s") => could_be_symbols(&self.sources[at]),
            (Role::Size, "s") => self.roles.get(Role::Symbol) != Some(at),
            // A tick's price is also the close, and its size the volume.
            _ => role.is_live() || !self.roles.is_taken(at),
        }
    }

    /// Brokers without a real volume fill that column with zeros, and count ticks in another.
    fn prefer_tick_volume(&mut self, candidates: &[usize]) {
        let Some(volume) = self.roles.get(Role::Volume).filter(|_| !self.options.exact) else { return };
        let Some(&ticks) = candidates.iter().find(|&&at| self.folded[at].starts_with("tick")) else { return };
        let values = number::read(&self.sources[volume], &[], Notation::new(self.options));
        if values.is_ok_and(|values| values.iter().all(|&value| value == 0.0 || value.is_nan())) {
            self.roles.set(Role::Volume, Some(ticks));
        }
    }

    fn note_repeats(&mut self, role: Role, candidates: &[usize]) {
        let Some(chosen) = self.roles.get(role).filter(|&at| self.folded[at].len() > 1) else { return };
        let twins = candidates.iter().filter(|&&at| at != chosen && self.folded[at] == self.folded[chosen]);
        let differs = |&at: &usize| match (self.sources[chosen].text(), self.sources[at].text()) {
            (Ok(one), Ok(other)) => !one.cells().eq(other.cells()),
            _ => true,
        };
        if twins.clone().filter(|&&at| !self.roles.is_taken(at)).any(differs) {
            self.roles.warnings.push(Warning::repeated_column(&self.sources[chosen].name, twins.count() + 1));
        }
    }
}
