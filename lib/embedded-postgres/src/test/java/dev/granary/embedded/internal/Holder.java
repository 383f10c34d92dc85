package dev.granary.embedded.internal;

import dev.granary.sql.internal.postgres.server.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;

/** A process that holds a server until its input ends, and then exits without closing it. */
final class Holder {
  private Holder() {}

  public static void main(String[] arguments) throws IOException, SQLException {
    Server server = new EmbeddedLauncher().hold(Path.of(arguments[0]), Optional.empty());
    Connection connection = server.address().connect();
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  try {
                    Thread.sleep(500);
                    connection.createStatement().execute("CREATE TABLE written_at_exit ()");
                  } catch (InterruptedException | SQLException failure) {
                    throw new IllegalStateException(failure);
                  }
                }));
    System.out.println(server.address().hosts());
    System.in.readAllBytes();
  }
}
