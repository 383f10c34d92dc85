package dev.granary.conformance;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.startsWith;
import static dev.granary.query.Query.where;
import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.ColumnType.BYTES;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.LimitExceededException;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Rule 3: keys of every type, of several columns, and generated ones. */
abstract class KeyTests extends Topic {
  private static final Table NOTE =
      Table.of("note").column("id", LONG).column("text", TEXT).generatedKey("id");
  private static final Row TEXT_ONLY = Row.of("text", "a");

  KeyTests(BackendFixture fixture) {
    super(fixture);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "JSON")
  void everyOrderedTypeServesAsAKeyAndAReference(ColumnType type) {
    List<Object> values = Samples.ascending(type);
    metadata.create(
        Table.of("keyed").column("value", type).key("value"),
        Samples.table(type).references("value", "keyed"));
    List<Row> keyed = values.stream().map(value -> Row.of("value", value)).toList();
    store.insertAll("keyed", Lists.reverse(keyed));
    store.insertAll("sample", Samples.rows(values));

    assertThat(rows("keyed")).isEqualTo(keyed);
    assertThat(store.getAll("keyed", values).values()).containsExactlyElementsOf(keyed);
    for (Object value : values) {
      assertThat(store.get("keyed", value)).contains(Row.of("value", value));
    }
    assertThat(store.put("keyed", keyed.get(0))).isEqualTo(Key.of(values.get(0)));
    violates(Kind.KEY, "keyed", List.of("value"), () -> store.insert("keyed", keyed.get(0)));
    violates(
        Kind.REFERENCE, "sample", List.of("value"), () -> store.delete("keyed", values.get(0)));
    store.deleteWhere("sample", Filter.all());
    assertThat(store.deleteAll("keyed", values)).isEqualTo(values.size());
  }

  @Test
  void decimalKeysAreEqualByValue() {
    metadata.create(
        Table.of("price").column("amount", DECIMAL).key("amount"),
        Samples.table(DECIMAL).references("value", "price"));
    Row stored = Row.of("amount", decimal("1.50"));
    store.insert("price", stored);
    store.insert("sample", Row.of("id", 1, "value", decimal("1.500")));

    assertThat(store.get("price", decimal("1.5"))).contains(stored);
    assertThat(store.getAll("price", List.of(decimal("1.5"))).keySet())
        .map(key -> key.get(0))
        .containsExactly(decimal("1.50"));
    assertThat(
            store
                .query("sample", Query.all().select("id").include(Link.parent("price", "value")))
                .rows())
        .containsExactly(Row.of("id", 1, "price", stored));
    violates(
        Kind.KEY,
        "price",
        List.of("amount"),
        () -> store.insert("price", Row.of("amount", decimal("1.5"))));
    violates(
        Kind.REFERENCE, "sample", List.of("value"), () -> store.delete("price", decimal("1.5")));
  }

  @Test
  void aCompositeKeyNamesARowByAllItsParts() {
    metadata.create(
        Table.of("seat")
            .column("guest", TEXT)
            .column("number", LONG)
            .column("row", TEXT)
            .key("row", "number"));
    Row.Shape shape = Row.Shape.of("row", "number", "guest");
    assertThat(store.insert("seat", shape.row("a", 1, "Ann"))).isEqualTo(Key.of("a", 1));
    store.insertAll(
        "seat",
        List.of(shape.row("a", 2, "Bob"), shape.row("b", 1, "Cy"), shape.row("b", 2, "Di")));

    assertThat(store.get("seat", Key.of("b", 1))).contains(shape.row("b", 1, "Cy"));
    assertThat(store.getAll("seat", List.of(Key.of("b", 2), Key.of("a", 1))).keySet())
        .containsExactly(Key.of("b", 2), Key.of("a", 1));
    violates(
        Kind.KEY,
        "seat",
        List.of("row", "number"),
        () -> store.insert("seat", shape.row("a", 2, "X")));
    badInput(() -> store.get("seat", "a"), "row", "number");

    assertThat(store.update("seat", Key.of("a", 2), Row.of("guest", "Eve"))).isTrue();
    Stream<Key> diagonal =
        Stream.concat(
            Stream.of(Key.of("a", 1)),
            IntStream.range(2, 1_500).mapToObj(number -> Key.of("b", number)));
    assertThat(store.deleteAll("seat", diagonal)).isEqualTo(2);
    assertThat(rows("seat")).containsExactly(shape.row("a", 2, "Eve"), shape.row("b", 1, "Cy"));
  }

  @Test
  void aKeyThatIsNotGeneratedMustBeGiven() {
    metadata.create(Samples.table(TEXT));
    violates(
        Kind.REQUIRED, "sample", List.of("id"), () -> store.insert("sample", Row.of("value", "a")));
    violates(
        Kind.REQUIRED, "sample", List.of("id"), () -> store.upsert("sample", Row.of("id", null)));
  }

