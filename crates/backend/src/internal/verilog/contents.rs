//! The statements that give an array its first words: a loop for a run of equal words, and for the rest, loops over
//! long numbers.

use std::fmt;
use std::ops::Range;

use dashu_int::UBig;

use super::syntax::literal;

/// Fewer words than this take a line each.
const SHORTEST_LOOP: u32 = 8;

/// A shorter run of equal words stays among its neighbours.
const SHORTEST_RUN: u32 = 64;

/// The hexadecimal digits of one number.
const MOST_DIGITS: u32 = 256;

/// Yosys takes about a millisecond for each word, so it is spared a run of more zeros than this where it can be.
const MOST_ZEROS_FOR_YOSYS: u32 = 4096;

pub struct Contents<'a> {
    pub array: &'a str,
    /// The first words. The rest are zero.
    pub words: &'a [UBig],
    pub width: u32,
    pub depth: u32,
    /// Whether Yosys, when it synthesizes, makes a word zero that it is not given.
    pub may_omit_zeros: bool,
}

impl fmt::Display for Contents<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut written, mut start) = (0, 0);
        while start < self.depth {
            let given = self.words.len() as u32;
            let end = match (start..given).find(|&at| self.word(at) != self.word(start)) {
                Some(end) => end,
                None if self.word(start).is_zero() => self.depth,
                None => given,
            };
            if end - start >= SHORTEST_RUN {
                self.irregular(out, written..start)?;
                self.run(out, start..end)?;
                written = end;
            }
            start = end;
        }
        self.irregular(out, written..self.depth)
    }
}

impl Contents<'_> {
    fn word(&self, at: u32) -> &UBig {
        static ZERO: UBig = UBig::ZERO;
        self.words.get(at as usize).unwrap_or(&ZERO)
    }

    fn irregular(&self, out: &mut fmt::Formatter<'_>, all: Range<u32>) -> fmt::Result {
        let (Contents { array, width, .. }, digits) = (self, self.width.div_ceil(4));
        let each = (MOST_DIGITS / digits).max(SHORTEST_LOOP);
        for first in all.clone().step_by(each as usize) {
            let (end, stride) = (all.end.min(first + each), 4 * digits);
            if end - first < SHORTEST_LOOP || digits * SHORTEST_LOOP > MOST_DIGITS {
                let line = |at| {
                    writeln!(out, "  initial {array}[{at}] = {};", literal(self.word(at).clone(), *width))
                };
                (first..end).try_for_each(line)?;
                continue;
            }
            let (bits, last, digits) = ((end - first) * stride, end - 1, digits as usize);
            let number: String = (first..end).map(|at| format!("{:0digits$x}", self.word(at))).collect();
            writeln!(out, "  localparam [{}:0] FROM_{first} = {bits}'h{number};", bits - 1)?;
            writeln!(
                out,
                "  initial begin : from_{first} integer at; for (at = {first}; at <= {last}; at = at + 1) \
                 {array}[at] = FROM_{first}[{stride} * ({last} - at) +: {width}]; end"
            )?;
        }
        Ok(())
    }

    fn run(&self, out: &mut fmt::Formatter<'_>, Range { start, end }: Range<u32>) -> fmt::Result {
        if !(self.may_omit_zeros && self.word(start).is_zero() && end - start > MOST_ZEROS_FOR_YOSYS) {
            return self.fill(out, start..end);
        }
        // Given no zero at all, Yosys would take a bit that is only ever set to be always set.
        let (array, rest) = (self.array, start + 1);
        writeln!(out, "  initial {array}[{start}] = {};", literal(0u8, self.width))?;
        writeln!(
            out,
            "  // Yosys is slow to read these zeros, and on ECP5 it clears the words that it is not given."
        )?;
        writeln!(
            out,
            "`ifdef YOSYS\n`ifdef SYNTHESIS\n`define GOS_OMITS_ZEROS\n`endif\n`endif\n`ifndef GOS_OMITS_ZEROS"
        )?;
        self.fill(out, rest..end)?;
        writeln!(out, "`endif\n`undef GOS_OMITS_ZEROS")
    }

    fn fill(&self, out: &mut fmt::Formatter<'_>, Range { start, end }: Range<u32>) -> fmt::Result {
        // Yosys takes quadratic time over a long loop, and Verilator unrolls only about a thousand blocks.
        let block = (end - start).div_ceil(512).max(64);
        let (array, word, first) =
            (self.array, literal(self.word(start).clone(), self.width), format!("first_{start}"));
        writeln!(out, "  genvar {first};\n  generate")?;
        writeln!(
            out,
            "    for ({first} = {start}; {first} < {end}; {first} = {first} + {block}) begin : from_{start}"
        )?;
        writeln!(out, "      integer at;")?;
        writeln!(
            out,
            "      initial for (at = {first}; at < {first} + {block} && at < {end}; at = at + 1) {array}[at] = {word};"
        )?;
        writeln!(out, "    end\n  endgenerate")
    }
}
