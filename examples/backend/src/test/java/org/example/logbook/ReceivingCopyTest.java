package org.example.logbook;

import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.granary.Copy;
import dev.granary.Granary;
import dev.granary.Reader;
import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReceivingCopyTest {
  private static final Table FARM =
      Table.of("farm")
          .column("id", LONG)
          .column("name", TEXT)
          .key("id")
          .unique("name")
          .describedAs("Who delivers")
          .annotate("owner", Json.of(Map.of("team", "intake")));
  private static final Table DELIVERY =
      Table.of("delivery")
          .column("id", LONG)
          .column("farm", LONG)
          .column("tonnes", DECIMAL)
          .generatedKey("id")
          .required("tonnes")
          .index("tonnes")
          .references("farm", "farm");

  @TempDir Path folder;

  @Test
  void aCopyHasTheSameDefinitionsAndRowsAndGoesOnWithTheKeys() throws IOException {
    try (Storage source = source()) {
      try (Storage target = open("logbook")) {
        assertThat(Copy.from(source).to(target).tables())
            .map(Copy.CopiedTable::name, Copy.CopiedTable::rows)
            .containsExactlyInAnyOrder(tuple("farm", 3L), tuple("delivery", 1_199L));
      }
      try (Storage target = open("logbook")) {
        assertThat(target.backend()).isEqualTo("logbook");
        assertThat(contents(target.store())).isEqualTo(contents(source.store()));
        assertThat(target.snapshots().list()).isEmpty();
        assertThat(target.store().insert("delivery", Row.of("tonnes", 1))).isEqualTo(Key.of(1_201));
      }
    }
  }

  @Test
  void aCopyWithSnapshotsIsTheSameAtEachOfThem() throws IOException {
    try (Storage source = source()) {
      try (Storage target = open("logbook")) {
        Copy.from(source).withSnapshots().to(target);
      }
      try (Storage target = open("logbook")) {
        assertThat(target.snapshots().list())
            .map(Snapshot::name)
            .containsExactly("loaded", "edited", "altered");
        for (Snapshot snapshot : source.snapshots().list()) {
          assertThat(contents(target.snapshots().open(snapshot.name())))
              .as(snapshot.name())
              .isEqualTo(contents(snapshot));
        }
        assertThat(contents(target.store())).isEqualTo(contents(source.store()));
      }
    }
  }

  private Storage source() throws IOException {
    Storage source = open("sqlite-split");
    Store store = source.store();
    source.metadata().create(FARM, DELIVERY);
    store.insertAll("farm", List.of(farm(1, "Ås"), farm(2, "Brook")));
    store.insertAll(
        "delivery",
        IntStream.range(0, 1_200)
            .mapToObj(n -> Row.of("farm", 1 + n % 2, "tonnes", BigDecimal.valueOf(n, 2))));
    source.snapshots().create("loaded");

    store.replaceAll("farm", List.of(farm(1, "Brook"), farm(2, "Ås")));
    store.update("delivery", 7, Row.of("farm", null));
    store.delete("delivery", 1_200);
    source.snapshots().create("edited");

    Alteration addNotes = addColumn(Column.of("notes", JSON), List.of("organic"));
    source.metadata().alter("farm", renameColumn("id", "number"), addNotes);
    source.snapshots().create("altered");

    store.insert("farm", Row.of("number", 3));
    return source;
  }

  private Storage open(String backend) throws IOException {
    String settings =
        "granary { backend = %s, data-dir = %s }"
            .formatted(backend, Json.of(folder.resolve(backend).toString()));
    return Granary.open(Files.writeString(folder.resolve(backend + ".conf"), settings));
  }

  private static Row farm(long id, String name) {
    return Row.of("id", id, "name", name);
  }

  private static Map<Table, List<Row>> contents(Reader reader) {
    return reader.tables().stream()
        .collect(toMap(table -> table, table -> reader.query(table.name(), Query.all()).rows()));
  }
}
