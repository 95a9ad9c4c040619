//! Tells whether two jobs were asked for the same thing.

use sha2::{Digest, Sha256};

use crate::{Error, Options};

impl Options {
    /// A digest of these options, of the content of the files they name, and of the version of this library.
    ///
    /// A stored result for the same mesh and digest need not be built again. Options that no job would accept
    /// have none.
    pub fn digest(&self) -> Result<String, Error> {
        self.validate()?;
        let files = [&self.creases, &self.features, &self.skeleton];
        let [creases, features, skeleton] = files.map(|path| path.as_ref().map(|_| "".into()));
        let settings = Self { creases, features, skeleton, ..self.clone() };
        let settings = serde_json::to_vec(&settings).map_err(|error| Error::Usage(error.to_string()))?;
        let mut digest = Sha256::new_with_prefix(env!("CARGO_PKG_VERSION")).chain_update(settings);
        for path in files.into_iter().flatten() {
            let copy = std::fs::metadata(path).and_then(|metadata| match metadata.is_file() {
                true => std::io::copy(&mut std::fs::File::open(path)?, &mut digest),
                false => Err(std::io::Error::other("it is not a regular file")),
            });
            copy.map_err(|error| Error::Io { action: "read", path: path.clone(), error })?;
        }
        Ok(format!("{:x}", digest.finalize()))
    }
}
