//! Writes the WGSL that records values at a site (a place in the shader), if the current [`Aim`]
//! (what the tracer was asked to record) needs that site.

use std::collections::HashMap;

use texelpad_wgsl::eval::{Layout, Scalar, Shape, Type};

use super::value::{cut_to, part_of, putting, with_length};
use super::{Aim, Kind, Outline, Site, Touch, Watched};
use crate::emit::words;
use crate::walk::parameter_list;

/// The most scalars that are kept of one value in a trace. The ends of longer arrays are left out.
const MOST_SCALARS: u64 = 1024;
/// The most scalars that are kept of one printed value.
const MOST_SCALARS_PRINTED: u64 = 64;
/// The most scalars that are recorded of one value stored to a buffer. A store must be recorded
/// whole, so the limit is larger than any value that a shader's function can hold.
const MOST_SCALARS_STORED: u64 = 1 << 20;

/// Collects the sites (places where the shader records something) that the tracer's current
/// question, `aim`, needs, and the WGSL declarations that record them.
pub struct SiteEmitter<'r> {
    pub aim: &'r Aim,
    outline: &'r Outline,
    pub sites: Vec<Site>,
    /// The generated functions, variables and structs, as WGSL for the module's scope.
    pub declarations: String,
    /// Maps each generated function's text, from its parameter list on, to its name, so that
    /// identical functions are declared only once.
    functions: HashMap<String, String>,
}

/// A value to record: a WGSL expression that has no side effects, and its type.
pub struct Observed {
    text: String,
    ty: Type,
}

impl Observed {
    pub fn new(text: &str, ty: &Type) -> Self {
        Self {
            text: format!("({text})"),
            ty: ty.clone(),
        }
    }

    /// Gives the value's runtime-sized array, if it has one, this length.
    pub fn with_length(self, length: Option<u64>) -> Self {
        Self {
            ty: with_length(&self.ty, length.unwrap_or(1)),
            ..self
        }
    }
}

impl<'r> SiteEmitter<'r> {
    pub fn new(aim: &'r Aim, outline: &'r Outline) -> Self {
        Self {
            aim,
            outline,
            sites: Vec::new(),
            declarations: String::new(),
            functions: HashMap::new(),
        }
    }

    /// Says whether the tracer's current question needs to know which texel or scalar each access
    /// to a binding touches. `is_ever_written` says whether anything writes to the binding's
    /// resource.
    pub fn follows(&self, is_writable: bool, is_ever_written: bool) -> bool {
        match self.aim {
            Aim::Stores | Aim::StoresAndReads => is_writable,
            Aim::Steps => is_ever_written,
            Aim::Counts | Aim::Watch(_) | Aim::Prints => false,
        }
    }

    /// Says whether the tracer's current question may need a record from this place in the shader.
    /// It can be asked before it is known which resource is accessed there.
    pub fn may_want(&self, site: &Site) -> bool {
        matches!(self.aim, Aim::Stores | Aim::StoresAndReads) || self.wants(site)
    }

    fn wants(&self, site: &Site) -> bool {
        match self.aim {
            Aim::Stores => site.touch.is_some() && site.kind != Kind::Read,
            Aim::StoresAndReads => site.touch.is_some(),
            Aim::Steps => !matches!(site.kind, Kind::Line | Kind::Use | Kind::Print),
            Aim::Counts => site.kind == Kind::Line,
            Aim::Watch(watched) => self.watched_part(watched, site).is_some(),
            Aim::Prints => site.kind == Kind::Print,
        }
    }

