package dev.steer.agent.box;

import dev.steer.agent.check.Check;
import dev.steer.agent.check.CheckResult;
import dev.steer.agent.console.AgentFailure;
import dev.steer.agent.console.Console;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Keeps one box registered and the daemon told of its health, until asked to stop. */
final class Agent {
  private static final long HEARTBEAT_MS = 1000;
  private static final long RETRY_MS = 500;
  private static final long CHECK_POLL_NANOS = TimeUnit.SECONDS.toNanos(3);
  private static final long DRAIN_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** What a registration keeps from an earlier one, unless the command line says otherwise. */
  private static final List<String> INHERITED =
      List.of("description", "mac", "ip", "weight", "mbps", "vlans");

  private final Box box;
  private final String path;
  private final DaemonClient daemon;
  private final DrainMark mark;
  private final Console console;
  private final Semaphore wake = new Semaphore(0);
  private volatile boolean stopping;
  private boolean registered;
  private boolean everRegistered;
  private boolean cutOff;

  private long checkAskedAt;
  private @Nullable String ip;
  private @Nullable CheckSettings settings;
  private @Nullable CheckRunner watch;
  private @Nullable Boolean wasUp;

  /**
   * What the command line says of the box.
   *
   * @param fields those of a middlebox in a document
   * @param check null to follow the type's
   */
  record Box(
      String name, ObjectNode fields, @Nullable CheckSettings check, @Nullable String community) {
    @Override
    public String toString() {
      return name;
    }
  }

  Agent(Box box, DaemonClient daemon, DrainMark mark, Console console) {
    this.box = box;
    this.path = DaemonClient.middlebox(box.name());
    this.daemon = daemon;
    this.mark = mark;
    this.console = console;
  }

  /** Returns once {@link #stop} has been called and the box is drained. */
  void run() throws InterruptedException {
    while (!stopping) {
      try {
        beat();
        if (cutOff) {
          cutOff = false;
          console.event("connected", "the daemon answers");
        }
      } catch (IOException e) {
        if (!cutOff) {
          cutOff = true;
          console.event("waiting", "waiting for the daemon at " + daemon.url() + ": " + why(e));
        }
      }
      wake.tryAcquire(cutOff ? RETRY_MS : HEARTBEAT_MS, TimeUnit.MILLISECONDS);
    }
    if (everRegistered) {
      drainPatiently();
    }
  }

  /** May be called from any thread. */
  void stop() {
    stopping = true;
    wake.release();
  }

  private void beat() throws IOException {
    if (!registered) {
      register();
    }
    CheckResult verdict = watch == null ? CheckResult.UP : watch.verdict();
    if (verdict != null) {
      report(verdict);
      if (registered && mark.isSet()) {
        // Only now, so that a box that came back broken gets no traffic.
        daemon.change("POST", path + "/resume", null).require("resume " + box);
        mark.clear();
        console.event("resumed", "resumed " + box);
      }
    }
    chooseCheck();
  }

  private void register() throws IOException {
    ObjectNode fields = JsonNodeFactory.instance.objectNode();
    DaemonClient.Reply known = daemon.get(path);
    if (known.status() != 404) {
      JsonNode before = known.require("show " + box);
      INHERITED.stream()
          .filter(before::hasNonNull)
          .forEach(key -> fields.set(key, before.get(key)));
    }
    fields.setAll(box.fields()).put("checkedBy", "agent");
    ip = fields.path("ip").asString(null);
    // Before the registration, so that a check that cannot run changes nothing.
    chooseCheck();
    daemon.change("PUT", path, fields).require("register " + box);
    registered = true;
    everRegistered = true;
    console.event("registered", "registered " + box + " with " + daemon.url());
  }

  private void report(CheckResult verdict) throws IOException {
    if (!Objects.equals(wasUp, verdict.up()) && watch != null) {
      wasUp = verdict.up();
      console.event(
          verdict.up() ? "up" : "down",
          box + (verdict.up() ? " is up" : " is down: " + verdict.cause()));
    }
    ObjectNode report = JsonNodeFactory.instance.objectNode();
    report.put("up", verdict.up()).put("cause", verdict.cause());
    DaemonClient.Reply reply = daemon.tell(path + "/health", report);
    if (reply.status() == 404 || reply.status() == 409) {
      registered = false;
    } else {
      reply.require("take a report on " + box);
    }
  }

  /** Starts the check, or another in its place when the type's has changed. */
  private void chooseCheck() throws IOException {
    CheckSettings wanted = box.check() == null ? typesCheck() : box.check();
    if (wanted.equals(settings)) {
      return;
    }
    Check check = wanted.check(ip, box.community());
    if (watch != null) {
      watch.close();
    }
    settings = wanted;
    watch = check == null ? null : new CheckRunner(check, wanted, wake::release);
    console.event(
        "checking",
        check == null
            ? "sending heartbeats only; the type's check, " + wanted.kind() + ", is the daemon's"
            : "checking " + box + " by " + wanted);
  }

  private CheckSettings typesCheck() throws IOException {
    long now = System.nanoTime();
    if (settings != null && registered && now - checkAskedAt < CHECK_POLL_NANOS) {
      return settings;
    }
    checkAskedAt = now;
    String type = box.fields().path("type").asString("");
    return new CheckSettings(
        daemon
            .get("types/" + DaemonClient.segment(type) + "/health")
            .require("show the check of " + type));
  }

  private void drainPatiently() throws InterruptedException {
    long start = System.nanoTime();
    while (true) {
      try {
        drain();
        return;
      } catch (IOException e) {
        if (System.nanoTime() - start > DRAIN_TIMEOUT_NANOS) {
          throw AgentFailure.unreachable(
              "stopped without draining %s: no daemon at %s (%s)"
                  .formatted(box, daemon.url(), why(e)));
        }
        Thread.sleep(RETRY_MS);
      }
    }
  }

  private void drain() throws IOException {
    DaemonClient.Reply known = daemon.get(path);
    if (known.status() == 404) {
      return;
    }
    if (!known.require("show " + box).path("drained").asBoolean(false)) {
      try {
        mark.set();
      } catch (IOException e) {
        console.event(
            "warning", "cannot write " + mark.file() + ", so " + box + " must be resumed by hand");
      }
    }
    daemon.change("POST", path + "/drain", null).require("drain " + box);
    console.event("drained", "drained " + box);
  }

  private static String why(IOException e) {
    return Objects.requireNonNullElse(e.getMessage(), "cannot connect");
  }
}
