package dev.granary.embedded.internal;

import dev.granary.error.PermissionDeniedException;
import dev.granary.internal.DurableFiles;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.sql.internal.process.Unprivileged;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** The embedded server as {@link java.util.ServiceLoader} finds it. */
public final class EmbeddedLauncher implements Server.Launcher {
  @Override
  public Server hold(Path folder, Optional<Path> binaries) {
    try {
      Files.createDirectories(folder.toAbsolutePath().resolveSibling(""));
      PrivateFiles.folder(folder);
      String owner = Files.getOwner(folder).getName();
      if (Unprivileged.isRoot() && !owner.equals("root")) {
        // Whatever root left there, the owner could not open.
        throw new PermissionDeniedException(
            "The PostgreSQL in %s belongs to the user %s. Run Granary as that user, not as root."
                .formatted(folder, owner));
      }
      Path real = folder.toRealPath();
      return new ServerHold(
          real, new Cluster(real, () -> binaries.orElseGet(() -> Binaries.bundled(real))));
    } catch (IOException failure) {
      throw DurableFiles.translate("start PostgreSQL in " + folder, failure);
    }
  }
}
