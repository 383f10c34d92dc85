package dev.granary.elasticsearch.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.granary.error.UnavailableException;
import dev.granary.internal.DurableFiles;
import dev.granary.sql.internal.process.Ports;
import dev.granary.sql.internal.process.Unprivileged;
import dev.granary.value.Json;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/**
 * One node on the loopback interface, with its data in a folder. It ends when it is closed, or this
 * process does.
 */
public final class LocalNode implements AutoCloseable {
  static final boolean WINDOWS = System.getProperty("os.name").startsWith("Windows");

  private static final Duration STARTING_TIME = Duration.ofMinutes(4);
  private static final long STOPPING_SECONDS = 60;

  /** Runs the node until standard input ends, which it also does when the parent is killed. */
  private static final String SUPERVISOR =
      "exec 3<&0; \"$@\" </dev/null & node=$!; { read -r _ <&3; kill $node; } 2>/dev/null & wait"
          + " $node";

  private final Process process;
  private final int port;
  private volatile boolean closed;

  private LocalNode(Process process, int port) {
    this.process = process;
    this.port = port;
  }

  /**
   * Starts a node, and returns once it takes requests.
   *
   * @param port 0 for any free one
   * @param settings more settings for {@code elasticsearch.yml}; files that they name are in the
   *     folder's {@code config}
   * @param options for its JVM, which must include the size of the heap
   */
  public static LocalNode start(
      Path home, Path folder, int port, Map<String, String> settings, String options) {
    try {
      checkUnused(folder);
      if (port != 0 && !Ports.isFree(port)) {
        throw new UnavailableException("Port " + port + " is in use. Choose another.");
      }
      int chosen = port == 0 ? Ports.free() : port;
      Path config = configure(home, folder, chosen, settings);
      List<String> command =
          new ArrayList<>(WINDOWS ? List.of() : List.of("sh", "-c", SUPERVISOR, "sh"));
      command.addAll(Unprivileged.prefix("Elasticsearch", "granary.elasticsearch.hosts"));
      command.add(home.resolve(WINDOWS ? "bin/elasticsearch.bat" : "bin/elasticsearch").toString());
      Path log = folder.resolve("elasticsearch.log");
      ProcessBuilder builder =
          new ProcessBuilder(command)
              .directory(folder.toFile())
              .redirectErrorStream(true)
              .redirectOutput(log.toFile());
      builder
          .environment()
          .keySet()
          .removeIf(name -> name.startsWith("ES_") || name.equals("JAVA_TOOL_OPTIONS"));
      builder
          .environment()
          .putAll(
              Map.of(
                  "ES_JAVA_HOME",
                  System.getProperty("java.home"),
                  "ES_PATH_CONF",
                  config.toString(),
                  "ES_JAVA_OPTS",
                  options,
                  "ES_TMPDIR",
                  Files.createDirectories(folder.resolve("tmp")).toString(),
                  "CLI_JAVA_OPTS",
                  "-XX:TieredStopAtLevel=1"));
      LocalNode node = new LocalNode(builder.start(), chosen);
      node.awaitStart(log);
      return node;
    } catch (IOException failure) {
      throw DurableFiles.translate("start Elasticsearch in " + folder, failure);
    }
  }

  public int port() {
    return port;
  }

  public String url() {
    return "http://127.0.0.1:" + port;
  }

  /** The processes of the node, for tests that stop or kill it. */
  public List<ProcessHandle> processes() {
    return process.descendants().toList();
  }

  /** Waits for the node to end by itself, and says whether it did. */
  public boolean waitFor(long seconds) throws InterruptedException {
    return process.waitFor(seconds, TimeUnit.SECONDS);
  }

  public boolean isClosed() {
    return closed;
  }

  @Override
  public void close() {
    closed = true;
    List<ProcessHandle> own = processes();
    try {
      process.getOutputStream().close();
    } catch (IOException ended) {
      // So has the node.
    }
    if (!WINDOWS) {
      process.onExit().completeOnTimeout(process, STOPPING_SECONDS, TimeUnit.SECONDS).join();
    }
    own.forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }

  private void awaitStart(Path log) throws IOException {
    long start = System.nanoTime();
    while (process.isAlive() && System.nanoTime() - start < STARTING_TIME.toNanos()) {
      // Saved indexes and logins are usable only once the cluster's state is recovered. A node that
      // joins another gets that state from it.
      String output = new String(Files.readAllBytes(log), UTF_8);
      if (output.contains("] started {")
          && (output.contains("indices into cluster_state")
              || output.contains("ApplyCommitRequest"))) {
        return;
      }
      process.onExit().completeOnTimeout(process, 100, TimeUnit.MILLISECONDS).join();
    }
    close();
    String cause =
        new String(Files.readAllBytes(log), UTF_8)
            .lines()
            .filter(line -> line.matches("(.*\\bERROR\\b|Error|Caused by).*"))
            .limit(2)
            .collect(joining(" "));
    throw new UnavailableException("Elasticsearch did not start. Its log is " + log + ". " + cause);
  }

  /** A second node would fail too, but only after it had replaced the first's settings and log. */
  private static void checkUnused(Path folder) throws IOException {
    try (FileChannel lock =
        FileChannel.open(folder.resolve("data/node.lock"), StandardOpenOption.WRITE)) {
      if (lock.tryLock() == null) {
        throw new UnavailableException(
            "Elasticsearch already runs in " + folder + ". Use that node, or stop it first.");
      }
    } catch (NoSuchFileException neverStarted) {
      // The node makes it.
    }
  }

  private static Path configure(Path home, Path folder, int port, Map<String, String> more)
      throws IOException {
    Path config = Files.createDirectories(folder.resolve("config"));
    Files.copy(
        home.resolve("config/log4j2.properties"),
        config.resolve("log4j2.properties"),
        StandardCopyOption.REPLACE_EXISTING);
    // The distribution's own options would write logs and heap dumps below the shared installation.
    Files.writeString(
        config.resolve("jvm.options"),
        "-XX:+UseG1GC\n-XX:+ExitOnOutOfMemoryError\n-Djava.io.tmpdir=${ES_TMPDIR}\n");
    Map<String, String> settings =
        new TreeMap<>(
            Map.of(
                "discovery.type",
                "single-node",
                "network.host",
                "127.0.0.1",
                "http.port",
                Integer.toString(port),
                "transport.port",
                "0",
                "xpack.security.enabled",
                "false",
                "cluster.routing.allocation.disk.threshold_enabled",
                "false",
                "path.data",
                folder.resolve("data").toString(),
                "path.logs",
                folder.resolve("logs").toString()));
    settings.putAll(more);
    // JSON is YAML too.
    Files.writeString(
        config.resolve("elasticsearch.yml"),
        settings.entrySet().stream()
            .map(setting -> setting.getKey() + ": " + Json.of(setting.getValue()).text() + "\n")
            .collect(joining()));
    return config;
  }
}
