//! The module of a stream's buffer.

use askama::Template;

use super::monitors::Monitors;
use super::syntax::{concat, literal, range, replicate, zero_extend};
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

    /// Whether the pointers alone say how full it is, with one bit more than an address.
    fn is_counted_by_pointers(&self) -> bool {
        self.buffer.storage == Storage::Distributed && self.buffer.threshold == self.buffer.capacity
    }

    fn address_width(&self) -> u32 {
        address_width(self.buffer.capacity)
    }

    fn count_width(&self) -> u32 {
        address_width(self.buffer.capacity + 1)
    }

    /// One up, or with `take` one down.
    fn step(&self) -> String {
        concat(vec![literal(1u8, 1), replicate("take", self.count_width() - 1)])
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
            _ if self.is_counted_by_pointers() => zero_extend("write_at - read_at", self.count_width(), 32),
            _ => zero_extend("count", self.count_width(), 32),
        };
        self.has_monitors.then(|| Monitors::of_buffer(&fill, self.buffer.capacity))
    }
}
