//! Shows what a directory holds, on a page or in a picture.

mod figures;
mod layers;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tsolid_view::{PAGE_MARK, PNG_MARK, PictureOptions, Scene};

use crate::directory::names::{HEAD, PAGE, lacks_mark};
use crate::directory::{Directory, Transaction, failed, recover, write};
use crate::observer::Silent;
use crate::{Error, Observer};

/// Looks at one output directory, however far its build came.
pub struct Viewer<'a> {
    directory: Directory,
    observer: &'a dyn Observer,
}

impl<'a> Viewer<'a> {
    /// A viewer of `directory`.
    pub fn new(directory: impl Into<PathBuf>) -> Self {
        Self { directory: Directory::new(directory), observer: &Silent }
    }

    /// Warns `observer` of each file that is left out because it is damaged.
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Writes `report.html` in the directory, and gives its path. The next change to the directory removes it.
    pub fn report(&self) -> Result<PathBuf, Error> {
        self.open()?;
        let transaction = Transaction::begin(&self.directory, [PAGE])?;
        let scene = self.scene()?;
        write(&transaction.work.0.join(PAGE), |out| scene.page(out))?;
        transaction.commit(&[PAGE])?;
        Ok(self.directory.0.join(PAGE))
    }

    /// Writes the same page to `path`, where it replaces nothing but another such page.
    pub fn page(&self, path: &Path) -> Result<(), Error> {
        self.open()?;
        check_free(path, PAGE_MARK.as_bytes(), "a page of tsolid's")?;
        let scene = self.scene()?;
        write(path, |out| scene.page(out))
    }

    /// Draws a PNG picture at `path`, where it replaces nothing but another PNG file.
    pub fn picture(&self, path: &Path, options: &PictureOptions) -> Result<(), Error> {
        options.validate().map_err(Error::Usage)?;
        self.open()?;
        check_free(path, PNG_MARK, "a PNG picture")?;
        let mut scene = self.figures();
        let stage = layers::choose(&self.directory, options, &scene)?;
        layers::add(&self.directory, &mut scene, |name| name == stage, Err)?;
        let png = scene.picture(options).map_err(Error::Usage)?;
        write(path, |out| out.write_all(&png))
    }

    fn open(&self) -> Result<(), Error> {
        recover(&self.directory)?;
        if layers::present(&self.directory).is_empty() { Err(layers::nothing(&self.directory)) } else { Ok(()) }
    }

    fn leave_out(&self, error: &Error) {
        self.observer.warning(&format!("{error}; it is left out"));
    }

    fn figures(&self) -> Scene {
        figures::scene(&self.directory, &|error| self.leave_out(&error))
    }

    fn scene(&self) -> Result<Scene, Error> {
        let (mut scene, has_spline) = (self.figures(), layers::present(&self.directory).contains(&"bezier"));
        // The corners of the first Bézier elements add nothing to the final ones.
        let is_wanted = |name: &str| name != "extract" || !has_spline;
        layers::add(&self.directory, &mut scene, is_wanted, |error| {
            self.leave_out(&error);
            Ok(())
        })?;
        if scene.layers.is_empty() { Err(layers::nothing(&self.directory)) } else { Ok(scene) }
    }
}

/// A slip in a path must not cost a file of another kind. Devices and pipes lose nothing.
fn check_free(path: &Path, mark: &[u8], kind: &str) -> Result<(), Error> {
    if path.is_file() && lacks_mark(path, mark, HEAD) {
        let cause = format!("it holds something other than {kind}; move that away, or choose another name");
        return Err(failed("write", path)(io::Error::new(ErrorKind::AlreadyExists, cause)));
    }
    Ok(())
}
