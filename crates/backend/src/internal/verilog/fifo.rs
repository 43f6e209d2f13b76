//! The module of a stream's buffer.

use askama::Template;

use super::monitors::Monitors;
use super::syntax::{Ring, literal, range, zero_extend};
use crate::internal::dataflow::address_width;
use crate::internal::network::{Buffer, Storage};

#[derive(Template)]
#[template(path = "fifo.v", escape = "none")]
pub struct Fifo<'a> {
    pub name: &'a str,
    pub buffer: Buffer,
    pub width: u32,
    pub has_monitors: bool,
}

impl Fifo<'_> {
    fn item(&self) -> String {
        range(self.width)
    }

    fn ring(&self) -> Ring {
        Ring(self.buffer.capacity)
    }

    fn count_width(&self) -> u32 {
        address_width(self.buffer.capacity + 1)
    }

    fn next(&self, pointer: &str) -> String {
        match self.buffer.capacity.is_power_of_two() {
            true => format!("{pointer} + {}", literal(1u8, self.ring().width())),
            false => self.ring().next(pointer),
        }
    }

    /// Whether the count is below the threshold. A power of two needs no comparator.
    fn has_room(&self) -> String {
        let (threshold, width) = (self.buffer.threshold, self.count_width());
        if threshold.is_power_of_two() {
            return format!("count[{}:{}] == 0", width - 1, threshold.ilog2());
        }
        format!("count < {}", literal(threshold, width))
    }

    fn monitors(&self) -> Option<Monitors> {
        let fill = match self.buffer.capacity {
            1 => zero_extend("valid", 1, 32),
            2 => zero_extend("{has_spare, valid && !has_spare}", 2, 32),
            _ => zero_extend("count", self.count_width(), 32),
        };
        self.has_monitors.then(|| Monitors::of_buffer(&fill, self.buffer.capacity))
    }
}
