package dev.granary.conformance;

import static dev.granary.query.Filter.and;
import static dev.granary.query.Filter.between;
import static dev.granary.query.Filter.contains;
import static dev.granary.query.Filter.endsWith;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.in;
import static dev.granary.query.Filter.isNull;
import static dev.granary.query.Filter.lt;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Filter.not;
import static dev.granary.query.Filter.notNull;
import static dev.granary.query.Filter.or;
import static dev.granary.query.Filter.startsWith;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.BOOLEAN;
import static dev.granary.schema.ColumnType.DATE;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.schema.ColumnType.TIMESTAMP;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Increment;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** Defaults, checks, and unique indexes that are partial or ignore case. */
abstract class RuleTests extends Topic {
  private static final Table CUSTOMER =
      Table.of("customer")
          .column("id", LONG)
          .column("email", TEXT)
          .column("gone", BOOLEAN)
          .column("credit", LONG)
          .column("cap", LONG)
          .key("id")
          .required("gone")
          .withDefault("gone", false)
          .withDefault("cap", 100)
          .index(Index.uniqueOn("email").ignoringCase().where(eq("gone", false)))
          .check("has credit", or(isNull("credit"), ge("credit", 0)))
          .check("is reachable", or(notNull("email"), eq("gone", true)));

  RuleTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void everyKindOfConstantAndFilterIsDescribedAsItWasDeclared() {
    Table table = Table.of("all").column("id", LONG).key("id");
    Row constants =
        Row.of(
                "text",
                "it's \\ ? %s {x} é",
                "long",
                Long.MIN_VALUE,
                "double",
                Double.parseDouble("-1e23"))
            .with("decimal", decimal("-1.50"))
            .with("boolean", true)
            .with("date", LocalDate.of(1, 2, 3))
            .with("timestamp", Instant.parse("2024-03-31T14:30:00.000001Z"))
            .with("uuid", new UUID(1, 2))
            .with("bytes", new byte[] {0, -1})
            .with("json", Json.parse("{\"a\":[1.50,null]}"));
    for (ColumnType type : ColumnType.values()) {
      String name = type.toString();
      Object value = requireNonNull(constants.get(name));
      table = table.column(Column.of(name, type).withDefault(value));
      table =
          table.check(
              name,
              type == JSON
                  ? notNull(name)
                  : and(
                      between(name, value, value),
                      in(name, List.of(value, value)),
                      not(or(lt(name, value), gt(name, value), or()))));
    }
    table =
        table.check(
            "parts",
            and(
                startsWith("text", "it'"),
                endsWith("text", " é"),
                contains("text", "?"),
                endsWith("text", ""),
                ne("id", 7)));
    metadata.create(table);
    assertThat(metadata.describe("all")).isEqualTo(table);
    store.insert("all", Row.of("id", 1));
    assertThat(rows("all").get(0).asMap()).containsAllEntriesOf(constants.asMap());
    assertThat(snapshots.create("made").describe("all")).isEqualTo(table);
    assertThat(metadata.ensure(table).isEmpty()).isTrue();
  }

  @Test
  void aDefaultFillsOnlyWhatANewRowLeavesOut() {
    metadata.create(CUSTOMER);
    store.insert("customer", Row.of("id", 1, "email", "a"));
    store.insert("customer", Row.of("id", 2, "email", "b", "cap", null));
    store.putAll(
        "customer",
        List.of(
            Row.of("id", 3, "email", "c", "cap", 5),
            Row.of("id", 3, "email", "d"),
            Row.of("id", 4, "email", "e")));
    store.put("customer", Row.of("id", 3, "email", "f", "gone", false));
    store.upsert("customer", Row.of("id", 2, "credit", 1));
    assertThat(rows("customer"))
        .extracting(row -> row.get("cap"))
        .containsExactly(100L, null, 5L, 100L);
    violates(
        Kind.REQUIRED,
        "customer",
        List.of("gone"),
        () -> store.insert("customer", Row.of("id", 5, "email", "g", "gone", null)));
  }

