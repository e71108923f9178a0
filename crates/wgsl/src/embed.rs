//! Puts the engine's own WGSL into the wasm. Its comments are for readers of the source, and would
//! only lengthen the download.

/// As `include_str!`, without line comments and indentation.
#[macro_export]
macro_rules! include_wgsl {
    ($path:literal) => {{
        const WHOLE: &[u8] = include_bytes!($path);
        const LENGTH: usize = $crate::embed::trim(WHOLE, &mut [0; WHOLE.len()]);
        const KEPT: [u8; LENGTH] = {
            let mut kept = [0; LENGTH];
            $crate::embed::trim(WHOLE, &mut kept);
            kept
        };
        const {
            match str::from_utf8(&KEPT) {
                Ok(text) => text,
                Err(_) => panic!("a shader is not UTF-8"),
            }
        }
    }};
}

/// Returns how many bytes it has put into `kept`.
pub const fn trim(whole: &[u8], kept: &mut [u8]) -> usize {
    let (mut rest, mut length, mut is_in_comment) = (whole, 0, false);
    while let [byte, after @ ..] = rest {
        is_in_comment = *byte != b'\n' && (is_in_comment || matches!(rest, [b'/', b'/', ..]));
        let starts_line = length == 0 || kept[length - 1] == b'\n';
        if !(is_in_comment || starts_line && byte.is_ascii_whitespace()) {
            kept[length] = *byte;
            length += 1;
        }
        rest = after;
    }
    length
}
