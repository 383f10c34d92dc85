package dev.granary.conformance;

import static dev.granary.query.Filter.endsWith;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.DATE;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.schema.ColumnType.TIMESTAMP;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.inject.Injector;
import dev.granary.Capability;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Backend;
import dev.granary.sql.PlainSql;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Param;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactory;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Extras, both ways: each test proves that plain SQL works if the backend declares it, and else
 * that the same calls are refused and change nothing. The SQL is what all engines share.
 */
abstract class CapabilityTests extends Topic {
  interface BookMapper {
    @Select("SELECT title FROM book WHERE author = #{author} ORDER BY id")
    List<String> titles(long author);

    @Insert("INSERT INTO author (id, name) VALUES (#{id}, #{name})")
    void add(@Param("id") long id, @Param("name") String name);
  }

  interface TypedMapper {
    @Insert(
        "INSERT INTO typed (id, price, due, placed, token, document) VALUES (1, #{price}, #{due},"
            + " #{placed}, #{token}, #{document})")
    void add(Map<String, ?> values);

    @Select("SELECT placed FROM typed WHERE price = #{price}")
    Instant placed(BigDecimal price);
  }

  CapabilityTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void theExtensionsOnOfferAreThoseOfTheCapabilities() {
    for (Capability capability : storage.capabilities()) {
      capability
          .extensions()
          .forEach(type -> assertThat(storage.extension(type)).isInstanceOf(type));
    }
    for (Class<?> type : List.of(Runnable.class, Backend.class, Injector.class)) {
      refused(
          UnsupportedException.class,
          () -> storage.extension(type),
          storage.backend(),
          type.getSimpleName());
    }
  }

  @Test
  void sqlReadsWhatTheApiWrote() throws Throwable {
    worksOrIsRefused(
        () ->
            assertThat(
                    select(
                        "SELECT b.id, a.id, a.name FROM book b JOIN author a ON a.id = b.author"
                            + " WHERE b.id = 4"))
                .containsExactly(Row.of("id", 4, "id_2", 2, "name", "Austen")));
  }

  @Test
  void sqlReadsEveryTypeAsItsJavaClass() throws Throwable {
    List<Table> tables = new ArrayList<>();
    for (ColumnType type : ColumnType.values()) {
      tables.add(Table.of("of_" + type, Samples.table(type).columns()).key("id"));
    }
    metadata.create(tables);
    for (ColumnType type : ColumnType.values()) {
      store.insertAll("of_" + type, Samples.rows(Samples.ascending(type)));
    }
    worksOrIsRefused(
        () -> {
          for (ColumnType type : ColumnType.values()) {
            assertThat(
                    select(
                        "SELECT * FROM of_"
                            + type
                            + " ORDER BY "
                            + (type == JSON ? "id" : "\"value\"")))
                .isEqualTo(Samples.rows(Samples.ascending(type)));
          }
        });
  }

  @Test
  void theApiSeesWhatAScriptWrote() throws Throwable {
    List<Long> changes = new ArrayList<>();
    PlainSql.Listener listener =
        new PlainSql.Listener() {
          @Override
          public void rows(List<String> columns, Stream<Row> rows) {
            changes.add(-rows.count());
          }

          @Override
          public void changed(long rows) {
            changes.add(rows);
          }
        };
    worksOrIsRefused(
        () -> {
          sql()
              .run(
                  "INSERT INTO author VALUES (4, 'a;b'); -- c;\n"
                      + "SELECT * FROM author; DELETE FROM book WHERE author = 2",
                  listener);
          assertThat(changes).containsExactly(1L, -4L, 2L);
          assertThat(store.get("author", 4)).contains(Library.author(4, "a;b"));
          assertThat(ids("book")).containsExactly(1L, 3L, 5L);
        });
  }

