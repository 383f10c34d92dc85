package dev.granary.conformance;

import static dev.granary.conformance.Stores.BACKENDS;
import static dev.granary.conformance.Stores.publicData;
import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.inject.Module;
import dev.granary.Copy;
import dev.granary.Operation;
import dev.granary.Storage;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.UnavailableException;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ImportInput;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.Versions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Copies between the real backends. */
@Timeout(300)
class CopyTest {
  private static final Table NOTE =
      Table.of("note").column("id", LONG).column("text", TEXT).generatedKey("id");

  @TempDir Path folder;
  @RegisterExtension final Stores stores = new Stores();

  @Test
  void chinookGoesThroughEveryPairOfBackendsAndRoundAllInARing() {
    Storage first = open("sqlite-split");
    load(first, publicData("chinook/Chinook_Sqlite.sqlite"), ImportOptions.DEFAULTS);
    Map<Table, List<Row>> expected = Topic.contents(first.store());
    assertThat(expected.values().stream().mapToInt(List::size).sum()).isEqualTo(15_607);

    List<Storage> ring = new ArrayList<>(List.of(first));
    for (int step = 1; step <= BACKENDS.size(); step++) {
      ring.add(copy(ring.get(step - 1), BACKENDS.get(step % BACKENDS.size()), expected));
    }
    for (int from = 0; from < BACKENDS.size(); from++) {
      for (int ahead = 2; ahead < BACKENDS.size(); ahead++) {
        copy(ring.get(from), BACKENDS.get((from + ahead) % BACKENDS.size()), expected).close();
      }
    }
  }

  @Test
  void extremeValuesNotesAndKeyCountersGoRoundAllBackends() {
    Storage storage = open("sqlite-split");
    for (ColumnType type : ColumnType.values()) {
      storage.metadata().create(Table.of("of " + type, Samples.table(type).columns()).key("id"));
      storage.store().insertAll("of " + type, Samples.rows(Samples.ascending(type)));
    }
    Library.load(storage);
    storage
        .metadata()
        .create(NOTE.describedAs("Notes").annotate("colour", Json.of("red")).index("text"));
    storage.metadata().alter("note", Alteration.annotateColumn("text", "width", Json.of(3)));
    storage.store().delete("note", storage.store().insert("note", Row.of("id", 70_000)));
    Map<Table, List<Row>> expected = Topic.contents(storage.store());

    long highest = 70_000;
    for (int step = 1; step <= BACKENDS.size(); step++) {
      storage = copy(storage, BACKENDS.get(step % BACKENDS.size()), expected);
      Key key = storage.store().insert("note", Row.of());
      assertThat(key).as(storage.backend()).isEqualTo(Key.of(++highest));
      storage.store().delete("note", key);
    }
  }

  @Test
  void commitsBecomeTemporalHistoryAndTheReverse() throws IOException {
    Storage commits = open("versioned");
    try (Stream<Path> files = Files.list(publicData("sp500"))) {
      for (Path file :
          files.filter(path -> path.toString().endsWith(".csv")).sorted().skip(1).toList()) {
        load(
            commits,
            file,
            ImportOptions.DEFAULTS
                .withTable(Optional.of("companies"), List.of())
                .withMode(ImportOptions.Mode.SYNC));
        commits.snapshots().create(file.getFileName().toString());
      }
    }
    Storage history = open("temporal");
    Storage again = open("versioned");

    assertThat(Copy.from(commits).withSnapshots().to(history).snapshots()).hasSize(39);
    Copy.from(history).withSnapshots().to(again);

    assertThat(everything(history)).isEqualTo(everything(commits)).isEqualTo(everything(again));
  }

