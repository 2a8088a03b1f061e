package dev.steer.core.discovery;

import com.google.common.io.ByteArrayDataOutput;
import com.google.common.io.ByteStreams;
import dev.steer.core.network.Endpoint;
import dev.steer.core.network.Host;
import dev.steer.core.network.Link;
import dev.steer.core.network.Network;
import dev.steer.core.network.NshHeader;
import dev.steer.core.network.Port;
import dev.steer.core.network.PortRole;
import dev.steer.core.store.Store;
import dev.steer.core.store.StoreException;
import dev.steer.core.time.Clocks;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;

/** A copy of the topology for the store. Taking it is cheap; any thread may then encode it. */
public final class SavedTopology {
  public static final String KEY = "network/topology";

  // A link's flags.
  private static final int ALLOWED = 1;
  private static final int NARROW = 2;

  private record SavedPort(Port port, boolean held, long address) {}

  private record SavedSwitch(
      long dpid,
      long connectedAtMillis,
      String suspicion,
      List<SavedPort> ports,
      NshHeader nsh,
      Map<Integer, NumberedPorts.Owner> owners) {}

  private record SavedWire(Link link, boolean allowed, OptionalInt narrow) {}

  private final List<SavedSwitch> switches;
  private final List<SavedWire> wires;
  private final Collection<Host> hosts;

  public SavedTopology(Topology topology) {
    switches =
        topology.nodes.values().stream()
            .map(
                node ->
                    new SavedSwitch(
                        node.dpid,
                        node.connectedAtMillis + Clocks.stepped().toMillis(),
                        node.suspicion,
                        node.sites.values().stream()
                            .map(site -> new SavedPort(site.port(), site.held, site.address))
                            .toList(),
                        node.nsh,
                        new TreeMap<>(node.numbered.owners)))
            .toList();
    wires =
        topology.wires.stream()
            .map(wire -> new SavedWire(wire.link, wire.allowed, wire.narrow))
            .toList();
    hosts = topology.network().hosts().values();
  }

  /** A made-up network: the switch s1, with three ports for hosts. */
  public static SavedTopology specimen() {
    Topology topology = new Topology(() -> {}, (kind, message) -> {});
    SwitchRecord node = new SwitchRecord(1);
    for (int number : List.of(1, 2, 3, Port.LOCAL)) {
      PortRecord site =
          new PortRecord(new Endpoint(1, number), number == Port.LOCAL ? "s1" : "p" + number);
      site.up = true;
      site.proofs = PortRecord.PROOFS_NEEDED;
      node.sites.put(number, site);
    }
    topology.nodes.put(node.dpid, node);
    topology.restored();
    return new SavedTopology(topology);
  }

  public byte[] encode() {
    ByteArrayDataOutput out = ByteStreams.newDataOutput();
    out.writeInt(switches.size());
    for (SavedSwitch saved : switches) {
      out.writeLong(saved.dpid);
      out.writeLong(saved.connectedAtMillis);
      out.writeUTF(saved.suspicion);
      out.writeInt(saved.ports.size());
      for (SavedPort entry : saved.ports) {
        out.writeShort(entry.port.number());
        out.writeUTF(entry.port.name());
        out.writeBoolean(entry.port.up());
        out.writeUTF(entry.port.role().name());
        out.writeBoolean(entry.held);
      }
    }
    out.writeInt(wires.size());
    for (SavedWire wire : wires) {
      write(wire.link.a(), out);
      write(wire.link.b(), out);
      out.writeBoolean(wire.link.direct());
      out.writeByte((wire.allowed ? ALLOWED : 0) | (wire.narrow.isPresent() ? NARROW : 0));
      wire.narrow.ifPresent(out::writeShort);
    }
    out.writeInt(hosts.size());
    for (Host host : hosts) {
      out.writeLong(host.mac());
      write(host.at(), out);
      out.writeByte(host.addresses().size());
      for (InetAddress address : host.addresses()) {
        out.writeByte(address.getAddress().length);
        out.write(address.getAddress());
      }
    }
    switches.forEach(saved -> writeIdentities(saved, out));
    return out.toByteArray();
  }

