package dev.granary.conformance;

import static dev.granary.query.Filter.isNull;
import static dev.granary.query.Filter.notNull;
import static dev.granary.query.Query.where;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.ColumnType.BYTES;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.DOUBLE;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.schema.ColumnType.TIMESTAMP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Snapshot;
import dev.granary.error.LimitExceededException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Rule 1: a value comes back exactly as written, or every backend refuses it. */
abstract class TypeTests extends Topic {
  TypeTests(BackendFixture fixture) {
    super(fixture);
  }

  @ParameterizedTest
  @EnumSource(ColumnType.class)
  void extremeValuesComeBackFromEveryKindOfWriteAndRead(ColumnType type) {
    metadata.create(Samples.table(type));
    List<@Nullable Object> values = new ArrayList<>(Samples.ascending(type));
    values.add(null);
    List<Row> written = Samples.rows(values);

    store.insertAll("sample", written);
    assertThat(rows("sample")).isEqualTo(written);
    assertThat(drain(store.stream("sample", Query.all()))).isEqualTo(written);
    assertThat(store.getAll("sample", ids(written)).values()).containsExactlyElementsOf(written);

    store.transaction(
        transaction -> {
          for (Row row : written) {
            transaction.put("sample", row.with("id", -1));
            assertThat(transaction.get("sample", -1)).contains(row.with("id", -1));
            transaction.put("sample", Row.of("id", -1));
            transaction.update("sample", -1, Row.of("value", row.get("value")));
            assertThat(transaction.get("sample", -1)).contains(row.with("id", -1));
          }
          transaction.delete("sample", -1);
        });
    reopen();
    assertThat(rows("sample")).isEqualTo(written);
  }

  @ParameterizedTest
  @EnumSource(ColumnType.class)
  void extremeValuesSurviveSchemaChangesSnapshotsAndRestores(ColumnType type) {
    metadata.create(Samples.table(type).column("spare", TEXT));
    List<Row> written = Samples.rows(Samples.ascending(type));
    store.insertAll("sample", written);
    metadata.alter("sample", dropColumn("spare"));

    Snapshot snapshot = snapshots.create("all");
    store.deleteWhere("sample", Filter.all());
    assertThat(snapshot.query("sample", Query.all()).rows()).isEqualTo(written);
    snapshots.restore("all");
    assertThat(rows("sample")).isEqualTo(written);
    assertThat(drain(snapshots.diff("all"))).isEmpty();
  }

  @Test
  void valuesDoNotDependOnTheTimeZoneOrLocaleOfEitherProcess() throws Exception {
    storage.close();
    try (Child writer =
        Child.start(
            folder,
            config,
            ChildTask.WRITE_SAMPLES,
            "-Duser.timezone=Pacific/Apia",
            "-Duser.language=ar",
            "-Duser.country=EG",
            "-Dfile.encoding=ISO-8859-1")) {
      writer.awaitSuccess();
    }
    try (Child reader =
        Child.start(
            folder,
            config,
            ChildTask.CHECK_SAMPLES,
            "-Duser.timezone=America/New_York",
            "-Duser.language=tr",
            "-Duser.country=TR")) {
      reader.awaitSuccess();
    }
    reopen();
    for (ColumnType type : ColumnType.values()) {
      assertThat(rows(type.name())).isEqualTo(Samples.rows(Samples.ascending(type)));
    }
  }

  @Test
  void largeValuesComeBackWhole() {
    metadata.create(Samples.table(TEXT).column("bytes", BYTES).column("json", JSON));
    byte[] bytes = new byte[3_000_000];
    new Random(1).nextBytes(bytes);
    String text = "aé😀".repeat(500_000);
    Row row = Row.of("id", 1, "value", text, "bytes", bytes, "json", Json.of(List.of(text)));
    store.insert("sample", row);
    assertThat(rows("sample").equals(List.of(row))).as("the row is as written").isTrue();
  }

  @Test
  void valuesThatConvertWithoutLossAreReadAsTheColumnsClass() {
    metadata.create(
        Samples.table(DECIMAL).column("real", DOUBLE).column("at", TIMESTAMP).column("json", JSON));
    OffsetDateTime at = OffsetDateTime.parse("2024-03-31T14:30:00+02:00");
    store.insert(
        "sample",
        Row.of("id", decimal("1.0"), "value", 7, "real", 3, "at", at, "json", Map.of("a", 1)));
    store.insert("sample", Row.of("id", (short) 2, "value", decimal("1E+3")));

    assertThat(store.get("sample", 1))
        .contains(
            Row.of(
                "id",
                1L,
                "value",
                decimal("7"),
                "real",
                3.0,
                "at",
                Instant.parse("2024-03-31T12:30:00Z"),
                "json",
                Json.parse("{\"a\":1}")));
    assertThat(store.get("sample", 2).orElseThrow().get("value")).isEqualTo(decimal("1000"));
  }

  @Test
  void jsonNullDiffersFromANullCell() {
    metadata.create(Samples.table(JSON));
    store.insertAll("sample", Samples.rows(Arrays.asList(Json.parse("null"), null)));
    assertThat(ids("sample", where(notNull("value")))).containsExactly(0L);
    assertThat(ids("sample", where(isNull("value")))).containsExactly(1L);
  }

  @ParameterizedTest
  @EnumSource(ColumnType.class)
  void whatAColumnCannotHoldIsRefusedByEveryWrite(ColumnType type) {
    metadata.create(Samples.table(type));
    store.insert("sample", Row.of("id", 1));
    for (Object value : unfit(type)) {
      Row row = Row.of("id", 2, "value", value);
      badInput(() -> store.insert("sample", row), "sample", "value");
      badInput(() -> store.putAll("sample", List.of(Row.of("id", 3), row)), "Row 2", "value");
      badInput(() -> store.update("sample", 1, Row.of("value", value)), "sample", "value");
    }
  }

  @Test
  void aDecimalBeyondTheLimitIsRefused() {
    metadata.create(Samples.table(DECIMAL));
    for (String text : List.of("1E+1000", "1E-1001", "1E+999999999")) {
      Row row = Row.of("id", 1, "value", decimal(text));
      refused(LimitExceededException.class, () -> store.insert("sample", row), "sample", "value");
    }
  }

  private static List<Object> unfit(ColumnType type) {
    return switch (type) {
      case TEXT -> List.of("a\0b", "half \ud83d", 1);
      case LONG -> List.of("1", 1.0, decimal("1.5"), decimal("9223372036854775808"), true);
      case DOUBLE -> List.of(Double.NaN, Double.NEGATIVE_INFINITY, decimal("0.5"), (1L << 53) + 1);
      case DECIMAL -> List.of(0.5, "1.5");
      case BOOLEAN -> List.of(1, "true");
      case DATE -> List.of(LocalDate.of(0, 12, 31), LocalDate.of(10_000, 1, 1), "2024-01-01");
      case TIMESTAMP ->
          List.of(
              Instant.ofEpochSecond(0, 1),
              Instant.parse("+10000-01-01T00:00:00Z"),
              Instant.MIN,
              LocalDateTime.of(2024, 1, 1, 0, 0));
      case UUID -> List.of(new UUID(1, 1).toString());
      case BYTES -> List.of("AAAA");
      case JSON -> List.of("{}", List.of(Double.NaN), Map.of("a", "\0"));
    };
  }
}
