package dev.granary.sql.internal.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.LimitExceededException;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.sqlite.SqliteDialect;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConnectionPoolTest {
  @TempDir Path folder;

  @Test
  void anExhaustedPoolGivesItsOwnErrorAndRecovers() throws SQLException {
    try (ConnectionPool pool = pool(SqliteConnection.Mode.CREATE)) {
      Connection only = pool.borrow();
      SqliteConnection physical = SqliteConnection.behind(only);
      assertThatThrownBy(pool::borrow).isInstanceOf(LimitExceededException.class);
      only.close();
      assertThat(SqliteConnection.behind(pool.borrow())).isSameAs(physical);
    }
  }

  @Test
  void aFailureToOpenIsReportedAsItself() {
    try (ConnectionPool pool = pool(SqliteConnection.Mode.WRITE)) {
      assertThatThrownBy(pool::borrow)
          .isInstanceOf(CorruptException.class)
          .hasMessageContaining("a.db");
    }
  }

  @Test
  void aClosedPoolLendsNothing() {
    ConnectionPool pool = pool(SqliteConnection.Mode.CREATE);
    pool.close();
    assertThatThrownBy(pool::borrow).isInstanceOf(BadInputException.class);
  }

  @Test
  void aSlowOpeningIsNoExhaustion() throws SQLException {
    try (ConnectionPool pool = pool(SqliteConnection.Mode.CREATE, Duration.ofMillis(600))) {
      assertThat(pool.borrow().isClosed()).isFalse();
    }
  }

  @Test
  void aConnectionThatArrivesAfterTheCloseIsClosed() throws Exception {
    CountDownLatch closed = new CountDownLatch(1);
    CompletableFuture<Thread> opener = new CompletableFuture<>();
    Connection late =
        SqliteConnection.open(
            folder.resolve("a.db"),
            SqliteConnection.Mode.CREATE,
            Duration.ofSeconds(1),
            opened -> {});
    ConnectionPool pool =
        new ConnectionPool(
            new ConnectionPool.Options(
                "test",
                1,
                Duration.ofMillis(1),
                false,
                () -> new LimitExceededException("None left.")),
            SqliteDialect.INSTANCE,
            () -> {
              opener.complete(Thread.currentThread());
              Uninterruptibles.awaitUninterruptibly(closed);
              return late;
            });
    CompletableFuture<Connection> borrowed = CompletableFuture.supplyAsync(pool::borrow);
    opener.get();
    pool.close();
    closed.countDown();
    opener.get().join();

    assertThat(late.isClosed()).isTrue();
    assertThatThrownBy(borrowed::join).hasCauseInstanceOf(BadInputException.class);
  }

  private ConnectionPool pool(SqliteConnection.Mode mode) {
    return pool(mode, Duration.ZERO);
  }

  private ConnectionPool pool(SqliteConnection.Mode mode, Duration delay) {
    Duration timeout = Duration.ofMillis(1);
    return new ConnectionPool(
        new ConnectionPool.Options(
            "test", 1, timeout, false, () -> new LimitExceededException("None left.")),
        SqliteDialect.INSTANCE,
        () ->
            SqliteConnection.open(
                folder.resolve("a.db"),
                mode,
                timeout,
                opened -> Uninterruptibles.sleepUninterruptibly(delay)));
  }

  @Test
  void aConnectionThatOpensJustAsTheWaitEndsIsLent() throws SQLException {
    for (int millis = 246; millis <= 250; millis++) {
      try (ConnectionPool pool = pool(SqliteConnection.Mode.CREATE, Duration.ofMillis(millis))) {
        assertThat(pool.borrow().isClosed()).isFalse();
      }
    }
  }
}
