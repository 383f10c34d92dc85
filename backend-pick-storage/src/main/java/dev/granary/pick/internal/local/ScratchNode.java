package dev.granary.pick.internal.local;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.granary.error.GranaryException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A node in a temporary folder, for tests and benchmarks. It ends with the JVM. */
public final class ScratchNode implements AutoCloseable {
  /** Tests are over before the optimizing compiler would pay. */
  public static final String QUICK =
      "-Xms640m -Xmx640m -XX:TieredStopAtLevel=1 -XX:-AlwaysPreTouch";

  private final Path folder;
  private final Map<String, String> settings;
  private final String options;
  private final AtomicInteger prefixes = new AtomicInteger();
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private @Nullable LocalNode node;
  private int port;

  /** Kept, so that the tests after the first fail at once. */
  private @Nullable GranaryException failure;

  /** The node is not started yet, so that files can be put into its {@link #config}. */
  public ScratchNode(Map<String, String> settings, String options) {
    this.settings = settings;
    this.options = options;
    try {
      this.folder = Files.createTempDirectory("granary-elasticsearch");
    } catch (IOException problem) {
      throw new UncheckedIOException(problem);
    }
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  public Path config() {
    return folder.resolve("config");
  }

  /** Starts the node, again on the same port and data. */
  public synchronized ScratchNode start() {
    if (failure != null) {
      throw failure;
    }
    if (node == null) {
      try {
        node =
            LocalNode.start(
                Distribution.home(folder, System.err::println), folder, port, settings, options);
      } catch (GranaryException lasting) {
        failure = lasting;
        throw lasting;
      }
      port = node.port();
    }
    return this;
  }

  /** Ends the node at once, as a crash would. */
  public synchronized void kill() {
    if (node != null) {
      List<ProcessHandle> processes = node.processes();
      processes.forEach(ProcessHandle::destroyForcibly);
      node.close();
      node = null;
    }
  }

  public synchronized int port() {
    return port;
  }

  public String url() {
    return "http://127.0.0.1:" + port();
  }

  /** An index prefix that no other store on this node has. */
  public String newPrefix() {
    return "test" + prefixes.incrementAndGet();
  }

  /** Sends a request, and returns the body of its answer. Any status from 400 up is thrown. */
  public String call(String method, String path, String json) {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(url() + path))
            .header("Content-Type", "application/json")
            .timeout(Duration.ofMinutes(2))
            .method(
                method,
                json.isEmpty()
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.ofString(json))
            .build();
    HttpResponse<String> answer =
        http.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join();
    if (answer.statusCode() >= 400) {
      throw new IllegalStateException(method + " " + path + ": " + answer.body());
    }
    return answer.body();
  }

  /** Deletes the indexes of a prefix. */
  public void drop(String prefix) {
    call("GET", "/_cat/indices/" + prefix + "-*?h=index", "")
        .lines()
        .forEach(index -> call("DELETE", "/" + index.strip(), ""));
  }

  @Override
  public synchronized void close() {
    kill();
    try {
      if (Files.exists(folder)) {
        MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
      }
    } catch (IOException problem) {
      throw new UncheckedIOException(problem);
    }
  }
}
