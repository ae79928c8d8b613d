//! Treaties with one free term. In both, each scenario's cession is monotone in that term.

use crate::treaty::layer;

#[derive(Debug, Clone, Copy)]
pub enum Family {
    /// The term is the share ceded.
    QuotaShare,
    /// The term is the retention.
    StopLoss { limit: f64 },
}

/// An interval of terms.
pub type Span = (f64, f64);

impl Family {
    /// The term at which nothing is ceded.
    pub fn no_treaty(self) -> f64 {
        match self {
            Self::QuotaShare => 0.0,
            Self::StopLoss { .. } => f64::INFINITY,
        }
    }

    /// The sign of a change in the term that cedes more.
    pub fn direction(self) -> f64 {
        if self.no_treaty() == 0.0 { 1.0 } else { -1.0 }
    }

    #[inline(always)]
    pub fn ceded(self, loss: f64, term: f64) -> f64 {
        match self {
            Self::QuotaShare => term * loss,
            Self::StopLoss { limit } => layer(loss, term, limit),
        }
    }

    /// Whether this loss's cession changes slope strictly inside the span.
    #[inline(always)]
    pub fn bends(self, loss: f64, (low, high): Span) -> bool {
        let inside = |term: f64| (low < term) & (term < high);
        matches!(self, Self::StopLoss { limit } if inside(loss) | inside(loss - limit))
    }

    /// A term at which it does.
    pub fn kink(self, loss: f64, span: Span) -> Option<f64> {
        let Self::StopLoss { limit } = self else { return None };
        self.bends(loss, span).then_some(if loss < span.1 { loss } else { loss - limit })
    }

    /// All of those terms, each with the weight of its hinge in `weight` times the cession.
    pub fn hinges(self, loss: f64, weight: f64, span: Span) -> impl Iterator<Item = (f64, f64)> {
        let hinges = match self {
            Self::QuotaShare => None,
            Self::StopLoss { limit } => Some([(loss, weight), (loss - limit, -weight)]),
        };
        hinges.into_iter().flatten().filter(move |hinge| span.0 < hinge.0 && hinge.0 < span.1)
    }

    /// The cession's slope over the span. With a kink this is 0, and the truth is from -1 to 0.
    #[inline(always)]
    pub fn slope(self, loss: f64, (low, high): Span) -> f64 {
        match self {
            Self::QuotaShare => loss,
            Self::StopLoss { limit } => -f64::from((loss >= high) & (loss - limit <= low)),
        }
    }
}

/// What one party holds of the subject loss.
#[derive(Debug, Clone, Copy)]
pub struct Holding {
    pub family: Family,
    /// 1 for the reinsurer, who takes the cession, and -1 for the insurer.
    pub sign: f64,
}

impl Holding {
    #[inline(always)]
    pub fn loss(self, own: f64, subject: f64, term: f64) -> f64 {
        let ceded = self.family.ceded(subject, term);
        own + if self.sign > 0.0 { ceded } else { subject - ceded }
    }

    /// The least and the most that the loss can be over the span.
    #[inline(always)]
    pub fn reach(self, own: f64, subject: f64, span: Span) -> (f64, f64) {
        let (a, b) = (self.loss(own, subject, span.0), self.loss(own, subject, span.1));
        (if a < b { a } else { b }, if a > b { a } else { b })
    }
}
