//! The Slurm executor, on a real Slurm of one node that the test starts on loopback.

use std::net::TcpListener;
use std::process::{Child, Command};

use nix::sys::signal::Signal;

use crate::cache::{start, stop};
use crate::support::{Finish, Scratch, assert_holds, wait_until};

/// The tool waits for as long as the file `hold` is there.
const HOLD: &str = r#"while [ -e "$STAND_IN_CALLS.hold" ]; do sleep 0.1; done"#;

struct Cluster {
    folder: tempfile::TempDir,
    daemons: Vec<Child>,
}

impl Cluster {
    fn start() -> Self {
        let mut cluster = Self { folder: tempfile::tempdir().unwrap(), daemons: Vec::new() };
        let here = cluster.folder.path().display().to_string();
        let [user, host] =
            [("id", "-un"), ("uname", "-n")].map(|(program, flag)| Command::new(program).arg(flag).finish().ok());
        let (user, host) = (user.trim(), host.trim().split('.').next().unwrap());
        let [control, node] =
            [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|it| it.local_addr().unwrap().port());
        let configuration = format!(
            "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={control}\nSlurmdPort={node}\n\
             SlurmUser={user}\nSlurmdUser={user}\nAuthInfo=socket={here}/munge\n\
             StateSaveLocation={here}\nSlurmdSpoolDir={here}/spool\nSlurmctldPidFile={here}/c.pid\nSlurmdPidFile={here}/d.pid\n\
             CommunicationParameters=NoInAddrAny,NoCtldInAddrAny\n\
             ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nSlurmdParameters=config_overrides\n\
             SelectType=select/cons_tres\nSchedulerParameters=batch_sched_delay=0,sched_interval=1\nLicenses=vivado:8\n\
             NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=4000\nPartitionName=fpga Nodes={host} Default=YES\n\
             PartitionName=short Nodes={host} MaxTime=60\n"
        );
        std::fs::write(format!("{here}/slurm.conf"), configuration).unwrap();
        std::fs::write(format!("{here}/key"), Vec::from_iter((0..128).map(|_| fastrand::u8(..)))).unwrap();
        let files = ["socket=munge", "key-file=key", "pid-file=m.pid", "seed-file=seed"]
            .map(|flag| format!("--{}", flag.replace('=', &format!("={here}/"))));
        cluster.daemons.push(start(Command::new("/usr/sbin/munged").args(["--foreground", "--force"]).args(files)));
        wait_until("munge listens", || cluster.folder.path().join("munge").exists());
        for daemon in ["/usr/sbin/slurmctld", "/usr/sbin/slurmd"] {
            let daemon = start(cluster.join(&mut Command::new(daemon)).arg("-D"));
            cluster.daemons.push(daemon);
        }
        wait_until("the node is up", || cluster.ask("sinfo -h -o %t").contains("idle"));
        cluster
    }

    fn join<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("SLURM_CONF", self.folder.path().join("slurm.conf"))
    }

    fn ask(&self, line: &str) -> String {
        self.join(Command::new("sh").args(["-c", line])).finish().out
    }

    fn submitted(&self) -> usize {
        self.ask("squeue -h -t all").lines().count()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.ask("scancel --me");
        self.daemons.drain(..).rev().for_each(|daemon| _ = stop(daemon, Signal::SIGTERM));
    }
}

/// The real `squeue`, but that its exit statuses are noted in `calls.squeue`.
fn with_noted_squeue<'a>(scratch: &Scratch, command: &'a mut Command) -> &'a mut Command {
    let real = which::which("squeue").unwrap();
    let note = "status=$?; echo $status >> \"$STAND_IN_CALLS.squeue\"; exit $status";
    scratch.script("noted/squeue", &format!("'{}' \"$@\"; {note}", real.display()));
    command.env("PATH", format!("{}:{}", scratch.path("noted").display(), std::env::var("PATH").unwrap()))
}

#[test]
fn it_gives_the_local_figures_whatever_happens_to_its_jobs() {
    let (cluster, scratch) = (Cluster::start(), Scratch::new());
    let slurm = "--executor slurm --poll 0.5 --partition fpga --memory 100M --licenses vivado:1 --max-in-flight 2";

    let real = "run 45 -s csd:4 -s multiplier --target ice40:hx1k --seeds 1 --no-cache";
    scratch.run(&format!("{real} -o local")).ok();
    let mut child = start(cluster.join(&mut scratch.command(&format!("{real} {slurm} -o '50% $HOME'"))));
    wait_until("a job is cancelled", || {
        cluster.ask("squeue -h -o %i | head -n 1 | xargs -r scancel; squeue -h -t CANCELLED").contains("CA")
    });
    assert!(child.wait().unwrap().success());
    assert_eq!(scratch.read("50% $HOME/results.csv"), scratch.read("local/results.csv"));

    let held = |flags: &str| {
        scratch.write("calls.hold", "");
        let (calls, mut command) = (scratch.calls(), scratch.mocked(&format!("run -s mcm --seeds 1 {slurm} {flags}")));
        let child = start(cluster.join(&mut command).env("STAND_IN_HOOK", HOLD));
        wait_until("place and route runs", || scratch.calls() >= calls + 2);
        child
    };
    let before = cluster.submitted();
    stop(held("45"), Signal::SIGKILL);
    let mut restarted = scratch.mocked(&format!("run -s mcm --seeds 1 {slurm} 45"));
    let mut restarted = start(with_noted_squeue(&scratch, cluster.join(&mut restarted)));
    wait_until("it asks for the job that still runs", || scratch.path("calls.squeue").exists());
    std::fs::remove_file(scratch.path("calls.hold")).unwrap();
    assert!(restarted.wait().unwrap().success());
    // The stand-in's netlist can't be read, and a job that failed is not remembered.
    assert_eq!(cluster.submitted() - before, 6, "verify, synthesise, the netlist twice, and two clock targets");

    assert_eq!(stop(held("47"), Signal::SIGINT), Some(130));
    wait_until("our job is cancelled", || cluster.ask("squeue -h").is_empty());

    let mut unretried = held("49 --retries 0");
    cluster.ask("scancel --me");
    assert_eq!(unretried.wait().unwrap().code(), Some(1));
    assert_holds(&scratch.table("results/results.csv")[0]["message"], &["CANCELLED", "after 0 retries"]);

    assert_eq!(held("51 --timeout 6").wait().unwrap().code(), Some(1));
    assert_eq!(scratch.table("results/results.csv")[0]["status"], "timeout");
    cluster
        .join(&mut scratch.mocked("run 53 -s mcm --executor slurm --partition none"))
        .finish()
        .refused(&["partition"]);
}

