//! The system layer with real processes. Signals, children and the standard streams belong to the whole process, so
//! each test runs in a copy of this program, in a folder of its own.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Output;
use std::time::Duration;

use base::{Name, Position};
use options::OutputSync;
use runner::system::capture;
use runner::system::console::{Console, OutputLost, PrintDirectory};
use runner::system::jobserver::{Jobserver, Style};
use runner::system::output_sync::Buffer;
use runner::system::temporary::Folder;
use runner::system::wait::{self, Ended, Wakeup};
use sys::process::{self, Descriptors, Exit, Input, Pid};
use sys::signals::{self, Response, Signal};
use world::{Command, Host, Message, Refusal, Severity, Stream};

const INSIDE: &str = "MEMAKE_TEST_INSIDE";
const START: &str = "<start>";

/// Runs `body` in a new process, after the shell commands `setup`, and checks that it left no temporary file.
fn isolated(setup: &str, body: impl FnOnce()) -> Output {
    if std::env::var_os(INSIDE).is_some() {
        rustix::io::write(rustix::stdio::stdout(), START.as_bytes()).unwrap();
        signals::install();
        body();
        std::process::exit(0);
    }
    let folder = tempfile::tempdir().unwrap();
    let temporary = folder.path().join("tmp");
    fs::create_dir(&temporary).unwrap();
    let mut output = std::process::Command::new("/bin/sh")
        .args(["-c", &format!("{setup}\nexec \"$0\" --exact --nocapture \"$1\"")])
        .arg(std::env::current_exe().unwrap())
        .arg(std::thread::current().name().unwrap())
        .envs([(INSIDE, "1"), ("MAKE_TMPDIR", "tmp")])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert_eq!(fs::read_dir(temporary).unwrap().count(), 0);
    output.stdout = String::from_utf8_lossy(&output.stdout).split_once(START).unwrap().1.into();
    output
}

#[track_caller]
fn check(setup: &str, stdout: &str, stderr: &str, body: impl FnOnce()) {
    let output = isolated(setup, body);
    assert_eq!(String::from_utf8_lossy(&output.stderr), stderr);
    assert_eq!(String::from_utf8_lossy(&output.stdout), stdout);
    assert!(output.status.success());
}

fn command(words: &[&str], environment: &'static str) -> Command<'static> {
    let arguments: Vec<Vec<u8>> = words.iter().map(|word| word.as_bytes().to_vec()).collect();
    Command { arguments: arguments.leak(), environment: environment.as_bytes() }
}

fn shell(script: &str) -> Command<'static> {
    command(&["sh", "-c", script], "")
}

fn start(script: &str) -> Pid {
    process::spawn(shell(script), Descriptors::default()).unwrap()
}

fn exit() -> Exit {
    wait::next_child().unwrap().exit
}

fn folder() -> Folder {
    Folder::from_environment().0
}

fn console() -> Console {
    let console = Console::new(b"make", 1, folder());
    console.set_directory(b"/d");
    console
}

fn server(slots: usize, style: Style) -> Jobserver {
    Jobserver::create(slots, style, &folder(), |warning| panic!("{warning:?}")).unwrap()
}

fn texts(messages: &[Message]) -> Vec<&str> {
    messages.iter().map(|message| str::from_utf8(&message.text).unwrap()).collect()
}

#[test]
fn programs_are_found_by_the_childs_path() {
    let setup = "mkdir -p a/x b c; touch b/x; echo 'echo $0 $1 $V' >c/x; chmod +x c/x";
    check(setup, "c/x 1 2\n", "make[1]: x: Permission denied\nmake[1]: x: No such file or directory\n", || {
        let run = |environment| console().capture(command(&["x", "1"], environment)).unwrap();
        console().print(Stream::Out, &run("V=2\0PATH=a:b:c\0").output);
        assert_eq!(run("PATH=a:b:d\0").status, 127);
        assert_eq!(run("").status, 127);
    });
}

#[test]
fn capture_leaves_the_status_of_jobs_alone() {
    check("", "", "", || {
        let child = start("exit 3");
        let captured = capture::capture(shell("echo a; kill -9 $$"), Default::default(), &Default::default()).unwrap();
        assert_eq!((&captured.output[..], captured.status), (&b"a\n"[..], 137));
        assert_eq!(wait::next_child(), Some(Ended { child, exit: Exit::Code(3) }));
        assert_eq!(wait::next_child(), None);
    });
}

#[test]
fn children_get_the_default_for_a_broken_pipe() {
    check("", "", "", || {
        start("kill -PIPE $$");
        assert_eq!(exit(), Exit::Killed { signal: Signal::PIPE, core_dumped: false });
    });
}

