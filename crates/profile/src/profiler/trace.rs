//! The reports in Chrome's trace event format. Each make is a process, and each of its job slots a thread.

use base::cat;
use base::path::seen_from;
use bstr::ByteSlice;
use serde_json::{Value, json};

use super::{Kind, Place, Report, Span};

/// The thread of make's own work.
const OWN: usize = 0;

struct Writer<'a> {
    top: &'a Report,
    process: usize,
    lines: Vec<String>,
}

impl Writer<'_> {
    fn label(&mut self, what: &str, thread: usize, name: &[u8]) {
        let arguments = json!({ "name": name.to_str_lossy() });
        let event = json!({ "ph": "M", "name": what, "pid": self.process, "tid": thread, "args": arguments });
        self.lines.push(event.to_string());
    }

    fn slice(&mut self, category: &str, name: &[u8], thread: usize, span: Span, arguments: Value) {
        let event = json!({
            "ph": "X", "cat": category, "name": name.to_str_lossy(), "pid": self.process, "tid": thread,
            "ts": span.start.saturating_sub(self.top.span.start), "dur": span.length, "args": arguments,
        });
        self.lines.push(event.to_string());
    }

    fn line(&self, place: &Option<Place>) -> Value {
        let shown = |place: &Place| json!({ "line": place.shown_from(&self.top.folder).to_str_lossy() });
        place.as_ref().map_or_else(|| json!({}), shown)
    }

    fn make(&mut self, report: &Report) {
        self.process += 1;
        let folder = seen_from(&self.top.folder, &report.folder);
        let title = cat!(cat!("make ", report.goals).trim_ascii_end(), " in ", folder);
        self.label("process_name", OWN, &title);
        self.label("thread_name", OWN, b"make");
        self.slice("make", &title, OWN, report.span, json!({ "rule search (µs)": report.searching }));
        // A lap ends after those within it, and viewers want the outer one first.
        let mut laps: Vec<_> = report.laps.iter().rev().collect();
        laps.sort_by_key(|lap| lap.span.start);
        for lap in laps {
            let (category, name) = match lap.kind {
                Kind::Reading => ("read", cat!("read makefiles")),
                Kind::Makefile => ("read", cat!("read ", lap.subject)),
                Kind::Shell => ("shell", cat!("$(shell ", lap.subject, ")")),
                Kind::RuleSearch => ("search", cat!("rule search for ", lap.subject)),
            };
            self.slice(category, &name, OWN, lap.span, self.line(&lap.place));
        }
        let mut free_from: Vec<u64> = Vec::new();
        for job in &report.jobs {
            let slot = free_from.iter().position(|time| *time <= job.span.start).unwrap_or(free_from.len());
            if slot == free_from.len() {
                free_from.push(0);
                self.label("thread_name", slot + 1, format!("slot {}", slot + 1).as_bytes());
            }
            free_from[slot] = job.span.start + job.span.length;
            let mut arguments = self.line(&job.place);
            arguments["failed"] = job.has_failed.into();
            self.slice("job", &job.target, slot + 1, job.span, arguments);
        }
    }
}

/// The first report is that of the topmost make.
pub fn render(reports: &[Report]) -> Vec<u8> {
    let mut writer = Writer { top: &reports[0], process: 0, lines: Vec::new() };
    reports.iter().for_each(|report| writer.make(report));
    cat!("{\"displayTimeUnit\":\"ms\",\"traceEvents\":[\n", writer.lines.join(",\n"), "\n]}\n")
}
