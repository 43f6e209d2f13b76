//! `gos lsp`, driven over standard input and output as an editor drives it.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{ErrorCode, Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::support::{GOS, Sandbox};

/// An editor with one document open, in a folder whose name needs escaping.
struct Editor {
    sandbox: Sandbox,
    server: Child,
    replies: BufReader<ChildStdout>,
    text: String,
    version: i32,
}

impl Editor {
    fn open(flags: &[&str], text: &str) -> Self {
        let sandbox = Sandbox::new(&[("my é/lib.pia", "\ndef add(a, b) = a + b")]);
        let mut command = sandbox.command(GOS);
        let mut server =
            command.arg("lsp").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { sandbox, server, replies, text: text.into(), version: 1 };
        let offer = editor.ask("initialize", json!({ "capabilities": {} })).unwrap();
        assert_eq!(offer["capabilities"]["hoverProvider"], true);
        editor.tell("initialized", json!({}));
        let document =
            json!({ "uri": editor.uri("top.pia"), "languageId": "pia", "version": 1, "text": text });
        editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}my%20%C3%A9/{name}", self.sandbox.path("").display())
    }

    fn document(&self) -> Value {
        json!({ "uri": self.uri("top.pia"), "version": self.version })
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive<T>(&mut self, mut wanted: impl FnMut(Message) -> Option<T>) -> T {
        std::iter::from_fn(|| Message::read(&mut self.replies).unwrap())
            .find_map(&mut wanted)
            .expect("a reply")
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.into(), parameters));
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        self.send(Request::new(1.into(), method.into(), parameters));
        self.receive(
            |message| if let Message::Response(reply) = message { Some(reply.response_result) } else { None },
        )
    }

    fn change(&mut self, text: &str) {
        (self.text, self.version) = (text.into(), self.version + 1);
        let change = json!({ "textDocument": self.document(), "contentChanges": [{ "text": text }] });
        self.tell("textDocument/didChange", change);
    }

    /// The next diagnostics that are not for an older text.
    fn diagnostics(&mut self) -> Vec<Value> {
        let version = i64::from(self.version);
        self.receive(|message| match message {
            Message::Notification(note) if note.params["version"].as_i64().is_none_or(|of| of == version) => {
                note.params["diagnostics"].as_array().cloned()
            }
            _ => None,
        })
    }

    /// The position at which `needle` last starts.
    fn position(&self, needle: &str) -> Value {
        let before = &self.text[..self.text.rfind(needle).unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    fn ask_at(&mut self, method: &str, needle: &str) -> Value {
        self.ask(method, json!({ "textDocument": self.document(), "position": self.position(needle) }))
            .unwrap()
    }

    #[track_caller]
    fn assert_hover(&mut self, needle: &str, parts: &[&str]) {
        assert_mentions(&self.ask_at("textDocument/hover", needle)["contents"]["value"], parts);
    }

    fn quit(mut self) {
        self.ask("shutdown", Value::Null).unwrap();
        self.tell("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}

#[track_caller]
fn assert_mentions(text: &Value, parts: &[&str]) {
    let text = text.as_str().unwrap_or_default();
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}

const SHARED: &str = "\
share mul(a: u16, b: u16): u16 = a * b
state total: u16 = 0
def main(x: u16, y: u16) =
  let first = mul(x, x) in
  let wide = (first ^ mul(y, y)) as s20 in
  total := !total + x;
  (wide, !total)
";

#[test]
fn diagnostics_follow_the_typing_through_every_stage() {
    let mut editor = Editor::open(&["--ii", "1"], "def main(a: u8) =\r\n /* 😀é */ a + * 1");
    assert_eq!(editor.diagnostics()[0]["range"]["start"], json!({ "line": 1, "character": 15 }));
    for (text, severity, parts) in [
        ("def main(total: u8) = totl", 1, &["help: did you mean `total`?"][..]),
        ("def main(a: u8, b: u16) = a + b", 1, &["u8", "u16"]),
        (SHARED, 1, &["mul"]),
        ("def main(job: com) = job || job", 1, &["job"]),
        ("def main(a: u8, b: u8) = a", 2, &["`b` is never used"]),
    ] {
        editor.change(text);
        let diagnostics = editor.diagnostics();
        assert_eq!((diagnostics.len(), &diagnostics[0]["severity"]), (1, &json!(severity)), "{text}");
        assert_mentions(&diagnostics[0]["message"], parts);
    }
    editor.change("def library(a) = a");
    assert!(editor.diagnostics().is_empty());
    editor.quit();
}

#[test]
fn imports_are_read_again_when_a_file_is_saved() {
    let mut editor = Editor::open(&[], "import \"lib.pia\"\ndef main(a: u8) = add(a, 1)");
    assert!(editor.diagnostics().is_empty());
    editor.sandbox.write("my é/lib.pia", "def add(a, b) = a +");
    editor.tell("textDocument/didSave", json!({ "textDocument": { "uri": editor.uri("lib.pia") } }));
    let error = editor.diagnostics().remove(0);
    assert_mentions(&error["message"], &["lib.pia:1"]);
    assert_eq!(error["relatedInformation"][0]["location"]["uri"], editor.uri("lib.pia"));
    editor.tell("textDocument/didClose", json!({ "textDocument": editor.document() }));
    assert!(editor.diagnostics().is_empty());
    editor.quit();
}

#[test]
fn definitions_are_found_in_the_file_its_imports_and_the_library() {
    let text = "import \"lib.pia\" import \"std\"\ndef main(a: u8) = /* 😀 */ let a = a in max(add(a, 1), 2)";
    let mut editor = Editor::open(&[], text);
    let mut find = |needle| editor.ask_at("textDocument/definition", needle);
    let [local, parameter, imported, library, nothing] = ["a, 1", "a in", "add", "max", "let"].map(&mut find);
    assert_eq!(local["range"]["start"], editor.position("a = a"));
    assert_eq!(parameter["range"]["start"], editor.position("a: u8"));
    assert_eq!(
        (&imported["uri"], &imported["range"]["start"]["line"]),
        (&json!(editor.uri("lib.pia")), &json!(1))
    );
    let written = std::fs::read_to_string(&library["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    let line = library["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(written.lines().nth(line).unwrap().starts_with("def max("));
    assert!(nothing.is_null());
    editor.quit();
}

#[test]
fn hover_gives_types_schedules_and_cycles() {
    let mut editor = Editor::open(&[], SHARED);
    editor.sandbox.write("top.pia", SHARED);
    editor.sandbox.gos("build top.pia -o top.v --report top.json").succeeds();
    let latency =
        serde_json::from_str::<Value>(&editor.sandbox.read("top.json")).unwrap()["latency"].as_u64().unwrap();
    editor.assert_hover("main", &["main(x: u16, y: u16)", &format!("II 2, latency {latency}.")]);
    editor.assert_hover("mul", &["`exp -> exp -> exp`", "| line 4 |", "| line 5 (here) |", "gos check"]);
    editor.assert_hover("wide", &["wide: s20"]);
    editor.assert_hover("first", &["first: u16", "Computed in cycle"]);
    editor.assert_hover("^", &[&format!("Works in cycle {} of a run.", latency - 1)]);
    editor.assert_hover("*", &["of each call of `mul`"]);
    editor.assert_hover("x;", &["x: u16", "Taken in cycle 0"]);
    editor.assert_hover("total", &["total: u16", "Read in cycle", "Written in cycle"]);
    editor.change("def main(f: [(0.5, 0.1); (0.5, 0.2)] exp -> exp, x: exp) = f(x)");
    editor.assert_hover("f(x)", &["f: exp -> exp", "(1/2, 1/10)", "(1/2, 1/5)"]);
    editor.change("def twice(f, x) = f(f(x))\nconst broken = missing");
    editor.assert_hover("twice", &["('a -> 'a) -> 'a -> 'a"]);
    editor.quit();
}

#[test]
fn the_names_of_loops_have_definitions_and_types() {
    let text = "const LANES = 2
        def main(n: u4, x: s9) =
          new left := n in
          (while !left do left := !left >> 1);
          share[LANES] for index in 0..n with (sum, last) = (0, x) do (sum + last, index as s9)";
    let mut editor = Editor::open(&[], text);
    for (used, declared) in
        [("LANES]", "LANES ="), ("index as", "index in"), ("sum +", "sum,"), ("left do", "left := n")]
    {
        assert_eq!(
            editor.ask_at("textDocument/definition", used)["range"]["start"],
            editor.position(declared)
        );
    }
    editor.assert_hover("index", &["index: u4", "counter"]);
    editor.assert_hover("sum", &["sum: s9"]);
    editor.quit();
}

#[test]
fn hover_gives_the_figures_of_a_loop_and_counts_its_cycles_from_an_iteration() {
    let text = "share mul(a: u32, b: u32): u32 = a * b
        state calls: u8 = 0
        def main(x: u32): (u32, u8) =
          calls := !calls + 1;
          let square = mul(x, x) in
          let power = share for step in 0..10 with y = x do mul(y, y) ^ square in
          (power - 7, !calls)";
    let mut editor = Editor::open(&[], text);
    editor.sandbox.write("top.pia", text);
    editor.sandbox.gos("build top.pia -o top.v --report top.json").succeeds();
    let report: Value = serde_json::from_str(&editor.sandbox.read("top.json")).unwrap();
    let (ii, depth) = (&report["loops"][0]["ii"], &report["loops"][0]["depth"]);
    let figures = format!("II {ii}, depth {depth}, 10 iterations; the II is set by the loop through y.");
    for header in ["share for", "step", "0..10"] {
        editor.assert_hover(header, &[&figures]);
    }
    let whole = format!("II {}, latency {}.", report["ii"], report["latency"]);
    assert!(report["ii"].as_u64() > Some(20));
    editor.assert_hover("main", &[&whole]);
    editor.assert_hover("mul", &[&whole, "| a run |", "| each iteration of the loop on line 6 |"]);
    editor.assert_hover("x: u32", &["Taken in cycle 0 of a run."]);
    editor.assert_hover("+", &["of a run."]);
    editor.assert_hover("^", &["of each iteration of the loop on line 6."]);
    editor.assert_hover("- 7", &["of a transition between or after loops."]);
    let square = editor.ask_at("textDocument/hover", "square").to_string();
    assert!(square.contains("of a run.") && !square.contains("iteration"), "{square}");

    editor.change("def main(n: u8) = new left := n in (while !left > 9 do left := !left - 10); !left");
    editor.assert_hover("main", &["Variable timing, II at least 2, latency at least 2."]);
    editor.assert_hover("while", &["`while`: II 1, depth 1."]);
    editor.assert_hover(">", &["Works in cycle 0 of each iteration"]);
    editor.quit();
}

const DATA: &str = "\
import \"math\"
const WIDTH = floor(8.5)
type Other = {im: u1}
type Complex(n) = {re: s(n), im: s(n)}
type Later = {im: u2}
enum Op { Scale(s(WIDTH)), Rest }
def twice(v) = v + v
test doubles = let four = twice(2 as u3) in four == 4
def main(op: Op, z: Complex(WIDTH)) =
  state last: Complex(WIDTH) = 0 in
  let next = match op { Op.Scale(by) => {z with re = by * z.im}, Op.Rest => !last } in
  last := next;
  next
";

#[test]
fn types_variants_and_fields_have_definitions_and_hovers() {
    let mut editor = Editor::open(&[], DATA);
    assert_eq!(editor.diagnostics(), [Value::Null; 0]);
    for (used, declared) in [
        ("Complex(WIDTH) = 0", "Complex(n)"),
        ("WIDTH)), Rest", "WIDTH = "),
        ("Op.Rest", "Op {"),
        ("Scale(by)", "Scale(s"),
        ("im}, Op", "im: s(n)"),
        ("by * z", "by) =>"),
        ("last }", "last: "),
        ("twice(2", "twice(v)"),
    ] {
        let found = editor.ask_at("textDocument/definition", used);
        assert_eq!(found["range"]["start"], editor.position(declared), "{used}");
    }
    let library = editor.ask_at("textDocument/definition", "floor")["uri"].take();
    assert!(
        std::fs::read_to_string(&library.as_str().unwrap()["file://".len()..]).unwrap().contains("def floor")
    );

    editor.assert_hover("Complex(WIDTH) = 0", &["type Complex(n) = {re: s(n), im: s(n)}"]);
    editor.assert_hover("Rest =>", &["Op.Rest", "number 1"]);
    editor.assert_hover("op {", &["op: Op", "enum Op { Scale(s8), Rest }"]);
    editor.assert_hover("im}, Op", &["im: s8"]);
    editor.assert_hover("next;", &["next: {re: s8, im: s8}", "Computed"]);
    editor.assert_hover("last }", &["last: var {re: s8, im: s8}", "Read"]);
    editor.assert_hover("four ==", &["four: u3"]);
    editor.quit();
}

#[test]
fn faults_in_tests_and_cases_are_shown_with_the_constants_that_are_set() {
    let mut editor = Editor::open(&["--set", "N=300"], "const N = 1\ntest fits = 0 as u8 == N");
    assert_mentions(&editor.diagnostics()[0]["message"], &["300 does not fit"]);
    editor.change("const N = 1\nenum E { A, B }\ndef main(e: E) = match e { A => 1, E.B => 2 }");
    let warnings = editor.diagnostics();
    assert_mentions(&warnings[0]["message"], &["not the variant `E.A`"]);
    assert_mentions(&warnings[1]["message"], &["unreachable"]);
    editor.quit();
}

#[test]
fn formatting_replaces_the_whole_text() {
    let mut editor = Editor::open(&[], "def f(a)=\na //😀");
    let asked =
        json!({ "textDocument": editor.document(), "options": { "tabSize": 8, "insertSpaces": true } });
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 1, "character": 6 } });
    let edits = editor.ask("textDocument/formatting", asked).unwrap();
    assert_eq!(edits, json!([{ "range": range, "newText": "def f(a) =\n  a //😀\n" }]));
    editor.quit();
}

#[test]
fn bad_messages_do_not_end_the_session() {
    let mut editor = Editor::open(&[], "");
    editor.tell("textDocument/didChange", json!({ "textDocument": 1 }));
    assert_eq!(
        editor.ask("textDocument/rename", json!({})).unwrap_err().code,
        ErrorCode::MethodNotFound as i32
    );
    assert_eq!(
        editor.ask("textDocument/hover", json!({})).unwrap_err().code,
        ErrorCode::InvalidParams as i32
    );
    let beyond = json!({ "textDocument": editor.document(), "position": { "line": 9, "character": 9 } });
    assert!(editor.ask("textDocument/hover", beyond).unwrap().is_null());
    editor.quit();
}

#[test]
fn after_shutdown_requests_are_refused_and_the_rest_is_passed_over() {
    let mut editor = Editor::open(&[], "");
    editor.ask("shutdown", Value::Null).unwrap();
    editor.tell("textDocument/didClose", json!({ "textDocument": editor.document() }));
    editor.send(lsp_server::Response::new_ok(7.into(), ()));
    for method in ["textDocument/hover", "shutdown"] {
        assert_eq!(editor.ask(method, json!({})).unwrap_err().code, ErrorCode::InvalidRequest as i32);
    }
    editor.tell("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn only_exit_without_shutdown_is_a_wrong_order() {
    let session = |methods: &[&str]| {
        let mut input = Vec::new();
        for &method in methods {
            let message: Message = match method {
                "initialize" | "shutdown" => Request::new(1.into(), method.into(), json!({})).into(),
                _ => Notification::new(method.into(), json!({})).into(),
            };
            message.write(&mut input).unwrap();
        }
        Sandbox::new(&[]).gos_with_input("lsp", str::from_utf8(&input).unwrap())
    };
    session(&["initialize", "$/setTrace", "initialized", "shutdown", "exit"]).succeeds();
    session(&["initialize", "initialized", "shutdown"]).succeeds();
    session(&["initialize", "initialized", "exit"]).fails(1, &["before `shutdown`"]);
}

#[test]
fn a_uri_may_have_raw_characters_and_comes_back_as_it_was_sent() {
    let mut editor = Editor::open(&[], "");
    assert!(editor.diagnostics().is_empty());
    for folder in ["my é", "my%20é", "my%20%C3%A9/[1] {100%}/.."] {
        editor.sandbox.write("my é/[1] {100%}/empty", "");
        let uri = format!("file://{}{folder}/[id].pia", editor.sandbox.path("").display());
        editor.text = "import \"lib.pia\"\ndef main(a: u8, spare: u8) = add(a, 1)".into();
        let document = json!({ "uri": uri, "languageId": "pia", "version": 1, "text": editor.text });
        editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
        let published =
            editor.receive(
                |message| if let Message::Notification(note) = message { Some(note.params) } else { None },
            );
        assert_eq!(published["uri"], uri);
        assert_mentions(&published["diagnostics"][0]["message"], &["spare"]);
        let place = json!({ "textDocument": { "uri": uri }, "position": editor.position("a, 1") });
        assert_eq!(editor.ask("textDocument/definition", place).unwrap()["uri"], uri);
    }
    editor.quit();
}

#[test]
fn input_that_is_not_the_protocol_is_an_error() {
    Sandbox::new(&[]).gos_with_input("lsp", "hello\n").fails(1, &["editor", "malformed header"]);
    Sandbox::new(&[]).gos_with_input("lsp", "Content-Length: 2\r\n\r\n{]").fails(1, &["editor", "malformed"]);
}

const NETWORK: &str = "\
input rx: {data: u8, last: bool}
output tx: u16
setting gain: u16
channel bytes: u8 depth 20
share mul(a: u16, b: u16): u16 = a * b
state total: u16 = 0
process unwrap = let beat = receive(rx) in share for i in 0..3 do send(bytes, beat.data)
process scale =
  let wide = receive(bytes) as u16 in
  total := !total + wide;
  send(tx, mul(mul(wide, wide), gain) ^ !total)
";

#[test]
fn a_network_has_the_diagnostics_of_its_build() {
    let mut editor = Editor::open(&["--ii", "1"], NETWORK);
    assert_mentions(&editor.diagnostics()[0]["message"], &["`--ii 1` cannot be met", "`scale`"]);
    editor.change(&format!("{NETWORK}process thief = send(tx, 0)"));
    assert_mentions(&editor.diagnostics()[0]["message"], &["two processes send on the output `tx`"]);
    editor.change(&NETWORK.replace(" as u16", ""));
    assert_mentions(&editor.diagnostics()[0]["message"], &["u8", "u16"]);
    editor.quit();
}

#[test]
fn streams_settings_and_processes_have_hovers_and_definitions() {
    let mut editor = Editor::open(&[], NETWORK);
    assert!(editor.diagnostics().is_empty());
    let buffer = "From `unwrap` to `scale`. Its buffer holds 32 items in distributed RAM.";
    editor.assert_hover(
        "bytes)",
        &["channel bytes: u8 depth 20", buffer, "Taken in cycle 0 of a pass of `scale`"],
    );
    editor.assert_hover("rx)", &["input rx: {data: u8, last: bool}\n", "no buffer", "`rx_tlast`"]);
    editor.assert_hover("gain)", &["setting gain: u16", "steady"]);
    editor.assert_hover(
        "scale",
        &["process scale", "II 2", "the calls of mul", "Receives from `bytes`", "Sends on `tx`"],
    );
    editor.assert_hover("wide)", &["wide: u16"]);
    editor.assert_hover("data)", &["data: u8"]);
    editor.assert_hover("share for", &["`share for` in `unwrap`: II 1", "3 iterations"]);
    editor.assert_hover("+ wide", &["Works in cycle", "of a pass of `scale`"]);
    editor.assert_hover("total)", &["Read in cycle", "Written in cycle"]);
    editor.assert_hover("mul(wide", &["(here)", "as `gos check` infers it"]);
    for (used, declared) in [("bytes)", "bytes: u8"), ("gain)", "gain: u16"), ("wide)", "wide =")] {
        assert_eq!(
            editor.ask_at("textDocument/definition", used)["range"]["start"],
            editor.position(declared)
        );
    }
    editor.quit();
}