  @Test
  void everyKindOfWriteGeneratesRisingPositiveKeys() {
    metadata.create(NOTE);
    List<Key> keys =
        List.of(
            store.insert("note", TEXT_ONLY),
            store.put("note", TEXT_ONLY.with("id", null)),
            store.upsert("note", TEXT_ONLY),
            store.insert("note", Row.of()));
    assertThat(ids("note").stream().map(Key::of)).containsExactlyElementsOf(keys);
    assertThat(ids("note").get(0)).isPositive();

    List<Row> many =
        IntStream.range(0, 1_200).mapToObj(index -> Row.of("text", "n" + index)).toList();
    store.insertAll("note", many);
    assertThat(store.query("note", where(startsWith("text", "n")).select("text")).rows())
        .isEqualTo(many);
  }

  @Test
  void aGeneratedKeyIsAboveEveryKeyEverHeld() {
    metadata.create(NOTE);
    store.insert("note", Row.of("id", -5));
    assertThat(generate()).isPositive();
    store.insert("note", Row.of("id", 1_000));
    assertThat(generate()).isGreaterThan(1_000);
    store.putAll("note", List.of(Row.of("id", 5_000), Row.of("text", "after")));
    assertThat(ids("note", where(eq("text", "after"))).get(0)).isGreaterThan(5_000);

    long highest = generate();
    store.replaceAll("note", List.of());
    reopen();
    assertThat(generate()).isGreaterThan(highest);
  }

  @Test
  void schemaChangesAndRestoresDoNotHandKeysOutAgain() {
    metadata.create(NOTE.column("spare", TEXT));
    snapshots.create("empty");
    long first = generate();
    store.delete("note", first);
    metadata.alter(
        "note",
        dropColumn("spare"),
        addColumn(Column.of("other", LONG).required()),
        dropColumn("other"));
    long second = generate();
    assertThat(second).isGreaterThan(first);
    snapshots.restore("empty");
    assertThat(generate()).isGreaterThan(second);
  }

  @Test
  void theCounterOfAKeyCanBeReadAndRaised() {
    metadata.create(NOTE, Samples.table(TEXT));
    long given = generate();
    store.delete("note", given);
    assertThat(metadata.highestKey("note")).isBetween(given, given + 1_000);
    metadata.reserveKeys("note", 50_000);
    metadata.reserveKeys("note", 7);
    reopen();
    assertThat(metadata.highestKey("note")).isBetween(50_000L, 51_000L);
    assertThat(generate()).isBetween(50_001L, 52_000L);
    assertThat(metadata.highestKey("sample")).isZero();
    badInput(() -> metadata.reserveKeys("sample", 1), "sample");
  }

  @Test
  void aTableOfOnlyAGeneratedKeyTakesEmptyRows() {
    metadata.create(Table.of("ticket").column("id", LONG).generatedKey("id"));
    Key key = store.put("ticket", Row.of());
    store.insertAll("ticket", List.of(Row.of(), Row.of()));
    assertThat(store.get("ticket", key)).isPresent();
    assertThat(ids("ticket")).hasSize(3).doesNotHaveDuplicates();
  }

  @Test
  void runningOutOfGeneratedKeysIsOverTheLimit() {
    metadata.create(NOTE);
    store.insert("note", Row.of("id", Long.MAX_VALUE));
    refused(LimitExceededException.class, () -> store.insert("note", TEXT_ONLY));
  }

  @Test
  void aGeneratedUuidIsRandomUnlessGiven() {
    metadata.create(
        Table.of("note").column("id", ColumnType.UUID).column("text", TEXT).generatedKey("id"));
    Key key = store.insert("note", TEXT_ONLY);
    assertThat(((UUID) key.get(0)).version()).isEqualTo(4);
    assertThat(store.get("note", key)).contains(TEXT_ONLY.with("id", key.get(0)));
    assertThat(store.insert("note", TEXT_ONLY)).isNotEqualTo(key);
    assertThat(store.insert("note", Row.of("id", new UUID(1, 2))))
        .isEqualTo(Key.of(new UUID(1, 2)));
  }

  @Test
  void aKeyHoldsUpTo2000Bytes() {
    metadata.create(Table.of("blob").column("hash", BYTES).key("hash"));
    byte[] longest = new byte[2_000];
    new Random(1).nextBytes(longest);
    store.insert("blob", Row.of("hash", longest));
    assertThat(store.get("blob", longest)).isPresent();
    refused(
        LimitExceededException.class,
        () -> store.insert("blob", Row.of("hash", new byte[2_001])),
        "blob");
  }

  private long generate() {
    return (Long) store.insert("note", TEXT_ONLY).get(0);
  }

  @Test
  void aGeneratedKeyFindsItsRowHoweverLargeItIs() {
    metadata.create(Table.of("counted").column("id", ColumnType.LONG).generatedKey("id"));
    for (long reserved : List.of(4_094L, 1L << 31, 1L << 40, (1L << 62) + 4_095)) {
      metadata.reserveKeys("counted", reserved);
      for (int round = 0; round < 3; round++) {
        Key key = store.insert("counted", Row.of());
        assertThat(store.get("counted", key)).contains(Row.of("id", key.get(0)));
      }
    }
  }
}