  @Test
  void aScriptIsAllOrNothingAndObeysTheStoresRules() throws Throwable {
    worksOrIsRefused(
        () -> {
          PlainSql sql = sql();
          String start = "DELETE FROM book WHERE id = 5; ";
          badInput(() -> sql.run(start + "SELEKT 1"));
          badInput(() -> sql.run("BEGIN; " + start + "COMMIT; SELEKT 1"));
          violates(
              Kind.REQUIRED,
              "book",
              List.of("title"),
              () -> sql.run(start + "UPDATE book SET title = NULL"));
          violates(
              Kind.KEY,
              "author",
              List.of("id"),
              () -> sql.run(start + "INSERT INTO author VALUES (1, 'a')"));
          violates(
              Kind.UNIQUE,
              "book",
              List.of("isbn"),
              () -> sql.run(start + "UPDATE book SET isbn = 'a'"));
          violates(
              Kind.REFERENCE,
              "book",
              List.of("author"),
              () -> sql.run(start + "DELETE FROM author"));
        });
  }

  @Test
  void aTableMadeWithSqlIsDescribedAndUsedAtOnce() throws Throwable {
    worksOrIsRefused(
        () -> {
          sql()
              .run(
                  "CREATE TABLE review (id BIGINT PRIMARY KEY, code VARCHAR(9) NOT NULL UNIQUE,"
                      + " book BIGINT REFERENCES book (id))");
          assertThat(metadata.describe("review"))
              .isEqualTo(
                  Table.of("review")
                      .column("id", LONG)
                      .column("code", TEXT)
                      .column("book", LONG)
                      .key("id")
                      .required("code")
                      .unique("code")
                      .references(Reference.of(List.of("book"), "book", List.of("id"))));
          Row review = Row.of("id", 1, "code", "a", "book", 2);
          store.insert("review", review);
          sql().run("ALTER TABLE review ADD COLUMN stars BIGINT");
          assertThat(store.get("review", 1)).contains(review.with("stars", null));
          sql().run("DROP TABLE review");
          assertThat(metadata.find("review")).isEmpty();
        });
  }

  @Test
  void aColumnOfAnotherNativeTypeReadsAndWritesAsText() throws Throwable {
    worksOrIsRefused(
        () -> {
          sql()
              .run(
                  "CREATE TABLE alarm (id BIGINT PRIMARY KEY, rings TIME); INSERT INTO alarm VALUES"
                      + " (1, '12:30:00')");
          Column rings = metadata.describe("alarm").column("rings");
          assertThat(rings.type()).isEqualTo(TEXT);
          assertThat(rings.nativeType().orElseThrow()).containsIgnoringCase("time");

          store.insert("alarm", Row.of("id", 2, "rings", "07:00:00"));
          snapshots.create("two");
          store.delete("alarm", 1);
          snapshots.restore("two");
          assertThat(store.query("alarm", where(endsWith("rings", ":00")).orderBy("rings")).rows())
              .containsExactly(
                  Row.of("id", 2, "rings", "07:00:00"), Row.of("id", 1, "rings", "12:30:00"));
        });
  }

  @Test
  void theDefaultsAndChecksOfATableMadeWithSqlApply() throws Throwable {
    worksOrIsRefused(
        () -> {
          sql()
              .run(
                  "CREATE TABLE stock (id BIGINT PRIMARY KEY, units BIGINT NOT NULL DEFAULT 5 CHECK"
                      + " (units > 0))");
          store.insert("stock", Row.of("id", 1));
          assertThat(rows("stock")).containsExactly(Row.of("id", 1, "units", 5));
          violates(
              Kind.CHECK, "stock", List.of(), () -> store.update("stock", 1, Row.of("units", 0)));
        });
  }

