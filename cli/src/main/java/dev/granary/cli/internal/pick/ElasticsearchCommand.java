package dev.granary.cli.internal.pick;

import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Messages;
import dev.granary.elasticsearch.internal.Distribution;
import dev.granary.elasticsearch.internal.LocalNode;
import dev.granary.error.UnavailableException;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code granary elasticsearch}. */
@Command(
    name = "elasticsearch",
    description = "Fetch and run a local Elasticsearch node, for trying out pick-storage.")
public final class ElasticsearchCommand implements Runnable {
  private static final String HEAP = "-Xms256m -Xmx1g -XX:-AlwaysPreTouch";

  private final Invocation invocation;

  @Option(names = "--port", paramLabel = "N", description = "Default: 9200. With 0, any free one.")
  private int port = 9200;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Stop after this long. Default: at Ctrl-C.")
  private long seconds = Long.MAX_VALUE;

  public ElasticsearchCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    if (seconds < 0 || port < 0 || port > 65_535) {
      throw new WrongCall(
          seconds < 0
              ? "--seconds takes a number from 0 up."
              : "--port takes a number from 0 to 65535.");
    }
    Path folder = invocation.dataFolder().resolve("elasticsearch");
    Path home = Distribution.home(folder, invocation.messages()::say);
    invocation
        .messages()
        .say("Starting Elasticsearch " + Distribution.VERSION + ". This takes about 20 seconds.");
    try (LocalNode node = LocalNode.start(home, folder, port, Map.of(), HEAP)) {
      Runtime.getRuntime().addShutdownHook(new Thread(node::close));
      invocation.results().one(Row.of("url", node.url(), "folder", folder.toString()));
      invocation
          .messages()
          .say(
              "Elasticsearch runs %s, with no login, for this machine alone. To use it: --set elasticsearch.hosts=%s"
                  .formatted(Messages.until(seconds), node.url()));
      if (node.waitFor(seconds) && !node.isClosed()) {
        throw new UnavailableException("Elasticsearch has stopped. Its log is in " + folder + ".");
      }
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    }
  }
}
