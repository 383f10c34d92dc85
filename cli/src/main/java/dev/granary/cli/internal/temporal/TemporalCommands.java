package dev.granary.cli.internal.temporal;

import static dev.granary.internal.Names.quote;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.RowArguments;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.Results;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.FieldChange;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.Version;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * {@code granary temporal}: the commands on the history of rows. The class above adds those for
 * graphs and reports.
 */
@Command(
    name = "temporal",
    description = "Ingest graphs, and read and correct the past (backend temporal).",
    footer =
        "%nA TIME is a date, which means midnight UTC, or a time such as 2024-03-31T14:30:00Z.")
public final class TemporalCommands extends GraphCommands {
  private static final String AUTHORS = "In CSV too, add who ended or changed each, and why.";

  public TemporalCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "history", description = "Show a row's versions. It may have been deleted.")
  void history(
      @Mixin RowArguments row,
      @Option(names = "--all", description = "Also those that are no longer believed.") boolean all,
      @Option(names = "--authors", description = AUTHORS) boolean authors) {
    try (Storage storage = invocation.open()) {
      Temporal temporal = storage.extension(Temporal.class);
      Key key = row.key(storage.store());
      List<Version> versions =
          all ? temporal.audit(row.table(), key) : temporal.history(row.table(), key);
      if (versions.isEmpty()) {
        throw row.noSuchRow();
      }
      new VersionList(versions, all).print(invocation.results(), showsAuthors(authors));
    }
  }

  @Command(name = "changes", description = "List the fields that differ between two times.")
  void changes(
      @Parameters(arity = "0..1", paramLabel = "TABLE", description = "Default: all tables.")
          @Nullable String table,
      @Option(names = "--from", paramLabel = "TIME", description = "The earlier valid time.")
          @Nullable Instant from,
      @Option(names = "--to", paramLabel = "TIME", description = "The later one. Default: now.")
          @Nullable Instant to,
      @Option(
              names = "--known-from",
              paramLabel = "TIME",
              description = "The system time of the earlier side. Default: now.")
          @Nullable Instant knownFrom,
      @Option(names = "--known-to", paramLabel = "TIME", description = "That of the later side.")
          @Nullable Instant knownTo,
      @Option(names = "--authors", description = AUTHORS) boolean authors) {
    if (from == null && knownFrom == null) {
      throw new WrongCall("Give --from, --known-from or both.");
    }
    AsOf before = new AsOf(Optional.ofNullable(from), Optional.ofNullable(knownFrom));
    AsOf after = new AsOf(Optional.ofNullable(to), Optional.ofNullable(knownTo));
    Row.Shape shape = Row.Shape.of("table", "key", "kind", "field", "before", "after");
    boolean named = showsAuthors(authors);
    try (Storage storage = invocation.open();
        Stream<FieldChange> changes =
            table == null
                ? storage.extension(Temporal.class).changes(before, after)
                : storage.extension(Temporal.class).changes(table, before, after)) {
      invocation
          .results()
          .data(
              named
                  ? Stream.concat(shape.columns().stream(), Stream.of("who", "why")).toList()
                  : shape.columns(),
              changes.map(
                  change ->
                      VersionList.withAuthor(
                          named,
                          "who",
                          "why",
                          change.by(),
                          shape.row(
                              change.table(),
                              change.key(),
                              change.kind().name().toLowerCase(Locale.ROOT),
                              change.field(),
                              change.before().orElse(null),
                              change.after().orElse(null)))),
              Results.TABLE_ROWS);
    }
  }

  @Command(name = "correct", description = "Change or delete a row for a portion of valid time.")
  void correct(@Mixin RowArguments row, @Mixin CorrectionOptions correction) {
    correction.check();
    try (Storage storage = invocation.open()) {
      invocation.messages().say(correction.apply(storage, row));
    }
  }

  @Command(
      name = "erase",
      description = "Remove a row from its table, all history and every snapshot, for good.")
  void erase(@Mixin RowArguments row) {
    try (Storage storage = invocation.open()) {
      Key key =
          storage
              .store()
              .find(row.table())
              .map(row::key)
              .orElseGet(() -> Key.of(row.values().toArray()));
      reportErased(storage.extension(Temporal.class).erase(row.table(), key), row::noSuchRow);
    }
  }

  @Command(
      name = "prune",
      description = "Remove the history before a time, for good. Snapshots keep what they show.")
  void prune(
      @Option(
              names = "--before",
              paramLabel = "TIME",
              required = true,
              description = "The earliest time to keep.")
          Instant before) {
    try (Storage storage = invocation.open()) {
      invocation
          .messages()
          .say(
              "Pruned "
                  + Messages.count(storage.extension(Temporal.class).prune(before), "version")
                  + ".");
    }
  }

  @Command(
      name = "adopt",
      description = "Start the history of a table made with SQL, or take up its new columns.")
  void adopt(
      @Parameters(arity = "1..*", paramLabel = "TABLE", description = "The tables.")
          List<String> tables) {
    try (Storage storage = invocation.open()) {
      storage
          .store()
          .transaction(
              transaction ->
                  tables.forEach(storage.extension(Temporal.class).in(transaction)::adopt));
      invocation.messages().say("Every write to " + quote(tables) + " is recorded.");
    }
  }

  /** Programs that read the CSV rely on its columns. */
  private boolean showsAuthors(boolean asked) {
    return asked || invocation.results().format() != Format.CSV;
  }
}
