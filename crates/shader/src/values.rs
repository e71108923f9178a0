//! The values of a program's parameters, and their bytes in a uniform buffer.

use std::collections::HashMap;

use texelpad_texture::encoding::Encoding;
use texelpad_wgsl::diagnostic::{Code, Fault, suggest};

use crate::frame_inputs::FrameInputs;
use crate::{BindingId, Control, Param, Place, Program};

/// A parameter's value as the user gives it, before it is checked against the parameter's type.
#[derive(Clone, Debug)]
pub enum ParamInput {
    Numbers(Vec<f64>),
    /// The label of a menu choice, or a colour such as `#ff8800`.
    Text(String),
}

/// A parameter's name with the value that the user gave, or with the error from reading that value.
pub type UncheckedParam = (String, Result<ParamInput, Fault>);

/// The parameter values that the user has set, by parameter path. They are kept when the shader is
/// edited, so some may match no parameter of the current program.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(HashMap<String, Vec<f64>>);

impl Values {
    /// Checks `given` against the parameter `name` and stores it. Returns whether the parameter is
    /// in a uniform or is an override, and where.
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

    /// Forgets the values that the user has set for the parameters in one uniform.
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

    /// Returns the name and the value of each override that the user has set.
    pub fn overrides(&self, program: &Program) -> Vec<(String, f64)> {
        let overrides = program
            .params
            .iter()
            .filter(|param| matches!(param.place, Place::Override { .. }));
        overrides
            .filter_map(|param| Some((param.path.clone(), self.given(param)?[0])))
            .collect()
    }

    /// Replaces the values that the user has set for WGSL `override` constants with `known`, an
    /// earlier result of [`Self::overrides`].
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

    /// Returns the override values to pass as a pipeline's `constants`: those that the user set,
    /// and those that must be given. The browser evaluates the others itself.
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

/// Finds the parameter of this name, or all the elements of the array of this name. Fails if the
/// name is unknown or ambiguous.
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

/// Sets a uniform's initial contents to `bytes`, and decodes its parameters' initial values from
/// them.
pub fn start_from(program: &mut Program, uniform: BindingId, bytes: Vec<u8>) {
    for param in &mut program.params {
        let Some(offset) = param.offset_in(uniform) else {
            continue;
        };
        for (index, number) in param.initial.iter_mut().enumerate() {
            let at = offset.saturating_add(param.scalar.offset_of(index, param.rows) as usize);
            let stored =
                Encoding::of_scalar(param.scalar).stored(bytes.get(at..).unwrap_or_default());
            // The parameter's widget cannot show NaN or infinity, so it shows 0. The uniform buffer
            // still gets the bytes that the user supplied.
            *number = if stored.is_finite() { stored } else { 0.0 };
        }
    }
    program.bindings[uniform].given = bytes;
}
