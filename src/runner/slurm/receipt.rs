//! What a job's own script records when it ends: its status, its time, and the size of each of its files.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::runner::dispatch::JobEnding;
use crate::tools::job::{Job, quoted};

pub struct Receipt {
    pub path: PathBuf,
    folder: PathBuf,
    key: String,
    products: Vec<String>,
    timeout: Duration,
}

pub struct ReceiptState {
    pub ending: JobEnding,
    /// Whether this machine sees all that the job wrote.
    pub has_files: bool,
}

impl Receipt {
    pub fn of(folder: &Path, job: &Job, timeout: Duration) -> Self {
        let path = folder.join(format!("{}.receipt", job.name));
        Self { path, folder: folder.into(), key: job.key(), products: job.products().collect(), timeout }
    }

    /// The batch script that runs the job and leaves the receipt. Its node may see our files late, too.
    pub fn batch_script(&self, job: &Job) -> String {
        let [script, folder, path] =
            [&self.folder.join(job.script_name()), &self.folder, &self.path].map(|it| quoted(&it.to_string_lossy()));
        let products = Vec::from_iter(self.products.iter().map(|name| quoted(name))).join(" ");
        format!(
            "#!/bin/sh\nfor _ in $(seq 90); do [ -f {script} ] && break; sleep 1; done\ncd {folder} || exit\n\
             started=$(date +%s.%N)\ntimeout -s KILL {} /bin/sh {script}\n\
             {{ echo \"{} $? $started $(date +%s.%N)\"; for file in {products}; do cat \"$file\" | wc -c; done; }} > {path}.new\n\
             mv {path}.new {path}\n",
            self.timeout.as_secs_f64(),
            self.key,
        )
    }

    pub fn read(&self) -> Option<ReceiptState> {
        // Listing a folder makes an NFS client forget which files it found missing.
        let _ = std::fs::read_dir(&self.folder).map(|mut entries| entries.next());
        let text = std::fs::read_to_string(&self.path).ok()?;
        let [key, status, started, ended, ref sizes @ ..] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (status, seconds) = (status.parse().ok()?, ended.parse::<f64>().ok()? - started.parse::<f64>().ok()?);
        let timed_out = status == 137 && seconds >= self.timeout.as_secs_f64();
        let seen = |name| {
            std::fs::File::open(self.folder.join(name)).and_then(|file| file.metadata()).map_or(0, |it| it.len())
        };
        (key == self.key).then(|| ReceiptState {
            ending: if timed_out { JobEnding::TimedOut } else { JobEnding::Exited { status, seconds } },
            has_files: self
                .products
                .iter()
                .zip(sizes)
                .all(|(name, size)| size.parse().is_ok_and(|size: u64| seen(name) >= size)),
        })
    }
}
