package dev.steer.policy.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeaderTest {
  @ParameterizedTest
  @CsvSource({
    "tcp 10.9.9.9:999 10.0.0.2:80, tcp 10.9.9.9:999 10.0.0.2:80",
    "' UDP  [FD00:0::1]:0   [fd00::2]:65535 ', udp [fd00::1]:0 [fd00::2]:65535",
    "1 10.0.0.1 10.0.0.2, icmp 10.0.0.1 10.0.0.2",
    "icmpv6 [::1] ::2, icmpv6 ::1 ::2",
    "253 1.1.1.1 2.2.2.2, 253 1.1.1.1 2.2.2.2"
  })
  void readsAndWrites(String text, String written) {
    assertThat(Header.parse(text)).hasToString(written).isEqualTo(Header.parse(written));
  }

  @ParameterizedTest
  @CsvSource({
    "'', is not a packet",
    "tcp 1.1.1.1:1 -> 2.2.2.2:2, is not a packet",
    "tpc 1.1.1.1:1 2.2.2.2:2, is not a protocol",
    "tcp 1.1.1.1 2.2.2.2:2, has no port",
    "tcp fd00::1:80 fd00::2:80, [2001:db8::2]:80",
    "icmp 1.1.1.1:1 2.2.2.2, only tcp and udp",
    "tcp 1.1.1.1:65536 2.2.2.2:2, is not a port",
    "tcp 1.1.1.1: 2.2.2.2:2, is not a port",
    "tcp :1 2.2.2.2:2, is not an IP address",
    "icmp 1.1.1.0/24 2.2.2.2, is not an IP address",
    "icmp 1.1.1.1 ::1, different families"
  })
  void saysWhatIsWrong(String text, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Header.parse(text))
        .withMessageContaining(message);
  }
}
