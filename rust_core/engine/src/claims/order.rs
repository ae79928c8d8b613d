//! The user's years in a new order, to resample them.

use super::kept::{Keep, Kept, NO_ROOM};
use crate::Result;
use crate::error::{require, with_room};
use crate::simd::chunks;

/// The kept claims of the years in `order`. `sizes` has a row for each line.
pub fn pick(starts: &[u64], sizes: &[&[f64]], order: &[u64], keep: Keep) -> Result<Vec<Kept>> {
    let claims = starts.last().copied().unwrap_or(0) as usize;
    let fits = starts.is_sorted()
        && sizes.iter().all(|row| row.len() == claims)
        && order.iter().all(|&year| year < starts.len().saturating_sub(1) as u64);
    require(fits, "the claims must fit the years")?;

    // Filtered once, since a year may be picked many times.
    let total = |claim: &usize| sizes.iter().map(|row| row[*claim]).sum::<f64>();
    let (mut chosen, mut bounds) = (Vec::new(), vec![0]);
    for year in starts.windows(2) {
        let (all, before) = (year[0] as usize..year[1] as usize, chosen.len());
        chosen.extend(all.clone().filter(|claim| total(claim) > keep.threshold));
        if keep.largest && chosen.len() == before {
            chosen.extend(all.max_by(|a, b| total(a).total_cmp(&total(b))));
        }
        bounds.push(chosen.len());
    }
    let of_year = |&year: &u64| &chosen[bounds[year as usize]..bounds[year as usize + 1]];
    let count = |years: &[u64]| years.iter().map(|year| of_year(year).len()).sum::<usize>();
    require(count(order).saturating_mul(sizes.len()) <= keep.room, NO_ROOM)?;

    let block = |years: &[u64]| {
        let mut kept = Kept { ends: Vec::new(), sizes: with_room(count(years) * sizes.len())? };
        kept.ends.extend(years.iter().scan(0, |end, year| {
            *end += of_year(year).len() as u32;
            Some(*end)
        }));
        for row in sizes {
            kept.sizes.extend(years.iter().flat_map(of_year).map(|&claim| row[claim]));
        }
        Ok(kept)
    };
    chunks(order.len(), |span| block(&order[span])).into_iter().collect()
}
