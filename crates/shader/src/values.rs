//! The values of a program's parameters, and their bytes in a uniform buffer.

use std::collections::HashMap;

use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::diagnostic::{Code, Fault, suggest};

use crate::frame_inputs::FrameInputs;
use crate::{BindingId, Control, Param, Place, Program};

/// A value as the user gives it.
#[derive(Clone, Debug)]
pub enum ParamInput {
    Numbers(Vec<f64>),
    /// A choice's label, or a colour.
    Text(String),
}

/// A name with its value, or with the reason why that is no value at all.
pub type UncheckedParam = (String, Result<ParamInput, Fault>);

/// What the user has set, by path. It outlives edits, so some of it may fit no parameter now.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(HashMap<String, Vec<f64>>);

impl Values {
    /// Returns where the parameter lives.
    pub fn set(
        &mut self,
        program: &Program,
        name: &str,
        given: &ParamInput,
    ) -> Result<Place, Fault> {
        let params = find(program, name)?;
        let first = params[0];
        let length = first.initial.len();
        if let Control::Auto(_) = first.control {
            return Err(Code::BadValue.fault(format!(
                "{name} is filled in by texelpad. Give it a @range or a @default to set it yourself."
            )));
        }
        let numbers = match given {
            ParamInput::Numbers(numbers) => numbers.clone(),
            ParamInput::Text(text) => first
                .control
                .parse(text, length)
                .map_err(|fault| fault.between(&format!("For {name}, "), ""))?,
        };
        let wanted = length * params.len();
        if numbers.len() != wanted {
            return Err(Code::BadValue.fault(format!(
                "{name} takes {wanted} number{}, and was given {}.",
                if wanted == 1 { "" } else { "s" },
                numbers.len()
            )));
        }
        numbers
            .iter()
            .try_for_each(|&number| first.scalar.check(number))
            .map_err(|fault| fault.between(&format!("For {name}, "), "."))?;
        for (param, numbers) in params.iter().zip(numbers.chunks(length)) {
            self.0.insert(param.path.clone(), numbers.to_vec());
        }
        Ok(first.place.clone())
    }

    fn given(&self, param: &Param) -> Option<&[f64]> {
        let numbers = self.0.get(&param.path)?;
        let fits = numbers.len() == param.initial.len()
            && numbers
                .iter()
                .all(|&number| param.scalar.check(number).is_ok());
        fits.then_some(numbers)
    }

    /// Takes back what the user has set in one uniform.
    pub fn forget(&mut self, program: &Program, uniform: BindingId) {
        for param in program
            .params
            .iter()
            .filter(|param| param.offset_in(uniform).is_some())
        {
            self.0.remove(&param.path);
        }
    }

    pub fn is_set(&self, param: &Param) -> bool {
        self.given(param).is_some()
    }

    pub fn get<'a>(&'a self, param: &'a Param) -> &'a [f64] {
        self.given(param).unwrap_or(&param.initial)
    }

    /// The overrides that the user has set, by name.
    pub fn overrides(&self, program: &Program) -> Vec<(String, f64)> {
        let overrides = program
            .params
            .iter()
            .filter(|param| matches!(param.place, Place::Override { .. }));
        overrides
            .filter_map(|param| Some((param.path.clone(), self.given(param)?[0])))
            .collect()
    }

    /// Takes back every change to an override since `known`.
    pub fn restore_overrides(&mut self, program: &Program, known: &[(String, f64)]) {
        for (name, _) in self.overrides(program) {
            self.0.remove(&name);
        }
        self.0.extend(
            known
                .iter()
                .map(|(name, number)| (name.clone(), vec![*number])),
        );
    }

    /// The `constants` of a pipeline. The browser works out the other overrides itself.
    pub fn constants(&self, program: &Program) -> Vec<(String, f64)> {
        let constant = |param: &Param| match &param.place {
            Place::Override { key, required } if *required || self.given(param).is_some() => {
                Some((key.clone(), self.get(param)[0]))
            }
            _ => None,
        };
        program.params.iter().filter_map(constant).collect()
    }

    pub fn write_uniform(
        &self,
        program: &Program,
        uniform: BindingId,
        inputs: &FrameInputs,
        bytes: &mut [u8],
    ) {
        let given = &program.bindings[uniform].given;
        bytes
            .iter_mut()
            .zip(given)
            .for_each(|(byte, given)| *byte = *given);
        for param in &program.params {
            let Some(offset) = param.offset_in(uniform) else {
                continue;
            };
            match param.control {
                Control::Auto(auto) => {
                    write(param, &inputs.value(auto)[..param.rows], offset, bytes)
                }
                _ if !given.is_empty() && !self.is_set(param) => {}
                _ => write(param, self.get(param), offset, bytes),
            }
        }
    }
}

/// The parameter of this name, or all the elements of the array of this name.
fn find<'a>(program: &'a Program, name: &str) -> Result<Vec<&'a Param>, Fault> {
    let stem = |param: &'a Param| {
        let path = param.path.as_str();
        let mut stems = std::iter::successors(Some(path), |stem| {
            Some(stem.strip_suffix(']')?.rsplit_once('[')?.0)
        });
        stems.find(|stem| {
            stem.strip_suffix(name)
                .is_some_and(|before| before.is_empty() || before.ends_with('.'))
        })
    };
    let mut found: Vec<(&str, &Param)> = program
        .params
        .iter()
        .filter_map(|param| Some((stem(param)?, param)))
        .collect();
    if found.iter().any(|&(stem, _)| stem == name) {
        found.retain(|&(stem, _)| stem == name);
    }
    let Some(&(first, _)) = found.first() else {
        let names = program
            .params
            .iter()
            .filter(|param| !matches!(param.control, Control::Auto(_)))
            .map(|param| param.name.as_str());
        return Err(Code::UnknownName.fault(format!(
            "The shader has no parameter named \"{name}\". {}",
            suggest(name, names)
        )));
    };
    match found.iter().find(|&&(stem, _)| stem != first) {
        Some((other, _)) => Err(Code::BadValue.fault(format!(
            "\"{name}\" could be {first} or {other}. Use one of those names."
        ))),
        None => Ok(found.into_iter().map(|(_, param)| param).collect()),
    }
}

fn write(param: &Param, numbers: &[f64], offset: usize, bytes: &mut [u8]) {
    let (size, encoding) = (
        param.scalar.size() as usize,
        Encoding::of_scalar(param.scalar),
    );
    for (index, &number) in numbers.iter().enumerate() {
        let at = offset.saturating_add(param.scalar.offset_of(index, param.rows) as usize);
        if let Some(slot) = bytes.get_mut(at..at.saturating_add(size)) {
            slot.copy_from_slice(&encoding.bits(number).to_le_bytes()[..size]);
        }
    }
}

/// Makes the parameters of a uniform start from these bytes.
pub fn start_from(program: &mut Program, uniform: BindingId, bytes: Vec<u8>) {
    for param in &mut program.params {
        let Some(offset) = param.offset_in(uniform) else {
            continue;
        };
        for (index, number) in param.initial.iter_mut().enumerate() {
            let at = offset.saturating_add(param.scalar.offset_of(index, param.rows) as usize);
            let stored =
                Encoding::of_scalar(param.scalar).stored(bytes.get(at..).unwrap_or_default());
            // A control has no way to show a NaN. The shader gets the bytes all the same.
            *number = if stored.is_finite() { stored } else { 0.0 };
        }
    }
    program.bindings[uniform].given = bytes;
}
