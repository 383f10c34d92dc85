package dev.granary.temporal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.base.Suppliers;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.fixtures.ScratchServer;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/** Each test has a store in a new database, and a clock that it sets. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
abstract class TemporalTest {
  static final Table PRICES =
      Table.of("prices")
          .column("grain", ColumnType.TEXT)
          .column("price", ColumnType.DECIMAL)
          .column("note", ColumnType.TEXT)
          .key("grain");

  private static final Supplier<ScratchServer> SERVER = Suppliers.memoize(ScratchServer::new);

  volatile Instant now = day(100);
  Address address;
  Storage storage;
  Store store;
  Temporal temporal;

  ScratchServer server() {
    return SERVER.get();
  }

  @BeforeEach
  final void openStore() {
    address = server().newDatabase("TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en'");
    storage = open(address, "main");
    store = storage.store();
    temporal = storage.extension(Temporal.class);
  }

  @AfterEach
  final void closeStore() {
    storage.close();
    server().drop(address);
  }

  Storage open(Address database, String schema) {
    Clock clock =
        new Clock() {
          @Override
          public ZoneId getZone() {
            return ZoneOffset.UTC;
          }

          @Override
          public Clock withZone(ZoneId zone) {
            return this;
          }

          @Override
          public Instant instant() {
            return now;
          }
        };
    return Granary.open(
        ConfigFactory.parseMap(
            Map.of(
                "granary.backend",
                "temporal",
                "granary.postgres.url",
                database.withPassword(),
                "granary.temporal.schema",
                schema)),
        binder -> binder.bind(Clock.class).toInstance(clock));
  }

  static Instant day(int number) {
    return Instant.parse("2020-01-01T00:00:00Z").plus(number, ChronoUnit.DAYS);
  }

  static Row price(String grain, long price) {
    return Row.of("grain", grain, "price", BigDecimal.valueOf(price), "note", null);
  }

  /** A row's history as "from-to value", in days. */
  List<String> timeline(String table, Object key, String column) {
    return temporal.history(table, key).stream()
        .map(
            version ->
                days(version.valid())
                    + " "
                    + (version.row().has(column) ? version.row().get(column) : "-"))
        .toList();
  }

  List<String> prices(String grain) {
    return timeline("prices", grain, "price");
  }

  static String days(Period period) {
    return Duration.between(day(0), period.from()).toDays()
        + "-"
        + period.to().map(end -> "" + Duration.between(day(0), end).toDays()).orElse("");
  }

  List<Row> rows(String table, AsOf time) {
    return temporal.asOf(time).query(table, Query.all()).rows();
  }

  /** The system time of the last commit. */
  Instant lastCommit() {
    return Instant.parse(
        sql("SELECT to_json(max(committed)) #>> '{}' FROM _granary.transactions").get(0));
  }

  /** Another client's connection. Its clock is the server's. */
  Connection connect() throws SQLException {
    Connection connection = address.connect();
    connection.createStatement().execute("SET search_path = main; SET TimeZone = 'UTC'");
    return connection;
  }

  /** Runs statements as another client, and returns the first column of the last result. */
  List<String> sql(String text) {
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      List<String> values = new ArrayList<>();
      for (boolean rows = statement.execute(text);
          rows || statement.getUpdateCount() >= 0;
          rows = statement.getMoreResults()) {
        values.clear();
        for (ResultSet result = statement.getResultSet(); rows && result.next(); ) {
          values.add(result.getString(1));
        }
      }
      return values;
    } catch (SQLException failure) {
      throw new IllegalArgumentException(failure.getMessage(), failure);
    }
  }

  /**
   * No period is empty or inverted, no two of a key overlap in both times, and the open ones are
   * the primary table.
   */
  void assertSound(String table, String key) {
    assertThat(
            sql(
"""
SELECT 1 FROM main_history.%1$s WHERE valid_to <= valid_from OR system_to <= system_from
UNION ALL
(WITH numbered AS (SELECT row_number() OVER () AS place, * FROM main_history.%1$s)
 SELECT 2 FROM numbered AS a JOIN numbered AS b ON a.%2$s = b.%2$s AND a.place < b.place
 WHERE tstzrange(a.valid_from, a.valid_to) && tstzrange(b.valid_from, b.valid_to)
   AND tstzrange(a.system_from, a.system_to) && tstzrange(b.system_from, b.system_to))\
"""
                    .formatted(table, key)))
        .isEmpty();
    assertThat(rows(table, AsOf.NOW)).isEqualTo(store.query(table, Query.all()).rows());
  }

  static void fails(Class<? extends Throwable> type, ThrowingCallable call, String... words) {
    Throwable thrown = catchThrowable(call);
    assertThat(thrown).isInstanceOf(type);
    Stream.of(words).forEach(word -> assertThat(thrown).hasMessageContaining(word));
  }

  static <T> List<T> all(Stream<T> stream) {
    try (stream) {
      return stream.toList();
    }
  }
}
