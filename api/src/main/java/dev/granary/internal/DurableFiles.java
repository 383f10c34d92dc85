package dev.granary.internal;

import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.UUID;

/** File operations that survive a crash, and their errors. */
public final class DurableFiles {
  private DurableFiles() {}

  /** Creates a file, whole, unless it exists. Of several processes that race, one wins. */
  public static void createOnce(Path file, byte[] content) throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + "." + UUID.randomUUID());
    try {
      publishOnce(Files.write(draft, content), file);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** As {@link #createOnce}, from a draft in the same folder, which the caller deletes. */
  public static void publishOnce(Path draft, Path file) throws IOException {
    sync(draft);
    try {
      publish(draft, file);
    } catch (FileAlreadyExistsException lostRace) {
      return;
    }
    sync(file.resolveSibling(""));
  }

  private static void publish(Path draft, Path file) throws IOException {
    try {
      Files.createLink(file, draft);
    } catch (UnsupportedOperationException | FileSystemException noHardLinks) {
      // A move also refuses an existing file, but looks first and so leaves a small gap.
      Files.move(draft, file);
    }
  }

  /** Flushes a file, or a folder's list of names. Never pass a SQLite file that is open. */
  public static void sync(Path path) throws IOException {
    boolean folder = Files.isDirectory(path);
    boolean writable = !folder && Files.isWritable(path);
    try (FileChannel channel =
        FileChannel.open(path, writable ? StandardOpenOption.WRITE : StandardOpenOption.READ)) {
      channel.force(true);
    } catch (AccessDeniedException denied) {
      // Windows cannot open a folder, and needs no flush of it.
      if (!folder) {
        throw denied;
      }
    }
  }

  /** The error for a failed attempt to do {@code action}, such as "read release.db". */
  public static GranaryException translate(String action, IOException failure) {
    String message = String.valueOf(failure.getMessage());
    String start = "Cannot " + action + ": ";
    if (failure instanceof AccessDeniedException) {
      return new PermissionDeniedException(start + "no permission for " + message + ".", failure);
    }
    if (failure instanceof NoSuchFileException) {
      return new UnavailableException(start + message + " does not exist.", failure);
    }
    if (message.contains("No space left") || message.contains("quota exceeded")) {
      return LimitExceededException.lackOfRoom(
          start + "the disk is full. Free some space.", failure);
    }
    return new UnavailableException(start + message + ".", failure);
  }
}
