package dev.granary.cli.internal.temporal;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Streams;
import dev.granary.Storage;
import dev.granary.cli.internal.argument.Conditions;
import dev.granary.cli.internal.argument.FileOptions;
import dev.granary.cli.internal.argument.SpellingOptions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Messages;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.infer.Conversion;
import dev.granary.files.internal.infer.NestedStrings;
import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ReadOptions;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.files.internal.read.Sources;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.graph.Entity;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Graphs;
import dev.granary.temporal.graph.Unreadable;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands of {@code granary temporal} that load files and read graphs. */
abstract class GraphCommands {
  static final String BACKEND = "temporal";

  private static final String SCHEMA = "The graph schema, in HOCON.";

  final Invocation invocation;

  GraphCommands(Invocation invocation) {
    this.invocation = invocation.implying(BACKEND);
  }

  @Command(
      name = "ingest",
      description = "Merge nested JSON into the tables of a graph schema, all or nothing.")
  void ingest(
      @Parameters(paramLabel = "FILE", description = "A JSON array of graphs, or one on each line.")
          Path file,
      @Option(names = "--schema", paramLabel = "FILE", required = true, description = SCHEMA)
          Path schemaFile,
      @Option(
              names = "--tolerate",
              paramLabel = "N",
              description = "Report and skip up to this many bad graphs.")
          long tolerated,
      @Mixin SpellingOptions spelling,
      @Mixin DatedOptions dated) {
    if (tolerated < 0) {
      throw new WrongCall("--tolerate takes a number from 0 up.");
    }
    GraphSchema schema = schema(schemaFile);
    TypeOptions typing = spelling.typing(false, List.of());
    Graphs.Persisted done;
    try (Sources json =
            Sources.json(
                invocation.data(file), ReadOptions.forJson(spelling.encoding(), spelling.nulls()));
        Records records = json.tables().get(0).open();
        Storage storage = invocation.openOrCreate()) {
      Source source = json.tables().get(0);

      done =
          dated
              .temporal(storage)
              .graphs(schema)
              .readingStrings(new NestedStrings(source, typing)::value)
              .tolerating(tolerated)
              .persist(graphs(source, records), dated.time());
      records.notes().forEach(note -> invocation.messages().later(source.origin() + ": " + note));
    }
    done.rejected()
        .forEach(
            bad ->
                invocation
                    .messages()
                    .later("Skipped graph " + bad.position() + ", " + bad.reason()));
    invocation
        .results()
        .one(
            Row.of(
                "graphs",
                done.graphs(),
                "created",
                done.created(),
                "changed",
                done.changed(),
                "ended",
                done.ended(),
                "unchanged",
                done.unchanged(),
                "rejected",
                done.rejected().size()));
  }

  @Command(
      name = "graph",
      description = "Read a whole graph by its root's external id, or erase it.")
  void graph(
      @Parameters(
              arity = "1..*",
              paramLabel = "ID",
              description = "A value for each field of the external id.")
          List<String> id,
      @Option(names = "--schema", paramLabel = "FILE", required = true, description = SCHEMA)
          Path schemaFile,
      @Option(
              names = "--erase",
              description = "Remove it and all that it has owned from all history, for good.")
          boolean erase,
      @Mixin AsOfOptions time) {
    GraphSchema schema = schema(schemaFile);
    Entity root = schema.root();
    if (id.size() != root.externalId().size() || (erase && time.isGiven())) {
      throw new WrongCall(
          erase && time.isGiven()
              ? "--erase reaches all times. Give none."
              : "The external id of %s is %s. Give a value for each."
                  .formatted(quote(root.name()), quote(root.externalId())));
    }
    try (Storage storage = invocation.open()) {
      Table table = storage.metadata().describe(root.name());
      Key key =
          Key.of(
              IntStream.range(0, id.size())
                  .mapToObj(
                      index ->
                          Conditions.value(
                              table.column(root.externalId().get(index)), id.get(index)))
                  .toArray());
      Graphs<Row> graphs = storage.extension(Temporal.class).graphs(schema);
      Supplier<NotFoundException> none =
          () ->
              new NotFoundException(
                  "There is no %s with the external id %s%s."
                      .formatted(
                          quote(root.name()), quote(id), time.isGiven() ? " at that time" : ""));
      if (erase) {
        reportErased(graphs.erase(key), none);
      } else {
        invocation.results().nested(graphs.find(key, time.point()).orElseThrow(none));
      }
    }
  }

  @Command(
      name = "aggregate",
      description = "Load a report into an aggregate table, which has no history. Safe to repeat.")
  void aggregate(
      @Parameters(paramLabel = "FILE", description = "Anything that import reads.") Path file,
      @Option(names = "--table", paramLabel = "T", description = "Default: the file's name.")
          @Nullable String table,
      @Option(
              names = "--key",
              paramLabel = "C",
              split = ",",
              description = "The natural key of a new table. Default: the first column.")
          @Nullable List<String> key,
      @Option(
              names = "--replace",
              description = "Replace rows that are there. By default the first write wins.")
          boolean replace,
      @Mixin FileOptions files) {
    ImportOptions options =
        ImportOptions.DEFAULTS
            .withTable(Optional.ofNullable(table), key == null ? List.of() : key)
            .withReferences(false);
    Row.Shape shape = Row.Shape.of("table", "written", "skipped");
    try (Import prepared = files.prepare(invocation, file, options);
        Storage storage = invocation.openOrCreate()) {
      invocation
          .results()
          .all(
              shape,
              prepared.loadInto(
                  storage.store(),
                  Temporal.HISTORY_ANNOTATION,
                  Json.of(false),
                  (transaction, name, rows) -> {
                    Temporal.Loaded loaded =
                        storage
                            .extension(Temporal.class)
                            .in(transaction)
                            .aggregate(
                                name,
                                rows,
                                replace ? Temporal.OnDuplicate.REPLACE : Temporal.OnDuplicate.SKIP);
                    return shape.row(name, loaded.written(), loaded.skipped());
                  }));
    }
  }

  final void reportErased(long versions, Supplier<NotFoundException> none) {
    if (versions == 0) {
      throw none.get();
    }
    invocation.messages().say("Erased " + Messages.count(versions, "version") + ".");
  }

  private static GraphSchema schema(Path file) {
    return GraphSchema.of(GranaryConfig.parseAny(file));
  }

  /**
   * Each member stays JSON, so that a value which fits no field makes just its own graph a bad one.
   */
  private static Stream<Row> graphs(Source source, Records records) {
    return Streams.stream(
        new AbstractIterator<Row>() {
          @Override
          protected @Nullable Row computeNext() {
            if (!records.next()) {
              return endOfData();
            }
            RecordError flaw = records.flaw();
            if (flaw != null) {
              throw new BadInputException(source.message(flaw, records.position()));
            }
            Map<String, @Nullable Object> members = new LinkedHashMap<>();
            for (int index = 0; index < records.columns().size(); index++) {
              Cell cell = records.cell(index);
              if (!Cell.ABSENT.equals(cell)) {
                members.put(records.columns().get(index), json(cell));
              }
            }
            return Row.from(members);
          }
        });
  }

  private static @Nullable Object json(@Nullable Cell cell) {
    try {
      return Conversion.toValue(cell, ColumnType.JSON);
    } catch (BadInputException | LimitExceededException wrong) {
      return new Unreadable(String.valueOf(wrong.getMessage()));
    }
  }
}
