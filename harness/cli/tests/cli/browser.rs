//! A report in headless Chromium, driven over the DevTools pipe.

use crate::{needs, twinstep};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Value,
    calls: u64,
    events: Vec<Value>,
}

impl Browser {
    fn open(page: &Path, profile: &Path) -> Self {
        // Chromium talks on descriptors 3 and 4, and refuses its sandbox to root.
        let script = "[ \"$(id -u)\" = 0 ] && set -- --no-sandbox \"$@\"; \
                      exec chromium --headless --disable-gpu --disable-quic --no-first-run \
                      --disable-background-networking --disable-component-update --disable-sync \
                      --window-size=1500,1000 --remote-debugging-pipe \"$@\" 3<&0 4>&1 >/dev/null 2>&1";
        let mut command = Command::new("sh");
        command.args(["-c", script, "sh", &format!("--user-data-dir={}", profile.display())]);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self { process, replies, session: Value::Null, calls: 0, events: vec![] };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Runtime", "Log", "Network", "Page"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.call("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        while browser.eval("location.protocol + document.readyState") != "file:complete" {}
        browser
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        write!(self.process.stdin.as_ref().unwrap(), "{request}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            let mut message: Value =
                serde_json::from_slice(bytes.strip_suffix(&[0]).unwrap()).unwrap();
            if message["id"] == self.calls {
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn eval(&mut self, expression: &str) -> Value {
        let params = json!({"expression": expression, "returnByValue": true});
        self.call("Runtime.evaluate", params)["result"]["value"].take()
    }

    fn texts(&mut self, selector: &str) -> Value {
        self.eval(&format!("[...document.querySelectorAll('{selector}')].map(e => e.textContent)"))
    }

    fn press(&mut self, key: &str) {
        self.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": key}));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Closing the pipe makes it end its helper processes too.
        drop(self.process.stdin.take());
        let _ = self.process.wait();
    }
}

const CASE: &str = "type Leaf
type Box { f: Leaf }
func main(): Bool { // </script><script>console.error('ran')</script>
  bind leaf (new RegionRC Leaf)
  bind box (new RegionRC Box (f leaf))
  bind done (new true)
  return done
}";

#[test]
fn a_report_steps_from_the_keyboard_and_highlights_the_difference() {
    if !needs("Chromium", "chromium", &["--version"]) {
        return;
    }
    let desk = tempfile::tempdir().unwrap();
    std::fs::write(desk.path().join("a.vsem"), CASE).unwrap();
    twinstep(desk.path(), 1, "diff a.vsem --right fast+new-keeps-stack-count --html a.html", &[]);
    let mut browser = Browser::open(&desk.path().join("a.html"), &desk.path().join("profile"));
    let region = "document.querySelector('[data-name=r0] > rect').getBoundingClientRect().toJSON()";

    assert_eq!(browser.texts("output"), json!(["step 3 of 3: 0.step [new region]"]));
    assert_eq!(browser.texts(".row.differs"), json!(["≠ stack_rc 0", "≠ stack_rc 1"]));
    assert_eq!(browser.texts("[aria-current]"), json!(["  bind box (new RegionRC Box (f leaf))"]));
    let place = browser.eval(region);
    assert!(place["width"].as_f64() > Some(0.0));

    browser.press("ArrowLeft");
    assert_eq!(browser.texts(".differs"), json!([]));
    assert_eq!(browser.texts("[aria-current]"), json!(["  bind leaf (new RegionRC Leaf)"]));
    assert_eq!(browser.eval(region), place, "nodes stay in place between steps");
    browser.press("Home");
    assert_eq!(browser.texts("output"), json!(["step 0 of 3: the initial state"]));
    browser.press("End");
    assert_eq!(browser.texts(".node.differs .name"), json!(["≠ region r0", "≠ region r0"]));

    let complaints = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"];
    for event in &browser.events {
        assert!(complaints.iter().all(|method| event["method"] != *method), "{event}");
        let url = event["params"]["request"]["url"].as_str().unwrap_or("file:");
        assert!(url.starts_with("file:") || url.starts_with("data:"), "{url}");
    }
}

/// At every step of every finding: the arrows, and the texts that one runs through or that are small.
const SURVEY: &str = "(() => {
  let arrows = 0;
  const crossed = [], small = [];
  for (const slider of document.querySelectorAll('.stepper input')) {
    for (let at = Number(slider.max); at >= 0; at -= 7) {
      slider.value = at;
      slider.dispatchEvent(new Event('input'));
      for (const svg of slider.closest('.stepper').querySelectorAll('svg')) {
        const texts = [...svg.querySelectorAll('text')].map((text) => [text.textContent, text.getBBox()]);
        if (svg.getScreenCTM().a < 1) small.push(svg.getScreenCTM().a);
        for (const edge of svg.querySelectorAll('.edge')) {
          arrows++;
          const corners = edge.getAttribute('d').match(/[\\d.]+ [\\d.]+/g).map((pair) => pair.split(' ').map(Number));
          corners.slice(1).forEach(([x, y], at) => {
            const [lastX, lastY] = corners[at];
            const meets = ([, box]) => Math.max(x, lastX) > box.x && Math.min(x, lastX) < box.x + box.width
              && Math.max(y, lastY) > box.y && Math.min(y, lastY) < box.y + box.height;
            crossed.push(...texts.filter(meets).map(([text]) => text));
          });
        }
      }
    }
  }
  return { arrows, crossed, small };
})()";

#[test]
fn no_arrow_crosses_text_and_no_picture_is_scaled_down() {
    if !needs("Chromium", "chromium", &["--version"]) {
        return;
    }
    let desk = tempfile::tempdir().unwrap();
    for (language, faults) in [
        ("verona", "merge-aliases+result-cown-counted-twice"),
        ("arete", "write-keeps-old+path-reversed"),
        ("lambda-ref", "stale-load+call-copies-cell"),
    ] {
        twinstep(
            desk.path(),
            1,
            &format!("fuzz {language} --seed 1 --cases 100 --out {language} --right fast+{faults}"),
            &[],
        );
    }
    twinstep(desk.path(), 1, "merge verona arete lambda-ref --out all", &[]);
    let mut browser =
        Browser::open(&desk.path().join("all/report.html"), &desk.path().join("profile"));
    let survey = browser.eval(SURVEY);
    assert!(survey["arrows"].as_u64() > Some(100), "{survey}");
    assert_eq!((&survey["crossed"], &survey["small"]), (&json!([]), &json!([])));
}