#[test]
fn ignored_signals_stay_ignored() {
    check("trap '' PIPE HUP", "", "", || {
        start("kill -PIPE $$ $PPID; kill -HUP $$ $PPID");
        assert_eq!(exit(), Exit::SUCCESS);
    });
}

#[test]
fn a_signal_ends_a_blocked_read_and_leaves_nothing() {
    let output = isolated("", || {
        let _files = (server(2, Style::Fifo), folder().file());
        let _ = capture::capture(shell("kill $PPID; exec sleep 1000"), Default::default(), &Default::default());
    });
    assert_eq!(output.status.signal(), Some(libc::SIGTERM));
}

#[test]
fn a_recorded_signal_ends_waiting() {
    let output = isolated("", || {
        signals::respond(Response::Record);
        let child = start("sleep 0.1; kill $PPID; exec sleep 1000");
        assert!(matches!(wait::next(None, None), Ok(Wakeup::Signal(Signal::TERMINATE))));
        assert!(matches!(
            capture::capture(shell(":"), Default::default(), &Default::default()),
            Err(Refusal::Interrupted)
        ));
        signals::kill(child, Signal::TERMINATE);
        console().print(Stream::Out, exit().to_string().as_bytes());
        signals::respond(Response::Die);
    });
    assert!(output.stdout.starts_with(b"Terminated"));
    assert_eq!(output.status.signal(), Some(libc::SIGTERM));
}

#[test]
fn waiting_ends_for_a_child_a_token_or_the_time() {
    check("", "", "", || {
        let pool = server(1, Style::Fifo);
        assert!(matches!(wait::next(Some(&pool), Some(Duration::from_millis(1))), Ok(Wakeup::Timeout)));
        for _ in 0..50 {
            let child = start(":");
            assert!(matches!(wait::next(Some(&pool), None), Ok(Wakeup::Ended(ended)) if ended.child == child));
        }
        let child = start("printf x >$(echo tmp/*); exec sleep 1000");
        assert!(matches!(wait::next(Some(&pool), None), Ok(Wakeup::Token(_))));
        signals::kill(child, Signal::TERMINATE);
        assert_eq!(
            capture::capture(
                shell("dd bs=1 count=1 <$(echo tmp/*) 2>/dev/null"),
                Default::default(),
                &Default::default()
            )
            .unwrap()
            .output,
            b"x"
        );
    });
}

#[test]
fn clients_share_the_tokens_and_a_loss_is_reported() {
    check("", "", "", || {
        let pool = server(3, Style::Fifo);
        let client = Jobserver::connect(pool.auth()).unwrap();
        let [first, second] = [&client, &pool].map(|pool| pool.try_acquire().unwrap().unwrap());
        assert!(client.try_acquire().unwrap().is_none());
        drop(first);
        drop(second);
        let mut thief = fs::File::open(base::path::as_path(&pool.auth()[5..])).unwrap();
        std::io::Read::read_exact(&mut thief, &mut [0]).unwrap();
        drop(client);
        assert_eq!(
            texts(pool.finish().as_slice()),
            ["INTERNAL: Exiting with 2 jobserver tokens available; should be 3!"]
        );
    });
}

#[test]
fn a_huge_pool_never_blocks() {
    check("", "", "", || {
        for style in [Style::Fifo, Style::Pipe] {
            let pool = server(usize::MAX, style);
            for _ in 0..10_000 {
                pool.try_acquire().unwrap().unwrap();
            }
            assert_eq!(pool.finish(), None);
        }
    });
}

#[test]
fn an_inherited_pipe_goes_only_to_children_that_ask() {
    check("mkfifo p; exec 7<>p 8>p; printf x >&8", "", "", || {
        let pool = Jobserver::connect(b"7,8").unwrap();
        assert!(pool.try_acquire().unwrap().is_some());
        let script = shell("exec 2>/dev/null; test $(dd bs=1 count=1 <&7) = x");
        process::spawn(script, Descriptors::default()).unwrap();
        assert_ne!(exit(), Exit::SUCCESS);
        process::spawn(script, Descriptors { inherited: pool.descriptors(), ..Descriptors::default() }).unwrap();
        assert_eq!(exit(), Exit::SUCCESS);
        assert!(pool.try_acquire().unwrap().is_none());
        // Linux shows the flags of a descriptor there.
        let info = fs::read_to_string("/proc/self/fdinfo/7").unwrap_or_default();
        let flags = info.lines().find_map(|line| i32::from_str_radix(line.strip_prefix("flags:")?.trim(), 8).ok());
        assert_eq!(flags.unwrap_or(0) & libc::O_NONBLOCK, 0);
    });
}

