package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.granary.error.LimitExceededException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * The store lies on a small file system, which fills up. That is mounted in a namespace of a child
 * process.
 */
@Tag("thorough")
class FullDiskTest {
  private static final List<String> MOUNTED =
      List.of(
          "unshare",
          "--map-root-user",
          "--mount",
          "sh",
          "-c",
          "mount -t tmpfs -o size=400m none \"$0\" && exec \"$@\"");
  private static final int MOST_ROUNDS = 40;

  @TempDir Path folder;

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#BACKENDS")
  void aCallFailsClearlyAndTheStoreGoesOnOnceThereIsRoom(String backend) throws Exception {
    Path disk = Files.createDirectory(folder.resolve("disk"));
    assumeTrue(
        Files.isDirectory(Path.of("/proc/self")) && run(disk, List.of("true")) == 0,
        "This user may not mount a file system in a namespace");

    int status =
        run(
            disk,
            Jvm.command(
                FullDiskTest.class,
                folder.resolve("tmp"),
                backend,
                disk,
                Runs.LONG ? Runs.strikes(backend) : 0));

    String log = Files.readString(folder.resolve("log"));
    assertThat(status).as(log).isZero();
    log.lines().filter(line -> line.startsWith("faults ")).forEach(System.out::println);
  }

  /** With no number of strikes, only writes meet a full disk, once. */
  public static void main(String[] arguments) throws Exception {
    Jvm.endInTime();
    String backend = arguments[0];
    Path disk = Path.of(arguments[1]);
    int strikes = Integer.parseInt(arguments[2]);
    for (Activity activity : strikes == 0 ? List.of(Activity.WRITE) : Activity.of(backend)) {
      if (activity != Activity.REINDEX) {
        Site site = Site.embedded(backend, Files.createDirectory(disk.resolve("site")));
        strike(site, activity, Math.max(1, strikes));
        MoreFiles.deleteRecursively(site.folder(), RecursiveDeleteOption.ALLOW_INSECURE);
      }
    }
  }

  private static void strike(Site site, Activity activity, int strikes) throws Exception {
    Random random = Runs.random(site.backend(), activity);
    // On some backends a snapshot is a single row.
    boolean mustFail = activity != Activity.SNAPSHOT;
    int rounds = 0;
    int failures = 0;
    try (Trial trial = new Trial(site, activity, random)) {
      trial.pass((step, after) -> {});
      // A step may fit the space that earlier ones have freed inside the store's files.
      while (rounds < strikes || (mustFail && failures == 0 && rounds < MOST_ROUNDS)) {
        Ballast ballast =
            new Ballast(
                site.folder().resolveSibling("ballast"),
                rounds++ % 2 == 0 ? 0 : random.nextInt(200_000));
        failures += trial.strike(ballast, LimitExceededException.class) ? 1 : 0;
      }
    }
    assertThat(failures)
        .as("the failures of %s", activity)
        .isGreaterThanOrEqualTo(mustFail ? 1 : 0);
    Runs.report("full-disk", site.backend(), rounds, failures);
  }

  private int run(Path disk, List<String> command) throws IOException, InterruptedException {
    return new ProcessBuilder(
            Stream.of(MOUNTED, List.of(disk.toString()), command).flatMap(List::stream).toList())
        .redirectErrorStream(true)
        .redirectOutput(folder.resolve("log").toFile())
        .start()
        .waitFor();
  }

  private record Ballast(Path file, long spared) implements Trial.Fault {
    @Override
    public void arm() {
      try (OutputStream output = Files.newOutputStream(file)) {
        byte[] block = new byte[1 << 20];
        for (long left = Files.getFileStore(file).getUsableSpace() - spared;
            left > 0;
            left -= block.length) {
          output.write(block, 0, (int) Math.min(left, block.length));
        }
      } catch (IOException full) {
        assertThat(full).hasMessageContaining("No space left");
      }
    }

    @Override
    public void end() throws IOException {
      Files.deleteIfExists(file);
    }
  }
}
