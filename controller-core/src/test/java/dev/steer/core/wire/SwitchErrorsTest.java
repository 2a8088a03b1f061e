package dev.steer.core.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the table of errors to the one inside ovs-ofctl. */
class SwitchErrorsTest {
  private static final Pattern NAMED = Pattern.compile("xid=0x(\\w+)\\): ([A-Z]\\w+)");

  @Test
  void aDatapathWithoutZonesIsToldWhatItLacks() throws Exception {
    byte[] message = error(Messages.OPENFLOW_14, 1, 0xffff, 42, Messages.NICIRA);
    assertThat(ofctl("ofp-print", HexFormat.of().formatHex(message)))
        .contains("NXBAC_CT_DATAPATH_SUPPORT");
    assertThat(Incoming.error(message))
        .contains("connection tracking", "CONFIG_NF_CONNTRACK_ZONES", "NXBAC_CT_DATAPATH_SUPPORT");
  }

  @Test
  void anotherVendorsCodeIsNotTakenForNiciras() {
    assertThat(Incoming.error(error(Messages.OPENFLOW_14, 1, 0xffff, 42, 0x1234)))
        .isEqualTo("an unknown error, number 42 of vendor 0x00001234");
  }

  /** ofp-parse is ofp-print for a whole file of messages. */
  @Test
  void everyCodeHasTheNameThatOpenVswitchGivesIt(@TempDir Path folder) throws Exception {
    List<byte[]> messages = new ArrayList<>();
    for (int version : List.of(Messages.OPENFLOW_13, Messages.OPENFLOW_14)) {
      for (int type = 0; type < 24; type++) {
        for (int code = 0; code < 32; code++) {
          messages.add(error(version, messages.size(), type, code, 0));
        }
      }
      for (int code = 0; code < 100; code++) {
        messages.add(error(version, messages.size(), 0xffff, code, Messages.NICIRA));
      }
      for (int code = 2000; code < 5000; code++) {
        messages.add(error(version, messages.size(), 0xffff, code, Messages.ONF));
      }
    }
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    messages.forEach(all::writeBytes);
    Path file = Files.write(folder.resolve("errors"), all.toByteArray());
    Map<Integer, String> names = new HashMap<>();
    NAMED
        .matcher(ofctl("ofp-parse", file.toString()))
        .results()
        .forEach(found -> names.put(Integer.parseInt(found.group(1), 16), found.group(2)));

    assertThat(names).hasSizeGreaterThan(300);
    int perVersion = messages.size() / 2;
    for (int xid = 0; xid < messages.size(); xid++) {
      String name = names.getOrDefault(xid, names.get((xid + perVersion) % messages.size()));
      assertThat(Incoming.error(messages.get(xid)))
          .matches(name == null ? "an unknown error, .*" : "[a-z]+( \\S+){3,} \\(" + name + "\\)");
    }
  }

  private static byte[] error(int version, int xid, int type, int code, int vendor) {
    int length = vendor == 0 ? 12 : 16;
    ByteBuffer out = ByteBuffer.allocate(length).put((byte) version).put((byte) Incoming.ERROR);
    out.putChar((char) length).putInt(xid).putChar((char) type).putChar((char) code);
    return (vendor == 0 ? out : out.putInt(vendor)).array();
  }

  private static String ofctl(String command, String argument)
      throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder("ovs-ofctl", command, argument)
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).isZero();
    return output;
  }
}