#[test]
fn a_job_that_can_never_start_does_not_wait_for_ever() {
    let (cluster, scratch) = (Cluster::start(), Scratch::new());
    let run = |flags: &str| {
        let arguments = format!(
            "run 45 -s mcm --target ecp5 --seeds 1 --no-cache --executor slurm --poll 0.3 --partition short {flags}"
        );
        cluster.join(&mut scratch.mocked(&arguments)).finish()
    };
    run("--time 120").refused(&["never start", "reason Partition", "--time"]);
    assert_holds(&run("").with(0).err, &["62 minutes", "(Partition"]);
    wait_until("no job is left", || cluster.ask("squeue -h").is_empty());
}

#[test]
fn a_run_outlasts_a_restart_of_the_controller() {
    let (mut cluster, scratch) = (Cluster::start(), Scratch::new());
    scratch.write("calls.hold", "");
    let mut command = scratch.mocked("run 45 -s mcm --seeds 1 --executor slurm --poll 0.3 --retries 0");
    let mut child = start(with_noted_squeue(&scratch, cluster.join(&mut command)).env("STAND_IN_HOOK", HOLD));
    wait_until("place and route runs", || scratch.calls() >= 2);
    stop(cluster.daemons.remove(1), Signal::SIGTERM);
    std::fs::remove_file(scratch.path("calls.hold")).unwrap();
    wait_until("`squeue` gives up", || {
        std::fs::read_to_string(scratch.path("calls.squeue")).is_ok_and(|it| it.lines().any(|status| status != "0"))
    });
    let controller = start(cluster.join(&mut Command::new("/usr/sbin/slurmctld")).arg("-D"));
    cluster.daemons.insert(1, controller);
    assert!(child.wait().unwrap().success());
    assert_eq!(scratch.calls(), 3, "synthesis and two clock targets");
}

/// Runs with a stand-in whose `sbatch` runs the job at once, between `before` and `after`. `$n` counts its calls.
fn under_stand_in(scratch: &Scratch, before: &str, after: &str) -> Command {
    let count = "echo >> \"$STAND_IN_CALLS.sbatch\"; n=$(wc -l < \"$STAND_IN_CALLS.sbatch\")";
    scratch.script("slurm/sbatch", &format!("{count}\n{before}\nsh\n{after}"));
    scratch.script("slurm/squeue", "echo \"$*\" >> \"$STAND_IN_CALLS.squeue\"; case $* in *--clusters=far*) echo 'CLUSTER: far'; echo '7 RUNNING x None'; esac");
    scratch.script("slurm/scancel", "echo \"$*\" > \"$STAND_IN_CALLS.scancel\"");
    let mut command = scratch.mocked("run 45 -s mcm --seeds 1 --executor slurm --poll 0.1 --retries 0");
    command.env("PATH", format!("{}:{}", scratch.path("slurm").display(), std::env::var("PATH").unwrap()));
    command
}

#[test]
fn a_full_queue_a_lost_answer_and_late_files_run_no_job_twice() {
    let refuse = |cause: &str| format!("[ $n -gt 5 ] || {{ echo 'sbatch: error: {cause}' >&2; exit 1; }}");
    let hide = "for file in results/designs/*/*/ecp5/$late; do [ -f $file ] && [ ! -f $file.was ] || continue\n\
        mv $file $file.was; (sleep 1; cp $file.was $file) > /dev/null 2>&1 & done; echo $n";
    let cases = [
        (refuse("QOSMaxSubmitJobPerUserLimit"), "echo $n".into()),
        (refuse("Unable to contact slurm controller"), "echo $n".into()),
        (String::new(), "echo 'sbatch: error: Socket timed out on send/recv operation' >&2; exit 1".into()),
        ("late=stat.json".into(), hide.to_string()),
        ("late=synth.receipt".into(), hide.to_string()),
    ];
    for (before, after) in cases {
        let scratch = Scratch::new();
        under_stand_in(&scratch, &before, &after).finish().ok();
        assert_eq!(scratch.calls(), 3, "{before} {after}");
    }
    let lasting = "echo 'sbatch: error: QOSMaxCpuPerJobLimit; (job submit limit, size limits)' >&2; exit 1";
    let scratch = Scratch::new();
    under_stand_in(&scratch, lasting, "").finish().refused(&["QOSMaxCpuPerJobLimit"]);
}

#[test]
fn a_job_on_another_cluster_is_watched_and_cancelled_there() {
    let scratch = Scratch::new();
    let child = start(&mut under_stand_in(&scratch, "echo '7;far'; exit", ""));
    wait_until("its queue is read", || {
        std::fs::read_to_string(scratch.path("calls.squeue")).is_ok_and(|it| it.contains("far"))
    });
    assert_eq!(stop(child, Signal::SIGINT), Some(130));
    assert_eq!(scratch.read("calls.scancel"), "--clusters=far 7\n");
}