  @Test
  void anOldInstanceKeepsInsertingAfterRequiredColumnsWithDefaultsCome() {
    Table old = Table.of("note").column("id", LONG).generatedKey("id");
    metadata.create(old);
    store.insertAll("note", List.of(Row.of(), Row.of()));
    Instant before = Instant.now().minusSeconds(1);
    Table next =
        old.column(Column.of("made", TIMESTAMP).required().withDefault(Default.NOW))
            .column(Column.of("day", DATE).withDefault(Default.NOW))
            .column(Column.of("token", ColumnType.UUID).required().withDefault(Default.NEW_UUID))
            .unique("token");
    metadata.ensure(next);
    store.insert("note", Row.of());
    store.insertAll("note", List.of(Row.of(), Row.of()));
    assertThat(metadata.describe("note")).isEqualTo(next);
    assertThat(rows("note"))
        .hasSize(5)
        .allSatisfy(
            row -> {
              assertThat(row.require("made", Instant.class))
                  .isBetween(before, Instant.now().plusSeconds(1));
              assertThat(row.require("day", LocalDate.class))
                  .isBetween(
                      LocalDate.ofInstant(before, ZoneOffset.UTC), LocalDate.now(ZoneOffset.UTC));
            });
  }

  @Test
  void aNewDefaultLeavesExistingRowsAsTheyAre() {
    metadata.create(Table.of("note").column("id", LONG).key("id"));
    store.insert("note", Row.of("id", 1));
    metadata.alter(
        "note", Alteration.addColumn(Column.of("rank", LONG)), Alteration.setDefault("rank", 7));
    store.insert("note", Row.of("id", 2));
    metadata.alter("note", Alteration.dropDefault("rank"));
    store.insert("note", Row.of("id", 3));
    assertThat(rows("note")).extracting(row -> row.get("rank")).containsExactly(null, 7L, null);
    badInput(() -> metadata.alter("note", Alteration.setDefault("id", 1)), "key");
    badInput(
        () -> metadata.alter("note", Alteration.setDefault("rank", Default.NOW)), "rank", "long");
  }

  @Test
  void aCheckRefusesEveryKindOfWriteByName() {
    metadata.create(CUSTOMER);
    store.insert("customer", Row.of("id", 1, "email", "a", "credit", 1));
    Row bad = Row.of("id", 2, "email", "b", "credit", -1);
    for (ThrowingCallable write :
        List.<ThrowingCallable>of(
            () -> store.insert("customer", bad),
            () -> store.put("customer", bad.with("id", 1)),
            () -> store.upsert("customer", Row.of("id", 1, "credit", -1)),
            () -> store.insertAll("customer", List.of(Row.of("id", 3, "email", "c"), bad)),
            () -> store.replaceAll("customer", List.of(bad)),
            () -> store.update("customer", 1, Increment.increment("credit", -2)),
            () -> store.updateWhere("customer", Filter.all(), Row.of("credit", -1)))) {
      assertThat(violates(Kind.CHECK, "customer", List.of(), write))
          .hasMessageContaining("has credit");
    }
    violates(
        Kind.CHECK,
        "customer",
        List.of(),
        () -> metadata.alter("customer", Alteration.addCheck("rich", gt("credit", 1))));
    metadata.alter("customer", Alteration.dropCheck("has credit"));
    store.insert("customer", bad);
    assertThat(ids("customer")).containsExactly(1L, 2L);
  }

