//! Symbolic values: what the source alone tells about a value. That is enough to recognise an
//! invocation's own coordinate, and a condition that is only a bounds check.

use crate::syntax::DeclarationId;

/// The bound up to which whole numbers are exact in `i32`, `u32` and `f32` alike, so that
/// conversions between these types can be ignored.
pub const LARGEST_EXACT: u32 = 1 << 24;
const MAX_BOUNDS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Symbolic {
    #[default]
    Unknown,
    /// The value is the texture or sampler that this global variable declares.
    Handle(DeclarationId),
    /// The value is a scalar or a vector. Each `Term` is what is known of one component, such as
    /// that it is `global_invocation_id.x`.
    Terms(Vec<Term>),
    /// The value is an entry point's parameter, whose type is this struct of `@builtin` members.
    Inputs(DeclarationId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Unknown,
    Index(Index),
    Size(Size),
    /// The value is `global_invocation_id.y` times this width: the start of a row in a flat array.
    RowStart(Size),
    /// The value is a condition such as `id.x < width`. It is known to have this boolean result in
    /// every invocation whose ids are below these upper bounds.
    Outcome(bool, Bounds),
}

/// A number that identifies an invocation or a workgroup within a dispatch, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Index {
    /// The component of `global_invocation_id` on this axis, where 0 is x.
    Global(usize),
    /// The component of `workgroup_id` on this axis, where 0 is x.
    Workgroup(usize),
    /// The built-in value `local_invocation_index`.
    Local,
    /// The row-major index `id.y * width + id.x` for this width, where `id` is
    /// `global_invocation_id`.
    Linear(Size),
}

/// A size that is the same in all invocations and is known before the dispatch: a constant, an axis
/// of the output resolution, or a resource's extent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Constant(u32),
    Resolution(usize),
    /// The size of this texture on this axis or, for a buffer, the length of its runtime-sized
    /// array.
    Extent(DeclarationId, usize),
}

/// A set of invocations, given as upper bounds: it holds those in which every listed index is below
/// its size, as in `id.x < width`.
pub type Bounds = Vec<(Index, Size)>;

/// Combines two lists of upper bounds on invocation ids, such as `id.x < width`, into one that
/// demands both. Returns `None` if that takes more than `MAX_BOUNDS` bounds.
pub fn intersection(first: &Bounds, second: &Bounds) -> Option<Bounds> {
    let mut both = first.clone();
    both.extend(second.iter().filter(|bound| !first.contains(bound)));
    (both.len() <= MAX_BOUNDS).then_some(both)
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

    /// Combines two conditions with "and" or "or". `decisive` is the operand value that settles the
    /// result alone: `false` for "and", and `true` for "or".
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

impl Symbolic {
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
            _ => Self::Unknown,
        }
    }

    /// Returns the symbolic components of a scalar or a vector, and an empty slice for any other
    /// value.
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

    /// Applies a binary operator component by component. A scalar operand stands for every
    /// component.
    pub fn binary(&self, operator: &str, right: &Self) -> Self {
        match (self.terms(), right.terms()) {
            ([], _) | (_, []) => Self::Unknown,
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

    /// Returns what is known of this value after WGSL converts it to `i32`, `u32` or `f32`. A known
    /// number, size or invocation id stays as it is, and a boolean becomes unknown.
    pub fn converted(&self) -> Self {
        self.map(|term| {
            if matches!(term, Term::Outcome(..)) {
                Term::Unknown
            } else {
                term.clone()
            }
        })
    }

    /// Folds a vector's components with `operator`, which is `"&&"` for WGSL's `all` and `"||"` for
    /// `any`.
    pub fn reduced(&self, operator: &str) -> Self {
        self.terms()
            .iter()
            .cloned()
            .reduce(|so_far, term| so_far.binary(operator, &term))
            .map_or(Self::Unknown, Self::scalar)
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
            .map_or(Self::Unknown, Self::Terms)
    }

    fn map(&self, change: fn(&Term) -> Term) -> Self {
        match self.terms() {
            [] => Self::Unknown,
            terms => Self::vector(terms.len(), &|index| change(&terms[index])),
        }
    }
}
