//! Adds the tracer's recording code to calls of atomic functions on storage buffers.

use texelpad_wgsl::syntax::ExpressionKind;

use super::accesses::is_in_binding;
use super::{TraceListener, site_named_by_text};
use crate::trace::emitter::Observed;
use crate::trace::{Kind, Site};
use crate::walk::{AtomicCall, AtomicOperation, Scope};

impl TraceListener<'_> {
    /// Returns a call of an atomic function, with added code that records what the atomic then
    /// holds.
    pub(super) fn traced_atomic(&mut self, scope: &Scope, call: AtomicCall) -> String {
        let AtomicCall {
            name, target, ty, ..
        } = &call;
        if !is_in_binding(scope, target) {
            return call.wgsl();
        }
        self.needs_all_workgroups = true;
        let named = match &call.pointer.bare().kind {
            ExpressionKind::Unary("&", atomic) => atomic.span,
            _ => call.pointer.span,
        };
        if call.operation == AtomicOperation::Load {
            return self.traced_load(scope, target, named, ty, call.wgsl());
        }
        let mut site = Site {
            place: scope.place(call.span),
            ..site_named_by_text(scope, Kind::Store, named)
        };
        let location = self.locate(scope, &mut site, target);
        if call.operation == AtomicOperation::Store {
            let value = (self.emitter).passing(site, call.operands.join(", "), ty, &location);
            return format!("{name}({}, {value})", target.text);
        }
        let record = (self.emitter).record(site, vec![Observed::new("$new", ty)], &location);
        match call.operation {
            _ if record.is_empty() => call.wgsl(),
            AtomicOperation::CompareExchange => self.recorded_exchange(&call, &record),
            _ => self.recorded_update(&call, &record),
        }
    }

    /// Returns a call that does a read-modify-write, and then runs `record`. The atomic's new value
    /// is worked out from its old one, since another invocation may have changed it again by then.
    fn recorded_update(&mut self, call: &AtomicCall, record: &str) -> String {
        let (ty, new) = (&call.ty, value_after(call.operation));
        let kept = self.emitter.declare_variable(ty);
        let keep = self.emitter.declare(&format!(
            "($a0: {ty}) -> {ty} {{ {kept} = $a0; return $a0; }}"
        ));
        let function = self.emitter.declare(&format!(
            "($old: {ty}) -> {ty} {{ let $given = {kept}; let $new = {new}; {record} return $old; }}"
        ));
        let (name, target, operand) = (call.name, &call.target.text, call.operands.join(", "));
        format!("{function}({name}({target}, {keep}({operand})))")
    }

    /// Returns a call that does an `atomicCompareExchangeWeak`, and runs `record` if that succeeds.
    /// A parameter cannot have the built-in's result type, so one function does both.
    fn recorded_exchange(&mut self, call: &AtomicCall, record: &str) -> String {
        let AtomicCall { target, ty, .. } = call;
        // Firefox lets no function take a pointer into a buffer, so the generated function names
        // the atomic directly, unless the shader itself got it through a pointer parameter. It is
        // then passed an `atomicLoad` in place of the pointer, only so that the indices are
        // evaluated.
        let path = target.reference.as_ref().and_then(|it| it.path.as_ref());
        let (given, given_type, pointer) = match path {
            Some(path) => (
                format!("atomicLoad({})", target.text),
                ty.to_string(),
                format!("&{path}"),
            ),
            None => (
                target.text.clone(),
                format!("ptr<storage, atomic<{ty}>, read_write>"),
                "$to".into(),
            ),
        };
        let result = (self.emitter).declare_struct(&format!("old_value: {ty}, exchanged: bool"));
        let function = self.emitter.declare(&format!(
            "($to: {given_type}, $expected: {ty}, $new: {ty}) -> {result} {{
           let $was = atomicCompareExchangeWeak({pointer}, $expected, $new);
           if $was.exchanged {{ {record} }}
           return {result}($was.old_value, $was.exchanged);
         }}"
        ));
        format!("{function}({given}, {})", call.operands.join(", "))
    }
}

/// Returns WGSL for what an atomic holds after an operation, given its operand and its old value.
fn value_after(operation: AtomicOperation) -> &'static str {
    match operation {
        AtomicOperation::Load => "$old",
        AtomicOperation::Store | AtomicOperation::Exchange | AtomicOperation::CompareExchange => {
            "$given"
        }
        AtomicOperation::Add => "$old + $given",
        AtomicOperation::Sub => "$old - $given",
        AtomicOperation::Max => "max($old, $given)",
        AtomicOperation::Min => "min($old, $given)",
        AtomicOperation::And => "$old & $given",
        AtomicOperation::Or => "$old | $given",
        AtomicOperation::Xor => "$old ^ $given",
    }
}
