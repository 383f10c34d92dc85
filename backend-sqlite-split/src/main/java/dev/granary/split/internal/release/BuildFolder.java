package dev.granary.split.internal.release;

import dev.granary.split.internal.folder.Folders;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.UUID;

/**
 * A hidden folder beside a release, in which it is built. A lock says that it is in use, so the
 * next build there can clear away what a killed one left.
 */
record BuildFolder(Path folder, FileChannel lock) implements AutoCloseable {
  private static final String PREFIX = ".granary-build-";
  private static final String LOCK = "lock";

  /** To try the locks of this process would drop them. */
  private static final String OWN_PREFIX = PREFIX + ProcessHandle.current().pid() + "-";

  static BuildFolder beside(Path release) {
    Path folder = Folders.create(release.resolveSibling(OWN_PREFIX + UUID.randomUUID()));
    Folders.list(release.resolveSibling("")).stream()
        .filter(BuildFolder::isAbandoned)
        .forEach(Folders::discard);
    return Folders.attempt(
        "build in " + folder,
        () -> {
          FileChannel lock =
              FileChannel.open(
                  folder.resolve(LOCK), StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
          BuildFolder buildFolder = new BuildFolder(folder, lock);
          try {
            lock.lock();
            // Only now may others try the lock.
            lock.write(ByteBuffer.allocate(1));
            return buildFolder;
          } catch (IOException failure) {
            buildFolder.close();
            throw failure;
          }
        });
  }

  @Override
  public void close() {
    Folders.attempt(
        "close " + folder,
        () -> {
          lock.close();
          return folder;
        });
    Folders.discard(folder);
  }

  private static boolean isAbandoned(Path other) {
    String name = String.valueOf(other.getFileName());
    if (!name.startsWith(PREFIX) || name.startsWith(OWN_PREFIX)) {
      return false;
    }
    try (FileChannel probe = FileChannel.open(other.resolve(LOCK), StandardOpenOption.WRITE)) {
      return probe.size() > 0 && probe.tryLock() != null;
    } catch (IOException | OverlappingFileLockException someoneElses) {
      return false;
    }
  }
}
