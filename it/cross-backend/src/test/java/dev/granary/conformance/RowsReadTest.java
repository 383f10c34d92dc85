package dev.granary.conformance;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.eqIgnoringCase;
import static dev.granary.query.Filter.startsWithIgnoringCase;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Route;
import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.fixtures.PostgresFixture;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.rpc.Caller;
import dev.granary.rpc.MetadataRpc;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an engine reads for a call follows the answer, and not the table. */
@Timeout(300)
class RowsReadTest {
  private static final Table TABLE =
      Table.of("t")
          .column("id", LONG)
          .column("rank", LONG)
          .column("name", TEXT)
          .key("id")
          .index("rank");
  private static final int MANY = 200_000;

  @RegisterExtension final Stores stores = new Stores();
  @TempDir Path folder;
  private Config place;

  @ParameterizedTest
  @MethodSource("dev.granary.conformance.Stores#backends")
  void explainShowsThatAnIndexServesEqualityPrefixAndOrderInAnyCase(String backend)
      throws Exception {
    fill(backend, TABLE.index(Index.on("name").ignoringCase()), 3_000);
    try (Storage storage = Granary.open(place)) {
      for (Query query :
          List.of(
              where(eqIgnoringCase("name", "éCLAIR 77")),
              where(startsWithIgnoringCase("name", "éclair 77")),
              Query.all().orderBy(Sort.asc("name").ignoringCase()).limit(5))) {
        Route route = storage.store().explain("t", query);
        assertThat(route.statement()).contains("SELECT");
        assertThat(route.plan())
            .as("%s", query)
            .containsPattern("(Index Scan|USING INDEX)")
            .doesNotContain("Seq Scan");
        assertThat(route.plan().contains("Index Cond") || route.plan().contains("SEARCH"))
            .as(route.plan())
            .isEqualTo(query.order().isEmpty());
      }
    }
  }

  @Tag("thorough")
  @ParameterizedTest
  @ValueSource(strings = {"pick-storage", "versioned", "metadata-rpc"})
  void aSnapshotIsReadThroughItsIndexes(String backend) throws Exception {
    fill(backend, TABLE, MANY);
    assertThat(
            read(
                "pg_stat_user_tables",
                storage -> {
                  Snapshot snapshot = storage.snapshots().open("full");
                  assertThat(snapshot.query("t", Query.all().limit(20)).rows())
                      .hasSize(20)
                      .contains(row(1));
                  assertThat(snapshot.query("t", where(eq("rank", 7))).rows())
                      .containsExactly(row(1));
                }))
        .isBetween(21L, 2_000L);
    if (backend.equals("metadata-rpc")) {
      assertThat(read("pg_stat_user_tables", RowsReadTest::twoDescendingPages))
          .isBetween(40L, 2_000L);
    }
  }

  @Tag("thorough")
  @Test
  void openingOneOfManyCopiesReadsNoMoreLabelsThanOneOfFew() throws Exception {
    place = stores.place("metadata-rpc", folder);
    List<Long> labels = new ArrayList<>();
    for (int count : List.of(5, 340)) {
      try (Storage storage = Granary.open(place)) {
        IntStream.range(storage.snapshots().list().size(), count)
            .forEach(number -> storage.snapshots().create("copy " + number));
      }
      labels.add(
          read(
              "pg_stat_sys_tables WHERE relname = 'pg_description'",
              storage -> assertThat(storage.snapshots().open("copy 3").tables()).isEmpty()));
    }
    assertThat(labels.get(1)).isBetween(1L, labels.get(0) + 20);
  }

  private static void twoDescendingPages(Storage storage) {
    Caller caller = storage.extension(MetadataRpc.class).operator();
    String call =
        "{\"database\": 1, \"table\": \"t\", \"sort\": [{\"column\": \"rank\", \"descending\":"
            + " true}], \"limit\": 20%s}";
    JsonNode first =
        JsonNodes.parse(caller.call("records.list", Json.parse(call.formatted(""))).text());
    JsonNode second =
        JsonNodes.parse(
            caller
                .call(
                    "records.list",
                    Json.parse(call.formatted(", \"cursor\": " + first.get("next"))))
                .text());
    assertThat(first.at("/results/0/id").asLong()).isEqualTo(MANY - 1);
    assertThat(second.at("/results/0/id").asLong()).isEqualTo(MANY - 23);
  }

  private static Row row(long id) {
    return Row.of("id", id, "rank", id % 10 == 0 ? null : 7 * id, "name", "Éclair " + id);
  }

  private void fill(String backend, Table table, int rows) throws SQLException {
    place = stores.place(backend, folder);
    try (Storage storage = Granary.open(place)) {
      storage.metadata().create(table);
      storage.store().insertAll("t", LongStream.rangeClosed(1, rows).mapToObj(RowsReadTest::row));
      storage.snapshots().create("full");
      storage.store().delete("t", 1);
    }
    if (!backend.equals("sqlite-split")) {
      try (Connection connection = PostgresFixture.direct(place).connect();
          Statement statement = connection.createStatement()) {
        statement.execute("ANALYZE");
      }
    }
  }

  /** The rows of some tables that were read while a store was opened, used and closed. */
  private long read(String statistics, Consumer<Storage> use) throws Exception {
    long before = readSoFar(statistics);
    try (Storage storage = Granary.open(place)) {
      use.accept(storage);
    }
    return readSoFar(statistics) - before;
  }

  /** A server process has reported its figures once it has gone. */
  private long readSoFar(String statistics) throws Exception {
    try (Connection connection = PostgresFixture.direct(place).connect()) {
      while (number(
              connection,
              "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND usename"
                  + " = current_user")
          > 1) {
        Thread.sleep(10);
      }
      return number(
          connection, "SELECT sum(seq_tup_read + coalesce(idx_tup_fetch, 0)) FROM " + statistics);
    }
  }

  private static long number(Connection connection, String query) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(query)) {
      result.next();
      return result.getLong(1);
    }
  }
}
