//! The claims about a network.
//!
//! Each is tried first on a model that leaves out what should not matter, and so allows more than the network does. Only
//! if it fails there is the whole network searched for a trace.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use askama::Template;
use gos_backend::internal::network::{CompiledNetwork, Storage, StreamFigures};
use gos_frontend::Diagnostic;

use super::Verdict;
use super::engine::{Answer, Engine};
use super::streams::Outside;
use crate::network::Network;
use crate::{Compiler, Error};

/// A buffer may be given any item, so the logic that only computes items is gone.
const ANY_ITEMS: &str = "cutpoint gos_subject_buffer*/w:item";

/// A process may do anything that the monitors of the buffers allow.
const ANY_PROCESSES: &str = "cutpoint gos_subject/c:u_process_*; chformal -assert2assume gos_claim %n";

const NO_MONITORS: &str = "chformal -assert -remove gos_claim %n";

#[derive(Template)]
#[template(path = "prove_buffers.v", escape = "none")]
struct Lemmas<'a> {
    /// Each buffer whose RAM drives a port and that has a count beside its pointers, with the top bit of those.
    counted: Vec<(&'a str, u32)>,
}

fn counted(stream: &StreamFigures) -> Option<(&str, u32)> {
    let buffer =
        stream.buffer.filter(|buffer| stream.to.is_none() && buffer.storage == Storage::Distributed)?;
    (buffer.threshold < buffer.capacity).then(|| (&*stream.instance, buffer.capacity.ilog2() - 1))
}

/// A network under proof, from [`Compiler::prove_network`]. Each claim is for every outside that keeps the rules of
/// AXI-Stream, changes settings only in reset, and resets at will. Neither says which items a stream carries.
pub struct NetworkProof {
    /// With monitors.
    subject: CompiledNetwork,
    externs: Vec<PathBuf>,
    timeout: Duration,
}

impl Compiler {
    /// Builds a network for a model checker. `externs` are Verilog files, and each claim has `timeout`.
    pub fn prove_network(
        &self,
        network: Network,
        externs: Vec<PathBuf>,
        timeout: Duration,
    ) -> Result<NetworkProof, Error> {
        let build =
            self.clone().module("gos_subject").monitors(true).assertions(false).build_network(network)?;
        build.require_externs(&externs)?;
        Ok(NetworkProof { subject: build.compiled, externs, timeout })
    }
}

impl NetworkProof {
    /// By induction: no buffer overflows or gives an item that it lacks, and the monitors of each process hold.
    pub fn control(&self) -> Result<Verdict, Diagnostic> {
        let outside = Outside::of_network(&self.subject.report, None);
        decide(&outside, &self.engine(&outside)?, ANY_ITEMS, "")
    }

    /// By induction, if [`NetworkProof::control`] holds: each output offers its item unchanged until it is taken, and
    /// nothing moves in reset. And no gates lead from an output's `tready` to any `tvalid` or `tready`.
    pub fn ports(&self) -> Result<Verdict, Diagnostic> {
        let lemmas = Lemmas { counted: self.subject.report.streams.iter().filter_map(counted).collect() };
        let outside = Outside::of_network(&self.subject.report, Some(lemmas.to_string()));
        let engine = self.engine(&outside)?;
        match outside.forbidden_path(&engine)? {
            Some(refuted) => Ok(refuted),
            None => decide(&outside, &engine, ANY_PROCESSES, NO_MONITORS),
        }
    }

    fn engine(&self, outside: &Outside) -> Result<Engine, Diagnostic> {
        Engine::new(
            format!("{}\n{outside}", self.subject.verilog),
            &self.externs,
            Instant::now() + self.timeout,
        )
    }

    /// For tests, which plant faults. It is no part of the API.
    #[doc(hidden)]
    pub fn verilog_mut(&mut self) -> &mut String {
        &mut self.subject.verilog
    }
}

/// `loose` and `exact` are the edits that make the two models.
fn decide(outside: &Outside, engine: &Engine, loose: &str, exact: &str) -> Result<Verdict, Diagnostic> {
    let mut answer =
        if engine.prepare_edited(loose, &[None])? { engine.induct_merged()? } else { Answer::TimedOut };
    if matches!(answer, Answer::Fails) {
        answer = if engine.prepare_edited(exact, &[None])? { engine.induct()? } else { Answer::TimedOut };
    }
    outside.verdict(engine, answer)
}
