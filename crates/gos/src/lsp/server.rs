//! The message loop.

use std::collections::BTreeMap;
use std::error::Error;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit,
    Notification as _, PublishDiagnostics,
};
use lsp_types::request::{Formatting, GotoDefinition, HoverRequest, Request as _, Shutdown};
use lsp_types::{PublishDiagnosticsParams, Uri};
use serde_json::json;

use super::document::Document;
use super::hover::hover;
use super::places::Locator;
use super::spelling::Spellings;
use crate::Compiler;

/// Building waits for this long a pause in the typing.
const PAUSE: Duration = Duration::from_millis(100);

type Served = Result<(), Box<dyn Error>>;

/// Answers messages until the editor has asked for `shutdown` and `exit`.
pub fn run(connection: &Connection, compiler: &Compiler) -> Served {
    // `Connection` has methods for both ends of a session, but any unexpected message makes them fail.
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true },
        "definitionProvider": true,
        "hoverProvider": true,
        "documentFormattingProvider": true,
    });
    let (id, _) = connection.initialize_start()?;
    connection.sender.send(Response::new_ok(id, json!({ "capabilities": capabilities })).into())?;
    let (documents, locator, spellings) = Default::default();
    let mut server = Server { connection, compiler, documents, locator, spellings };
    loop {
        match server.next_message()? {
            Message::Request(request) if request.method == Shutdown::METHOD => {
                return shut_down(connection, request);
            }
            Message::Request(mut request) => {
                server.spellings.escape(&mut request.params);
                let mut response = server.answer(request);
                response.response_result.iter_mut().for_each(|result| server.spellings.restore(result));
                connection.sender.send(response.into())?;
            }
            Message::Notification(mut notification) => {
                server.spellings.escape(&mut notification.params);
                server.take_note(notification)?;
            }
            Message::Response(_) => {}
        }
    }
}

/// Agrees to `shutdown`, and refuses every request until `exit` or the end of the input.
fn shut_down(connection: &Connection, shutdown: Request) -> Served {
    connection.sender.send(Response::new_ok(shutdown.id, ()).into())?;
    for message in &connection.receiver {
        match message {
            Message::Request(Request { id, .. }) => {
                let refusal = Response::new_err(
                    id,
                    ErrorCode::InvalidRequest as i32,
                    "the server has shut down".into(),
                );
                connection.sender.send(refusal.into())?;
            }
            Message::Notification(notification) if notification.method == Exit::METHOD => break,
            _ => {}
        }
    }
    Ok(())
}

struct Server<'a> {
    connection: &'a Connection,
    compiler: &'a Compiler,
    /// The open documents, by the text of their URIs.
    documents: BTreeMap<String, Document<'a>>,
    locator: Locator,
    spellings: Spellings,
}

impl<'a> Server<'a> {
    /// Waits for a message, and publishes diagnostics while there is none.
    fn next_message(&mut self) -> Result<Message, Box<dyn Error>> {
        while let Some(document) = self.documents.values_mut().find(|document| !document.is_published) {
            if let Ok(message) = self.connection.receiver.recv_timeout(PAUSE) {
                return Ok(message);
            }
            document.is_published = true;
            let diagnostics = document.diagnostics(&self.locator);
            let published =
                PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, Some(document.version));
            self.publish(published)?;
        }
        self.connection.receiver.recv().map_err(|_| "it ended without `shutdown`".into())
    }

    fn publish(&self, diagnostics: PublishDiagnosticsParams) -> Served {
        let mut notification = Notification::new(PublishDiagnostics::METHOD.into(), diagnostics);
        self.spellings.restore(&mut notification.params);
        Ok(self.connection.sender.send(notification.into())?)
    }

    /// A notification has no answer, so one that is unknown or malformed is passed over.
    fn take_note(&mut self, notification: Notification) -> Served {
        if let Some(opened) = parameters::<DidOpenTextDocument>(&notification) {
            let document = opened.text_document;
            self.open(document.uri, document.version, &document.text);
        } else if let Some(mut changed) = parameters::<DidChangeTextDocument>(&notification) {
            if let Some(whole) = changed.content_changes.pop() {
                self.open(changed.text_document.uri, changed.text_document.version, &whole.text);
            }
        } else if parameters::<DidSaveTextDocument>(&notification).is_some() {
            // Any other document may import the saved one.
            self.documents.values_mut().for_each(Document::forget);
        } else if let Some(closed) = parameters::<DidCloseTextDocument>(&notification) {
            self.documents.remove(closed.text_document.uri.as_str());
            self.publish(PublishDiagnosticsParams::new(closed.text_document.uri, Vec::new(), None))?;
        } else if notification.method == Exit::METHOD {
            return Err("`exit` came before `shutdown`".into());
        }
        Ok(())
    }

    fn open(&mut self, uri: Uri, version: i32, text: &str) {
        self.documents.insert(uri.as_str().into(), Document::new(uri, version, text, self.compiler));
    }

    fn document(&self, uri: &Uri) -> Option<&Document<'a>> {
        self.documents.get(uri.as_str())
    }

    fn answer(&self, request: Request) -> Response {
        match request.method.as_str() {
            HoverRequest::METHOD => respond::<HoverRequest>(request, |asked| {
                let at = asked.text_document_position_params;
                hover(self.document(&at.text_document.uri)?, at.position)
            }),
            GotoDefinition::METHOD => respond::<GotoDefinition>(request, |asked| {
                let at = asked.text_document_position_params;
                self.document(&at.text_document.uri)?.definition(at.position, &self.locator).map(Into::into)
            }),
            Formatting::METHOD => {
                respond::<Formatting>(request, |asked| self.document(&asked.text_document.uri)?.formatting())
            }
            other => Response::new_err(
                request.id,
                ErrorCode::MethodNotFound as i32,
                format!("no method `{other}`"),
            ),
        }
    }
}

fn parameters<N: lsp_types::notification::Notification>(notification: &Notification) -> Option<N::Params> {
    (notification.method == N::METHOD).then(|| serde::Deserialize::deserialize(&notification.params).ok())?
}

fn respond<R: lsp_types::request::Request>(
    request: Request,
    answer: impl FnOnce(R::Params) -> R::Result,
) -> Response {
    match serde_json::from_value(request.params) {
        Ok(parameters) => Response::new_ok(request.id, answer(parameters)),
        Err(error) => Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}
