//! The reports in Chrome's trace event format. Each make is a process, and each of its job slots a thread.

use base::cat;
use base::path::seen_from;
use bstr::ByteSlice;
use serde_json::{Value, json};

use super::report::{Kind, Place, Report, Span};
use super::tree::Stretch;

struct Writer<'a> {
    top: &'a Report,
    /// Also the number of the thread of that make's own work, which makes it the main one.
    process: usize,
    /// Viewers take numbers as a system gives them out: no two threads share one, and 0 is the kernel's.
    last_thread: usize,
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
        let own = self.process;
        let folder = seen_from(&self.top.folder, &report.folder);
        let title = cat!(cat!("make ", report.goals).trim_ascii_end(), " in ", folder);
        self.label("process_name", own, &title);
        self.label("thread_name", own, b"make");
        self.slice("make", &title, own, report.span, json!({ "rule search (µs)": report.searching }));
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
            self.slice(category, &name, own, lap.span, self.line(&lap.place));
        }
        let (mut free_from, first_thread) = (Vec::<u64>::new(), self.last_thread + 1);
        for job in &report.jobs {
            let slot = free_from.iter().position(|time| *time <= job.span.start).unwrap_or(free_from.len());
            if slot == free_from.len() {
                free_from.push(0);
                self.last_thread += 1;
                self.label("thread_name", self.last_thread, format!("slot {}", slot + 1).as_bytes());
            }
            free_from[slot] = job.span.end();
            let mut arguments = self.line(&job.place);
            arguments["failed"] = job.has_failed.into();
            self.slice("job", &job.target, first_thread + slot, job.span, arguments);
        }
    }

    /// A counter of the topmost make.
    fn busy_slots(&mut self, stretches: &[Stretch]) {
        let levels = stretches.chunk_by(|a, b| a.busy == b.busy).map(|same| (same[0].span.start, same[0].busy));
        for (time, busy) in levels.chain(stretches.last().map(|last| (last.span.end(), 0))) {
            let event = json!({
                "ph": "C", "cat": "slots", "name": "busy slots", "pid": 1, "tid": 1,
                "ts": time.saturating_sub(self.top.span.start), "args": { "busy": busy },
            });
            self.lines.push(event.to_string());
        }
    }
}

/// The first report is that of the topmost make.
pub fn render(reports: &[Report], stretches: &[Stretch]) -> Vec<u8> {
    let mut writer = Writer { top: &reports[0], process: 0, last_thread: reports.len(), lines: Vec::new() };
    reports.iter().for_each(|report| writer.make(report));
    writer.busy_slots(stretches);
    cat!("{\"displayTimeUnit\":\"ms\",\"traceEvents\":[\n", writer.lines.join(",\n"), "\n]}\n")
}
