package dev.granary.cli.internal.split;

import static dev.granary.internal.Names.quote;

import com.typesafe.config.Config;
import dev.granary.Copy;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.cli.internal.argument.FileOptions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.OutputFailure;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.split.Deployments;
import dev.granary.split.Placement;
import dev.granary.split.Release;
import dev.granary.split.ReleaseBuilder;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary split}. */
@Command(name = "split", description = "Build and deploy releases (backend sqlite-split).")
public final class SplitCommands {
  private static final Row.Shape SHIPPED = Row.Shape.of("table", "placement", "rows");
  private static final Row.Shape NEW_KEYS = Row.Shape.of("table", "old_key", "new_key");
  private static final Row.Shape MISFITS = Row.Shape.of("table", "key", "reason");
  private static final Row.Shape STATUS =
      Row.Shape.of(
          "state",
          "generation",
          "release",
          "shipped_tables",
          "shipped_rows",
          "mutable_rows",
          "mutable_files",
          "mutable_database");
  private static final int SHORT_ID_LENGTH = 12;

  private final Invocation invocation;

  public SplitCommands(Invocation invocation) {
    this.invocation = invocation.implying("sqlite-split");
  }

  @Command(
      name = "build",
      description = "Make a sealed release. Its tables are immutable unless marked.")
  void build(
      @Parameters(paramLabel = "OUT", description = "A folder that is absent or empty.") Path out,
      @Option(
              names = "--from",
              paramLabel = "PATH",
              required = true,
              description =
                  "A store's configuration (a .conf file), or what import takes: a file, a SQLite"
                      + " database or a folder.")
          Path from,
      @Option(
              names = "--snapshot",
              paramLabel = "NAME",
              description = "From a store: this snapshot, and not the present.")
          @Nullable String snapshot,
      @Option(
              names = "--mutable",
              paramLabel = "T",
              description = "A table that users change, and that a deploy resets.")
          @Nullable List<String> mutable,
      @Option(
              names = "--mixed",
              paramLabel = "T",
              description = "A table that users add rows to, beside the shipped ones.")
          @Nullable List<String> mixed,
      @Option(
              names = "--files",
              paramLabel = "DIR",
              description = "A folder of files that go with the release.")
          @Nullable Path files,
      @Mixin FileOptions reading) {
    Map<String, Placement> marks = new LinkedHashMap<>();
    mark(marks, mutable, Placement.MUTABLE);
    mark(marks, mixed, Placement.MIXED);
    if (files != null && !Files.isDirectory(files)) {
      throw new NotFoundException("There is no folder " + files + ".");
    }
    Config config = invocation.checkedConfig();
    Release release;
    try (ReleaseBuilder builder = ReleaseBuilder.create(out, config, marks)) {
      fill(builder.store(), from, snapshot, reading);
      if (files != null) {
        entries(files)
            .forEach(entry -> builder.addFiles(entry, files.relativize(entry).toString()));
      }
      release = builder.seal();
    }
    say(
        "Built %s in %s: %s, %s and %s."
            .formatted(
                name(Optional.of(release)),
                out,
                Messages.count(release.tables().size(), "table"),
                Messages.count(rows(release), "row"),
                Messages.count(release.files(), "file")));
    invocation
        .results()
        .all(
            SHIPPED,
            release.tables().stream()
                .map(table -> SHIPPED.row(table.name(), table.placement().label(), table.rows()))
                .toList());
  }

  @Command(
      name = "deploy",
      description = "Switch to a release, and reset the mutable rows and files.")
  void deploy(
      @Parameters(paramLabel = "RELEASE", description = "A folder that split build made.")
          Path release,
      @Option(
              names = "--keep-mutable",
              description = "Carry users' rows over. If any doesn't fit, change nothing.")
          boolean keep,
      @Option(
              names = "--renumber",
              description =
                  "As --keep-mutable, but give a user's row a new key if the release has taken its"
                      + " own.")
          boolean renumber) {
    if (!Files.isDirectory(release)) {
      throw new NotFoundException(
          "There is no release in " + release + ". Make one with split build.");
    }
    Deployments.Switch result;
    List<Deployments.NewKey> keys = List.of();
    try (Storage storage = openFor(release)) {
      Deployments deployments = storage.extension(Deployments.class);
      if (renumber) {
        Deployments.Renumbering done = deployments.deployRenumbering(release);
        result = done.result();
        keys = done.keys();
      } else {
        result = keep ? deployments.deployKeepingMutable(release) : deployments.deploy(release);
      }
    }
    if (!keys.isEmpty()) {
      invocation
          .results()
          .all(
              NEW_KEYS,
              keys.stream()
                  .map(key -> NEW_KEYS.row(key.table(), key.before(), key.after()))
                  .toList());
    }
    String name = name(result.release());
    switch (result.outcome()) {
      case ALREADY_DEPLOYED ->
          say(
              "The content of "
                  + name
                  + " is deployed already, and its files are whole. No row changed.");
      case REFUSED -> throw refuse(result);
      case SWITCHED ->
          say(
              "Deployed %s. %s"
                  .formatted(
                      name,
                      keep || renumber
                          ? "Kept " + Messages.count(result.rowsKept(), "row") + "."
                          : reset(result)));
    }
  }

