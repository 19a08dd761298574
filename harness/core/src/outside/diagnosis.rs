//! Reads from a process's last words where it failed, free of what varies from run to run.

use regex_lite::{Captures, Regex};
use std::sync::LazyLock;

const MAX_CAUSE_CHARS: usize = 120;

macro_rules! pattern {
    ($text:expr) => {{
        static PATTERN: LazyLock<Regex> =
            LazyLock::new(|| Regex::new($text).expect("the pattern is well formed"));
        &*PATTERN
    }};
}

/// Whether `stderr` has a report that no interpreter gives for an error of its program.
pub(crate) fn is_always_a_crash(stderr: &str) -> bool {
    sanitizer(stderr).or_else(|| rust_panic(stderr)).is_some()
}

/// The site of the sanitizer's report, panic, assertion or exception in `text`.
pub(crate) fn site(text: &str) -> Option<String> {
    let readers = [sanitizer, rust_panic, python, go_panic, assertion, exception];
    readers.iter().find_map(|read| read(text)).map(|site| shortened(&site))
}

/// The site, or else the last line that sounds like a failure.
pub(crate) fn cause(text: &str) -> Option<String> {
    let alarming = pattern!(
        r"(?i)fatal|error|abort|assert|exception|panic|fail|\bbug\b|unreachable|invalid|corrupt|free\(\)|overflow|terminate"
    );
    let lines = text.lines().rev().filter(|line| *line != "standard error:");
    site(text).or_else(|| lines.take(5).find(|line| alarming.is_match(line)).map(masked))
}

/// The first words of an error message, which mostly come before anything that it quotes.
pub(crate) fn complaint(stderr: &str) -> Option<String> {
    let line = masked(stderr.lines().find(|line| !line.trim().is_empty())?);
    let is_word = |word: &&str| word.chars().any(char::is_lowercase);
    Some(line.split(' ').filter(is_word).take(4).collect::<Vec<_>>().join(" "))
}

/// A line with its addresses, folders, numbers and quoted names masked. `FILE:LINE` stays, unless
/// the file is the case.
pub(crate) fn masked(line: &str) -> String {
    let line =
        pattern!(r#"(?:[A-Za-z]:)?[^\s"'`(\[=:]*[/\\]([\w.+-]+)"#).replace_all(line.trim(), "$1");
    let line = pattern!(r"\bcase\.\w+(:[\d.:-]*\d)?").replace_all(&line, "CASE");
    let varying = pattern!(
        r#"([\w+-]+\.[a-z]\w*:\d+)(?::\d+)?|(0x[0-9a-fA-F]+)|("[^"]*"|\B'[^']*')|-?\b\d+(?:\.\d+)?"#
    );
    shortened(&varying.replace_all(&line, |found: &Captures<'_>| {
        match (found.get(1), found.get(2), found.get(3)) {
            (Some(site), ..) => site.as_str().to_owned(),
            (_, Some(_), _) => "ADDRESS".to_owned(),
            (.., Some(_)) => "\"…\"".to_owned(),
            _ => "N".to_owned(),
        }
    }))
}

