package dev.granary.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.sql.internal.postgres.server.Address;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Stands between the driver and PostgreSQL, and notes each statement that is run. */
final class Wiretap implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<String> statements = new CopyOnWriteArrayList<>();
  private final Address server;

  Wiretap(Address server) throws IOException {
    this.server = server;
    int port = Integer.parseInt(server.hosts().replaceFirst(".*:", ""));
    threads.submit(
        () -> {
          while (true) {
            Socket client = listener.accept();
            Socket database = new Socket(InetAddress.getLoopbackAddress(), port);
            client.setTcpNoDelay(true);
            database.setTcpNoDelay(true);
            threads.submit(
                () -> {
                  try (client) {
                    return database.getInputStream().transferTo(client.getOutputStream());
                  }
                });
            threads.submit(
                () -> {
                  try (database) {
                    return listen(
                        new DataInputStream(client.getInputStream()), database.getOutputStream());
                  }
                });
          }
        });
  }

  Address address() {
    return new Address(
        "127.0.0.1:" + listener.getLocalPort(),
        server.database(),
        server.user(),
        server.password(),
        server.options());
  }

  /** Those since the last call. */
  List<String> take() {
    List<String> taken = List.copyOf(statements);
    statements.clear();
    return taken;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }

  private boolean listen(DataInputStream in, OutputStream out) throws IOException {
    Map<String, String> prepared = new HashMap<>();
    int length = in.readInt();
    out.write(
        ByteBuffer.allocate(length)
            .putInt(length)
            .put(in.readNBytes(length - Integer.BYTES))
            .array());
    for (int type = in.read(); type >= 0; type = in.read()) {
      length = in.readInt();
      byte[] body = in.readNBytes(length - Integer.BYTES);
      String[] texts = new String(body, UTF_8).split("\0", 3);
      switch (type) {
        case 'P' -> prepared.put(texts[0], texts[1]);
        case 'B' -> statements.add(prepared.get(texts[1]));
        case 'Q' -> statements.add(texts[0]);
        default -> {}
      }
      out.write(ByteBuffer.allocate(1 + length).put((byte) type).putInt(length).put(body).array());
    }
    return true;
  }
}
