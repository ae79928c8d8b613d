//! The positions in a block that pass a test, listed with few branches that depend on the data.

pub const BLOCK: usize = 1024;

pub struct Places {
    rows: [u16; 2 * BLOCK],
    count: usize,
}

impl Default for Places {
    fn default() -> Self {
        Self { rows: [0; 2 * BLOCK], count: 0 }
    }
}

impl Places {
    /// Lists the rows that pass, of at most `BLOCK`. `USUAL` of each 64 cost no branch.
    #[inline(always)]
    pub fn find<const USUAL: usize, T: Copy>(
        &mut self,
        columns: [&[T]; 2],
        test: impl Fn(T, T) -> bool,
    ) {
        let mut masks = [0u64; BLOCK / 64];
        let ((xs, x_rest), (ys, y_rest)) =
            (columns[0].as_chunks::<64>(), columns[1].as_chunks::<64>());
        for ((mask, x), y) in masks.iter_mut().zip(xs).zip(ys) {
            *mask = mask_of(x, y, &test);
        }
        if !x_rest.is_empty() {
            masks[xs.len()] = mask_of(x_rest, y_rest, &test);
        }
        self.count = 0;
        for (group, &mask) in masks[..columns[0].len().div_ceil(64)].iter().enumerate() {
            self.add::<USUAL>(64 * group as u16, mask);
        }
    }

    /// Writes some to spare, since a loop that ends at random is slow.
    #[inline(always)]
    fn add<const USUAL: usize>(&mut self, first: u16, mut mask: u64) {
        let mut at = self.count;
        self.count += mask.count_ones() as usize;
        loop {
            // Until the last row is listed, `at` is less than `BLOCK`.
            for row in &mut self.rows[at % BLOCK..][..USUAL] {
                (*row, mask) = (first + mask.trailing_zeros() as u16, mask & mask.wrapping_sub(1));
            }
            at += USUAL;
            if mask == 0 {
                break;
            }
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.rows[..self.count].iter().map(|&row| usize::from(row))
    }
}

#[inline(always)]
fn mask_of<T: Copy>(x: &[T], y: &[T], test: &impl Fn(T, T) -> bool) -> u64 {
    let mut mask = 0;
    for (bit, (&x, &y)) in x.iter().zip(y).enumerate() {
        mask |= u64::from(test(x, y)) << bit;
    }
    mask
}