fn shortened(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    words.chars().take(MAX_CAUSE_CHARS).collect::<String>().trim_end().to_owned()
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Where a stack has overflowed, the innermost frame is chance. The least that repeats is not.
fn recurring(frames: impl Iterator<Item = String>) -> Option<String> {
    let mut frames: Vec<_> = frames.collect();
    frames.sort();
    let most = frames.chunk_by(|a, b| a == b).map(<[_]>::len).max()?;
    frames.chunk_by(|a, b| a == b).find(|same| same.len() * 4 >= most).map(|same| same[0].clone())
}

fn sanitizer(text: &str) -> Option<String> {
    if !text.contains("Sanitizer") && !text.contains("runtime error: ") {
        return None;
    }
    let Some(report) = pattern!(
        r"(?:ERROR|WARNING): (\w+Sanitizer): (?:attempting )?([\w-]+(?: race| memory leaks)?)"
    )
    .captures(text) else {
        let undefined =
            pattern!(r"(\S+\.(?:c|cc|cpp|cxx|h|hh|hpp|m|rs):\d+):\d+: runtime error: (.*)")
                .captures(text)?;
        return Some(format!("{}: {}", file_name(&undefined[1]), masked(&undefined[2])));
    };
    let (tool, kind) = (&report[1], &report[2]);
    let stack = &text[report.get(0)?.end()..];
    let frames = pattern!(r"(?m)^\s*#\d+ (?:0x\w+ in )?(.+?) +(\S+)(?: \(BuildId: \w+\))?$")
        .captures_iter(stack);
    let is_library = pattern!(
        r"^(?:__|_IO_|std::|operator |(?:mem|str)[a-z]+$|(?:[mc]|re)alloc$|free$|raise$|abort$)|sanitizer|^/usr/|lib[a-z+]+\.so"
    );
    let own =
        frames.filter(|frame| !is_library.is_match(&frame[1]) && !is_library.is_match(&frame[2]));
    let mut own = own.map(|frame| {
        // With no symbols there is an address, which varies, and an offset in a module, which does not.
        if frame[1].starts_with("0x") {
            return file_name(frame[2].trim_matches(['(', ')'])).to_owned();
        }
        let function = frame[1].split('(').next().unwrap_or_default();
        let line = pattern!(r"[^/\\]+?:\d+").find(file_name(&frame[2]));
        format!("{function} {}", line.map_or("", |line| line.as_str()))
    });
    let frame = if kind == "stack-overflow" { recurring(own) } else { own.next() };
    Some(format!("{tool}: {kind}{}", frame.map(|frame| format!(" in {frame}")).unwrap_or_default()))
}

fn rust_panic(text: &str) -> Option<String> {
    if text.contains("has overflowed its stack") {
        return Some("stack overflow".to_owned());
    }
    let panic = text
        .contains(" panicked")
        .then(|| pattern!(r"thread '.*'(?: \(\d+\))? panicked:?(.*)").captures(text))??;
    Some(match pattern!(r"([^\s/\\]+[/\\])?[^\s/\\]+\.rs:\d+").find_iter(&panic[1]).last() {
        Some(site) => format!("panic at {}", site.as_str()),
        None => format!("panic: {}", masked(&panic[1])),
    })
}

/// An implementation that translates programs fails inside its output, whose lines and function
/// names vary with the program.
fn is_made_from_the_program(file: &str) -> bool {
    let is_unnamed = file.starts_with('<') && !file.starts_with("<frozen");
    is_unnamed || pattern!(r"<anonymous>:\d|\bcase\.\w+").is_match(file)
}

fn python(text: &str) -> Option<String> {
    let traceback = &text[text.rfind("Traceback (most recent call last):")?..];
    let name = traceback.lines().skip(1).find(|line| !line.starts_with(' '))?.split(':').next()?;
    let frames = pattern!(r#"(?m)^  File "(.*)", line (\d+), in (.*)$"#).captures_iter(traceback);
    let frames = frames.map(|frame| match file_name(&frame[1]) {
        file if is_made_from_the_program(file) => "the program".to_owned(),
        file => format!("{} {file}:{}", &frame[3], &frame[2]),
    });
    let frame = if name == "RecursionError" { recurring(frames) } else { frames.last() };
    Some(format!("{name} in {}", frame?))
}

fn go_panic(text: &str) -> Option<String> {
    let panic = text
        .contains("goroutine ")
        .then(|| pattern!(r"(?m)^(?:panic|fatal error): .*").find(text))??;
    let mut frames = pattern!(r"(?m)^\t(\S+\.go:\d+)").captures_iter(&text[panic.end()..]);
    let own = frames.find(|frame| !frame[1].contains("/runtime/"))?;
    Some(format!("panic at {}", file_name(&own[1])))
}

fn assertion(text: &str) -> Option<String> {
    let is_assertion = pattern!(r"(?i)\bassert(?:ion)?\b.*\bfail|\bfail\w* assert");
    let line = text.lines().find(|line| line.contains("ssert") && is_assertion.is_match(line))?;
    // The C library puts the function's whole type between the site and the condition.
    let glibc = pattern!(r"([^\s/\\]+:\d+): .*: Assertion `(.*)' failed").captures(line);
    Some(
        glibc.map_or_else(
            || masked(line),
            |found| format!("{}: assertion {}", &found[1], &found[2]),
        ),
    )
}

/// JavaScript's, Java's and C#'s stack traces, and Ruby's.
fn exception(text: &str) -> Option<String> {
    if !text.contains("Error") && !text.contains("Exception") {
        return None;
    }
    if let Some(ruby) = pattern!(r"(?m)^(\S+\.rb:\d+):in .* \(([\w:]+)\)$").captures(text) {
        return Some(format!("{} in {}", &ruby[2], file_name(&ruby[1])));
    }
    let first = pattern!(r"(?m)^\s+at \S").find(text)?;
    let heading = text[..first.start()].lines().rev().find_map(|line| {
        pattern!(r"[\w.$]*(?:Error|Exception)\b")
            .find_iter(line)
            .find(|name| !line[name.end()..].starts_with(" in thread"))
    })?;
    let frames = text[first.start()..].lines().filter_map(|line| line.trim().strip_prefix("at "));
    let own = frames.filter(|frame| !frame.contains("node:") && !frame.starts_with("java."));
    let mut own = own.map(|frame| match is_made_from_the_program(frame) {
        true => "the program".to_owned(),
        false => masked(frame),
    });
    let has_overflowed =
        text.contains("call stack size") || heading.as_str().contains("StackOverflow");
    Some(format!(
        "{} in {}",
        heading.as_str(),
        if has_overflowed { recurring(own) } else { own.next() }?
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_last_words_gives_its_site() {
        for (said, wanted) in [
            ("eval.c:10: assertion is_nat(v) failed", "eval.c:10: assertion is_nat(v) failed"),
            (
                "vm: /home/a/vm/heap.cc:88: void vm::Heap::dec(bool): Assertion `rc > 0' failed.",
                "heap.cc:88: assertion rc > 0",
            ),
            (
                "thread 'main' (71) panicked at /b/src/eval.rs:12:5:\nindex 7 is out of bounds",
                "panic at src/eval.rs:12",
            ),
            ("thread 'main' panicked: the len is 3 at 0x7ffe10", "panic: the len is N at ADDRESS"),
            (
                "Traceback (most recent call last):\n  File \"/x/main.py\", line 3, in <module>\n    go()\n  File \"/x/heap.py\", line 9, in read\n    c[k]\nKeyError: 17",
                "KeyError in read heap.py:9",
            ),
            (
                "Traceback (most recent call last):\n  File \"/x/main.py\", line 3, in run\n  File \"<snippet>\", line 112, in f_1\nNameError: name 'L' is not defined",
                "NameError in the program",
            ),
            (
                "TypeError: g is not a function\n    at f (evalmachine.<anonymous>:4:1)\n    at run (/n/vm.js:7:2)",
                "TypeError in the program",
            ),
            (
                "TypeError: no\n    at Object.<anonymous> (/n/vm.js:7:2)",
                "TypeError in Object.<anonymous> (vm.js:7)",
            ),
            (
                "==4==ERROR: AddressSanitizer: heap-use-after-free on address 0x60\n    #0 0x7f in __interceptor_memcpy ../libsanitizer/x.inc:8\n    #1 0x55 in vm::Value::drop(bool) /src/value.cc:41:7\n    #2 0x56 in main /src/main.cc:3",
                "AddressSanitizer: heap-use-after-free in vm::Value::drop value.cc:41",
            ),
            (
                "==4==ERROR: AddressSanitizer: SEGV on unknown address 0x8\n    #0 0x7f12  (/lib/libc.so.6+0x10)\n    #1 0x55ab58d4dc22  (/b/vm+0x1234) (BuildId: 9f)\n    #2 0x55ab58d4d000  (/b/vm+0x99)",
                "AddressSanitizer: SEGV in vm+0x1234",
            ),
            (
                "/s/add.c:4:9: runtime error: signed integer overflow: 2147483647 + 1",
                "add.c:4: signed integer overflow: N + N",
            ),
            (
                "TypeError: x is not a function\n    at apply (/n/vm.js:40:11)\n    at run (/n/vm.js:7:2)",
                "TypeError in apply (vm.js:40)",
            ),
            (
                "Exception in thread \"main\" java.lang.NullPointerException\n\tat vm.Heap.get(Heap.java:12)",
                "java.lang.NullPointerException in vm.Heap.get(Heap.java:12)",
            ),
            (
                "panic: index out of range [5]\n\ngoroutine 1 [running]:\nmain.eval()\n\t/g/eval.go:31 +0x1d",
                "panic at eval.go:31",
            ),
            (
                "/r/vm.rb:8:in 'eval': undefined method for nil (NoMethodError)",
                "NoMethodError in vm.rb:8",
            ),
            (
                "fatal: /tmp/.t1/case.lam:3:14: no cell 'r2' at depth 12",
                "fatal: CASE: no cell \"…\" at depth N",
            ),
        ] {
            assert_eq!(cause(said).as_deref(), Some(wanted));
        }
        assert_eq!(cause("goodbye"), None);
    }

    #[test]
    fn an_interpreters_own_runtime_error_is_no_crash() {
        assert!(!is_always_a_crash("/tmp/a/case.lam:1:4: runtime error: no such cell"));
        assert!(is_always_a_crash("thread 'main' panicked at src/main.rs:1:1:"));
    }

    #[test]
    fn the_depth_at_which_a_stack_overflows_does_not_matter() {
        let overflow = |last: &str| {
            let cycle = "  File \"v.py\", line 2, in kill\n  File \"m.py\", line 5, in free\n";
            cause(&format!(
                "Traceback (most recent call last):\n{}{last}RecursionError: deep",
                cycle.repeat(9)
            ))
        };
        assert_eq!(overflow(""), overflow("  File \"a.py\", line 1, in add\n"));
    }
}
