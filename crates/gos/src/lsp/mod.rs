//! The language server: diagnostics, go to definition, hover and formatting.

mod diagnostic;
mod document;
mod hover;
mod labels;
mod network;
mod places;
mod server;
mod spelling;
mod timing;
mod tree;

use lsp_server::Connection;

pub use crate::compat::{Settings, serve};
use crate::{Compiler, Diagnostic};

/// A file without the compiler's top definition has only its syntax, names and shapes checked.
pub(crate) fn serve_with(compiler: &Compiler) -> Result<(), Diagnostic> {
    let (connection, threads) = Connection::stdio();
    let served = server::run(&connection, compiler);
    // A reader that has stopped knows why. One that has not would never be joined.
    let has_stopped = connection.receiver.try_recv().is_err_and(|error| error.is_disconnected());
    drop(connection);
    let joined = if served.is_ok() || has_stopped { threads.join() } else { Ok(()) };
    joined.map_err(Into::into).and(served).map_err(|error| {
        Diagnostic::error(format!("the session with the editor broke off: {error}"))
            .help("`gos lsp` is meant to be started by an editor, as its language server for `.pia` files")
    })
}
