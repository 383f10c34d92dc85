package dev.granary.conformance;

import static dev.granary.TransactionOptions.defaults;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ReadOnlyException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Query;
import dev.granary.schema.Index;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.session.SqlSession;
import org.assertj.core.api.ThrowingConsumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A transaction that is lent to other SQL. A backend without SQL refuses. */
abstract class LendingTests extends Topic {
  LendingTests(BackendFixture fixture) {
    super(fixture);
  }

  /** Over a table that the application has made with SQL. */
  public interface Notes {
    @Select("SELECT count(*) FROM note")
    long count();

    @Insert("INSERT INTO note (id) VALUES (#{id})")
    void add(long id);
  }

  @BeforeEach
  void openShop() {
    Shop.create(storage, 2, 10);
    if (lends()) {
      store.transaction(
          tx -> tx.extension(PlainSql.class).run("CREATE TABLE note (id integer PRIMARY KEY)"));
    }
  }

  @Test
  void sqlAndMappersSeeItsWritesAndShareItsFate() {
    for (boolean commit : List.of(false, true)) {
      Throwable thrown =
          catchThrowable(
              () ->
                  store.transaction(
                      tx -> {
                        Notes notes = tx.extension(SqlSession.class).getMapper(Notes.class);
                        assertThat(notes.count()).isZero();
                        tx.insert("purchase", Row.of("product", 1));
                        execute(tx, "INSERT INTO note VALUES (1)");
                        assertThat(notes.count()).isEqualTo(1);
                        notes.add(2);
                        fails(
                            IllegalStateException.class,
                            () ->
                                tx.transaction(
                                    nested -> {
                                      notes.add(3);
                                      throw new IllegalStateException();
                                    }));
                        Shop.add(tx, 1, 1);
                        if (storage.capabilities().contains(PlainSql.CAPABILITY)) {
                          execute(
                              tx,
                              "UPDATE product SET stock = stock + (SELECT count(*) FROM purchase)"
                                  + " WHERE id = 2");
                          assertThat(Shop.stock(tx, 2)).isEqualTo(11);
                          assertThat(ids(tx.query("note", Query.all()).rows()))
                              .containsExactly(1L, 2L);
                        }
                        if (!commit) {
                          throw new UnsupportedException("Undone");
                        }
                      }));
      assertThat(thrown)
          .matches(
              failure ->
                  (commit && lends()) ? failure == null : failure instanceof UnsupportedException);
      assertThat(store.count("purchase")).isEqualTo(commit && lends() ? 1 : 0);
      if (lends()) {
        assertThat(notes()).isEqualTo(commit ? 2 : 0);
      }
    }
    fails(UnsupportedException.class, () -> store.transaction(tx -> tx.extension(Runnable.class)));
  }

  @Test
  void theBorrowerCanNeitherEndItNorGoOnAfterAFailure() {
    List<ThrowingConsumer<Connection>> misuses =
        List.of(
            Connection::commit,
            Connection::rollback,
            lent -> lent.setAutoCommit(true),
            lent -> lent.getMetaData().getConnection().commit(),
            lent -> lent.unwrap(Connection.class).commit(),
            lent ->
                lent.createStatement()
                    .executeQuery("SELECT 1")
                    .getStatement()
                    .getConnection()
                    .commit(),
            lent -> lent.createStatement().execute("COMMIT"),
            lent -> lent.createStatement().execute("INSERT INTO note VALUES (1)"),
            lent -> lent.prepareStatement("SELECT * FROM nowhere").execute());
    for (ThrowingConsumer<Connection> misuse : misuses) {
      fails(
          ifLends(BadInputException.class),
          () ->
              store.transaction(
                  tx -> {
                    tx.delete("product", 1);
                    execute(tx, "INSERT INTO note VALUES (1)");
                    fails(
                        SQLException.class,
                        () -> misuse.acceptThrows(tx.extension(Connection.class)));
                  }));
    }
    assertThat(ids("product")).containsExactly(1L, 2L);
    if (lends()) {
      assertThat(notes()).isZero();
      Connection escaped = store.inTransaction(tx -> tx.extension(Connection.class));
      fails(SQLException.class, escaped::createStatement, "closed");
      fails(
          ReadOnlyException.class,
          () ->
              store.transaction(
                  defaults().readOnly(),
                  tx -> tx.extension(PlainSql.class).run("INSERT INTO note VALUES (1)")));
    }
  }

  @Test
  void theStoresRulesHoldForLentSqlAndItsDefinitionsShowAtOnce() {
    Runnable dangling =
        () -> store.transaction(tx -> execute(tx, "INSERT INTO purchase (product) VALUES (9)"));
    if (!storage.capabilities().contains(PlainSql.CAPABILITY)) {
      fails(ifLends(IllegalStateException.class), dangling::run);
      return;
    }
    violates(
        ConstraintViolationException.Kind.REFERENCE, "purchase", List.of("product"), dangling::run);
    store.transaction(
        tx -> {
          tx.get("purchase", 1);
          tx.extension(PlainSql.class)
              .run(
                  "CREATE UNIQUE INDEX one_each ON purchase (product); CREATE TABLE tag (id integer"
                      + " PRIMARY KEY); ALTER TABLE product ADD COLUMN size integer; UPDATE product"
                      + " SET size = 1");
          tx.insert("tag", Row.of("id", 1));
          assertThat(tx.describe("purchase").indexes()).anyMatch(Index::unique);
        });
    assertThat(contents(snapshots.create("after"))).isEqualTo(contents(store));
  }

  private boolean lends() {
    return hasConcurrentWriters() || storage.capabilities().contains(PlainSql.CAPABILITY);
  }

  private Class<? extends RuntimeException> ifLends(Class<? extends RuntimeException> failure) {
    return lends() ? failure : UnsupportedException.class;
  }

  private long notes() {
    return store.inTransaction(
        defaults().readOnly(), tx -> tx.extension(SqlSession.class).getMapper(Notes.class).count());
  }

  private static void execute(Transaction transaction, String sql) {
    try (Connection connection = transaction.extension(Connection.class);
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException failure) {
      throw new IllegalStateException(failure);
    }
  }

  /** SQL may leave more behind than tables. */
  @Override
  final boolean handsStoreOn() {
    return false;
  }
}