  @Test
  void anEmailIsUniqueInAnyCaseAmongThoseWhoAreNotGone() {
    metadata.create(CUSTOMER);
    store.insertAll(
        "customer",
        List.of(
            Row.of("id", 1, "email", "Σοφός@Ünï.𐐀"),
            Row.of("id", 2, "email", "σοφόσ@ünï.𐐨", "gone", true)));
    violates(
        Kind.UNIQUE,
        "customer",
        List.of("email"),
        () -> store.insert("customer", Row.of("id", 3, "email", "ΣΟΦΌΣ@ÜNÏ.𐐀")));
    violates(
        Kind.UNIQUE,
        "customer",
        List.of("email"),
        () -> store.update("customer", 2, Row.of("gone", false)));
    store.replaceAll(
        "customer",
        rows("customer").stream()
            .map(row -> row.with("gone", !row.require("gone", Boolean.class)))
            .toList());
    assertThat(ids("customer", where(eq("gone", false)))).containsExactly(2L);
    badInput(
        () ->
            metadata.create(
                Table.of("mail")
                    .column("to", TEXT)
                    .key("to")
                    .references(Reference.of(List.of("to"), "customer", List.of("email")))),
        "unique index");
  }

  @Test
  void everyLetterEqualsItsOtherCasesAndNoOtherLetter() {
    metadata.create(
        Table.of("word")
            .column("id", LONG)
            .column("text", TEXT)
            .generatedKey("id")
            .index(Index.uniqueOn("text").ignoringCase()));
    int[] letters =
        IntStream.rangeClosed(0, Character.MAX_CODE_POINT)
            .filter(letter -> Character.toUpperCase(letter) != Character.toLowerCase(letter))
            .toArray();
    for (List<Integer> some : Lists.partition(Ints.asList(letters), 400)) {
      store.insert(
          "word",
          Row.of(
              "text",
              some.stream()
                  .map(letter -> Character.toString(Character.toUpperCase(letter)))
                  .collect(joining())));
      fails(
          ConstraintViolationException.class,
          () ->
              store.insert(
                  "word",
                  Row.of(
                      "text",
                      some.stream()
                          .map(letter -> Character.toString(Character.toLowerCase(letter)))
                          .collect(joining()))));
    }
    assertThat(
            store.insertAll(
                "word", Stream.of("e", "é", "ß", "ss").map(text -> Row.of("text", text))))
        .isEqualTo(4);
  }

  @Test
  void rulesFollowARenameGoWithTheirColumnAndComeBackWithARestore() {
    metadata.create(CUSTOMER);
    store.insert("customer", Row.of("id", 1, "email", "a", "credit", 1));
    snapshots.create("ruled");
    Table renamed = metadata.alter("customer", Alteration.renameColumn("gone", "left"));
    assertThat(renamed.indexes())
        .containsExactly(Index.uniqueOn("email").ignoringCase().where(eq("left", false)));
    Table less =
        metadata.alter("customer", Alteration.dropColumn("left"), Alteration.setDefault("cap", 1));
    assertThat(less.indexes()).isEmpty();
    assertThat(less.checks()).extracting(Check::name).containsExactly("has credit");
    store.update("customer", 1, Row.of("credit", 9));
    metadata.alter(
        "customer", Alteration.addCheck("rich", gt("credit", 5)), Alteration.require("credit"));
    snapshots.restore("ruled");
    assertThat(metadata.describe("customer")).isEqualTo(CUSTOMER);
    violates(
        Kind.UNIQUE,
        "customer",
        List.of("email"),
        () -> store.insert("customer", Row.of("id", 2, "email", "A")));
  }

  @Test
  void ofManyThreadsOneGetsAnEmail() {
    metadata.create(CUSTOMER);
    assertThat(
            IntStream.range(0, 4)
                .mapToObj(
                    id ->
                        CompletableFuture.supplyAsync(
                            () -> {
                              try {
                                return store
                                    .insert(
                                        "customer",
                                        Row.of("id", id, "email", id % 2 == 0 ? "é" : "É"))
                                    .size();
                              } catch (ConstraintViolationException taken) {
                                return 0;
                              }
                            },
                            work -> new Thread(work).start()))
                .toList()
                .stream()
                .mapToInt(CompletableFuture::join)
                .sum())
        .isOne();
  }
}
