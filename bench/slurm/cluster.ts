import { execFileSync, spawn, spawnSync, type ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { hostname, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { debianPackage } from "../../scripts/setup/needs.js";
import { provide } from "../../scripts/setup/provide.js";
import { UserError } from "../../server/src/base/problem.js";

const START_SECONDS = 60;
const STOP_SECONDS = 10;

/** A Slurm of one node that shares nothing with any other: it has its own folder, key and loopback ports. */
export class Cluster {
  /** For Slurm's commands. */
  readonly env: NodeJS.ProcessEnv;
  private readonly daemons = new Map<string, ChildProcess>();

  /** munged wants everybody to be able to enter `folder` and those above it. */
  constructor(private readonly folder: string) {
    // Such variables could lead a command to a real cluster.
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(?:SLURM|SBATCH|SQUEUE|SINFO|SCANCEL)/.test(name),
    );
    this.env = { ...Object.fromEntries(inherited), SLURM_CONF: join(folder, "slurm.conf") };
  }

  async start() {
    // Slurm can listen only on all addresses, or on that of the host's name.
    const { address } = await lookup(hostname(), 4);
    if (!address.startsWith("127."))
      throw new UserError(`${hostname()} is ${address}, and this test listens only on a loopback address.`);
    provide([
      ...["slurmctld", "slurmd"].map((name) => debianPackage(name, `/usr/sbin/${name}`)),
      debianPackage("slurm-client", "/usr/bin/sbatch"),
      debianPackage("munge", "/usr/sbin/munged"),
    ]);
    for (const name of ["state", "spool"]) mkdirSync(this.path(name), { recursive: true, mode: 0o755 });
    writeFileSync(this.path("munge.key"), randomBytes(128), { mode: 0o600 });
    writeFileSync(this.env.SLURM_CONF, this.configuration(address, await freePorts(address, 2)));

    const files = ["key", "pid", "seed"].map((name) => `--${name}-file=${this.path(`munge.${name}`)}`);
    this.launch("munged", "--foreground", `--socket=${this.path("munge.socket")}`, ...files);
    await this.until("munged", () => existsSync(this.path("munge.socket")));
    this.launch("slurmctld", "-D");
    this.launch("slurmd", "-D", "-N", "node");
    await this.until(
      "the node",
      () => this.run("sinfo", "--noheader", "--format=%t").stdout.trim() === "idle",
    );
    return execFileSync("sbatch", ["--version"], { env: this.env, encoding: "utf8" }).trim();
  }

  async stop() {
    if (this.daemons.has("slurmd")) {
      const jobs = () => this.run("squeue", "--noheader", "--format=%A").stdout.split("\n").filter(Boolean);
      if (jobs().length > 0) this.run("scancel", ...jobs());
      for (let second = 0; second < STOP_SECONDS && jobs().length > 0; second++) await delay(1000);
    }
    for (const daemon of [...this.daemons.values()].reverse().filter(isRunning)) {
      const force = setTimeout(() => daemon.kill("SIGKILL"), STOP_SECONDS * 1000);
      daemon.kill();
      await once(daemon, "exit");
      clearTimeout(force);
    }
    this.daemons.clear();
  }

  run(program: string, ...args: string[]) {
    return spawnSync(program, args, { env: this.env, encoding: "utf8" });
  }

  private path(name: string) {
    return join(this.folder, name);
  }

  private configuration(address: string, [controllerPort, nodePort]: number[]) {
    const { username } = userInfo();
    return `ClusterName=clindex
SlurmctldHost=${hostname().split(".")[0]}(${address})
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthInfo=socket=${this.path("munge.socket")}
StateSaveLocation=${this.path("state")}
SlurmdSpoolDir=${this.path("spool")}
SlurmctldPidFile=${this.path("slurmctld.pid")}
SlurmdPidFile=${this.path("slurmd.pid")}
SlurmctldLogFile=/dev/null
SlurmdLogFile=/dev/null
PlugStackConfig=${this.path("plugstack.conf")}
MailProg=/bin/true
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeAddr=${address} CPUs=2
PartitionName=all Nodes=node Default=YES
`;
  }

  private launch(name: string, ...args: string[]) {
    const log = openSync(this.path(`${name}.log`), "w");
    // In a group of its own, so that Ctrl+C leaves the order of stopping to us.
    this.daemons.set(
      name,
      spawn(`/usr/sbin/${name}`, args, { env: this.env, stdio: ["ignore", log, log], detached: true }),
    );
  }

  /** The daemons tell nobody when they are ready. */
  private async until(what: string, isReady: () => boolean) {
    const deadline = Date.now() + START_SECONDS * 1000;
    do {
      await delay(250);
      if (![...this.daemons.values()].every(isRunning) || Date.now() > deadline) {
        const logs = [...this.daemons.keys()].map((name) => readFileSync(this.path(`${name}.log`), "utf8"));
        throw new UserError(`Slurm did not start: ${what} is not ready.\n${logs.join("\n")}`);
      }
    } while (!isReady());
  }
}

function isRunning(daemon: ChildProcess) {
  return daemon.exitCode === null && daemon.signalCode === null;
}

async function freePorts(address: string, count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, address));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}
