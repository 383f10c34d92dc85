package dev.granary.faults;

import dev.granary.sql.internal.postgres.server.Address;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Stands between a store and its PostgreSQL on loopback, as a network that can break or stall. */
final class Relay implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Set<Socket> clients = ConcurrentHashMap.newKeySet();
  private final AtomicLong answers = new AtomicLong();
  private final Address server;
  private volatile long fatalAnswer = -1;
  private volatile boolean stalled;
  private volatile Duration roundTrip = Duration.ZERO;

  Relay(Address server) throws IOException {
    this.server = server;
    threads.submit(this::accept);
  }

  String url() {
    return new Address(
            "127.0.0.1:" + listener.getLocalPort(),
            server.database(),
            server.user(),
            server.password(),
            server.options())
        .withPassword();
  }

  /** How many packets the server has sent. */
  long answers() {
    return answers.get();
  }

  /**
   * Loses one answer, to a request that the server has carried out, and cuts every connection then.
   */
  void cutAfter(long moreAnswers) {
    fatalAnswer = answers.get() + moreAnswers;
  }

  void delay(Duration time) {
    roundTrip = time;
  }

  void stall() {
    stalled = true;
  }

  void mend() {
    fatalAnswer = -1;
    stalled = false;
  }

  void cut() {
    try {
      for (Socket client : clients) {
        client.close();
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
    threads.shutdownNow();
  }

  private Void accept() throws IOException {
    int port = Integer.parseInt(server.hosts().substring(server.hosts().indexOf(':') + 1));
    while (true) {
      Socket client = listener.accept();
      Socket upstream = new Socket(InetAddress.getLoopbackAddress(), port);
      clients.add(client);
      threads.submit(() -> pump(client, upstream, false));
      threads.submit(() -> pump(upstream, client, true));
    }
  }

  private Void pump(Socket from, Socket to, boolean answering)
      throws IOException, InterruptedException {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      byte[] packet = new byte[1 << 16];
      InputStream input = from.getInputStream();
      for (int length = input.read(packet); length >= 0; length = input.read(packet)) {
        while (stalled) {
          TimeUnit.MILLISECONDS.sleep(10);
        }
        if (!answering) {
          TimeUnit.NANOSECONDS.sleep(roundTrip.toNanos());
        }
        if (answering && answers.getAndIncrement() == fatalAnswer) {
          cut();
        }
        to.getOutputStream().write(packet, 0, length);
      }
      return null;
    } finally {
      clients.remove(from);
    }
  }
}
