//! Years that a valuer owns, and parts of them.

use crate::Result;
use crate::error::with_room;
use crate::treaty::{Book, Claims, Risks};

/// The kept claims of the lines that share events.
pub struct Group {
    pub lines: Vec<usize>,
    starts: Vec<u64>,
    sizes: Vec<Vec<f64>>,
    dates: Option<Vec<f64>>,
    /// The size of each claim's risk, if the group is a profile under a surplus.
    risks: Vec<f64>,
}

/// The bands of a line under a surplus.
pub struct Bands {
    line: usize,
    sizes: Vec<f64>,
    premiums: Vec<f64>,
    totals: Vec<Vec<f64>>,
}

pub struct Years {
    pub count: usize,
    /// Empty for a line that no treaty covers.
    pub annual: Vec<Vec<f64>>,
    pub groups: Vec<Group>,
    pub bands: Vec<Bands>,
}

fn copied<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    let mut copy = with_room(values.len())?;
    copy.extend_from_slice(values);
    Ok(copy)
}

fn rows(rows: &[&[f64]]) -> Result<Vec<Vec<f64>>> {
    rows.iter().map(|row| copied(row)).collect()
}

pub fn picked(column: &[f64], years: &[usize]) -> Vec<f64> {
    if column.is_empty() { vec![] } else { years.iter().map(|&year| column[year]).collect() }
}

impl Years {
    /// The totals of the `covered` lines, and the claims of those that are `read`.
    pub fn of(book: &Book, covered: &[usize], read: &[usize]) -> Result<Self> {
        let column = |(line, totals): (usize, &&[f64])| {
            copied(if covered.contains(&line) { totals } else { &[] })
        };
        let group = |claims: &Claims| {
            let profile = book.risks.iter().find(|risks| claims.lines == [risks.line]);
            Ok(Group {
                lines: claims.lines.clone(),
                starts: copied(claims.starts)?,
                sizes: rows(&claims.sizes)?,
                dates: claims.dates.map(copied).transpose()?,
                risks: copied(profile.map_or(&[], |risks| risks.by_claim))?,
            })
        };
        let bands = |risks: &Risks| {
            let (sizes, premiums) = (risks.sizes.to_vec(), risks.premiums.to_vec());
            Ok(Bands { line: risks.line, sizes, premiums, totals: rows(&risks.by_band)? })
        };
        let wanted = book.claims.iter().filter(|each| each.lines.iter().any(|l| read.contains(l)));
        Ok(Self {
            count: book.years()?,
            annual: book.annual.iter().enumerate().map(column).collect::<Result<_>>()?,
            groups: wanted.map(group).collect::<Result<_>>()?,
            bands: book.risks.iter().map(bands).collect::<Result<_>>()?,
        })
    }

    pub fn picked(&self, years: &[usize]) -> Self {
        Self {
            count: years.len(),
            annual: self.annual.iter().map(|column| picked(column, years)).collect(),
            groups: self.groups.iter().map(|group| group.picked(years)).collect(),
            bands: self.bands.iter().map(|bands| bands.picked(years)).collect(),
        }
    }
}

impl Bands {
    /// `groups` have the claims that go with them.
    pub fn risks<'a>(&'a self, groups: &[&'a Group]) -> Risks<'a> {
        let own = groups.iter().find(|group| group.lines == [self.line]);
        Risks {
            line: self.line,
            sizes: &self.sizes,
            premiums: &self.premiums,
            by_band: self.totals.iter().map(Vec::as_slice).collect(),
            by_claim: own.map_or(&[], |group| &group.risks),
        }
    }

    fn picked(&self, years: &[usize]) -> Self {
        let totals = self.totals.iter().map(|row| picked(row, years)).collect();
        Self { line: self.line, sizes: self.sizes.clone(), premiums: self.premiums.clone(), totals }
    }
}

impl Group {
    pub fn claims(&self) -> Claims<'_> {
        let sizes = self.sizes.iter().map(Vec::as_slice).collect();
        Claims {
            lines: self.lines.clone(),
            starts: &self.starts,
            sizes,
            dates: self.dates.as_deref(),
        }
    }

    fn picked(&self, years: &[usize]) -> Self {
        let (mut starts, mut claims) = (vec![0], vec![]);
        for &year in years {
            claims.extend(self.starts[year] as usize..self.starts[year + 1] as usize);
            starts.push(claims.len() as u64);
        }
        self.with(starts, &claims)
    }

    /// Without the claims that are no more than `floor`. None if that leaves most of them.
    pub fn above(&self, floor: f64) -> Option<Self> {
        let count = self.starts[self.starts.len() - 1] as usize;
        let rows = &self.sizes[..self.lines.len()];
        let passes = |claim: usize| match rows {
            [row] => row[claim] > floor,
            _ => rows.iter().map(|row| row[claim].max(0.0)).sum::<f64>() > floor,
        };
        let seen = (0..count).step_by(61);
        if 4 * seen.clone().filter(|&claim| passes(claim)).count() > 3 * seen.len() {
            return None;
        }
        // Every claim is written, and only those that pass are moved on from: it needs no branch.
        let (mut claims, mut kept) = (vec![0; count + 1], 0);
        for claim in 0..count {
            claims[kept] = claim;
            kept += usize::from(passes(claim));
        }
        claims.truncate(kept);
        let mut before = 0;
        let start = |&start: &u64| {
            before += claims[before..].iter().take_while(|&&claim| claim < start as usize).count();
            before as u64
        };
        Some(self.with(self.starts.iter().map(start).collect(), &claims))
    }

    fn with(&self, starts: Vec<u64>, claims: &[usize]) -> Self {
        let sizes = self.sizes.iter().map(|row| picked(row, claims)).collect();
        let dates = self.dates.as_ref().map(|dates| picked(dates, claims));
        Self { lines: self.lines.clone(), starts, sizes, dates, risks: picked(&self.risks, claims) }
    }
}
