//! Text that remembers where each piece of it came from.

use super::{FileId, FileSpan};
use crate::diagnostic::Span;
use crate::order::sort_by_key;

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

/// Puts `text` in the place of a span, which may be empty.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl MappedText {
    /// Edits that start together go in the order given. One that starts inside another is dropped.
    pub fn edited(original: &str, edits: Vec<Edit>) -> Self {
        Self::edited_part(
            original,
            FileId::MAIN.at(Span::new(0, original.len())),
            edits,
        )
    }

    /// The same for a part of a file, whose text is `original`.
    pub fn edited_part(original: &str, part: FileSpan, mut edits: Vec<Edit>) -> Self {
        sort_by_key(&mut edits, |edit| edit.span.start);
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

    /// `original` is the text of the origin's file.
    pub fn copy(&mut self, original: &str, origin: FileSpan) {
        self.push(origin.span.of(original), origin, true);
    }

    /// Adds new text, for which `origin` takes the blame.
    pub fn insert(&mut self, text: &str, origin: FileSpan) {
        self.push(text, origin, false);
    }

    /// Gives a place in this text to something of the original that has left none.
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

    /// The same text. It was made from `earlier`'s, and its pieces now lead to where that came from.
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
                // What stands for nothing of that text stands for nothing of the one before.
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

    /// Five for each piece, as which the map passes from one wasm to another.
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
