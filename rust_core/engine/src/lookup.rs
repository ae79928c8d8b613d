//! Functions that are held as tables.

use crate::Result;
use crate::error::require;
use crate::simd::positions;

/// A smooth function, from its values at evenly spaced points between `-reach` and `reach`.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    reach: f64,
    per_unit: f64,
    /// The cubic through the four points around each interval but the first and the last.
    cubics: Vec<[f64; 4]>,
}

impl Curve {
    /// `table` is the reach, then the values.
    pub fn new(table: &[f64]) -> Result<Self> {
        let sound = table.len() > 4 && table[0] > 0.0 && table.iter().all(|y| y.is_finite());
        require(sound, "the distribution's parameters are too extreme to simulate")?;
        let (reach, values) = (table[0], &table[1..]);
        let cubic = |y: &[f64]| {
            let (square, cube) = ((y[0] + y[2]) / 2.0 - y[1], y[3] - y[0] + 3.0 * (y[1] - y[2]));
            [y[1], y[2] - y[1] - square - cube / 6.0, square, cube / 6.0]
        };
        let per_unit = (values.len() - 1) as f64 / (2.0 * reach);
        Ok(Self { reach, per_unit, cubics: values.windows(4).map(cubic).collect() })
    }

    /// Replaces each point with the function's value. The function is flat beyond the table.
    pub fn apply(&self, points: &mut [f64]) {
        let last = self.cubics.len() - 1;
        for x in points {
            let place = ((*x + self.reach) * self.per_unit - 1.0).clamp(0.0, (last + 1) as f64);
            let index = (place as u32 as usize).min(last);
            let (t, [a, b, c, d]) = (place - index as f64, self.cubics[index]);
            *x = a + t * (b + t * (c + t * d));
        }
    }
}

/// Outcomes numbered from 0, found from a chance of exceedance.
#[derive(Debug, Clone, PartialEq)]
pub struct Steps {
    /// The chance of an outcome after each one. It falls to 0.
    beyond: Vec<f64>,
    /// The outcome at each multiple of one part in `cells`.
    guide: Vec<u32>,
    /// So many that most hold one or two outcomes, and need no search.
    cells: usize,
}

impl Steps {
    pub fn new(beyond: Vec<f64>) -> Result<Self> {
        let falls = beyond.last() == Some(&0.0) && beyond.is_sorted_by(|a, b| a >= b);
        require(falls && beyond.len() < 1 << 31, "the chances of exceedance must fall to 0")?;
        let cells = beyond.len().next_power_of_two().clamp(1 << 12, 1 << 17);
        let mut outcome = beyond.len() - 1;
        let at = |cell: usize| {
            while outcome > 0 && beyond[outcome - 1] <= cell as f64 / cells as f64 {
                outcome -= 1;
            }
            outcome as u32
        };
        Ok(Self { guide: (0..cells + 2).map(at).collect(), beyond, cells })
    }

    /// From each outcome's probability, to any scale.
    pub fn from_masses(mut masses: Vec<f64>) -> Result<Self> {
        let mut after = 0.0;
        for mass in masses.iter_mut().rev() {
            (*mass, after) = (after, after + *mass);
        }
        masses.iter_mut().for_each(|mass| *mass /= after);
        Self::new(masses)
    }

    /// The outcome of each chance, in vector code where nearly all are among the first few.
    #[inline(always)]
    pub fn fill(&self, chances: &[f64], outcomes: &mut [u32]) {
        const FEW: usize = 12;
        let first: [f64; FEW] = std::array::from_fn(|k| *self.beyond.get(k).unwrap_or(&0.0));
        for (outcome, &chance) in outcomes.iter_mut().zip(chances) {
            let mut passed = 0u64;
            for step in first {
                passed += u64::from(step > chance);
            }
            *outcome = passed as u32;
        }
        positions(
            chances,
            |chance| chance < first[FEW - 1],
            #[inline(always)]
            |place| outcomes[place] = self.outcome(chances[place]) as u32,
        );
    }

    /// Replaces each chance with the value of its outcome.
    ///
    /// Each step of the search is a short loop with no branch, so that many lookups wait for memory
    /// at once. The steps reach seven outcomes into a cell, and few chances need more.
    #[inline(always)]
    pub fn replace(&self, chances: &mut [f64], values: &[f64]) {
        let (beyond, last) = (&self.beyond[..], self.beyond.len() - 1);
        let mut outcomes = [0u32; 256];
        for run in chances.chunks_mut(outcomes.len()) {
            let outcomes = &mut outcomes[..run.len()];
            for (outcome, &chance) in outcomes.iter_mut().zip(&*run) {
                *outcome = self.guide[self.cell(chance) + 1];
            }
            for step in [4, 2, 1] {
                for (outcome, &chance) in outcomes.iter_mut().zip(&*run) {
                    let passed = beyond[last.min((*outcome + step - 1) as usize)] > chance;
                    *outcome += step * u32::from(passed);
                }
            }
            for (chance, &outcome) in run.iter_mut().zip(&*outcomes) {
                let found = beyond[outcome as usize] <= *chance;
                *chance = values[if found { outcome as usize } else { self.outcome(*chance) }];
            }
        }
    }

    #[inline(always)]
    fn cell(&self, chance: f64) -> usize {
        // This leaves the whole number in the low bits, and is quicker than a cast.
        let whole = (chance * f64::from(self.cells as u32)).floor() + (1u64 << 52) as f64;
        (whole.to_bits() as u32 as usize).min(self.cells)
    }

    /// The first outcome that is exceeded with at most this chance.
    #[inline(always)]
    pub fn outcome(&self, chance: f64) -> usize {
        let cell = self.cell(chance);
        let (low, high) = (self.guide[cell + 1] as usize, self.guide[cell] as usize);
        if low == high {
            return low;
        }
        low + self.beyond[low..high].partition_point(|&each| each > chance)
    }
}

#[cfg(test)]
mod tests {
    use super::Steps;
    use crate::random::Stream;

    #[test]
    fn lookups_agree_with_a_plain_search_however_crowded_a_cell() {
        let stream = Stream::new(1);
        for count in [1, 2, 9, 3000] {
            let mass = |k: u64| stream.uniform(k).powi(30) * f64::from(k % 5 != 1);
            let steps = Steps::from_masses((0..count).map(mass).collect()).unwrap();
            let numbers = Vec::from_iter((0..count).map(|k| k as f64));
            let mut chances = Vec::from_iter((0..5000).map(|k| stream.fork(1).uniform(k)));
            chances.extend(steps.beyond.iter().flat_map(|&step| [step, step.next_down().max(0.0)]));
            let plain = |&chance: &f64| steps.beyond.partition_point(|&each| each > chance) as f64;
            let expected = Vec::from_iter(chances.iter().map(plain));
            steps.replace(&mut chances, &numbers);
            assert_eq!(chances, expected);
        }
    }
}