  @Command(name = "rollback", description = "Undo the last deploy, reset, restore or rollback.")
  void rollback() {
    Deployments.Generation current = withDeployments(Deployments::rollback).current();
    say(
        "Rolled back to generation %s, with %s and %s."
            .formatted(
                current.number(),
                name(current.release()),
                Messages.count(current.mutableRows(), "mutable row")));
  }

  @Command(name = "reset", description = "Reset the mutable rows and files, and keep the release.")
  void reset() {
    say(reset(withDeployments(Deployments::reset)));
  }

  @Command(name = "verify", description = "Check the release, both databases and every reference.")
  void verify() {
    try (Storage storage = invocation.open()) {
      storage.extension(Deployments.class).verify();
    }
    say("The store is sound.");
  }

  @Command(name = "status", description = "Show the current generation and the previous one.")
  void status() {
    List<Row> rows =
        invocation.list(
            storage -> {
              Deployments.Status status = storage.extension(Deployments.class).status();
              return Stream.concat(
                      Stream.of(row("current", status.current())),
                      status.previous().map(previous -> row("previous", previous)).stream())
                  .toList();
            });
    invocation.results().all(STATUS, rows);
  }

  private void fill(Store release, Path from, @Nullable String snapshot, FileOptions reading) {
    if (from.toString().toLowerCase(Locale.ROOT).matches("(?s).*\\.(conf|hocon)")) {
      try (Storage source = invocation.configuredBy(from, GranaryConfig.MAIN_STORE).open()) {
        (snapshot == null ? Copy.from(source) : Copy.from(source).asOf(snapshot))
            .to(release)
            .notes()
            .forEach(this::say);
      }
    } else if (snapshot != null) {
      throw new WrongCall("--snapshot needs a store. Give --from its .conf file.");
    } else {
      try (Import prepared = reading.prepare(invocation, from, ImportOptions.DEFAULTS)) {
        prepared.into(release);
      }
    }
  }

  /** Opens the store. A new one is made only for a release that is whole. */
  private Storage openFor(Path release) {
    try {
      return invocation.open();
    } catch (NotFoundException noStore) {
      Release.verify(release);
      return invocation.openOrCreate();
    }
  }

  private <T> T withDeployments(Function<Deployments, T> work) {
    try (Storage storage = invocation.open()) {
      return work.apply(storage.extension(Deployments.class));
    }
  }

  private void say(String message) {
    invocation.messages().later(message);
  }

  private RuntimeException refuse(Deployments.Switch result) {
    List<Row> rows =
        result.misfits().stream()
            .map(
                misfit ->
                    MISFITS.row(
                        misfit.table(),
                        misfit.key().map(Key::values).orElse(null),
                        misfit.reason()))
            .toList();
    BadInputException refusal =
        new BadInputException(
            "Nothing changed: %s has no place for %s%s. Mend or delete them, give --renumber for keys that the release has taken, or deploy without --keep-mutable."
                .formatted(
                    name(result.release()),
                    Messages.count(result.misfitCount(), "row"),
                    rows.size() < result.misfitCount()
                        ? " (the first " + rows.size() + " are listed)"
                        : ""));
    try {
      invocation.results().all(MISFITS, rows);
    } catch (OutputFailure unread) {
      // A closed pipe must not turn the refusal into a success.
      refusal.addSuppressed(unread);
    }
    return refusal;
  }

  private static void mark(
      Map<String, Placement> marks, @Nullable List<String> tables, Placement placement) {
    for (String table : tables == null ? List.<String>of() : tables) {
      Placement other = marks.put(table, placement);
      if (other != null && other != placement) {
        throw new WrongCall("Table " + quote(table) + " cannot be both --mutable and --mixed.");
      }
    }
  }

  private static List<Path> entries(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.toList();
    } catch (IOException failure) {
      throw DurableFiles.translate("read " + folder, failure);
    }
  }

  private static String reset(Deployments.Switch result) {
    return "Reset %s and %s. To undo this, run split rollback."
        .formatted(
            Messages.count(result.rowsReset(), "row"), Messages.count(result.filesReset(), "file"));
  }

  private Row row(String state, Deployments.Generation generation) {
    Optional<Release> release = generation.release();
    boolean brief = invocation.results().format() == Format.TABLE;
    return STATUS.row(
        state,
        generation.number(),
        release.map(found -> brief ? shortId(found) : found.id()).orElse(null),
        release.map(found -> found.tables().size()).orElse(0),
        release.map(SplitCommands::rows).orElse(0L),
        generation.mutableRows(),
        generation.mutableFiles(),
        generation.mutableDatabase().toString());
  }

  private static long rows(Release release) {
    return release.tables().stream().mapToLong(Release.ShippedTable::rows).sum();
  }

  private static String name(Optional<Release> release) {
    return release.map(found -> "release " + shortId(found)).orElse("no release");
  }

  private static String shortId(Release release) {
    return release.id().substring(0, SHORT_ID_LENGTH);
  }
}
