//! A function of the term that lies below a convex measure, and touches it at one term.
//!
//! It is the mean loss under the weights that the measure gives the scenarios at that term. So it
//! stays close while the scenarios keep their order, however many kinks their cessions have.

use super::family::Span;

/// A straight line in the term.
#[derive(Debug, Clone, Copy, Default)]
pub struct Line {
    pub term: f64,
    pub value: f64,
    pub slope: f64,
}

impl Line {
    pub fn at(self, term: f64) -> f64 {
        // The term for no treaty may be infinite.
        if self.slope == 0.0 { self.value } else { self.value + self.slope * (term - self.term) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.at(self.term), slope: self.slope + other.slope, ..self }
    }

    /// The same line, with the sloping arm of a hinge added.
    fn past(self, (kink, weight): Hinge) -> Self {
        Self { term: kink, value: self.at(kink), slope: self.slope - weight }
    }
}

/// A kink and a weight. It adds the weight times the amount by which the term is below the kink.
pub type Hinge = (f64, f64);

/// Over a span, a line plus the hinges inside that span, which come from the highest down.
pub struct Support {
    line: Line,
    hinges: Vec<Hinge>,
}

impl Support {
    /// The function with this line's value at its term, and its slope above all the hinges.
    pub fn through(mut line: Line, mut hinges: Vec<Hinge>) -> Self {
        hinges.sort_unstable_by(descending);
        let bent = hinges.iter().map(|(kink, weight)| weight * (kink - line.term).max(0.0));
        line.value -= bent.sum::<f64>();
        Self { line, hinges }
    }

    /// A scenario in both parties' tails cancels, which lets a flat total be seen as flat.
    pub fn plus(mut self, other: Self) -> Self {
        self.hinges.extend(other.hinges);
        self.hinges.sort_by(descending);
        self.hinges.dedup_by(|later, first| {
            let same = later.0 == first.0;
            first.1 += if same { later.1 } else { 0.0 };
            same
        });
        Self { line: self.line.plus(other.line), hinges: self.hinges }
    }

    /// The same function over a span within its own.
    pub fn within(&self, span: Span) -> Self {
        let (above, rest) = self.hinges.split_at(self.hinges.partition_point(|x| x.0 >= span.1));
        Self {
            line: above.iter().copied().fold(self.line, Line::past),
            hinges: rest[..rest.partition_point(|hinge| hinge.0 > span.0)].to_vec(),
        }
    }
}

fn descending(a: &Hinge, b: &Hinge) -> std::cmp::Ordering {
    b.0.total_cmp(&a.0)
}

/// The least, over the span, of `base` plus the higher of the two.
pub fn least(supports: [&Support; 2], base: Line, span: Span) -> f64 {
    let mut lines = supports.map(|each| each.line.plus(base));
    let mut hinges = supports.map(|each| each.hinges.iter().copied().peekable());
    let (mut top, mut least) = (span.1, f64::INFINITY);
    while top > span.0 {
        let next = hinges.iter_mut().filter_map(|each| each.peek()).map(|hinge| hinge.0);
        let bottom = next.fold(span.0, f64::max);
        least = least.min(lowest(lines, (bottom, top)));
        for (line, hinges) in lines.iter_mut().zip(&mut hinges) {
            while let Some(hinge) = hinges.next_if(|hinge| hinge.0 == bottom) {
                *line = line.past(hinge);
            }
        }
        top = bottom;
    }
    least
}

/// The least, over the span, of the higher of two lines.
fn lowest([left, right]: [Line; 2], span: Span) -> f64 {
    let crossing = span.0 + (right.at(span.0) - left.at(span.0)) / (left.slope - right.slope);
    let terms = [span.0, span.1, crossing.max(span.0).min(span.1)];
    terms.map(|term| left.at(term).max(right.at(term))).into_iter().fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn the_least_is_that_of_a_fine_grid(
            hinges in prop::collection::vec((1..20, -9..9, any::<bool>()), 0..12),
            slopes in (-9..9, -9..9),
            (low, width) in (0..10, 1..10),
        ) {
            let own = |side: bool| -> Vec<Hinge> {
                let chosen = hinges.iter().filter(|each| each.2 == side);
                chosen.map(|each| (f64::from(each.0), f64::from(each.1))).collect()
            };
            let parts = [(0.0, slopes.0, own(false)), (20.0, slopes.1, own(true))];
            let plainly = |(term, slope, hinges): &(f64, i32, Vec<Hinge>), at: f64| {
                let bent = |x: f64| hinges.iter().map(|h| h.1 * (h.0 - x).max(0.0)).sum::<f64>();
                f64::from(*slope) * (at - term) + bent(at) - bent(*term)
            };
            let span = (f64::from(low), f64::from(low + width));
            let grid = (0..=1000 * width).map(|step| span.0 + f64::from(step) / 1000.0);
            let heights = grid.map(|at| plainly(&parts[0], at).max(plainly(&parts[1], at)));
            let expected = heights.fold(f64::INFINITY, f64::min);
            let [a, b] = parts.map(|(term, slope, hinges)| {
                let line = Line { term, value: 0.0, slope: f64::from(slope) };
                Support::through(line, hinges).within(span)
            });
            let found = least([&a, &b], Line::default(), span);
            prop_assert!(found <= expected + 1e-9 && found > expected - 0.06);
        }
    }
}
