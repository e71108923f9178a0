//! What can be known of a value from the text: enough to recognise an invocation's own coordinate,
//! and a condition that only keeps it within bounds.

use crate::syntax::DeclarationId;

/// Whole numbers up to this are the same in `i32`, `u32` and `f32`, so conversions can be ignored.
pub const LARGEST_EXACT: u32 = 1 << 24;
const MOST_BOUNDS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Known {
    #[default]
    Nothing,
    /// A texture or a sampler.
    Handle(DeclarationId),
    /// A scalar, or the components of a vector.
    Terms(Vec<Term>),
    /// An entry's parameter that is this struct of built-in values.
    Inputs(DeclarationId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Unknown,
    Index(Index),
    Size(Size),
    /// `global_invocation_id.y` times this.
    RowStart(Size),
    /// A condition that has this outcome in every invocation within these bounds.
    Outcome(bool, Bounds),
}

/// A number that counts the invocations from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Index {
    /// One axis of `global_invocation_id`.
    Global(usize),
    /// One axis of `workgroup_id`.
    Workgroup(usize),
    /// `local_invocation_index`.
    Local,
    /// `id.y * width + id.x`, for this width.
    Linear(Size),
}

/// A number that is the same in all invocations, and that the planner knows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Constant(u32),
    Resolution(usize),
    /// A texture's size on one axis. For a buffer, the length of its runtime-sized array.
    Extent(DeclarationId, usize),
}

/// The invocations in which each index is below its size.
pub type Bounds = Vec<(Index, Size)>;

/// The invocations that are within both.
pub fn intersection(first: &Bounds, second: &Bounds) -> Option<Bounds> {
    let mut both = first.clone();
    both.extend(second.iter().filter(|bound| !first.contains(bound)));
    (both.len() <= MOST_BOUNDS).then_some(both)
}

impl Term {
    pub fn constant(number: f64) -> Self {
        let is_exact = (0.0..=LARGEST_EXACT.into()).contains(&number) && number.fract() == 0.0;
        if is_exact {
            Self::Size(Size::Constant(number as u32))
        } else {
            Self::Unknown
        }
    }

    fn binary(&self, operator: &str, right: &Self) -> Self {
        use Size::Constant;
        match (self, operator, right) {
            (&Self::Size(Constant(a)), "+", &Self::Size(Constant(b))) => {
                Self::constant(f64::from(a + b))
            }
            (&Self::Size(Constant(a)), "*", &Self::Size(Constant(b))) => {
                Self::constant(f64::from(a) * f64::from(b))
            }
            (Self::Index(_), "<" | ">=", Self::Size(Constant(0))) => {
                Self::Outcome(operator == ">=", Bounds::new())
            }
            (&Self::Index(index), "<" | "<=" | ">" | ">=", &Self::Size(size)) => {
                Self::Outcome(operator.starts_with('<'), vec![(index, size)])
            }
            (&Self::Size(size), "<" | "<=" | ">" | ">=", &Self::Index(index)) => {
                Self::Outcome(operator.starts_with('>'), vec![(index, size)])
            }
            (Self::Index(Index::Global(1)), "*", &Self::Size(width))
            | (&Self::Size(width), "*", Self::Index(Index::Global(1))) => Self::RowStart(width),
            (Self::Index(Index::Global(0)), "+", &Self::RowStart(width))
            | (&Self::RowStart(width), "+", Self::Index(Index::Global(0))) => {
                Self::Index(Index::Linear(width))
            }
            (_, "&&" | "&", _) => self.decided_by(false, right),
            (_, "||" | "|", _) => self.decided_by(true, right),
            _ => Self::Unknown,
        }
    }

    /// Of an "and", which one false operand decides, or of an "or", which one true operand does.
    fn decided_by(&self, decisive: bool, other: &Self) -> Self {
        match (self, other) {
            (&Self::Outcome(outcome, _), _) if outcome == decisive => self.clone(),
            (_, &Self::Outcome(outcome, _)) if outcome == decisive => other.clone(),
            (Self::Outcome(_, first), Self::Outcome(_, second)) => intersection(first, second)
                .map_or(Self::Unknown, |both| Self::Outcome(!decisive, both)),
            _ => Self::Unknown,
        }
    }
}

impl Known {
    pub fn scalar(term: Term) -> Self {
        Self::Terms(vec![term])
    }

    pub fn vector(length: usize, term: &dyn Fn(usize) -> Term) -> Self {
        Self::Terms((0..length).map(term).collect())
    }

    pub fn builtin(name: &str) -> Self {
        match name {
            "global_invocation_id" => Self::vector(3, &|axis| Term::Index(Index::Global(axis))),
            "workgroup_id" => Self::vector(3, &|axis| Term::Index(Index::Workgroup(axis))),
            "local_invocation_index" => Self::scalar(Term::Index(Index::Local)),
            _ => Self::Nothing,
        }
    }

    /// Empty unless it is a scalar or a vector of known length.
    pub fn terms(&self) -> &[Term] {
        if let Self::Terms(terms) = self {
            terms
        } else {
            &[]
        }
    }

    pub fn as_constant(&self) -> Option<usize> {
        if let [Term::Size(Size::Constant(number))] = self.terms() {
            Some(*number as usize)
        } else {
            None
        }
    }

    pub fn as_handle(&self) -> Option<DeclarationId> {
        if let Self::Handle(variable) = self {
            Some(*variable)
        } else {
            None
        }
    }

    /// A scalar operand stands for every component.
    pub fn binary(&self, operator: &str, right: &Self) -> Self {
        match (self.terms(), right.terms()) {
            ([], _) | (_, []) => Self::Nothing,
            (a, b) => Self::vector(a.len().max(b.len()), &|index| {
                a[index % a.len()].binary(operator, &b[index % b.len()])
            }),
        }
    }

    pub fn negated(&self) -> Self {
        self.map(|term| match term {
            Term::Outcome(outcome, bounds) => Term::Outcome(!outcome, bounds.clone()),
            _ => Term::Unknown,
        })
    }

    /// Converted to `i32`, `u32` or `f32`.
    pub fn converted(&self) -> Self {
        self.map(|term| {
            if matches!(term, Term::Outcome(..)) {
                Term::Unknown
            } else {
                term.clone()
            }
        })
    }

    /// `all` with `"&&"`, and `any` with `"||"`.
    pub fn reduced(&self, operator: &str) -> Self {
        self.terms()
            .iter()
            .cloned()
            .reduce(|so_far, term| so_far.binary(operator, &term))
            .map_or(Self::Nothing, Self::scalar)
    }

    pub fn component(&self, index: usize) -> Option<Term> {
        self.terms().get(index).cloned()
    }

    pub fn swizzle(&self, letters: &str) -> Self {
        let terms = letters
            .chars()
            .map(|letter| self.component("xyzwrgba".find(letter)? % 4));
        terms
            .collect::<Option<_>>()
            .map_or(Self::Nothing, Self::Terms)
    }

    fn map(&self, change: fn(&Term) -> Term) -> Self {
        match self.terms() {
            [] => Self::Nothing,
            terms => Self::vector(terms.len(), &|index| change(&terms[index])),
        }
    }
}