  /** These come last, so that values with and without them can be read alike. */
  private static void writeIdentities(SavedSwitch saved, ByteArrayDataOutput out) {
    out.writeUTF(saved.nsh.name());
    for (SavedPort entry : saved.ports) {
      out.writeUTF(entry.port.id());
      out.writeLong(entry.address);
    }
    out.writeInt(saved.owners.size());
    saved.owners.forEach(
        (number, owner) -> {
          out.writeShort(number);
          out.writeUTF(owner.name());
          out.writeLong(owner.address());
          out.writeShort(owner.lookalikes().size());
          owner.lookalikes().forEach(out::writeShort);
        });
  }

  private static void readIdentities(SwitchRecord node, DataInputStream in) throws IOException {
    node.nsh = NshHeader.valueOf(in.readUTF());
    for (PortRecord site : node.sites.values()) {
      site.id = in.readUTF();
      site.address = in.readLong();
    }
    for (int left = in.readInt(); left > 0; left--) {
      int number = in.readUnsignedShort();
      String name = in.readUTF();
      long address = in.readLong();
      List<Integer> lookalikes = new ArrayList<>();
      for (int count = in.readUnsignedShort(); count > 0; count--) {
        lookalikes.add(in.readUnsignedShort());
      }
      node.numbered.owners.put(number, new NumberedPorts.Owner(name, address, lookalikes));
    }
  }

  /** The network that a store holds, with every switch disconnected. */
  public static Network read(Store store) {
    Topology topology = new Topology(() -> {}, (kind, message) -> {});
    store.get(KEY).ifPresent(bytes -> restore(bytes, topology));
    return topology.network();
  }

  /** Fills an empty topology. Every switch starts out disconnected. */
  public static void restore(byte[] bytes, Topology topology) {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
    try {
      for (int left = in.readInt(); left > 0; left--) {
        SwitchRecord node = readSwitch(in);
        topology.nodes.put(node.dpid, node);
      }
      for (int left = in.readInt(); left > 0; left--) {
        ProbedLink wire =
            topology.attach(readSite(in, topology), readSite(in, topology), in.readBoolean());
        int flags = in.readUnsignedByte();
        wire.allowed = (flags & ALLOWED) != 0;
        if ((flags & NARROW) != 0) {
          wire.narrow = OptionalInt.of(in.readUnsignedShort());
        }
      }
      for (int left = in.readInt(); left > 0; left--) {
        long mac = in.readLong();
        PortRecord site = readSite(in, topology);
        List<InetAddress> addresses = new ArrayList<>();
        for (int count = in.readUnsignedByte(); count > 0; count--) {
          addresses.add(Frames.address(in.readNBytes(in.readUnsignedByte())));
        }
        topology.put(new Host(mac, site.at, addresses));
      }
      if (in.available() > 0) {
        for (SwitchRecord node : topology.nodes.values()) {
          readIdentities(node, in);
        }
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new StoreException(
          "the stored network is damaged; restore the data folder from a backup", e);
    }
    topology.restored();
  }

  private static SwitchRecord readSwitch(DataInputStream in) throws IOException {
    SwitchRecord node = new SwitchRecord(in.readLong());
    node.connectedAtMillis =
        Clocks.restore(Instant.ofEpochMilli(in.readLong()), Duration.ZERO).toEpochMilli();
    node.suspicion = in.readUTF();
    Set<String> names = new HashSet<>();
    for (int left = in.readInt(); left > 0; left--) {
      PortRecord site =
          new PortRecord(new Endpoint(node.dpid, in.readUnsignedShort()), in.readUTF());
      // A port stored without an id goes by its name, and so keeps its conntrack zone.
      site.id = names.add(site.name) ? site.name : site.name + " " + site.at.port();
      site.up = in.readBoolean();
      PortRole role = PortRole.valueOf(in.readUTF());
      site.reserved = role == PortRole.RESERVED;
      site.proofs = role == PortRole.EDGE ? PortRecord.PROOFS_NEEDED : 0;
      site.held = in.readBoolean();
      node.sites.put(site.at.port(), site);
    }
    return node;
  }

  private static void write(Endpoint at, ByteArrayDataOutput out) {
    out.writeLong(at.dpid());
    out.writeShort(at.port());
  }

  private static PortRecord readSite(DataInputStream in, Topology topology) throws IOException {
    PortRecord site = topology.site(new Endpoint(in.readLong(), in.readUnsignedShort()));
    if (site == null) {
      throw new IOException("a link or host is on a port that does not exist");
    }
    return site;
  }
}
