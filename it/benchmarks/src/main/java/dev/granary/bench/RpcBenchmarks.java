package dev.granary.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.bench.Benchmark.Costs;
import dev.granary.rpc.MetadataRpc;
import dev.granary.value.Json;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * The service over HTTP, signed in with a password and under a role of its own, against plain JDBC
 * in this process.
 */
final class RpcBenchmarks implements AutoCloseable {
  private static final int TABLES = 500;
  private static final int COLUMNS = 20;
  private static final int ROWS = 200_000;
  private static final int PAGE = 100;
  private static final int PAGE_WARM_UP_ROUNDS = 75;
  private static final String PASSWORD = "of the benchmark";
  private static final String AUTHORIZATION =
      "Basic " + Base64.getEncoder().encodeToString(("ann:" + PASSWORD).getBytes(UTF_8));
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Storage storage;
  private final Connection client;
  private final URI endpoint;
  private @Nullable HttpLine line;

  private RpcBenchmarks(Path folder) throws SQLException {
    this.storage =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of(
                    "granary.backend",
                    "metadata-rpc",
                    "granary.data-dir",
                    folder.resolve("data").toString(),
                    "granary.metadata-rpc.key-file",
                    folder.resolve("key").toString())));
    this.client = storage.extension(DataSource.class).getConnection();
    MetadataRpc rpc = storage.extension(MetadataRpc.class);
    rpc.operator().call("users.add", Json.of(List.of("ann", PASSWORD)));
    rpc.operator().call("roles.add", Json.of(List.of(1, "reader", PASSWORD)));
    rpc.operator().call("roles.map", Json.of(List.of(1, "ann", "reader", PASSWORD)));
    run("ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO reader");
    this.endpoint = rpc.serve(0).endpoint();
  }

  static List<Benchmark> all() {
    return List.of(
        new Benchmark(
            "rpc.describe",
            "ms",
            0.3,
            folder -> {
              try (RpcBenchmarks site = new RpcBenchmarks(folder)) {
                return site.describe();
              }
            }),
        new Benchmark(
            "rpc.page",
            "us",
            2.5,
            folder -> {
              try (RpcBenchmarks site = new RpcBenchmarks(folder)) {
                return site.page();
              }
            }));
  }

  private Costs describe() throws Exception {
    List<String> types =
        List.of(
            "text", "bigint", "numeric(10, 2)", "timestamptz", "varchar(40) NOT NULL", "boolean");
    String columns =
        IntStream.range(2, COLUMNS)
            .mapToObj(number -> "c" + number + " " + types.get(number % types.size()))
            .collect(joining(", "));
    for (int number = 0; number < TABLES; number++) {
      run(
          "CREATE TABLE t%1$s (id bigint PRIMARY KEY, up bigint REFERENCES t%2$s, %3$s); COMMENT ON TABLE t%1$s IS 'Table %1$s'"
              .formatted(number, number / 2, columns));
      if (number % 5 == 0) {
        storage
            .extension(MetadataRpc.class)
            .operator()
            .setDisplayOptions("t" + number, "c2", Json.of(Map.of("width", number)));
      }
    }
    run("ANALYZE");
    Set<String> facts = new HashSet<>();
    for (JsonNode table :
        JSON.readTree(post("get_schema_table_details", "[1, \"public\"]")).get("result")) {
      String name = table.get("name").asText();
      facts.add(name + " " + table.get("description").asText() + " " + table.get("has_dependents"));
      table
          .get("columns")
          .forEach(
              column ->
                  facts.add(
                      name
                          + " "
                          + column.get("name").asText()
                          + " "
                          + column.get("nullable")
                          + " "
                          + column.get("primary_key")));
    }
    Rounds.checkSame("facts", facts, describeByJdbc());
    return Rounds.compare(
            10,
            15,
            () -> Rounds.seconds(() -> post("get_schema_table_details", "[1, \"public\"]")),
            () -> Rounds.seconds(this::describeByJdbc))
        .dividedBy(1e-3);
  }

  /**
   * Tables and columns come for the whole schema at once. JDBC gives keys for one table at a time.
   */
  private Set<String> describeByJdbc() throws SQLException {
    DatabaseMetaData catalogue = client.getMetaData();
    Set<String> facts = new HashSet<>();
    Set<String> keys = new HashSet<>();
    try (ResultSet tables = catalogue.getTables(null, "public", "%", new String[] {"TABLE"})) {
      while (tables.next()) {
        String name = tables.getString("TABLE_NAME");
        try (ResultSet key = catalogue.getPrimaryKeys(null, "public", name);
            ResultSet dependents = catalogue.getExportedKeys(null, "public", name)) {
          while (key.next()) {
            keys.add(name + " " + key.getString("COLUMN_NAME"));
          }
          facts.add(name + " " + tables.getString("REMARKS") + " " + dependents.next());
        }
      }
    }
    try (ResultSet columns = catalogue.getColumns(null, "public", "%", "%")) {
      while (columns.next()) {
        String column = columns.getString("TABLE_NAME") + " " + columns.getString("COLUMN_NAME");
        facts.add(
            column
                + " "
                + columns.getString("IS_NULLABLE").equals("YES")
                + " "
                + keys.contains(column));
      }
    }
    return facts;
  }

  private Costs page() throws Exception {
    storage.metadata().create(Item.TABLE);
    storage.store().insertAll("item", Item.rows(ROWS));
    run("VACUUM ANALYZE");
    try (PreparedStatement query =
        client.prepareStatement(
            "SELECT id, name, category, stock, weight FROM item WHERE id >= ? ORDER BY id LIMIT "
                + PAGE)) {
      // A whole double has a fraction on one side only.
      Rounds.checkSame(
          "rows",
          List.of(
              JSON.treeToValue(JSON.readTree(pageByRpc(7)).at("/result/results"), Item[].class)),
          List.of(JSON.readValue(pageByJdbc(query, 7), Item[].class)));
      return ShortCalls.compare(
          PAGE_WARM_UP_ROUNDS,
          ShortCalls.side(random -> pageByRpc(random % (ROWS - PAGE)), 1),
          ShortCalls.side(random -> pageByJdbc(query, random % (ROWS - PAGE)), 1));
    }
  }

  private byte[] pageByRpc(long start) throws IOException {
    return post(
        "records.list",
        "{\"database\": 1, \"table\": \"item\", \"filter\": {\"column\": \"id\", \"op\": \"ge\","
            + " \"value\": "
            + start
            + "}, \"limit\": "
            + PAGE
            + "}");
  }

  private static byte[] pageByJdbc(PreparedStatement query, long start)
      throws SQLException, IOException {
    query.setLong(1, start);
    List<Item> items = new ArrayList<>();
    try (ResultSet result = query.executeQuery()) {
      while (result.next()) {
        items.add(Item.read(result));
      }
    }
    return JSON.writeValueAsBytes(items);
  }

  private byte[] post(String method, String params) throws IOException {
    // The server drops a connection that is idle, as one would be while the tables are made.
    line = line == null ? new HttpLine(endpoint, AUTHORIZATION) : line;
    byte[] reply =
        line.post(
            "{\"jsonrpc\": \"2.0\", \"id\": 1, \"method\": \""
                + method
                + "\", \"params\": "
                + params
                + "}");
    Rounds.checkSame("outcome", new String(reply, 0, 25, UTF_8), "{\"jsonrpc\":\"2.0\",\"result\"");
    return reply;
  }

  private void run(String sql) throws SQLException {
    try (Statement statement = client.createStatement()) {
      statement.execute(sql);
    }
  }

  @Override
  public void close() throws SQLException, IOException {
    try (storage;
        client) {
      if (line != null) {
        line.close();
      }
    }
  }
}
