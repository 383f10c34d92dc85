package dev.granary.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.ManualTransaction;
import dev.granary.Metadata;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ReadOnlyException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Migration;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import jakarta.persistence.EntityManagerFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.apache.ibatis.annotations.Insert;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.mybatis.spring.SqlSessionFactoryBean;
import org.mybatis.spring.SqlSessionTemplate;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

@Timeout(120)
class TransactionsTest {
  @EnableAutoConfiguration
  static class Application {
    @Bean
    Migration items() {
      return Migration.create(
          "items",
          Table.of("item").column("id", ColumnType.LONG).column("n", ColumnType.LONG).key("id"));
    }
  }

  @EnableAutoConfiguration
  static class WithJpa extends Application {
    @Bean
    LocalContainerEntityManagerFactoryBean entities(DataSource pool) {
      LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
      factory.setDataSource(pool);
      factory.setPackagesToScan("none");
      factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
      return factory;
    }

    @Bean
    JpaTransactionManager transactionManager(EntityManagerFactory entities) {
      return new JpaTransactionManager(entities);
    }
  }

  interface Ledger {
    @Insert("INSERT INTO ledger VALUES (#{id})")
    void book(long id);
  }

  @RegisterExtension final Applications applications = new Applications();
  @TempDir Path folder;
  private ConfigurableApplicationContext context;
  private Store store;
  private JdbcTemplate jdbc;

  @ParameterizedTest
  @FieldSource("dev.granary.spring.Applications#SETUPS")
  void theStoreTakesPartInSpringsTransactions(String setup) {
    start(setup, Application.class);
    rollsBackWithSql();
    nests();
    suspends(setup);
    refusesWritesWhenReadOnly();
    timesOutWhileItWaits();
    keepsItsIsolation(setup);
  }

  @Test
  @Tag("thorough")
  void itJoinsThoseOfJpa() {
    start("metadata-rpc shared", WithJpa.class);
    rollsBackWithSql();
    refusesWritesWhenReadOnly();
    timesOutWhileItWaits();
  }

  @Test
  void aStoreInAnotherDatabaseFollowsTheApplicationsOutcome() {
    start("versioned shared", Application.class, "granary.stores.side.backend=sqlite-split");
    store = context.getBean("sideStore", Store.class);
    context
        .getBean("sideMetadata", Metadata.class)
        .create(context.getBean(Store.class).describe("item").withLabels(Set.of()));
    rollsBackWithSql();
    nests();
    Store main = context.getBean(Store.class);
    for (Runnable failing : List.<Runnable>of(() -> put(1), () -> jdbc.execute("SELECT 1 / 0"))) {
      assertThatThrownBy(
              () ->
                  run(
                      any -> {},
                      status -> {
                        main.insert("item", Row.of("id", 1));
                        put(1);
                        assertThatThrownBy(failing::run).isInstanceOf(RuntimeException.class);
                      }))
          .hasMessageContaining("rolls back");
      assertThat(main.count("item") + store.count("item")).isZero();
    }
  }

