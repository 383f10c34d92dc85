package dev.granary.sql.internal.process;

import dev.granary.error.UnavailableException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;

/** Chooses ports on the loopback interface for servers that are started as processes. */
public final class Ports {
  /**
   * Systems give outgoing connections, and listeners on port 0, their ports from 32768 up. One of
   * those could be taken again in the seconds that a server needs to start or restart.
   */
  private static final int END = 32_768;

  private static final int START = 10_000;
  private static final int ATTEMPTS = 1_000;

  private Ports() {}

  /** A port that is free, and that the system will give to nobody unasked. */
  public static int free() {
    return ThreadLocalRandom.current()
        .ints(ATTEMPTS, START, END)
        .filter(Ports::isFree)
        .findFirst()
        .orElseThrow(() -> new UnavailableException("No port on 127.0.0.1 is free for a server."));
  }

  public static boolean isFree(int port) {
    try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (IOException | IllegalArgumentException taken) {
      return false;
    }
  }
}
