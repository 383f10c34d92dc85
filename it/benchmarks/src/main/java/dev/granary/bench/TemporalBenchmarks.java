package dev.granary.bench;

import com.google.common.collect.Lists;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.bench.Benchmark.Costs;
import dev.granary.embedded.internal.EmbeddedLauncher;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Graphs;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.LongStream;

/** The backend {@code temporal} beside Hibernate Envers, on one durable embedded PostgreSQL. */
final class TemporalBenchmarks implements AutoCloseable {
  private final Storage storage;
  private final Temporal temporal;
  private final Server server;

  private TemporalBenchmarks(Path data) {
    this.storage =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of("granary.backend", "temporal", "granary.data-dir", data.toString())));
    this.temporal = storage.extension(Temporal.class);
    this.server = new EmbeddedLauncher().hold(data.resolve("postgres"), Optional.empty());
  }

  /** One of the comparisons. */
  @FunctionalInterface
  private interface Comparison {
    Costs on(TemporalBenchmarks store) throws Exception;
  }

  static List<Benchmark> all() {
    return List.of(
        of("temporal.update", "s", 0.2, TemporalBenchmarks::update),
        of("temporal.ingest", "s", 0.2, TemporalBenchmarks::ingest),
        of("temporal.as-of", "us", 1.3, TemporalBenchmarks::asOf));
  }

  @Override
  public void close() {
    try (server) {
      storage.close();
    }
  }

  private static Benchmark of(String name, String unit, double target, Comparison comparison) {
    return new Benchmark(
        name,
        unit,
        target,
        folder -> {
          try (TemporalBenchmarks store = new TemporalBenchmarks(folder)) {
            return comparison.on(store);
          }
        });
  }

  private Costs update() throws Exception {
    try (EnversPeer peer = new EnversPeer(server.address())) {
      storage.metadata().create(Item.TABLE);
      storage.store().insertAll("item", Item.rows(100_000));
      Lists.partition(items(100_000, 0), 1_000).forEach(peer::insert);
      Costs costs =
          Rounds.compare(
              1,
              5,
              rounds(
                  round -> Lists.partition(items(100_000, round), 1_000),
                  parts ->
                      parts.forEach(
                          part ->
                              storage
                                  .store()
                                  .upsertAll(
                                      "item",
                                      part.stream()
                                          .map(
                                              item ->
                                                  Row.of(
                                                      "id", item.id(), "stock", item.stock()))))),
              rounds(
                  round -> Lists.partition(items(100_000, round), 1_000),
                  parts -> parts.forEach(peer::update)));
      checkSame("item", "id, name, stock");
      return costs;
    }
  }

  private Costs ingest() throws Exception {
    try (EnversPeer peer = new EnversPeer(server.address())) {
      Graphs<Cases.Person> graphs =
          temporal.graphs(
              GraphSchema.of(ConfigFactory.parseString(Cases.SCHEMA)), Cases.Person.class);
      IntFunction<List<Cases.Person>> people =
          round ->
              LongStream.range(0, 20_000).mapToObj(number -> Cases.person(number, round)).toList();
      graphs.persist(people.apply(0), Instant.now());
      peer.merge(people.apply(0), false);
      Costs costs =
          Rounds.compare(
              2,
              5,
              rounds(people, batch -> graphs.persist(batch, Instant.now())),
              rounds(people, batch -> peer.merge(batch, true)));
      checkSame("person", "number, name");
      checkSame("booking", "number, place");
      checkSame("charge", "number, status");
      return costs;
    }
  }

  private Costs asOf() throws Exception {
    Gets gets = new Gets(5_000);
    Rounds.Side many = gets.side(past("many", 100));
    return gets.compare(many, gets.side(past("few", 10)));
  }

  /**
   * Gets from the middle of a table's versions, in which the rows are those that {@link Gets}
   * expects.
   */
  private Gets.Getter past(String table, int versions) throws SQLException {
    storage.metadata().create(Table.of(table, Item.TABLE.columns()).key("id"));
    Instant middle = Instant.now();
    for (int version = 0; version < versions; version++) {
      storage.store().putAll(table, items(5_000, version - versions / 2).stream().map(Item::row));
      middle = version == versions / 2 ? Instant.now() : middle;
    }
    ask("VACUUM ANALYZE");
    Reader then = temporal.asOf(AsOf.valid(middle));
    return id -> Item.of(then.get(table, id).orElseThrow());
  }

  /** A side whose every round has new input, and starts with tidy tables. */
  private <T> Rounds.Side rounds(IntFunction<T> input, Consumer<T> work) {
    AtomicInteger round = new AtomicInteger();
    return () -> {
      T given = input.apply(round.incrementAndGet());
      ask("VACUUM ANALYZE");
      return Rounds.seconds(() -> work.accept(given));
    };
  }

  /** The rows, and every version of them. */
  private void checkSame(String table, String columns) throws SQLException {
    String sum = "SELECT count(*) || '/' || sum(hashtext(concat(" + columns + "))) FROM ";
    Rounds.checkSame(table, ask(sum + "main." + table), ask(sum + "public." + table));
    Rounds.checkSame(
        "versions of " + table,
        ask(sum + "main_history." + table + " WHERE system_to IS NULL"),
        ask(sum + "public." + table + "_aud"));
  }

  private String ask(String sql) throws SQLException {
    try (Connection client = server.address().connect();
        Statement statement = client.createStatement()) {
      return statement.execute(sql) && statement.getResultSet().next()
          ? statement.getResultSet().getString(1)
          : "";
    }
  }

  private static List<Item> items(int count, int moreStock) {
    return LongStream.rangeClosed(1, count)
        .mapToObj(Item::number)
        .map(
            item ->
                new Item(
                    item.id(),
                    item.name(),
                    item.category(),
                    item.stock() + moreStock,
                    item.weight()))
        .toList();
  }
}
