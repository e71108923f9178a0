//! Declares TypeScript types beside the Rust that makes their values. wasm-bindgen puts them in
//! the declarations of `#wasm`, so the type checker holds the front end to them.

/// Adds TypeScript declarations to those that wasm-bindgen writes for the wasm.
#[macro_export]
macro_rules! typescript {
    ($($text:expr),+) => {
        #[wasm_bindgen::prelude::wasm_bindgen(typescript_custom_section)]
        const _DECLARATION: &str = concat!($($text),+);
    };
}

/// Makes a JavaScript object and declares its TypeScript interface, as in
/// `shape!(Name { "key": "type" = value })`.
#[macro_export]
macro_rules! shape {
    ($name:ident { $($(#[doc = $doc:literal])* $key:literal: $type:literal = $value:expr),* $(,)? }) => {{
        $crate::typescript!(
            "export interface ", stringify!($name), " {\n",
            $($("/**", $doc, " */\n",)* $key, ": ", $type, ";\n",)*
            "}"
        );
        $crate::object! { $($key: $value),* }
    }};
}