  @ParameterizedTest
  @MethodSource("dev.granary.conformance.Stores#backends")
  void snapshotsAreReplayedThroughEveryKindOfChange(String backend) {
    Storage source = open("sqlite-split");
    Storage target = open(backend);
    Library.load(source);
    source.snapshots().create("loaded");
    Copy.from(source).withSnapshots().to(target);
    change(
        source,
        "swapped",
        work -> {
          work.updateWhere("book", Filter.all(), Row.of("isbn", null));
          work.update("book", 1, Row.of("isbn", "i-2"));
          work.update("book", 2, Row.of("isbn", "i-1"));
          work.delete("author", 3);
        });
    change(source, "swapped back", work -> work.replaceAll("book", Library.BOOKS));
    change(
        source,
        "reshaped",
        work -> {
          work.metadata()
              .alter(
                  "author",
                  renameColumn("id", "number"),
                  addColumn(
                      Column.of("born", ColumnType.TIMESTAMP).required(),
                      Instant.EPOCH.plusSeconds(9)));
          work.metadata()
              .alter(
                  "book",
                  dropColumn("title"),
                  addColumn(Column.of("title", LONG), 7),
                  Alteration.describeTable("Books"));
          work.metadata().create(NOTE.column("book", LONG).references("book", "book"));
          work.insert("book", Row.of("id", 9));
          work.insert("note", Row.of("book", 9));
        });
    change(
        source,
        "rekeyed",
        work -> {
          work.metadata().drop("note", "book");
          work.metadata()
              .create(
                  Table.of("book")
                      .column("isbn", TEXT)
                      .column("author", LONG)
                      .key("isbn")
                      .references("author", "author"));
          work.insert("book", Row.of("isbn", "i-1", "author", 1));
        });
    source.store().insert("book", Row.of("isbn", "after the last"));

    assertThat(Copy.from(source).withSnapshots().replacing().to(target).snapshots())
        .containsExactly("swapped", "swapped back", "reshaped", "rekeyed");

    assertThat(everything(target)).containsExactlyElementsOf(everything(source));
    Copy.from(source).asOf("loaded").replacing().to(target);
    assertThat(Topic.contents(target.store()))
        .isEqualTo(Topic.contents(source.snapshots().open("loaded")));
  }

  @ParameterizedTest
  @MethodSource("dev.granary.conformance.Stores#backends")
  void aRefusalOrFailureLeavesTheTargetAsItWas(String backend) {
    AtomicInteger reads = new AtomicInteger(Integer.MAX_VALUE);
    Storage source =
        open(
            "sqlite-split",
            onRead(
                () -> {
                  if (reads.decrementAndGet() < 0) {
                    throw new UnavailableException("The source went away.");
                  }
                }));
    Library.load(source);
    source.snapshots().create("one");
    source.store().delete("book", 1);
    source.snapshots().create("two");
    Storage target = open(backend);
    target.metadata().create(NOTE, Library.AUTHOR);
    target.store().insert("author", Library.author(7, "Mine"));
    List<Object> before = everything(target);

    assertThatThrownBy(() -> Copy.from(source).to(target))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("has tables");
    assertThatThrownBy(() -> Copy.from(source).withSnapshots().to(target))
        .isInstanceOf(BadInputException.class);
    assertThatThrownBy(() -> Copy.from(target).replacing().to(target))
        .isInstanceOf(BadInputException.class);
    for (int allowed : List.of(2, 8)) {
      reads.set(allowed);
      Copy copy = allowed == 2 ? Copy.from(source) : Copy.from(source).withSnapshots();
      assertThatThrownBy(() -> copy.replacing().to(target))
          .isInstanceOf(UnavailableException.class);
      assertThat(everything(target)).isEqualTo(before);
    }
    if (backend.equals("versioned")) {
      assertThat(target.extension(Versions.class).repository().status().branch()).contains("main");
    }
    reads.set(Integer.MAX_VALUE);
    target.snapshots().create("two");
    assertThatThrownBy(() -> Copy.from(source).withSnapshots().replacing().to(target))
        .hasMessageContaining("another snapshot named \"two\"");
  }

