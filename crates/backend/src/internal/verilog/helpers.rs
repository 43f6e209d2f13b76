//! The modules that the design's own instantiates. Each is written once.

use askama::Template;
use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::long_line::LongLineModule;
use super::monitors::Monitors;
use super::names::{Namespace, stem};
use super::ram::RamModule;
use super::syntax::{Ring, concat, part, range, shifted};
use crate::internal::circuit::{Circuit, LongLine, Ram, Router};
use crate::internal::dataflow::address_width;
use crate::internal::options::Target;

#[derive(PartialEq, Eq, Hash)]
enum Helper {
    Keep,
    Mux4,
    Subtractor,
    Divider,
    Router(Router),
    Ram(Ram),
    LongLine(LongLine, u32),
}

pub struct Helpers {
    prefix: String,
    monitors: bool,
    modules: Namespace,
    names: FxHashMap<Helper, String>,
    /// The text of each, in the order of first use.
    pub texts: Vec<String>,
}

impl Helpers {
    /// Helpers whose names start with `prefix` and are not among `modules`.
    pub fn new(prefix: &str, modules: Namespace, monitors: bool) -> Self {
        Helpers { prefix: prefix.into(), monitors, modules, names: FxHashMap::default(), texts: Vec::new() }
    }

    fn once(&mut self, helper: Helper, stem: &str, write: impl FnOnce(&str) -> String) -> String {
        let name = self.names.entry(helper).or_insert_with(|| {
            let name = self.modules.numbered(&format!("{}_{stem}", self.prefix));
            self.texts.push(write(&name));
            name
        });
        name.clone()
    }

    pub fn keep(&mut self) -> String {
        self.once(Helper::Keep, "keep", |name| Keep { name }.to_string())
    }

    pub fn mux4(&mut self) -> String {
        let keep = self.keep();
        self.once(Helper::Mux4, "mux4", |name| Mux4 { name, keep }.to_string())
    }

    pub fn subtractor(&mut self) -> String {
        self.once(Helper::Subtractor, "subtractor", |name| Subtractor { name }.to_string())
    }

    pub fn divider(&mut self) -> String {
        self.once(Helper::Divider, "divider", |name| Divider { name }.to_string())
    }

    pub fn router(&mut self, router: &Router) -> String {
        let monitors = self.monitors;
        self.once(Helper::Router(router.clone()), "router", |name| {
            RouterModule::new(name, router, monitors).to_string()
        })
    }

    pub fn ram(&mut self, ram: Ram, circuit: &Circuit, target: Target) -> String {
        let stem = stem(&circuit.memories[ram.memory].name);
        self.once(Helper::Ram(ram), &stem, |name| RamModule::new(name, ram, circuit, target).to_string())
    }

    pub fn long_line(&mut self, line: &LongLine, width: u32) -> String {
        self.once(Helper::LongLine(line.clone(), width), "line", |name| {
            LongLineModule { name, line, width }.to_string()
        })
    }
}

#[derive(Template)]
#[template(path = "keep.v", escape = "none")]
struct Keep<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "mux4.v", escape = "none")]
struct Mux4<'a> {
    name: &'a str,
    keep: String,
}

#[derive(Template)]
#[template(path = "subtractor.v", escape = "none")]
struct Subtractor<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "divider.v", escape = "none")]
struct Divider<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "router.v", escape = "none")]
struct RouterModule<'a> {
    name: &'a str,
    router: &'a Router,
    queue: Ring,
    tag_width: u32,
    /// How many cycles a tag waits for the last port.
    wait: u32,
    monitors: Option<Monitors>,
}

impl<'a> RouterModule<'a> {
    fn new(name: &'a str, router: &'a Router, monitors: bool) -> Self {
        let (queue, wait) = (Ring(router.depth), router.ports[router.ports.len() - 1] - 1);
        let monitors = (monitors && wait > 0).then(|| Monitors::of_queue(queue, &router.ports));
        RouterModule { name, router, queue, tag_width: address_width(router.clients), wait, monitors }
    }

    /// The number of the one client that asks.
    fn tag(&self) -> String {
        let clients = self.router.clients;
        let bit = |bit: u32| {
            let with_bit = (0..clients).filter(|client| client >> bit & 1 == 1);
            let mask = with_bit.fold(UBig::ZERO, |mask, client| mask | UBig::ONE << client as usize);
            format!("|(question & {clients}'h{mask:x})")
        };
        concat((0..self.tag_width).map(bit).collect())
    }

    fn next_started(&self) -> String {
        shifted("started", self.wait, "asked", 1)
    }

    /// High a cycle before a call reaches this port.
    fn due(&self, port: &u32) -> String {
        part("started", self.wait, port - 2, 1)
    }

    fn turns(&self) -> String {
        concat(self.router.ports.iter().map(|port| format!("turn_{port}")).collect())
    }
}