#[test]
fn a_bad_auth_gives_warnings() {
    check("touch plain; exec 7<>plain", "", "", || {
        let reasons = |auth: &str| {
            let mut warnings = Jobserver::connect(auth.as_bytes()).unwrap_err();
            assert!(warnings.pop().unwrap().text.starts_with(b"warning: jobserver unavailable"));
            texts(&warnings).concat()
        };
        for auth in ["-2,-2", "-1,-1", "90,91", "7,7"] {
            assert_eq!(reasons(auth), "");
        }
        assert_eq!(reasons("3"), "invalid --jobserver-auth string '3'");
        assert_eq!(reasons("fifo:no"), "cannot open jobserver no: No such file or directory");
        assert_eq!(reasons("fifo:plain"), "cannot open jobserver plain: not a FIFO");
    });
}

#[test]
fn without_a_temporary_folder_there_is_a_pipe_and_no_sync() {
    check("mkdir gone", "", "", || {
        let folder = Folder::choose(|_| Some("gone".into())).0;
        fs::remove_dir("gone").unwrap();
        let mut warned = false;
        let pool = Jobserver::create(2, Style::Fifo, &folder, |_| warned = true).unwrap();
        assert!(warned && pool.descriptors().len() == 2);
        rustix::stdio::dup2_stderr(fs::File::create("log").unwrap()).unwrap();
        let console = Console::new(b"make", 0, folder);
        console.set_sync(OutputSync::Line);
        assert_eq!((console.share_sync_lock(), console.sync()), (None, OutputSync::None));
        assert!(fs::read_to_string("log").unwrap().ends_with("suppressing output-sync.\n"));
    });
}

#[test]
fn temporary_files_are_private_and_gone_at_exit() {
    check("touch plain", "", "", || {
        let (_, warnings) = Folder::choose(|name| Some(if name == "TMPDIR" { "no" } else { "plain" }.into()));
        let expected = [
            "MAKE_TMPDIR value plain: not a directory",
            "TMPDIR value no: No such file or directory",
            "using default temporary directory '/tmp'",
        ];
        assert_eq!(texts(&warnings), expected);
        let (name, file) = folder().file().unwrap();
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        std::mem::forget(name);
    });
}

#[test]
fn messages_come_between_entering_and_leaving() {
    let expected = "make[1]: Entering directory '/d'\nf:3: *** a.  Stop.\nf: a\nb\nmake[1]: a\n\
                    make[1]: Leaving directory '/d'\n";
    check("exec 2>&1", expected, "", || {
        let [silent, console] = [console(), console()];
        silent.set_print_directory(PrintDirectory::Yes);
        silent.finish().unwrap();
        console.set_print_directory(PrintDirectory::Yes);
        let at = |line| Some(Position { file: Name::new("f"), line });
        let say = |severity, position| console.report(&Message { severity, position, text: "a".into() });
        say(Severity::Fatal, at(3));
        say(Severity::Warning, at(0));
        console.spawn(shell("cat; echo b"), Input::Exhausted, &[]);
        exit();
        say(Severity::Status, None);
        console.finish().unwrap();
    });
}

fn run_synced_job() {
    let console = console();
    console.set_print_directory(PrintDirectory::Yes);
    console.set_sync(OutputSync::Target);
    self::console().open_sync_lock(&console.share_sync_lock().unwrap()).unwrap();
    let buffer = Buffer::default();
    console.divert(Some(buffer.clone()));
    console.print(Stream::Out, b"a\n");
    console.spawn(shell("echo b >&2; echo c"), Input::Inherited, &[]);
    exit();
    console.divert(None);
    console.print(Stream::Out, b"first\n");
    console.dump(&buffer);
    console.dump(&buffer);
    console.finish().unwrap();
}

#[test]
fn synced_output_keeps_its_order_on_one_stream() {
    let expected = "first\nmake[1]: Entering directory '/d'\na\nb\nc\nmake[1]: Leaving directory '/d'\n";
    check("exec 2>&1", expected, "", run_synced_job);
}

#[test]
fn synced_output_keeps_two_streams_apart() {
    check(
        "",
        "first\nmake[1]: Entering directory '/d'\na\nc\nmake[1]: Leaving directory '/d'\n",
        "b\n",
        run_synced_job,
    );
}

#[test]
fn output_from_reading_survives_an_early_end() {
    check("", "make[1]: Entering directory '/d'\nb\nmake[1]: Leaving directory '/d'\n", "", || {
        let console = console();
        console.set_print_directory(PrintDirectory::Yes);
        console.set_sync(OutputSync::Line);
        console.begin_reading();
        console.print(Stream::Out, b"b\n");
        console.finish().unwrap();
    });
}

#[test]
fn lost_output_is_reported_at_the_end() {
    check("trap '' PIPE", "", "make[1]: write error: stdout\n", || {
        let (_, broken) = std::io::pipe().unwrap();
        rustix::stdio::dup2_stdout(broken).unwrap();
        let console = console();
        console.print(Stream::Out, b"a");
        assert_eq!(console.finish(), Err(OutputLost));
    });
}
