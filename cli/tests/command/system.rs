//! Where systems differ: long paths, files in use, failed writes and Ctrl-C.

use std::fs;
use std::process::{Child, Command};

use super::{assert_scaled, folder_with_tone};

#[test]
fn a_path_of_over_260_characters_with_spaces_and_accents_is_read_and_replaced() {
    let (folder, deep) = (folder_with_tone(), "ma pièce 音 with a long name/".repeat(12));
    folder.succeed(&["render", "in.wav", "--out-dir", &deep]);
    let file = format!("{deep}in.wav");
    folder.succeed(&["render", &file, &file, "--set", "gain=-20"]);
    folder.succeed(&["render", &format!("{deep}*.wav"), "--out-dir", &format!("{deep}more")]);
    assert_scaled(&folder.read(&format!("{deep}more/in.wav")).1, &folder.read("in.wav").1, 0.1);
    folder.succeed(&["analyze", &file, &format!("{deep}model.sas")]);
    folder.succeed(&["inspect", &format!("{deep}model.sas"), &format!("{deep}picture.png")]);
}

#[cfg(windows)]
#[test]
fn an_output_that_a_player_holds_is_refused_and_an_input_is_read() {
    use std::os::windows::fs::OpenOptionsExt;
    const OTHERS_MAY_READ: u32 = 1;

    let folder = folder_with_tone();
    let _player =
        fs::File::options().read(true).share_mode(OTHERS_MAY_READ).open(folder.0.path().join("in.wav")).unwrap();
    folder.succeed(&["render", "in.wav", "out.wav"]);
    folder.refuse(&["render", "out.wav", "in.wav"], &["in.wav", "another program has it open"]);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_input_that_it_would_replace() {
    let folder = folder_with_tone();
    folder.succeed(&["render", "in.wav", "in.flac"]);
    let before = folder.files();
    for name in ["in.wav", "in.flac"] {
        // A limit on the size of files fails a write as a full disk does.
        let script = "trap '' XFSZ; ulimit -f 9; exec \"$0\" render $1 $1";
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_sassafras"), name]).current_dir(&folder.0);
        let message = String::from_utf8(shell.output().unwrap().stderr).unwrap();
        assert!(message.contains("cannot write") && message.lines().count() == 1, "{message}");
        assert!(folder.files() == before);
    }
}

#[test]
fn ctrl_c_leaves_nothing_behind() {
    let folder = folder_with_tone();
    let before = folder.files();
    let mut child = start(folder.command(&["render", "in.wav", "in.wav", "--stretch=100"]));
    while fs::read_dir(&folder.0).unwrap().count() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(folder.files() == before);
}

#[cfg(unix)]
fn start(mut command: Command) -> Child {
    // Tests that run in the background ignore SIGINT. A child inherits that, but not a handler.
    ctrlc::set_handler(|| std::process::exit(130)).unwrap();
    command.spawn().unwrap()
}

#[cfg(unix)]
fn interrupt(child: &Child) {
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
}

/// The key reaches every process on a console, so the command gets one of its own.
#[cfg(windows)]
fn start(mut command: Command) -> Child {
    use std::os::windows::process::CommandExt;
    command.creation_flags(windows_sys::Win32::System::Threading::CREATE_NEW_CONSOLE).spawn().unwrap()
}

#[cfg(windows)]
fn interrupt(child: &Child) {
    let mut sender = Command::new(std::env::current_exe().unwrap());
    sender.args(["--ignored", "press_ctrl_c"]).env("CONSOLE_OF", child.id().to_string());
    assert!(sender.output().unwrap().status.success());
}

#[cfg(windows)]
#[test]
#[ignore = "the test of Ctrl-C runs it, as a process that can join the command's console"]
fn press_ctrl_c() {
    use windows_sys::Win32::System::Console::*;
    let process = std::env::var("CONSOLE_OF").unwrap().parse().unwrap();
    // SAFETY: none of them takes a pointer.
    unsafe {
        FreeConsole();
        assert_ne!(AttachConsole(process), 0);
        SetConsoleCtrlHandler(None, 1);
        assert_ne!(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0), 0);
    }
}
