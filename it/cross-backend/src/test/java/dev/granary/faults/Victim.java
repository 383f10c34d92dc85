package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigRenderOptions;
import dev.granary.Granary;
import dev.granary.Storage;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * A process that repeats an activity until it is killed, and prints each step's start and return.
 */
final class Victim implements AutoCloseable {
  private static final String BEGINS = "begins\t";
  private static final String RETURNED = "returned";

  private final Process process;
  private final BufferedReader output;
  private final Path errors;
  private String step = "";
  private boolean inStep;
  World acknowledged;
  World intended;

  Victim(Site site, Activity activity, World world, long seed) throws IOException {
    Path settings =
        Files.writeString(
            site.folder().resolve("victim.conf"),
            site.config().root().render(ConfigRenderOptions.concise()));
    this.errors = site.folder().resolve("victim.log");
    this.process =
        new ProcessBuilder(
                Jvm.command(
                    Victim.class, site.folder().resolve("tmp"), settings, activity, world, seed))
            .redirectError(errors.toFile())
            .start();
    this.output = process.inputReader();
    this.acknowledged = world;
    this.intended = world;
  }

  public static void main(String[] arguments) {
    Jvm.endInTime();
    Path settings = Path.of(arguments[0]);
    Steps.Witness printer =
        new Steps.Witness() {
          @Override
          public void begins(String name, World after) {
            System.out.println(BEGINS + name + "\t" + after);
          }

          @Override
          public void returned() {
            System.out.println(RETURNED);
          }
        };
    printer.begins("open", World.parse(arguments[2]));
    try (Storage storage = Granary.open(settings)) {
      printer.returned();
      Steps steps =
          new Steps(
              storage,
              settings.getParent(),
              World.parse(arguments[2]),
              Long.parseLong(arguments[3]),
              printer);
      while (!System.out.checkError()) {
        Activity.valueOf(arguments[1]).round(steps);
      }
    }
  }

  /**
   * Kills the process some time after a step has begun, and says whether that was still under way.
   */
  boolean kill(Predicate<String> aim, long delayNanos) throws IOException, InterruptedException {
    while (!aim.test(step)) {
      assertThat(read())
          .as("the process goes on; its errors: %s", Files.readString(errors))
          .isTrue();
    }
    TimeUnit.NANOSECONDS.sleep(delayNanos);
    assertThat(process.isAlive())
        .as("the process runs; its errors: %s", Files.readString(errors))
        .isTrue();
    // Unlike the process itself, its handle leaves the output open.
    process.toHandle().destroyForcibly();
    process.waitFor();
    boolean interrupted = true;
    while (read()) {
      interrupted &= inStep;
    }
    return interrupted;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private boolean read() throws IOException {
    String line = output.readLine();
    if (RETURNED.equals(line)) {
      acknowledged = intended;
      inStep = false;
    } else if (line != null && line.startsWith(BEGINS)) {
      String[] parts = line.split("\t", -1);
      step = parts[1];
      intended = World.parse(parts[2]);
      inStep = true;
    }
    return line != null;
  }
}
