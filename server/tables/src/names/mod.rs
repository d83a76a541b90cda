//! Tells which column is which.

mod positional;
mod qualified;
mod synonyms;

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
    role_of(name).is_some_and(Role::is_numeric)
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
        let mut named = named.map(|mut found| {
            found.sort_unstable();
            found.into_iter().map(|(_, _, at)| at).collect::<Vec<_>>()
        });
        named[Role::Time as usize].extend(qualified::choose(Role::Time, &qualified));
        self.find_time(&named[Role::Time as usize]);
        for role in Role::ALL {
            if role == Role::Time || (role.is_live() && !self.options.exact) {
                continue;
            }
            let candidates = &named[role as usize];
            let first = candidates.iter().copied().find(|&at| self.suits(role, at));
            // `Close (USD)` is a better close than `Adj Close` or `Price`.
            let is_weak =
                first.is_none_or(|at| self.folded[at].starts_with("adj") || self.folded[at] == "price");
            let better = if is_weak { qualified::choose(role, &qualified) } else { None };
            self.roles.set(role, better.or(first));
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

    fn suits(&self, role: Role, at: usize) -> bool {
        match (role, self.folded[at].as_str()) {
            (Role::Symbol, "s") => look(&self.sources[at]) == Look::Word,
            (Role::Size, "s") => self.roles.get(Role::Symbol) != Some(at),
            // A tick's price is also the close, and its size the volume.
            _ => role.is_live() || !self.roles.is_taken(at),
        }
    }

    fn find_time(&mut self, candidates: &[usize]) {
        if let [only] = *candidates
            && self.folded[only] == "time"
            && self.options.exact
        {
            return self.roles.set(Role::Time, Some(only));
        }
        let looks: Vec<_> = candidates.iter().map(|&at| (at, look(&self.sources[at]))).collect();
        let first = |wanted: &[Look]| looks.iter().find(|(_, look)| wanted.contains(look)).map(|&(at, _)| at);
        let is_dated = |at: usize| self.folded[at].contains("dat");
        let date = first(&[Look::Date]).or_else(|| {
            let fits =
                |&&(at, look): &&(usize, Look)| is_dated(at) && matches!(look, Look::Instant | Look::Number);
            looks.iter().find(fits).map(|&(at, _)| at)
        });
        let is_clock = |&&(at, look): &&(usize, Look)| {
            look == Look::Clock || (look == Look::Number && self.folded[at] == "time" && date != Some(at))
        };
        let clock = looks.iter().find(is_clock).map(|&(at, _)| at);
        let whole = first(&[Look::Instant, Look::Epoch]);
        let time = match (whole, date, clock) {
            (Some(whole), _, _) if date != Some(whole) && self.folded[whole] != "closetime" => Some(whole),
            (_, Some(date), _) => {
                self.roles.clock = clock;
                Some(date)
            }
            // Cells that are not times are an error under a name that can mean nothing else.
            _ => whole.or_else(|| self.unnamed_time()).or_else(|| {
                let is_plain = |at: usize| ["time", "dat"].iter().any(|word| self.folded[at].contains(word));
                let counts = |&&(at, look): &&(usize, Look)| match look {
                    Look::Nothing => false,
                    Look::Number => !matches!(self.folded[at].as_str(), "data" | "dt"),
                    _ => is_plain(at) && self.folded[at] != "data",
                };
                looks.iter().find(counts).map(|&(at, _)| at)
            }),
        };
        if whole.is_none() && date.is_none() && time != clock {
            self.roles.clock = first(&[Look::Clock]).filter(|_| time.is_some());
        }
        self.roles.set(Role::Time, time);
    }

    /// A data frame's index, or a first column of dates under any name, such as `Price`.
    fn unnamed_time(&self) -> Option<usize> {
        (self.given..self.sources.len()).find(|&at| {
            let (source, name) = (&self.sources[at], self.folded[at].as_str());
            let is_index =
                matches!(name, "" | "index" | "unnamed0" | "indexlevel0" | "indexlevel1" | "level0");
            let is_typed = source.data_type.as_ref().is_some_and(|kind| kind.is_temporal());
            if !is_typed && (self.options.exact && !is_index || at > 0 && !is_index) {
                return false;
            }
            let is_digits = || source.text().is_ok_and(|text| text.cell(0).iter().all(u8::is_ascii_digit));
            match look(source) {
                Look::Instant => true,
                Look::Date => is_index || is_typed || !is_digits(),
                Look::Epoch => is_index && (at == 0 || !name.is_empty()),
                _ => false,
            }
        })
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
