package dev.granary.conformance;

import static dev.granary.query.Filter.gt;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.NotFoundException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Reference.OnDelete;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Changes of a column's type and need for a value, and of a table's name. */
abstract class ConversionTests extends Topic {
  private static final Table ITEM =
      Table.of("item")
          .column("id", LONG)
          .column(Column.of("size", LONG).describedAs("In mm").withDefault(1))
          .column("name", TEXT)
          .generatedKey("id")
          .required("size")
          .unique("size")
          .check("positive", gt("size", 0));

  ConversionTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void eachValueBecomesWhatSaysTheSameInTheNewType() {
    Map<String, List<Object>> ways = new LinkedHashMap<>();
    ways.put(
        "a",
        List.of(
            Long.MAX_VALUE, "9223372036854775807", decimal("9223372036854775807"), Long.MAX_VALUE));
    double inexact = Double.parseDouble("1e23");
    ways.put("b", List.of(inexact, "100000000000000000000000", inexact));
    ways.put("c", List.of(decimal("1.00"), 1L, true, 1.0));
    ways.put(
        "d",
        List.of(
            "2024-03-31T02:00:00+02:00",
            Instant.parse("2024-03-31T00:00:00Z"),
            LocalDate.of(2024, 3, 31),
            "2024-03-31"));
    ways.put(
        "e",
        List.of(
            "{\"b\": 1, \"aa\": \"é\"}",
            Json.parse("{\"b\":1,\"aa\":\"é\"}"),
            Json.parse("{\"b\":1,\"aa\":\"é\"}").text().getBytes(UTF_8)));
    ways.put("f", List.of(new UUID(1, -2), new UUID(1, -2).toString(), new UUID(1, -2)));
    Table table =
        Table.of(
                "values",
                ways.entrySet().stream()
                    .map(way -> Column.of(way.getKey(), typeOf(way.getValue().get(0))))
                    .toList())
            .column("id", LONG)
            .key("id");
    metadata.create(table);
    Row expected = Row.from(Maps.transformValues(ways, way -> way.get(0))).with("id", 1L);
    store.insertAll("values", List.of(expected, Row.of("id", 2)));
    for (int step = 1; step < 4; step++) {
      List<Alteration> changes = new ArrayList<>();
      for (Map.Entry<String, List<Object>> way : ways.entrySet()) {
        if (step < way.getValue().size()) {
          changes.add(Alteration.changeType(way.getKey(), typeOf(way.getValue().get(step))));
          expected = expected.with(way.getKey(), way.getValue().get(step));
        }
      }
      metadata.alter("values", changes);
      assertThat(rows("values"))
          .containsExactly(expected, table.shape().row(null, null, null, null, null, null, 2L));
    }
  }

  @Test
  void theColumnKeepsItsPlaceAndRulesAndThePastKeepsItsType() {
    fill();
    Map<Table, List<Row>> before = contents(snapshots.create("before"));
    Table after = metadata.alter("item", Alteration.changeType("size", DECIMAL));
    assertThat(after)
        .isEqualTo(
            Table.of("item")
                .column("id", LONG)
                .column(Column.of("size", DECIMAL).describedAs("In mm").withDefault(1))
                .column("name", TEXT)
                .generatedKey("id")
                .required("size")
                .unique("size")
                .check("positive", gt("size", 0)));
    store.insert("item", Row.of("size", decimal("9.5")));
    assertThat(ids("item", Query.all().orderBy("size"))).containsExactly(1L, 3L, 2L);
    violates(
        Kind.UNIQUE,
        "item",
        List.of("size"),
        () -> store.insert("item", Row.of("size", decimal("9.0"))));
    assertThat(contents(snapshots.open("before"))).isEqualTo(before);
    snapshots.restore("before");
    assertThat(contents(store)).isEqualTo(before);
  }

  @Test
  void aConversionThatWouldLoseSomethingNamesTheFirstRows() {
    metadata.create(Table.of("code").column("id", LONG).column("text", TEXT).key("id"));
    List<String> texts = List.of("7", "007", "1.5", "x", "", " 1", "9223372036854775808");
    store.insertAll(
        "code",
        IntStream.range(0, texts.size())
            .mapToObj(at -> Row.of("id", 101 + at, "text", texts.get(at))));
    assertThat(
            refused(
                BadInputException.class,
                () ->
                    metadata.alter(
                        "code",
                        Alteration.renameTable("other"),
                        Alteration.changeType("text", LONG)),
                "102",
                "106",
                "and more"))
        .hasMessageNotContainingAny("101", "107");
  }

  @Test
  void whatElseIsInTheWayIsNamed() {
    fill();
    badInput(() -> metadata.alter("item", Alteration.changeType("id", TEXT)), "key");
    badInput(() -> metadata.alter("item", Alteration.changeType("size", TEXT)), "check");
    badInput(() -> metadata.alter("part", Alteration.changeType("item", TEXT)), "reference");
    badInput(() -> metadata.alter("item", Alteration.makeOptional("id")), "key");
    badInput(() -> metadata.alter("item", Alteration.renameTable("PART")), "PART");
    violates(
        Kind.REQUIRED,
        "item",
        List.of("name"),
        () -> metadata.alter("item", Alteration.require("name")));
  }

  @Test
  void aColumnBecomesRequiredAndOptional() {
    fill();
    store.updateWhere("item", Filter.all(), Row.of("name", "x"));
    metadata.alter(
        "item",
        Alteration.require("name"),
        Alteration.makeOptional("size"),
        Alteration.dropCheck("positive"));
    store.update("item", 1, Row.of("size", null));
    violates(Kind.REQUIRED, "item", List.of("name"), () -> store.insert("item", Row.of("size", 3)));
  }

  @Test
  void aRenamedTableKeepsItsRowsCounterAndReferrers() {
    fill();
    store.delete("item", 2);
    Map<Table, List<Row>> before = contents(snapshots.create("before"));
    assertThat(
            metadata
                .alter(
                    "item",
                    Alteration.renameTable("Item"),
                    Alteration.renameTable("thing"),
                    Alteration.describeTable("New"))
                .name())
        .isEqualTo("thing");
    assertThat(store.insert("thing", Row.of("size", 5)).get(0)).isEqualTo(3L);
    assertThat(snapshots.create("after").describe("part").references())
        .extracting(Reference::target)
        .containsExactly("thing");
    fails(NotFoundException.class, () -> store.count("item"));
    store.delete("thing", 1);
    assertThat(rows("part")).isEmpty();
    metadata.create(ITEM);
    assertThat(contents(snapshots.open("before"))).isEqualTo(before);
    snapshots.restore("before");
    assertThat(contents(store)).isEqualTo(before);
  }

  private void fill() {
    metadata.create(
        ITEM,
        Table.of("part")
            .column("id", LONG)
            .column("item", LONG)
            .key("id")
            .references("item", "item", OnDelete.CASCADE));
    store.insertAll("item", List.of(Row.of("id", 1, "size", 9), Row.of("id", 2, "size", 10)));
    store.insert("part", Row.of("id", 1, "item", 1));
  }

  private static ColumnType typeOf(Object value) {
    return Stream.of(ColumnType.values())
        .filter(type -> type.javaType().isInstance(value))
        .findFirst()
        .orElseThrow();
  }
}
