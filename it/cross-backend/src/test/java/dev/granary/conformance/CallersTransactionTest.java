package dev.granary.conformance;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.value.Increment.increment;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.inject.Guice;
import com.typesafe.config.Config;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.granary.Granary;
import dev.granary.GranaryModule;
import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.conformance.internal.model.ModelRun;
import dev.granary.conformance.internal.model.Subject;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.UnsupportedException;
import dev.granary.fixtures.PostgresFixture;
import dev.granary.fixtures.SqliteFixture;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.Version;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.postgresql.ds.PGSimpleDataSource;

/** A store on the application's own pool, and in the application's own transactions. */
class CallersTransactionTest {
  private static final List<String> BACKENDS =
      List.of("versioned", "pick-storage", "temporal", "metadata-rpc");
  private static final String SESSION =
      "SELECT string_agg(name || '=' || setting, ',' ORDER BY name) FROM pg_settings";

  @TempDir Path folder;
  private PostgresFixture fixture;
  private Config config;
  private HikariDataSource pool;
  private Storage storage;

  /** Nothing about the pool is as Granary would have it. */
  private void open(String backend) {
    fixture = new PostgresFixture(backend);
    config = fixture.newStore(folder);
    Address address = PostgresFixture.direct(config);
    HikariConfig settings = new HikariConfig();
    settings.setJdbcUrl(
        "jdbc:postgresql://" + address.hosts() + "/" + address.database() + "?prepareThreshold=1");
    settings.setUsername(address.user());
    settings.setPassword(address.password());
    settings.setMaximumPoolSize(4);
    settings.setMinimumIdle(1);
    settings.setAutoCommit(false);
    settings.setConnectionInitSql(
        "SET TimeZone = 'Asia/Kolkata'; SET bytea_output = escape; SET extra_float_digits = -5; SET"
            + " search_path = public");
    pool = new HikariDataSource(settings);
    storage =
        Guice.createInjector(
                new GranaryModule(config.withoutPath("granary.postgres.url"))
                    .sharing(DataSource.class),
                binder -> binder.bind(DataSource.class).toInstance(pool))
            .getInstance(Storage.class);
  }

  @AfterEach
  void close() {
    if (storage != null) {
      storage.close();
      assertThat(pool.isClosed()).isFalse();
      pool.close();
      fixture.discard(config);
    }
  }

  @ParameterizedTest
  @FieldSource("BACKENDS")
  @Tag("thorough")
  void theRandomModelAgreesOnASuppliedPool(String backend) {
    open(backend);
    assertThat(
            ModelRun.firstDisagreement(
                new Subject(storage.store(), storage.metadata(), storage.snapshots()), 77))
        .isEmpty();
  }

