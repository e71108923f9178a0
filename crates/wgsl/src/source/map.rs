//! Source maps: text that remembers where each piece of it came from.

use super::{FileId, FileSpan};
use crate::diagnostic::Span;

/// A text with a source map, which gives the file and the span that each piece was copied from or
/// stands in for.
#[derive(Clone, Debug, Default)]
pub struct MappedText {
    pub text: String,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    start: usize,
    origin: FileSpan,
    verbatim: bool,
}

/// A text edit that replaces `span` with `text`. An empty span makes it an insertion.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl MappedText {
    /// Applies `edits` to `original`, and keeps a map back to it. Edits that start at the same
    /// offset apply in the order given, and an edit that starts inside another is dropped.
    pub fn edited(original: &str, edits: Vec<Edit>) -> Self {
        Self::edited_part(
            original,
            FileId::MAIN.at(Span::new(0, original.len())),
            edits,
        )
    }

    /// Applies `edits` to the range `part` of a file whose whole text is `original`, and returns
    /// only that part.
    pub fn edited_part(original: &str, part: FileSpan, mut edits: Vec<Edit>) -> Self {
        edits.sort_by_key(|edit| edit.span.start);
        let (mut edited, mut done) = (Self::default(), part.span.start);
        for Edit { span, text } in edits {
            if span.start >= done {
                edited.copy(original, part.file.at(Span::new(done, span.start)));
                edited.insert(&text, part.file.at(span));
                done = span.end;
            }
        }
        edited.copy(original, part.file.at(Span::new(done, part.span.end)));
        edited
    }

    /// Appends the text at `origin` unchanged. `original` is the whole text of the file that
    /// `origin` is in.
    pub fn copy(&mut self, original: &str, origin: FileSpan) {
        self.push(origin.span.of(original), origin, true);
    }

    /// Appends generated text. Errors in that text are reported at `origin`.
    pub fn insert(&mut self, text: &str, origin: FileSpan) {
        self.push(text, origin, false);
    }

    /// Appends a space that maps to `origin`, and returns its span. This lets messages point at
    /// source, such as a directive, that produced no output.
    pub fn mark(&mut self, origin: FileSpan) -> Span {
        self.insert(" ", origin);
        Span::new(self.text.len() - 1, self.text.len())
    }

    pub fn append(&mut self, Self { text, pieces }: Self) {
        let shift = self.text.len();
        self.pieces.extend(pieces.into_iter().map(|piece| Piece {
            start: piece.start + shift,
            ..piece
        }));
        self.text.push_str(&text);
    }

    /// Composes two source maps. This text was made from `earlier`'s text, and the result is the
    /// same text mapped to where `earlier` came from.
    pub fn through(&self, earlier: &Self) -> Self {
        let mut pieces = Vec::new();
        for &Piece {
            start,
            origin: FileSpan { span, .. },
            verbatim,
        } in &self.pieces
        {
            if !verbatim {
                let mut origin = earlier.origin(span);
                // Text that was only inserted replaced nothing, so it still maps to an empty span
                // of the original file once the two source maps are combined.
                if span.start == span.end {
                    origin.span.end = origin.span.start;
                }
                pieces.push(Piece {
                    start,
                    origin,
                    verbatim,
                });
                continue;
            }
            let after_start = earlier
                .pieces
                .partition_point(|piece| piece.start <= span.start);
            let copied = earlier.pieces[after_start.saturating_sub(1)..].iter();
            for piece in copied.take_while(|piece| piece.start < span.end) {
                let mut origin = piece.origin;
                if piece.verbatim {
                    origin.span.start += span.start.saturating_sub(piece.start);
                }
                pieces.push(Piece {
                    start: start + piece.start.saturating_sub(span.start),
                    origin,
                    ..*piece
                });
            }
        }
        Self {
            text: self.text.clone(),
            pieces,
        }
    }

    /// Serializes the source map, to pass it from one wasm module to another. Each stretch of text
    /// with one origin takes five numbers. [`Self::from_numbers`] reads them back.
    pub fn to_numbers(&self) -> Vec<u32> {
        let numbers =
            |&Piece {
                 start,
                 origin: FileSpan { file, span },
                 verbatim,
             }| [start, file.0, span.start, span.end, verbatim.into()];
        self.pieces
            .iter()
            .flat_map(numbers)
            .map(|it| it as u32)
            .collect()
    }

    pub fn from_numbers(text: String, mut numbers: impl Iterator<Item = usize>) -> Self {
        let mut pieces = Vec::new();
        while let Some(start) = numbers.next() {
            let mut next = || numbers.next().unwrap_or(0);
            let origin = FileId(next()).at(Span::new(next(), next()));
            pieces.push(Piece {
                start,
                origin,
                verbatim: next() != 0,
            });
        }
        Self { text, pieces }
    }

    fn push(&mut self, text: &str, origin: FileSpan, verbatim: bool) {
        self.pieces.push(Piece {
            start: self.text.len(),
            origin,
            verbatim,
        });
        self.text.push_str(text);
    }

    pub fn origin(&self, span: Span) -> FileSpan {
        if span == Span::default() {
            return FileSpan::default();
        }
        let first = self.origin_of_byte(span.start);
        let last = self.origin_of_byte(span.end.saturating_sub(1).max(span.start));
        let is_one_stretch = last.file == first.file && last.span.end > first.span.start;
        if is_one_stretch {
            first.file.at(first.span.to(last.span))
        } else {
            first
        }
    }

    fn origin_of_byte(&self, offset: usize) -> FileSpan {
        match self.pieces[..self.pieces.partition_point(|piece| piece.start <= offset)].last() {
            Some(piece) if piece.verbatim => {
                let start = piece.origin.span.start + (offset - piece.start);
                piece.origin.file.at(Span::new(start, start + 1))
            }
            Some(piece) => piece.origin,
            None => FileSpan::default(),
        }
    }
}