    /// Returns the accessors that lead from the value recorded at `site` to the one that the user
    /// watches: `.x` if the site has `p` and the watch is on `p.x`. Returns `None` if the site does
    /// not have the watched value.
    fn watched_part<'w>(&self, watched: &'w Watched, site: &Site) -> Option<&'w str> {
        let is_candidate = match watched.is_only_used {
            true => site.kind == Kind::Use,
            false => site.kind.is_step(),
        };
        if !is_candidate || self.outline.line_of(site.place) != watched.line {
            return None;
        }
        let path = watched.name.strip_prefix(&site.name.replace(' ', ""))?;
        (path.is_empty() || path.starts_with(['.', '['])).then_some(path)
    }

    /// Returns the statements that record `values` at a place in the shader, or nothing if the
    /// tracer's current question does not need them. `location` is WGSL for where memory is
    /// accessed there: a `vec3<u32>` in a texture, or a `u32` in a buffer.
    pub fn record(&mut self, mut site: Site, mut values: Vec<Observed>, location: &str) -> String {
        if !self.wants(&site) || self.narrow(&site, &mut values).is_none() {
            return String::new();
        }
        let most = match self.aim {
            Aim::Stores | Aim::StoresAndReads => MOST_SCALARS_STORED,
            Aim::Prints => MOST_SCALARS_PRINTED,
            _ => MOST_SCALARS,
        };
        let mut puts = String::new();
        for Observed { text, ty } in &values {
            let kept = cut_to(ty, most);
            site.is_cut |= kept.as_ref().is_none_or(|kept| kept.scalars < ty.scalars);
            puts.extend(kept.as_ref().map(|kept| putting(text, kept)));
            site.types.extend(kept);
        }
        let is_numeric = |value: &Observed| {
            matches!(value.ty.shape, Shape::Numeric { .. }) && !value.ty.is_atomic
        };
        let statements = match self.aim {
            Aim::Steps if values.iter().all(is_numeric) => {
                self.logging(&site, location, values.first())
            }
            _ => self.statements(&site, location, &puts),
        };
        self.sites.push(site);
        statements
    }

    /// If the user watches a part of a value, such as `p.x`, narrows the value to record to that
    /// part. Returns `None` if the value has no such part.
    fn narrow(&self, site: &Site, values: &mut [Observed]) -> Option<()> {
        if let Aim::Watch(watched) = self.aim {
            let (path, value) = (self.watched_part(watched, site)?, values.first_mut()?);
            value.ty = part_of(&value.ty, path)?;
            value.text += path;
        }
        Some(())
    }

    /// Returns a call of a generated function that appends one record to an invocation's trace: the
    /// site's number, any memory location, and the value. Calls with the same types share a
    /// function.
    fn logging(&mut self, site: &Site, location: &str, value: Option<&Observed>) -> String {
        let place = (site.location_words() > 0).then(|| {
            Observed::new(
                location,
                &Layout::numeric(Scalar::U32, 1, site.location_words()),
            )
        });
        let number = Observed::new(
            &format!("{}u", self.sites.len()),
            &Layout::numeric(Scalar::U32, 1, 1),
        );
        let given: Vec<_> = [Some(&number), place.as_ref(), value]
            .into_iter()
            .flatten()
            .collect();
        let types: Vec<_> = given.iter().map(|it| it.ty.clone()).collect();
        let words = words::of_numeric_parameters(&types);
        let store = |(index, word)| format!("$records.words[$at + {index}u] = {word};");
        let function = format!(
            "({}) {{ let $at = min($length, $room); {} $length += {}u; {} }}",
            parameter_list(&types),
            words.iter().enumerate().map(store).collect::<String>(),
            words.len(),
            if site.kind.is_step() { "$steps++;" } else { "" },
        );
        let arguments: Vec<_> = given.iter().map(|it| it.text.as_str()).collect();
        format!("{}({});", self.declare(&function), arguments.join(", "))
    }

    fn statements(&self, site: &Site, location: &str, puts: &str) -> String {
        let number = self.sites.len();
        match (self.aim, &site.touch) {
            (Aim::Steps, _) => {
                let location = match site.location_words() {
                    0 => String::new(),
                    1 => format!("$put({location});"),
                    _ => format!("$put({location}.x); $put({location}.y); $put({location}.z);"),
                };
                let (words, steps) = (site.words(), u32::from(site.kind.is_step()));
                format!("$open({number}u, {words}u, {steps}u); {location} {puts}")
            }
            (Aim::Counts, _) => format!("$counts[{number}]++;"),
            (Aim::Watch(_), _) => format!("$open(); {puts}"),
            (Aim::Prints, _) => format!("if $may_print() {{ $open({number}u, 0u); {puts} }}"),
            (_, None) => String::new(),
            (
                _,
                Some(Touch {
                    resource, buffer, ..
                }),
            ) => {
                let (resource, scalars) = (resource.0, site.value_words());
                let scalar = format!("$scalar_asked_about({resource}u, {location})");
                let (mut test, skipped) = match buffer {
                    Some(_) => (format!("({scalar} < {scalars}u)"), scalar),
                    None => (
                        format!("$is_texel_asked_about({resource}u, {location})"),
                        "0u".into(),
                    ),
                };
                if site.kind == Kind::Read {
                    test += " & $is_asked_about()";
                }
                format!("if {test} {{ $open({number}u, {skipped}); {puts} }}")
            }
        }
    }

    /// Returns a call that records `value` and returns it unchanged, so that it stays as uniform as
    /// it was.
    pub fn passing(&mut self, site: Site, value: String, ty: &Type, location: &str) -> String {
        let body = self.record(site, vec![Observed::new("$a0", ty)], location);
        if body.is_empty() {
            return value;
        }
        let function = self.declare(&format!("($a0: {ty}) -> {ty} {{ {body} return $a0; }}"));
        format!("{function}({value})")
    }

    /// Declares a function, given its text from the parameter list on, and returns its name.
    pub fn declare(&mut self, function: &str) -> String {
        if let Some(known) = self.functions.get(function) {
            return known.clone();
        }
        let name = self.unused_name();
        self.functions.insert(function.into(), name.clone());
        self.declarations += &format!("fn {name}{function}\n");
        name
    }

    /// Declares a private variable, and returns its name.
    pub fn declare_variable(&mut self, ty: &Type) -> String {
        let name = self.unused_name();
        self.declarations += &format!("var<private> {name}: {ty};\n");
        name
    }

    /// Declares a struct, and returns its name.
    pub fn declare_struct(&mut self, members: &str) -> String {
        let name = self.unused_name();
        self.declarations += &format!("struct {name} {{ {members} }}\n");
        name
    }

    fn unused_name(&self) -> String {
        format!("$site{}", self.declarations.len())
    }
}
