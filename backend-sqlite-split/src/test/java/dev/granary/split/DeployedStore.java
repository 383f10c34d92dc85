package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Starts each test with the first edition of {@link Music} deployed. */
abstract class DeployedStore {
  /** The first key that is generated for a user. */
  static final long FIRST_KEY = 1_000_000_001;

  @TempDir Path folder;

  Path data;
  Release first;
  Storage storage;
  Store store;
  Deployments deployments;

  @BeforeEach
  void deployFirstEdition() {
    data = folder.resolve("data ?#%é");
    first = Music.build(folder.resolve("first"), "A");
    reopen();
    deployments.deploy(first.folder());
  }

  @AfterEach
  void close() {
    storage.close();
  }

  void reopen() {
    if (storage != null) {
      storage.close();
    }
    storage = Music.open(data);
    store = storage.store();
    deployments = storage.extension(Deployments.class);
  }

  Path second(Consumer<ReleaseBuilder> change) {
    return Music.build(folder.resolve("second"), "B", change).folder();
  }

  Path second() {
    return second(builder -> {});
  }

  List<Row> sql(String script) {
    List<Row> all = new ArrayList<>();
    storage.extension(PlainSql.class).run(script, (columns, rows) -> rows.forEach(all::add));
    return all;
  }

  /** Asserts that a call breaks a rule, and changes nothing. */
  ConstraintViolationException assertViolates(Kind kind, String table, Runnable call) {
    ConstraintViolationException violation =
        assertRefused(ConstraintViolationException.class, call);
    assertThat(violation.kind()).isEqualTo(kind);
    assertThat(violation.table()).isEqualTo(table);
    return violation;
  }

  <T extends Throwable> T assertRefused(Class<T> type, Runnable call) {
    Map<Table, List<Row>> before = Music.content(store);
    T failure = catchThrowableOfType(type, call::run);
    assertThat(failure).isNotNull();
    assertThat(Music.content(store)).isEqualTo(before);
    return failure;
  }
}
