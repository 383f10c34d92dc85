package dev.granary.sql.internal.process;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;

class PortsTest {
  @Test
  void aChosenPortIsBelowThoseThatTheSystemHandsOut() throws IOException {
    try (ServerSocket handedOut = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThat(Ports.isFree(handedOut.getLocalPort())).isFalse();
    }
    for (int attempt = 0; attempt < 100; attempt++) {
      assertThat(Ports.free()).isBetween(1_024, 32_767);
    }
  }
}
