package dev.steer.core.discovery;

import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.PortRole;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Learns hosts from their frames, and believes that one has moved only if its old place is silent.
 */
public final class HostTracker {
  static final int MAX_PER_PORT = 1024;
  static final int MAX_HOSTS = 32_768;

  private static final int MAX_ADDRESSES = 8;
  private static final int MAX_INQUIRIES = 256;
  private static final Duration ANSWER_WAIT = Duration.ofMillis(100);
  private static final Duration AFTER_REFUSAL = Duration.ofSeconds(1);

  /** How long a switch must be out of reach before its hosts may turn up elsewhere unasked. */
  private static final long ABSENCE_NANOS = TimeUnit.SECONDS.toNanos(5);

  private static final long COMPLAINT_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(10);

  /** A claim that a host has moved, while its old place is being asked. */
  private static final class Inquiry {
    final Endpoint old;
    final Host claim;
    boolean answered;

    Inquiry(Endpoint old, Host claim) {
      this.old = old;
      this.claim = claim;
    }
  }

  private final Topology topology;
  private final ProbeSender emitter;
  private final BiConsumer<Duration, Runnable> timer;
  private final BiConsumer<String, String> events;
  private final Map<Long, Inquiry> inquiries = new HashMap<>();
  private final Map<String, Long> complaints = new HashMap<>();

  public HostTracker(
      Topology topology,
      ProbeSender emitter,
      BiConsumer<Duration, Runnable> timer,
      BiConsumer<String, String> events) {
    this.topology = topology;
    this.emitter = emitter;
    this.timer = timer;
    this.events = events;
  }

  /** Takes a frame whose source the pipeline did not know on this port. */
  public void seen(Endpoint at, byte[] frame) {
    long mac = Frames.source(frame);
    if (!Frames.isUnicast(mac) || OwnFrames.isOwn(mac) || !isEdge(at)) {
      return;
    }
    answered(at, frame);
    Host known = topology.hosts.get(mac);
    Host claim = claim(known, at, frame);
    if (known == null || known.at().equals(at)) {
      accept(claim);
    } else if (emitter.listening(known.at().dpid())) {
      inquire(new Inquiry(known.at(), claim));
    } else {
      SwitchRecord old = topology.node(known.at().dpid());
      if (!old.connected && System.nanoTime() - old.disconnectedAt > ABSENCE_NANOS) {
        accept(claim);
      }
    }
  }

  private static Host claim(@Nullable Host known, Endpoint at, byte[] frame) {
    Set<InetAddress> addresses = new LinkedHashSet<>(known == null ? List.of() : known.addresses());
    Frames.senderAddress(frame).ifPresent(addresses::add);
    return new Host(
        Frames.source(frame),
        at,
        addresses.stream().skip(Math.max(0, addresses.size() - MAX_ADDRESSES)).toList());
  }

  /**
   * Only a host's first frames come here, and they seldom show more than a link-local address. This
   * asks the hosts with no better address of its family, and completes once one could have
   * answered.
   */
  public CompletableFuture<Void> seek(InetAddress address) {
    Map<Long, List<ProbeSender.Emission>> questions = new HashMap<>();
    if (!address.isMulticastAddress()
        && topology.hosts.values().stream().noneMatch(it -> it.addresses().contains(address))) {
      topology.hosts.values().stream()
          .filter(host -> lacks(host, address))
          .limit(MAX_PER_PORT)
          .forEach(
              host ->
                  questions
                      .computeIfAbsent(host.at().dpid(), dpid -> new ArrayList<>())
                      .add(
                          new ProbeSender.Emission(
                              host.at().port(), Frames.ask(host.mac(), address))));
    }
    return CompletableFuture.allOf(
            questions.entrySet().stream()
                .map(each -> ask(each.getKey(), each.getValue()))
                .toArray(CompletableFuture<?>[]::new))
        .exceptionally(failure -> null)
        .completeOnTimeout(null, 1, TimeUnit.SECONDS);
  }

  /** Whether a host has no address of this one's family, other than a link-local one. */
  private static boolean lacks(Host host, InetAddress address) {
    return host.addresses().stream()
        .noneMatch(known -> known.getClass() == address.getClass() && !known.isLinkLocalAddress());
  }

