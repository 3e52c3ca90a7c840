//! `translate --watch`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use super::{TRANSLATE, counting, edited, generated, pump};

/// Ends the watcher however the test ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[test]
fn each_save_regenerates_and_an_error_does_not_end_it() {
    let project = edited();
    let mut watcher = Running(project.command(&format!("{TRANSLATE} --watch")).stderr(Stdio::piped()).spawn().unwrap());
    let (sender, lines) = mpsc::channel();
    let stderr = BufReader::new(watcher.0.stderr.take().unwrap());
    std::thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let await_line = |part: &str| while !lines.recv_timeout(Duration::from_secs(60)).expect(part).contains(part) {};
    await_line("is up to date");

    project.write("pump.scd", pump("UNIF[1, 5]", "Test"));
    await_line("is updated");
    assert_eq!(project.read("m.modest"), counting(&generated(&project)));

    // A slow editor empties the file, and writes it some time later.
    let model = project.read("m.modest");
    project.write("m.modest", "");
    std::thread::sleep(Duration::from_millis(500));
    assert_eq!(project.read("m.modest"), "");
    project.write("m.modest", model);

    project.write("pump.scd", pump("UNIF[1", "Test"));
    await_line("error");

    // Many editors save under another name, and then rename.
    project.write("pump.tmp", pump("EXP[2]", "Test"));
    std::fs::rename(project.path("pump.tmp"), project.path("pump.scd")).unwrap();
    await_line("is updated");
    project.write("pump.decl", "const int SPARES = 3;");
    await_line("is updated");
    assert!(project.read("m.modest").contains("SPARES = 3"));
    assert_eq!(project.read("m.modest"), counting(&generated(&project)));
}
