package dev.granary.embedded.internal;

import dev.granary.sql.internal.postgres.server.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/** A process that holds a server until its input ends, and then exits without closing it. */
final class Holder {
  private Holder() {}

  public static void main(String[] arguments) throws IOException {
    Server server = new EmbeddedLauncher().hold(Path.of(arguments[0]), Optional.empty());
    System.out.println(server.address().hosts());
    System.in.readAllBytes();
  }
}
