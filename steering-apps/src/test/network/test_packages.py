"""The tarball, the Debian package and a fresh clone, each away from the checkout."""

import os
import pwd
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lab import ROOT, wait_until
from lab.daemon import Daemon, build
from lab.health import wait_for_health

VERSION = ElementTree.parse(ROOT / "pom.xml").findtext("{*}version")
TOKEN = "kept-out-of-the-process-listing"
AS_NOBODY = ("env", "--chdir=/", "setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups",
             "--pdeathsig=KILL")
QUICK = "-XX:TieredStopAtLevel=1"


def run(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def packages():
    with tempfile.TemporaryDirectory(prefix="steer-packages-") as folder:
        made = run(ROOT / "scripts" / "package", folder).stdout
        yield {Path(line).suffix: line for line in made.splitlines()}


@pytest.fixture
def root():
    """Stands for /, and unlike pytest's folders is open to other users."""
    with tempfile.TemporaryDirectory(prefix="steer-root-") as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Cloned from a commit of the working tree, so that it lacks whatever git ignores.

    It is given the checkout's build. That is named for a digest of its sources, so the clone uses
    it only if it has them all.
    """
    folder = tmp_path_factory.mktemp("git")
    origin, cloned = folder / "origin.git", folder / "my clone"
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost",
           "-c", "commit.gpgSign=false", f"--git-dir={origin}", f"--work-tree={ROOT}"]
    run("git", "init", "--bare", origin)
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, "commit", "--no-verify", "--message", "test", cwd=ROOT)
    run("git", "clone", origin.as_uri(), cloned)
    build()
    made = Path(run("bash", "-c", 'source "$0"; launch_name "$launch_root"',
                    ROOT / "scripts" / "launch.sh").stdout.strip())
    shutil.copytree(made, cloned / made.relative_to(ROOT), symlinks=True)
    assert "building" not in run(cloned / "scripts" / "steer", "--help").stderr
    return cloned


class Installed(Daemon):
    """A daemon started by a given command, whose API needs the token."""

    def __init__(self, lab, command, environment):
        self.command, self.environment = command, environment
        super().__init__(lab.control, lab.folder, (), lab.switches, lab.links, lab.hosts,
                         token=TOKEN)

    def start(self):
        self.process = self.namespace.spawn(*self.command, log=self._log, env=self.environment)
        wait_until(lambda: "steer is ready" in self.log() or not self.process.running,
                   "the daemon to be ready", timeout=120)
        assert self.process.running, self.log()


@contextmanager
def steering(lab, program, serve, agent):
    """Takes a command and its environment for the daemon, and a maker of them for an agent."""
    switch = lab.switch()
    client, server = lab.host(switch), lab.host(switch)
    box = lab.box("fw1", switch)
    steer = Installed(lab, *serve)
    assert steer.request("GET", "status", headers={"Authorization": "Bearer other"}).status == 401
    command, environment = agent("run fw1 --type fw --in {in} --out {out}".format(**box.entry()))
    beside = lab.control.spawn(*command, log=lab.folder / "agent.log", env=environment)
    wait_for_health(steer, box, "up", timeout=120)
    steer.wait_for_network()
    lab.control.run(program, "apply", "-", env={"STEER_TOKEN": TOKEN},
                    stdin="policies: [{name: a, match: {dstPort: 5000}, via: [fw]}]")
    lab.stream(client, server, 5000).exchange().check(["fw"])
    assert lab.stream(client, server, 6000).blocked()
    yield steer
    for process in beside, steer.process:
        listing = process.command_line()
        assert "java" in listing and TOKEN not in listing and f"{ROOT}/target" not in listing
        process.signal(signal.SIGTERM)
        assert process.wait() == 0, process.output()


def service(root, unit):
    """The command and environment that systemd would give a unit, with paths under the root.

    It runs as nobody, who can write only its state folder.
    """
    environment, command = {}, []
    for key, value in re.findall(r"(?m)^(\w+)=(.*)$", unit.read_text().replace("%i", "fw1")):
        value = re.sub(r"(^-?|[ =])/", lambda start: f"{start[1].strip('-')}{root}/", value)
        if key == "Environment":
            environment.update([value.split("=", 1)])
        elif key == "EnvironmentFile":
            environment.update(re.findall(r"(?m)^(\w+)=(.*)$", Path(value).read_text()))
        elif key == "StateDirectory":
            (root / "var" / "lib" / value).mkdir(parents=True)
            shutil.chown(root / "var" / "lib" / value, "nobody")
        elif key == "ExecStart":
            command = shlex.split(value.replace("$ARGUMENTS", environment.get("ARGUMENTS", "")))
    return [*AS_NOBODY, *command], environment


def services_steer_traffic(lab, root, prefix):
    settings, units = root / "etc" / "steer", prefix / "lib" / "systemd" / "system"

    def edit(name, pattern, replacement, to=None):
        text, count = re.subn(pattern, replacement, (settings / name).read_text())
        assert count == 1
        (settings / (to or name)).write_text(text)

    def agent(arguments):
        edit("agent-example.env", "(?m)^ARGUMENTS=.*", f"ARGUMENTS={arguments}", "agent-fw1.env")
        edit("agent-fw1.env", "#STEER_TOKEN=", f"STEER_TOKEN={TOKEN}")
        return service(root, units / "steer-agent@.service")

    assert not [link for link in prefix.rglob("*") if not link.resolve().is_relative_to(root)]
    assert (settings / "secrets.env").stat().st_mode & 0o077 == 0
    edit("steer.yaml", "data: /", f"data: {root}/")
    edit("secrets.env", "#STEER_TOKEN=", f"STEER_TOKEN={TOKEN}")
    with steering(lab, prefix / "bin" / "steer", service(root, units / "steer.service"), agent):
        assert any((root / "var" / "lib" / "steer").iterdir())


def test_the_tarball_steers_traffic(root, lab, packages):
    prefix = root / "usr" / "local"
    prefix.mkdir(parents=True)
    run("tar", "-xf", packages[".gz"], "-C", prefix, "--strip-components=1")
    shutil.copytree(prefix / "share" / "steer" / "etc", root / "etc" / "steer")
    services_steer_traffic(lab, root, prefix)

    steer = prefix / "bin" / "steer"
    example = prefix / "share" / "doc" / "steer" / "examples" / "optimize" / "two-firewalls.yaml"
    assert "utilization 0.6667" in run(steer, "optimize", example, "--method", "exact").stdout
    for program, word, whole in ("steer", "opt", "optimize"), ("steer-agent", "jo", "join"):
        script = prefix / "share" / "bash-completion" / "completions" / program
        offered = run("bash", "-c", f"""source "$0"; COMP_WORDS=({program} {word}); COMP_CWORD=1
            COMP_LINE='{program} {word}'; COMP_POINT=${{#COMP_LINE}}
            $(complete -p {program} | sed 's/.*-F \\([^ ]*\\).*/\\1/'); echo "${{COMPREPLY[@]}}"
            """, script)
        assert offered.stdout.split() == [whole]
    pages = sorted((prefix / "share" / "man" / "man1").iterdir())
    assert {"steer.1.gz", "steer-middlebox-add.1.gz", "steer-agent-run.1.gz"} <= {
        page.name for page in pages}
    shown = run("groff", "-man", "-Tascii", "-P-cbou", "-ww", input=run("zcat", *pages).stdout)
    assert shown.stderr == ""
    assert "--config FILE" in shown.stdout and "127.0.0.1:6653" in shown.stdout
    assert "${" not in shown.stdout


def test_the_debian_package_installs_steers_traffic_and_goes_away(root, lab, packages, tmp_path):
    (root / "var" / "lib" / "dpkg").mkdir(parents=True)
    dpkg = ["dpkg", f"--root={root}", f"--log={tmp_path}/log", "--force-script-chrootless",
            "--force-depends"]
    run(*dpkg, "--install", packages[".deb"])
    services_steer_traffic(lab, root, root / "usr")
    found = run(sys.executable, "-c", "from steer_mininet import Steer; print(Steer.isAvailable())",
                env={"PYTHONPATH": str(root / "usr/lib/python3/dist-packages")})
    assert Path(found.stdout.strip()) == (root / "usr" / "bin" / "steer").resolve()

    edited = (root / "etc" / "steer" / "steer.yaml").read_text()
    run(*dpkg, "--install", packages[".deb"])
    assert (root / "etc" / "steer" / "steer.yaml").read_text() == edited
    run(*dpkg, "--purge", "steer")
    assert not list(root.glob("usr/**/steer*"))
    assert any((root / "var" / "lib" / "steer").iterdir())


def repository_with(clone, folder):
    """A Maven repository with the clone's libraries, which borrows all others from the user's."""
    folder.mkdir()
    user = pwd.getpwuid(int(os.getenv("SUDO_UID", os.getuid())))
    for group in Path(user.pw_dir).glob(".m2/repository/*"):
        if group.name != "dev":
            (folder / group.name).symlink_to(group)
    for module in "steer", "policy-compiler", "switch-agent":
        home = folder / "dev" / "steer" / module / VERSION
        home.mkdir(parents=True)
        shutil.copy(clone / module.removeprefix("steer") / "pom.xml",
                    home / f"{module}-{VERSION}.pom")
        for jar in clone.glob(f"target/launch/build-*/steering-apps/{module}-{VERSION}.jar"):
            shutil.copy(jar, home)
    return folder


def classpath_of(dependencies, clone, folder):
    """What Maven gives a project that has only these dependencies."""
    (folder / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion><groupId>test</groupId><artifactId>user"
        f"</artifactId><version>1</version><dependencies>{dependencies}</dependencies></project>")
    plugin = ElementTree.parse(ROOT / "pom.xml").findtext(
        ".//{*}plugin[{*}artifactId='maven-dependency-plugin']/{*}version")
    run("mvn", "--batch-mode", "-Daether.enhancedLocalRepository.trackingFilename=unused",
        f"-Dmaven.repo.local={repository_with(clone, folder / 'm2')}",
        f"org.apache.maven.plugins:maven-dependency-plugin:{plugin}:build-classpath",
        "-Dmdep.outputFile=classpath", cwd=folder, env={**os.environ, "MAVEN_OPTS": QUICK})
    return (folder / "classpath").read_text()


def test_a_clone_steers_traffic_and_its_libraries_run_the_manuals_programs(lab, clone, tmp_path):
    manual = (ROOT / "docs" / "libraries.md").read_text()
    classpath = classpath_of("".join(re.findall(r"(?s)```xml\n(.*?)```", manual)), clone, tmp_path)
    assert "ortools" not in classpath and "netty" not in classpath
    programs = re.findall(r"(?s)```java\n(.*?)```.*?```text\n(.*?)```", manual)
    assert len(programs) == manual.count("```java") == 2
    java = Path(os.environ["JAVA_HOME"], "bin", "java") if os.getenv("JAVA_HOME") else "java"

    scripts = clone / "scripts"
    environment = {"STEER_TOKEN": TOKEN, "XDG_STATE_HOME": str(tmp_path)}
    with steering(lab, scripts / "steer", ([scripts / "steer", "serve"], environment),
                  lambda words: ([scripts / "steer-agent", *words.split()], environment)) as steer:
        steer.apply({"types": [{"name": "ids", "context": "flowtags"}],
                     "middleboxes": [{"name": "ids1", "type": "ids", "in": "s1:8", "out": "s1:9"}]})
        for source, output in programs:
            (tmp_path / "Example.java").write_text(source)
            assert lab.control.run(java, QUICK, "-cp", classpath, tmp_path / "Example.java",
                                   env=environment).stdout == output
