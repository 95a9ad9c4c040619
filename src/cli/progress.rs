//! The progress bar on standard error.

use std::io::IsTerminal;
use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 100;

/// Unset where there is no bar.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Whether standard error is a terminal.
pub fn is_watched() -> bool {
    std::io::stderr().is_terminal()
}

/// Makes ready to draw, where escape codes are welcome.
pub fn start() {
    let is_plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if is_watched() && !is_plain {
        let style = ProgressStyle::with_template("{prefix:9} [{bar:24}] {elapsed:>3} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        BAR.get_or_init(|| ProgressBar::new(STEPS).with_style(style));
        #[cfg(unix)]
        clear_on_signal();
    }
}

/// Wipes the bar and then dies of the signal, so that a calling script stops too. Files need no care: they are
/// safe from a kill at any instant.
#[cfg(unix)]
fn clear_on_signal() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    // The handlers are installed by the thread that serves them: if it cannot start, the signals keep their effect.
    _ = std::thread::Builder::new().spawn(|| {
        if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) {
            signals.forever().for_each(|signal| aside(|| _ = signal_hook::low_level::emulate_default_handler(signal)));
        }
    });
}

/// Shows that `share` of `task` is done.
pub fn draw(title: &str, task: &str, share: f64) {
    if let Some(bar) = BAR.get() {
        bar.set_prefix(title.to_owned());
        bar.set_message(task.to_owned());
        bar.set_position((share * STEPS as f64) as u64);
    }
}

/// Runs `print` while the bar is out of the way.
pub fn aside(print: impl FnOnce()) {
    match BAR.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Removes the bar for good.
pub fn clear() {
    BAR.get().into_iter().for_each(ProgressBar::finish_and_clear);
}