  @Test
  void aTableWithoutAKeyCanBeQueriedButNotChanged() throws Throwable {
    worksOrIsRefused(
        () -> {
          sql().run("CREATE TABLE log (id BIGINT); INSERT INTO log VALUES (2), (1), (2)");
          assertThat(ids(PagingTests.readInPages(store, "log", Query.all().limit(2))))
              .containsExactly(1L, 2L, 2L);
          refused(UnsupportedException.class, () -> store.get("log", 1), "log");
          refused(UnsupportedException.class, () -> store.insert("log", Row.of("id", 3)), "log");
          refused(UnsupportedException.class, () -> store.deleteWhere("log", Filter.all()), "log");
        });
  }

  @Test
  void aDataSourceGivesConnectionsWithTransactions() throws Throwable {
    worksOrIsRefused(
        () -> {
          try (Connection connection = storage.extension(DataSource.class).getConnection();
              PreparedStatement delete =
                  connection.prepareStatement("DELETE FROM book WHERE id = ?")) {
            delete.setLong(1, 1);
            assertThat(delete.executeUpdate()).isEqualTo(1);
            connection.setAutoCommit(false);
            delete.setLong(1, 2);
            delete.executeUpdate();
            connection.rollback();
            delete.setLong(1, 3);
            delete.executeUpdate();
            assertThat(ids("book")).containsExactly(2L, 3L, 4L, 5L);
            connection.commit();
            delete.setLong(1, 4);
            delete.executeUpdate();
          }
          assertThat(store.delete("book", 5)).isTrue();
          assertThat(ids("book"))
              .as("the books after a close without a commit")
              .containsExactly(2L, 4L);
        });
  }

  @Test
  void aUsersOwnMapperReadsAndWrites() throws Throwable {
    worksOrIsRefused(
        () -> {
          try (SqlSession session = session(BookMapper.class)) {
            BookMapper mapper = session.getMapper(BookMapper.class);
            assertThat(mapper.titles(2)).containsExactly("Emma", "Persuasion");
            mapper.add(4, "O'Brien");
            session.commit();
          }
          assertThat(store.get("author", 4)).contains(Library.author(4, "O'Brien"));
        });
  }

  @Test
  void aMapperBindsAndReadsTheTypesThatJdbcGetsWrong() throws Throwable {
    metadata.create(
        Table.of("typed")
            .column("id", LONG)
            .column("price", DECIMAL)
            .column("due", DATE)
            .column("placed", TIMESTAMP)
            .column("token", ColumnType.UUID)
            .column("document", JSON)
            .key("id"));
    Instant placed = Instant.parse("1969-12-31T23:59:59.999999Z");
    Row row =
        Row.of(
            "id",
            1,
            "price",
            decimal("0.10000000000000000010"),
            "due",
            LocalDate.of(1582, 10, 10),
            "placed",
            placed,
            "token",
            new UUID(-1, 1),
            "document",
            Json.of(List.of(1)));
    worksOrIsRefused(
        () -> {
          try (SqlSession session = session(TypedMapper.class)) {
            TypedMapper mapper = session.getMapper(TypedMapper.class);
            mapper.add(new HashMap<>(row.asMap()));
            assertThat(mapper.placed(decimal("0.1000000000000000001"))).isEqualTo(placed);
            session.commit();
          }
          assertThat(rows("typed")).containsExactly(row);
        });
  }

  private void worksOrIsRefused(ThrowingCallable use) throws Throwable {
    if (storage.capabilities().contains(PlainSql.CAPABILITY)) {
      use.call();
    } else {
      refused(UnsupportedException.class, use, storage.backend());
    }
  }

  private PlainSql sql() {
    return storage.extension(PlainSql.class);
  }

  private List<Row> select(String statement) {
    List<Row> found = new ArrayList<>();
    sql().run(statement, (columns, rows) -> rows.forEach(found::add));
    return found;
  }

  private SqlSession session(Class<?> mapper) {
    SqlSessionFactory factory = storage.extension(SqlSessionFactory.class);
    factory.getConfiguration().addMapper(mapper);
    return factory.openSession();
  }

  /** SQL may leave more behind than tables. */
  @Override
  final boolean handsStoreOn() {
    return false;
  }
}