  /**
   * Takes a frame that may show a host to be where it was, or to have an address that is sought.
   */
  public void answered(Endpoint at, byte[] frame) {
    Inquiry inquiry = inquiries.get(Frames.source(frame));
    if (inquiry != null && inquiry.old.equals(at)) {
      inquiry.answered = true;
    }
    Host known = topology.hosts.get(Frames.source(frame));
    if (known != null
        && known.at().equals(at)
        && Frames.senderAddress(frame).filter(address -> lacks(known, address)).isPresent()) {
      accept(claim(known, at, frame));
    }
  }

  /**
   * Asks twice, and then has the switch confirm that no answer is on its way here or was dropped.
   * Otherwise a claimant could drown the answers in false ones.
   */
  private void inquire(Inquiry inquiry) {
    long mac = inquiry.claim.mac();
    if (inquiries.size() >= MAX_INQUIRIES || inquiries.putIfAbsent(mac, inquiry) != null) {
      return;
    }
    long dpid = inquiry.old.dpid();
    List<ProbeSender.Emission> questions =
        Stream.concat(inquiry.claim.addresses().stream(), Stream.of(Frames.linkLocal(mac)))
            .distinct()
            .map(address -> new ProbeSender.Emission(inquiry.old.port(), Frames.ask(mac, address)))
            .toList();
    emitter
        .answersLost(dpid)
        .thenCompose(
            before ->
                ask(dpid, questions)
                    .thenCompose(done -> ask(dpid, questions))
                    .thenCompose(done -> emitter.emit(dpid, List.of()))
                    .thenCompose(done -> emitter.answersLost(dpid))
                    .thenApply(before::equals))
        .whenComplete(
            (lossless, failure) ->
                conclude(inquiry, failure == null, failure == null && !lossless));
  }

  private CompletableFuture<Void> ask(long dpid, List<ProbeSender.Emission> questions) {
    return emitter
        .emit(dpid, questions)
        .thenCompose(
            sent -> {
              CompletableFuture<Void> waited = new CompletableFuture<>();
              timer.accept(ANSWER_WAIT, () -> waited.complete(null));
              return waited;
            });
  }

  private void conclude(Inquiry inquiry, boolean asked, boolean drowned) {
    Host claim = inquiry.claim;
    if (inquiry.answered) {
      timer.accept(AFTER_REFUSAL, () -> inquiries.remove(claim.mac()));
      complain(
          "host-conflict",
          Host.formatMac(claim.mac())
              + " was seen at "
              + topology.name(claim.at())
              + " but still answers at "
              + topology.name(inquiry.old)
              + ", where it stays");
      return;
    }
    inquiries.remove(claim.mac());
    Host known = topology.hosts.get(claim.mac());
    if (drowned) {
      complain(
          "host-flood",
          Host.formatMac(claim.mac())
              + " was seen at "
              + topology.name(claim.at())
              + " but stays at "
              + topology.name(inquiry.old)
              + ", since a flood on that switch may have drowned its answer");
    } else if (asked && isEdge(claim.at()) && (known == null || known.at().equals(inquiry.old))) {
      accept(claim);
    }
  }

  private void accept(Host host) {
    Host known = topology.hosts.get(host.mac());
    Set<Long> neighbours = Objects.requireNonNull(topology.site(host.at())).hosts;
    if (known == null && topology.hosts.size() >= MAX_HOSTS) {
      complain("host-limit", "no more hosts are learned: the limit is " + MAX_HOSTS);
    } else if (!neighbours.contains(host.mac()) && neighbours.size() >= MAX_PER_PORT) {
      complain(
          "host-limit",
          "no more hosts are learned at "
              + topology.name(host.at())
              + ": the limit for a port is "
              + MAX_PER_PORT);
    } else if (!host.equals(known)) {
      topology.put(host);
      if (known != null && !known.at().equals(host.at())) {
        events.accept(
            "host-moved",
            Host.formatMac(host.mac())
                + " moved from "
                + topology.name(known.at())
                + " to "
                + topology.name(host.at()));
      }
    }
  }

  private boolean isEdge(Endpoint at) {
    PortRecord site = topology.site(at);
    return site != null && site.role() == PortRole.EDGE;
  }

  /** A host can cause these at will, so each kind is reported only now and then. */
  private void complain(String kind, String message) {
    long now = System.nanoTime();
    Long last = complaints.get(kind);
    if (last == null || now - last > COMPLAINT_PAUSE_NANOS) {
      complaints.put(kind, now);
      events.accept(kind, message);
    }
  }
}