  @Test
  void namedStoresCommitOnlyAfterTheMainOne() {
    List<String> names = List.of("a", "b", "c", "d");
    start(
        "sqlite-split",
        Application.class,
        names.stream()
            .map(name -> "granary.stores." + name + ".backend=sqlite-split")
            .toArray(String[]::new));
    Table child = Table.of("child").column("id", ColumnType.LONG).key("id");
    context.getBean(Metadata.class).create(child.references("id", "item"));
    names.forEach(name -> context.getBean(name + "Metadata", Metadata.class).create(child));
    List<Store> others =
        names.stream().map(name -> context.getBean(name + "Store", Store.class)).toList();
    assertThatThrownBy(
            () ->
                run(
                    any -> {},
                    status ->
                        Stream.concat(others.stream(), Stream.of(store))
                            .forEach(each -> each.insert("child", Row.of("id", 1)))))
        .hasCauseInstanceOf(ConstraintViolationException.class);
    assertThat(others).allMatch(other -> other.count("child") == 0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sqlite-split", "temporal", "temporal shared"})
  void aMapperOfMyBatisEndsWithTheStore(String setup) throws Exception {
    start(setup, Application.class);
    jdbc.execute("CREATE TABLE ledger (id bigint PRIMARY KEY)");
    SqlSessionFactoryBean factory = new SqlSessionFactoryBean();
    factory.setDataSource(context.getBean(DataSource.class));
    factory.getObject().getConfiguration().addMapper(Ledger.class);
    Ledger ledger = new SqlSessionTemplate(factory.getObject()).getMapper(Ledger.class);
    for (long id : List.of(1L, 2L)) {
      run(
          any -> {},
          status -> {
            ledger.book(id);
            put(id);
            if (id == 1) {
              status.setRollbackOnly();
            }
          });
    }
    assertThat(jdbc.queryForList("SELECT id FROM ledger", Long.class))
        .isEqualTo(drain())
        .containsExactly(2L);
  }

  @Test
  void aFailedWriteThatIsCaughtStillRollsBack() {
    start("sqlite-split", Application.class);
    assertThatThrownBy(
            () ->
                run(
                    any -> {},
                    status -> {
                      put(1);
                      assertThatThrownBy(() -> put(1))
                          .isInstanceOf(ConstraintViolationException.class);
                    }))
        .hasMessageContaining("rolls back");
    run(
        any -> {},
        status -> {
          put(2);
          TransactionSynchronizationManager.registerSynchronization(
              new TransactionSynchronization() {
                @Override
                public void afterCommit() {
                  put(3);
                }
              });
        });
    assertThat(drain()).containsExactly(2L, 3L);
  }

  private void rollsBackWithSql() {
    jdbc.execute("CREATE TABLE ledger (id bigint PRIMARY KEY)");
    for (boolean fails : List.of(true, false)) {
      run(
          any -> {},
          status -> {
            jdbc.update("INSERT INTO ledger VALUES (1)");
            put(1);
            assertThat(store.count("item")).isOne();
            if (fails) {
              status.setRollbackOnly();
            }
          });
      assertThat(drain())
          .hasSize(jdbc.queryForObject("SELECT count(*) FROM ledger", Integer.class))
          .hasSize(fails ? 0 : 1);
    }
  }

  private void nests() {
    run(
        any -> {},
        outer -> {
          for (long id = 1; id <= 4; id++) {
            long next = id;
            run(
                inner -> inner.setPropagationBehavior(TransactionDefinition.PROPAGATION_NESTED),
                inner -> {
                  put(next);
                  jdbc.update("INSERT INTO ledger VALUES (?)", 10 + next);
                  if (next % 2 == 1) {
                    inner.setRollbackOnly();
                  }
                });
          }
        });
    assertThat(drain()).containsExactly(2L, 4L);
    assertThat(jdbc.queryForList("SELECT id FROM ledger ORDER BY id", Long.class))
        .containsExactly(1L, 12L, 14L);
  }

  private void suspends(String setup) {
    Runnable apart =
        () ->
            run(
                inner ->
                    inner.setPropagationBehavior(TransactionDefinition.PROPAGATION_REQUIRES_NEW),
                inner -> put(store.count("item") + 10));
    run(
        any -> {},
        outer -> {
          apart.run();
          put(1);
          if (setup.equals("sqlite-split")) {
            assertThatThrownBy(apart::run).hasMessageContaining("one writer");
          } else {
            apart.run();
          }
          put(2);
          outer.setRollbackOnly();
        });
    assertThat(drain()).isEqualTo(setup.equals("sqlite-split") ? List.of(10L) : List.of(10L, 11L));
  }

  private void refusesWritesWhenReadOnly() {
    assertThatThrownBy(
            () -> run(options -> options.setReadOnly(true), status -> put(store.count("item"))))
        .isInstanceOf(ReadOnlyException.class);
  }

  private void timesOutWhileItWaits() {
    put(1);
    try (ManualTransaction holder =
        context.getBean(Storage.class).begin(TransactionOptions.defaults())) {
      holder.transaction().update("item", 1, Row.of("n", 1));
      long began = System.nanoTime();
      assertThatThrownBy(
              () ->
                  CompletableFuture.runAsync(
                          () ->
                              run(
                                  options -> options.setTimeout(1),
                                  status -> store.update("item", 1, Row.of("n", 2))))
                      .join())
          .isNotNull();
      assertThat(Duration.ofNanos(System.nanoTime() - began))
          .isBetween(Duration.ofMillis(800), Duration.ofSeconds(15));
    }
    assertThat(store.get("item", 1).orElseThrow().get("n")).isNull();
    drain();
  }

  private void keepsItsIsolation(String setup) {
    for (int level :
        List.of(
            TransactionDefinition.ISOLATION_REPEATABLE_READ,
            TransactionDefinition.ISOLATION_DEFAULT)) {
      run(
          options -> {
            options.setIsolationLevel(level);
            options.setReadOnly(true);
          },
          status -> {
            long before = store.count("item");
            CompletableFuture.runAsync(() -> put(level)).join();
            assertThat(store.count("item") - before)
                .isEqualTo(
                    level == TransactionDefinition.ISOLATION_DEFAULT
                            && !setup.equals("sqlite-split")
                        ? 1
                        : 0);
          });
    }
  }

  private void start(String setup, Class<?> application, String... properties) {
    context = applications.start(setup, folder, application, properties);
    store = context.getBean(Store.class);
    jdbc = context.getBean(JdbcTemplate.class);
  }

  private void run(Consumer<TransactionTemplate> options, Consumer<TransactionStatus> work) {
    TransactionTemplate template =
        new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
    options.accept(template);
    template.executeWithoutResult(work);
  }

  private void put(long id) {
    store.insert("item", Row.of("id", id));
  }

  private List<Long> drain() {
    List<Long> ids =
        store.query("item", Query.all()).map(row -> row.require("id", Long.class)).rows();
    store.deleteWhere("item", Filter.all());
    return ids;
  }
}
