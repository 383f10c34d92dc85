package dev.granary.split.internal.folder;

import dev.granary.error.CorruptException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** The mutable side of a generation or a snapshot: a database, files, and the id of its release. */
public record MutableFolder(Path folder) {
  public Path database() {
    return folder.resolve("mutable.db");
  }

  public Path files() {
    return folder.resolve("files");
  }

  /** Absent if it goes with no release. */
  public Optional<String> releaseId() {
    Path file = releaseFile();
    if (Files.notExists(file)) {
      throw new CorruptException(file + " is missing. Restore a snapshot, or deploy a release.");
    }
    String id =
        Folders.attempt("read " + file, () -> Files.readString(file, StandardCharsets.ISO_8859_1))
            .strip();
    if (!id.matches("[0-9a-f]{64}|none")) {
      throw new CorruptException(file + " is damaged. Restore a snapshot, or deploy a release.");
    }
    return Optional.of(id).filter(found -> !found.equals("none"));
  }

  /** Makes all of the folder but its database. */
  public void start(Optional<String> releaseId) {
    Folders.create(files());
    Folders.attempt(
        "write " + releaseFile(),
        () -> Files.writeString(releaseFile(), releaseId.orElse("none") + "\n"));
  }

  private Path releaseFile() {
    return folder.resolve("release");
  }
}
