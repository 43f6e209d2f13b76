//! The module of a long line.

use askama::Template;
use dashu_int::UBig;

use super::contents::Contents;
use super::syntax::{Ring, literal, part, range, shifted};
use crate::internal::circuit::{LongLine, Medium};

#[derive(Template)]
#[template(path = "long_line.v", escape = "none")]
pub struct LongLineModule<'a> {
    pub name: &'a str,
    pub line: &'a LongLine,
    pub width: u32,
}

impl LongLineModule<'_> {
    /// It holds every stage but the last.
    fn ring(&self) -> Ring {
        Ring(self.line.depth - 1)
    }

    fn word(&self) -> String {
        range(self.width)
    }

    fn pointer(&self) -> String {
        range(self.ring().width())
    }

    fn place(&self, at: u32) -> String {
        literal(at, self.ring().width())
    }

    fn is_in_block(&self) -> bool {
        self.line.medium == Medium::Block
    }

    fn is_in_shift_cells(&self) -> bool {
        self.line.medium == Medium::ShiftCells
    }

    fn bits(&self) -> u32 {
        self.ring().0 * self.width
    }

    fn shifted(&self) -> String {
        shifted("stages", self.bits(), "d", self.width)
    }

    /// What the next shift moves to the last stage.
    fn oldest(&self) -> String {
        match self.line.medium {
            Medium::Block => "word".into(),
            Medium::Distributed => "words[place]".into(),
            Medium::ShiftCells => part("stages", self.bits(), self.bits() - self.width, self.width),
        }
    }

    /// The reset value of the stage so many before the last.
    fn reset(&self, before: usize) -> String {
        literal(self.line.resets[self.line.resets.len() - 1 - before].clone(), self.width)
    }

    /// What each of the first shifts after a reset brings to the last stage.
    fn reset_table(&self) -> String {
        let words: Vec<UBig> = self.line.resets.iter().rev().skip(1).cloned().collect();
        Contents {
            array: "resets",
            words: &words,
            width: self.width,
            depth: self.ring().0,
            may_omit_zeros: false,
        }
        .to_string()
    }
}
