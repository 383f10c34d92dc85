package dev.granary.split.internal.snapshot;

import static dev.granary.internal.Names.quote;
import static dev.granary.split.internal.folder.CheckedJson.member;

import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.spi.SnapshotKeeper.Entry;
import dev.granary.split.internal.folder.CheckedJson;
import dev.granary.split.internal.folder.Folders;
import dev.granary.split.internal.folder.MutableFolder;
import dev.granary.split.internal.folder.ReleaseFolder;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A snapshot on disk. Its folder's name is its id, which starts with its place in the order of
 * creation and ends with a random part, so that a dropped snapshot is never taken for a later one.
 */
record SnapshotFolder(MutableFolder side) {
  private static final String MANIFEST = "snapshot.json";
  private static final int SEQUENCE_DIGITS = 10;
  private static final Pattern ID = Pattern.compile("[0-9]{" + SEQUENCE_DIGITS + "}-[0-9a-f]{16}");

  static boolean isId(String name) {
    return ID.matcher(name).matches();
  }

  /** The id for a snapshot that is made after these, oldest first. */
  static String nextId(List<Entry> existing) {
    long last =
        existing.isEmpty()
            ? 0
            : Long.parseLong(existing.get(existing.size() - 1).id().substring(0, SEQUENCE_DIGITS));
    return String.format(
        Locale.ROOT,
        "%0" + SEQUENCE_DIGITS + "d-%016x",
        last + 1,
        ThreadLocalRandom.current().nextLong());
  }

  boolean exists() {
    return Files.isDirectory(side.folder());
  }

  void seal(Entry entry) {
    CheckedJson.write(
        manifest(),
        Map.of(
            "name", entry.name(),
            "created", entry.created().toString(),
            "sha256", checksums()));
    Folders.flush(side.folder());
  }

  /**
   * One whose manifest is damaged is still listed, under a stand-in name, so that it can be
   * dropped.
   */
  Entry entry() {
    try {
      return recorded();
    } catch (CorruptException damaged) {
      String id = String.valueOf(side.folder().getFileName());
      return new Entry("damaged-" + id, Instant.EPOCH, id);
    }
  }

  private Entry recorded() {
    Map<?, ?> manifest = readManifest();
    return new Entry(
        member(manifest, "name", String.class),
        Instant.parse(member(manifest, "created", String.class)),
        String.valueOf(side.folder().getFileName()));
  }

  /** Reads the whole database, to see that it is what was sealed. */
  void verify() {
    Map<?, ?> manifest = readManifest();
    Map<?, ?> sealed = member(manifest, "sha256", Map.class);
    if (!checksums().entrySet().containsAll(sealed.entrySet())) {
      throw new CorruptException(
          "Snapshot %s is damaged. Drop it, or restore %s from a backup."
              .formatted(quote(member(manifest, "name", String.class)), side.folder()));
    }
  }

  /** Of the database, the name of the release and the user's files. Links are not followed. */
  private Map<String, String> checksums() {
    return Folders.files(side.folder()).stream()
        .filter(
            file ->
                Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS) && !file.equals(manifest()))
        .collect(
            Collectors.toMap(file -> ReleaseFolder.pathOf(side.folder(), file), Folders::sha256));
  }

  private Map<?, ?> readManifest() {
    try {
      return CheckedJson.read(manifest());
    } catch (GranaryException failure) {
      if (failure instanceof CorruptException || (Files.notExists(manifest()) && exists())) {
        throw new CorruptException(
            "The manifest of the snapshot in %s is damaged. Drop it, or restore that folder from a backup."
                .formatted(side.folder()),
            failure);
      }
      throw failure;
    }
  }

  private Path manifest() {
    return side.folder().resolve(MANIFEST);
  }
}
