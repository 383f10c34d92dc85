package dev.granary.conformance;

import static dev.granary.query.Filter.eq;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.NotFoundException;
import dev.granary.error.ReadOnlyException;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * A backend may remember definitions, but each call obeys what another process has made of them
 * since.
 */
abstract class RedefinitionTests extends Topic {
  private static final Table NOTE =
      Table.of("note").column("id", ColumnType.LONG).column("text", ColumnType.TEXT).key("id");

  private Storage other;

  RedefinitionTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void createAndUse() {
    metadata.create(NOTE);
    other = open();
  }

  @Test
  void eachKindOfCallSeesANewColumn() {
    List<Consumer<String>> calls =
        List.of(
            column -> assertThat(store.get("note", 1).orElseThrow().get(column)).isEqualTo(7L),
            column ->
                assertThat(store.getAll("note", List.of(1)).values())
                    .allMatch(row -> row.has(column))
                    .hasSize(1),
            column -> assertThat(rows("note")).allMatch(row -> row.has(column)).hasSize(1),
            column ->
                assertThat(drain(store.stream("note", Query.all())))
                    .allMatch(row -> row.has(column))
                    .hasSize(1),
            column -> assertThat(store.count("note", eq(column, 7))).isEqualTo(1),
            column -> assertThat(store.update("note", 1, Row.of(column, 8))).isTrue(),
            column -> {
              store.put("note", Row.of("id", 1));
              assertThat(other.store().get("note", 1).orElseThrow().get(column)).isNull();
            },
            column -> {
              store.putAll("note", Stream.of(Row.of("id", 1)));
              assertThat(other.store().get("note", 1).orElseThrow().get(column)).isNull();
            },
            column -> assertThat(store.deleteWhere("note", eq(column, 7))).isEqualTo(1));
    for (int index = 0; index < calls.size(); index++) {
      warmUp();
      String column = "new" + index;
      other.metadata().alter("note", Alteration.addColumn(Column.of(column, ColumnType.LONG), 7));
      calls.get(index).accept(column);
    }
  }

  @Test
  void noCallUsesATableThatIsGone() {
    List<Runnable> calls =
        List.of(
            () -> store.get("note", 1),
            () -> store.getAll("note", List.of()),
            () -> store.count("note"),
            () -> store.explain("note", Query.all()),
            () -> store.delete("note", 1),
            () -> store.delete("note", "no long"),
            () -> store.deleteAll("note", Stream.empty()));
    for (Runnable call : calls) {
      warmUp();
      other.metadata().drop("note");
      fails(NotFoundException.class, call::run, "note");
      other.metadata().create(NOTE);
    }
  }

  @Test
  void aTableThatWasMadeAnewHasItsNewTypesAndRows() {
    warmUp();
    other.metadata().drop("note");
    other
        .metadata()
        .create(
            Table.of("note")
                .column("id", ColumnType.LONG)
                .column("text", ColumnType.LONG)
                .key("id"));
    other
        .store()
        .insertAll("note", List.of(Row.of("id", 1, "text", 10), Row.of("id", 2, "text", 9)));
    assertThat(ids("note", Query.all().orderBy("text"))).containsExactly(2L, 1L);
  }

  @Test
  void aNewReferenceIsChecked() {
    warmUp();
    other
        .metadata()
        .create(
            Table.of("mark")
                .column("note", ColumnType.LONG)
                .key("note")
                .references("note", "note"));
    other.store().insert("mark", Row.of("note", 1));
    fails(ConstraintViolationException.class, () -> store.delete("note", 1), "mark");
  }

  @Test
  void aWrapperHasItsSayOnTheNewDefinition() {
    reopen(
        RouterLog.wrapping(
            (name, router) ->
                operation -> {
                  if (!operation.kind().isRead()
                      && operation.table().annotations().containsKey("frozen")) {
                    throw new ReadOnlyException("Frozen.");
                  }
                  return router.route(operation);
                }));
    warmUp();
    other.metadata().alter("note", Alteration.annotateTable("frozen", Json.of(true)));
    fails(ReadOnlyException.class, () -> store.delete("note", 1));
    other.metadata().alter("note", Alteration.annotateTable("frozen", null));
    assertThat(store.delete("note", 1)).isTrue();
  }

  @Test
  void aDefinitionThatWasRolledBackIsNotRemembered() {
    warmUp();
    fails(
        IllegalStateException.class,
        () ->
            store.transaction(
                transaction -> {
                  transaction.metadata().alter("note", Alteration.dropColumn("text"));
                  transaction.get("note", 1);
                  throw new IllegalStateException();
                }));
    assertThat(store.get("note", 1)).contains(Row.of("id", 1, "text", "a"));
  }

  /** Gives the store every chance to remember the table. */
  private void warmUp() {
    for (int round = 0; round < 2; round++) {
      store.put("note", Row.of("id", 1, "text", "a"));
      store.get("note", 1);
      store.count("note");
    }
  }
}
