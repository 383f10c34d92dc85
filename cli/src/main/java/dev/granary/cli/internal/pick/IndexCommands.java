package dev.granary.cli.internal.pick;

import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Messages;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.pick.Indexing;
import dev.granary.value.Row;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The commands of {@code granary pick} that keep up the index. */
abstract class IndexCommands {
  final Invocation invocation;

  IndexCommands(Invocation invocation) {
    this.invocation = invocation.implying("pick-storage");
  }

  @Command(name = "status", description = "Show whether the index has every write.")
  void status(
      @Option(
              names = "--set-aside",
              description = "List the items that could not be indexed, and why.")
          boolean setAside) {
    with(
        indexing -> {
          if (setAside) {
            Row.Shape shape = Row.Shape.of("table", "uuid", "attempts", "reason");
            invocation
                .results()
                .all(
                    shape,
                    indexing.failures().stream()
                        .map(
                            item ->
                                shape.row(
                                    item.table(),
                                    item.uuid(),
                                    (long) item.attempts(),
                                    item.reason()))
                        .toList());
            return;
          }
          Indexing.Status status = indexing.status();
          invocation
              .results()
              .one(
                  Row.of(
                      "state",
                      lowerCase(status.state()),
                      "index",
                      status.index().orElse(null),
                      "documents",
                      status.documents(),
                      "pending",
                      status.pending(),
                      "set_aside",
                      status.setAside()));
          if (!status.detail().isEmpty()) {
            invocation.messages().say(status.detail());
          }
          mentionSetAside(status);
        });
  }

  @Command(name = "index", description = "Make every write searchable, and exit.")
  void index(
      @Option(names = "--watch", description = "Go on indexing, through any outage, until Ctrl-C.")
          boolean watch,
      @Option(
              names = "--seconds",
              paramLabel = "N",
              description = "With --watch: stop after this long.")
          @Nullable Long seconds,
      @Option(names = "--retry", description = "First put the items that are set aside back.")
          boolean retry) {
    if (seconds != null && (!watch || seconds < 0)) {
      throw new WrongCall("--seconds goes with --watch, and takes a number from 0 up.");
    }
    with(
        indexing -> {
          if (retry) {
            indexing.retry();
          }
          if (watch) {
            watch(indexing, seconds == null ? Long.MAX_VALUE : seconds);
          } else {
            invocation
                .messages()
                .say("Indexed " + Messages.count(indexing.drain(), "document") + ".");
            mentionSetAside(indexing.status());
          }
        });
  }

  @Command(
      name = "reindex",
      description = "Build a new index and switch to it, while reads and writes go on.")
  void reindex() {
    with(
        indexing -> {
          long items = indexing.reindex();
          indexing.drain();
          invocation.messages().say("Built a new index of " + Messages.count(items, "item") + ".");
          mentionSetAside(indexing.status());
        });
  }

  @Command(
      name = "verify",
      description = "Compare every item with its document. Exits with 1 if any differ.")
  void verify(@Option(names = "--repair", description = "Mend what differs.") boolean repair) {
    with(
        indexing -> {
          Indexing.Verification result = repair ? indexing.repair() : indexing.verify();
          Row.Shape shape = Row.Shape.of("difference", "table", "uuid");
          if (result.found() > 0 || invocation.results().format() != Format.TABLE) {
            invocation
                .results()
                .all(
                    shape,
                    result.examples().stream()
                        .map(found -> shape.row(lowerCase(found.kind()), found.table(), found.id()))
                        .toList());
          }
          String summary =
              "Compared %s and found %s."
                  .formatted(
                      Messages.count(result.checked(), "item"),
                      Messages.count(result.found(), "difference"));
          if (result.remaining() > 0) {
            throw new CorruptException(
                summary
                    + (repair
                        ? " "
                            + result.remaining()
                            + " could not be repaired; see pick status --set-aside."
                        : " Mend them with --repair."));
          }
          invocation.messages().say(summary + (result.found() > 0 ? " All are repaired." : ""));
        });
  }

  /** The library only logs an outage, so its start and end are looked for here. */
  private void watch(Indexing indexing, long seconds) {
    if (indexing.status().state() == Indexing.State.ABSENT) {
      indexing.drain();
    }
    invocation.messages().say("Indexing " + Messages.until(seconds) + ".");
    Thread worker = new Thread(indexing::watch, "granary-watch");
    worker.setDaemon(true);
    worker.start();
    try {
      String last = "";
      for (long waited = 0; waited < seconds; waited++) {
        TimeUnit.SECONDS.sleep(1);
        String detail = waited % 5 == 1 ? detail(indexing) : last;
        if (!detail.equals(last)) {
          invocation.messages().say(detail.isEmpty() ? "Indexing goes on." : detail);
        }
        last = detail;
      }
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    } finally {
      worker.interrupt();
    }
  }

  private static String detail(Indexing indexing) {
    try {
      return indexing.status().detail();
    } catch (GranaryException outage) {
      return String.valueOf(outage.getMessage());
    }
  }

  private void mentionSetAside(Indexing.Status status) {
    if (status.setAside() > 0) {
      invocation
          .messages()
          .say(
              Messages.count(status.setAside(), "item")
                  + " could not be indexed. See pick status --set-aside.");
    }
  }

  private void with(Consumer<Indexing> work) {
    try (Storage storage = invocation.open()) {
      work.accept(storage.extension(Indexing.class));
    }
  }

  private static String lowerCase(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