  @ParameterizedTest
  @FieldSource("BACKENDS")
  void callsJoinTheCallersTransactionAndLeaveItsConnectionAsItWas(String backend)
      throws SQLException {
    open(backend);
    Shop.create(storage, 1, 10);
    Table event =
        Table.of("event")
            .column("id", LONG)
            .column("at", ColumnType.TIMESTAMP)
            .column("size", ColumnType.DOUBLE)
            .key("id");
    Row happened =
        Row.of("id", 1, "at", Instant.parse("2024-03-31T01:30:00.000001Z"), "size", 0.1 + 0.2);
    storage.metadata().create(event);
    Store store = storage.store();

    try (Connection connection = pool.getConnection()) {
      Store joined = storage.extension(CallerTransactions.class).join(connection);
      ask(connection, "CREATE TABLE note (id integer)");
      connection.commit();
      for (boolean commit : List.of(false, true)) {
        String session = ask(connection, SESSION);
        ask(connection, "INSERT INTO note VALUES (1)");
        joined.insert("purchase", Row.of("product", 2));
        joined.insert("product", Shop.product(2, 5));
        joined.put("event", happened);
        assertThatThrownBy(
                () -> joined.insertAll("product", List.of(Shop.product(3, 1), Shop.product(1, 1))))
            .isInstanceOf(ConstraintViolationException.class);
        joined.transaction(
            defaults().by("ada", "restock"),
            tx -> storage.contextualStore().update("product", 1, increment("stock", 1)));
        assertThat(joined.query("event", Query.all().lock(Lock.WAIT)).rows())
            .containsExactly(happened);
        assertThat(joined.stream("product", Query.all()))
            .containsExactly(Shop.product(1, 11), Shop.product(2, 5));
        assertThat(ask(connection, SESSION)).isEqualTo(session);
        assertThat(contents(storage.snapshots().create("open " + commit)))
            .containsExactly(List.of(), List.of(Shop.product(1, 10)), List.of());
        if (commit) {
          connection.commit();
        } else {
          connection.rollback();
        }
        assertThat(ask(connection, "SELECT count(*) FROM note")).isEqualTo(commit ? "1" : "0");
        assertThat(store.count("purchase")).isEqualTo(commit ? 1 : 0);
      }
      assertThat(contents(storage.snapshots().create("after")))
          .isEqualTo(contents(store))
          .contains(List.of(happened));
      assertThat(contents(storage.snapshots().open("open true")).get(0)).isEmpty();
      if (backend.equals("temporal")) {
        assertThat(storage.extension(Temporal.class).history("product", 1))
            .last()
            .extracting(Version::who, Version::why)
            .containsExactly("ada", "restock");
      }

      assertRefusals(connection, joined);
    }
    assertOwnTransactionsLeaveThePoolAsItWas();
  }

  private void assertRefusals(Connection connection, Store joined) throws SQLException {
    for (Consumer<Store> dangling :
        List.<Consumer<Store>>of(
            tx -> tx.insert("purchase", Row.of("sku", "it's none")),
            tx -> tx.delete("product", 2))) {
      dangling.accept(joined);
      assertThatThrownBy(connection::commit)
          .isInstanceOfSatisfying(
              SQLException.class, failure -> assertThat(failure.getSQLState()).isEqualTo("23503"));
    }
    assertThatThrownBy(() -> joined.transaction(tx -> tx.metadata().drop("event")))
        .isInstanceOf(UnsupportedException.class);
    connection.setAutoCommit(true);
    assertThatThrownBy(() -> joined.count("event"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("auto-commit");
    try (Connection elsewhere = PostgresFixture.direct(config).withDatabase("postgres").connect()) {
      elsewhere.setAutoCommit(false);
      assertThatThrownBy(
              () -> storage.extension(CallerTransactions.class).join(elsewhere).count("event"))
          .hasMessageContaining("another database");
    }
  }

  private void assertOwnTransactionsLeaveThePoolAsItWas() throws SQLException {
    Store store = storage.store();
    Workers.together(
        12,
        number ->
            store.inTransaction(
                readCommitted(),
                tx -> tx.update("product", 1, increment("stock", store.count("event")))));
    assertThat(Shop.stock(store, 1)).isEqualTo(23);
    try (Connection connection = pool.getConnection()) {
      assertThat(ask(connection, "SHOW TimeZone") + connection.getAutoCommit())
          .isEqualTo("Asia/Kolkatafalse");
    }
  }

  @Test
  void sqliteRefusesADataSourceAndHasNoTransactionToJoin() {
    Config files = SqliteFixture.INSTANCE.newStore(folder);
    assertThatThrownBy(
            () ->
                Granary.open(
                    files,
                    binder -> binder.bind(DataSource.class).toInstance(new PGSimpleDataSource())))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("DataSource");
    try (Storage split = Granary.open(files)) {
      assertThatThrownBy(() -> split.extension(CallerTransactions.class))
          .isInstanceOf(UnsupportedException.class);
    }
  }

  /** The rows of the store's tables, in the order of their names. */
  private static List<List<Row>> contents(Reader reader) {
    return Stream.of("event", "product", "purchase")
        .map(table -> reader.query(table, Query.all()).rows())
        .toList();
  }

  private static String ask(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return statement.execute(sql) && statement.getResultSet().next()
          ? statement.getResultSet().getString(1)
          : "";
    }
  }
}