  @Test
  void rowsComeFromOneMomentWhileOthersWrite() {
    AtomicReference<Runnable> meanwhile = new AtomicReference<>(() -> {});
    Storage source = open("versioned", onRead(() -> meanwhile.getAndSet(() -> {}).run()));
    Library.load(source);
    Map<Table, List<Row>> expected = Topic.contents(source.store());
    meanwhile.set(
        () ->
            source
                .store()
                .transaction(
                    work -> {
                      work.insert("author", Library.author(4, "Late"));
                      work.insert("book", Library.book(6, "Late", null, 4));
                    }));

    copy(source, "sqlite-split", expected);

    assertThat(source.store().count("book")).isEqualTo(6);
  }

  @Test
  void aTargetThatChangesAValueFailsTheComparison() {
    Storage source = open("sqlite-split");
    Library.load(source);
    Storage target = open("versioned");
    target.metadata().create(Library.AUTHOR);
    target
        .extension(PlainSql.class)
        .run(
            """
            CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.name := upper(NEW.name); RETURN NEW; END $$;
            CREATE TRIGGER shout BEFORE INSERT ON author FOR EACH ROW EXECUTE FUNCTION shout()
            """);

    assertThatThrownBy(() -> Copy.from(source).replacing().to(target))
        .isInstanceOf(CorruptException.class)
        .hasMessageContaining("\"author\" has other values");

    assertThat(Topic.contents(target.store())).isEqualTo(Map.of(Library.AUTHOR, List.of()));
  }

  @Test
  void whatOnlySqlCanMakeArrivesInAnotherFormAndIsNamed() {
    Storage source = open("versioned");
    source
        .extension(PlainSql.class)
        .run(
            "CREATE TABLE log (at time, level int NOT NULL DEFAULT 0 + 1, doc jsonb UNIQUE); INSERT"
                + " INTO log (at) VALUES ('10:00'), ('10:00')");
    source.snapshots().create("two");
    Storage target = open("sqlite-split");

    assertThat(Copy.from(source).withSnapshots().to(target).notes())
        .hasSize(4)
        .allMatch(note -> note.contains("\"log\""));

    Row.Shape shape = Row.Shape.of("_id", "at", "level", "doc");
    assertThat(target.store().query("log", Query.all()).rows())
        .containsExactly(shape.row(1, "10:00:00", 1, null), shape.row(2, "10:00:00", 1, null));
  }

  private Storage copy(Storage source, String backend, Map<Table, List<Row>> expected) {
    Storage target = open(backend);
    Copy.Result result = Copy.from(source).to(target);
    assertThat(Topic.contents(target.store()))
        .as("from %s to %s", source.backend(), backend)
        .isEqualTo(expected);
    assertThat(result.notes()).isEmpty();
    assertThat(result.tables())
        .map(table -> (int) table.rows())
        .isEqualTo(expected.values().stream().map(List::size).toList());
    return target;
  }

  private Storage open(String backend, Module... modules) {
    return stores.open(backend, folder, modules);
  }

  /** Runs something before each query of rows. */
  private static Module onRead(Runnable action) {
    return RouterLog.wrapping(
        (store, router) ->
            operation -> {
              if (operation.kind() == Operation.Kind.QUERY) {
                action.run();
              }
              return router.route(operation);
            });
  }

  private static void change(Storage storage, String snapshot, Consumer<Transaction> work) {
    storage.store().transaction(work);
    storage.snapshots().create(snapshot);
  }

  /** Each snapshot's name and content, then the present. */
  private static List<Object> everything(Storage storage) {
    return Stream.<Object>concat(
            storage.snapshots().list().stream()
                .map(snapshot -> List.of(snapshot.name(), Topic.contents(snapshot))),
            Stream.of(Topic.contents(storage.store())))
        .toList();
  }

  private static void load(Storage storage, Path file, ImportOptions options) {
    try (Import prepared = Import.prepare(new ImportInput.At(file), options, notice -> {})) {
      prepared.into(storage.store());
    }
  }
}
