package dev.granary.elasticsearch.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.granary.error.UnavailableException;
import dev.granary.internal.DurableFiles;
import dev.granary.sql.internal.process.UserCache;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/** Elasticsearch's small distribution, which Maven fetches through the user's own repositories. */
public final class Distribution {
  /** The build names the same version. */
  public static final String VERSION = "8.19.21";

  /** A system property that names the archive, if it has been fetched already. */
  private static final String ARCHIVE = "granary.elasticsearch.archive";

  private static final String ARTIFACT =
      "org.elasticsearch.distribution.integ-test-zip:elasticsearch:" + VERSION + ":zip";
  private static final long FETCH_MINUTES = 30;

  private Distribution() {}

  /**
   * Returns the folder above {@code bin}. It is unpacked in the user's cache or, if that cannot be
   * written, in {@code spare}.
   */
  public static Path home(Path spare, Consumer<String> progress) {
    try {
      Path parent = UserCache.folder(spare);
      Path home = parent.resolve("elasticsearch-" + VERSION);
      if (!Files.isDirectory(home)) {
        Path draft = Files.createTempDirectory(parent, "unpacking");
        try {
          unpack(archive(draft, progress), draft);
          publish(draft.resolve("elasticsearch-" + VERSION), home);
        } finally {
          MoreFiles.deleteRecursively(draft, RecursiveDeleteOption.ALLOW_INSECURE);
        }
      }
      return home;
    } catch (IOException failure) {
      throw DurableFiles.translate("unpack Elasticsearch", failure);
    }
  }

  private static void publish(Path unpacked, Path home) throws IOException {
    try {
      Files.move(unpacked, home, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException failure) {
      // Another process may have been quicker.
      if (!Files.isDirectory(home)) {
        throw failure;
      }
    }
  }

  private static Path archive(Path folder, Consumer<String> progress) throws IOException {
    String given = System.getProperty(ARCHIVE, "");
    if (!given.isEmpty() && Files.isRegularFile(Path.of(given))) {
      return Path.of(given);
    }
    progress.accept(
        "Fetching Elasticsearch " + VERSION + " with Maven. This happens once, and takes 107 MB.");
    Path log = folder.resolve("maven.log");
    Process maven;
    try {
      maven =
          new ProcessBuilder(
                  LocalNode.WINDOWS ? "mvn.cmd" : "mvn",
                  "--batch-mode",
                  "--quiet",
                  "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy",
                  "-Dartifact=" + ARTIFACT,
                  "-DoutputDirectory=" + folder)
              .directory(folder.toFile())
              .redirectErrorStream(true)
              .redirectOutput(log.toFile())
              .start();
    } catch (IOException missing) {
      throw new UnavailableException(
          "Maven was not found, and is needed to fetch Elasticsearch. Install it, or set"
              + " granary.elasticsearch.hosts to a cluster of your own.",
          missing);
    }
    maven.onExit().completeOnTimeout(maven, FETCH_MINUTES, TimeUnit.MINUTES).join();
    if (maven.isAlive() || maven.exitValue() != 0) {
      maven.destroy();
      throw new UnavailableException(
          "Maven could not fetch "
              + ARTIFACT
              + ": "
              + new String(Files.readAllBytes(log), UTF_8)
                  .lines()
                  .filter(line -> line.contains("ERROR"))
                  .findFirst()
                  .orElse("it did not end."));
    }
    return folder.resolve("elasticsearch-" + VERSION + ".zip");
  }

  private static void unpack(Path archive, Path folder) throws IOException {
    try (ZipInputStream entries =
        new ZipInputStream(new BufferedInputStream(Files.newInputStream(archive)))) {
      for (ZipEntry entry = entries.getNextEntry(); entry != null; entry = entries.getNextEntry()) {
        Path path = folder.resolve(entry.getName()).normalize();
        if (!path.startsWith(folder)) {
          throw new IOException("The archive has an entry outside its folder");
        }
        Files.createDirectories(entry.isDirectory() ? path : path.resolveSibling(""));
        if (!entry.isDirectory()) {
          Files.copy(entries, path);
          if (entry.getName().contains("/bin/") && !path.toFile().setExecutable(true, false)) {
            throw new IOException("Cannot make " + path + " executable");
          }
        }
      }
    }
  }
}
