package dev.granary.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Store;
import dev.granary.record.Linked;
import dev.granary.record.Version;
import dev.granary.record.Wrapper;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Migration;
import dev.granary.spring.data.EnableGranaryRepositories;
import dev.granary.spring.data.GranaryRepository;
import dev.granary.spring.data.TableName;
import dev.granary.temporal.Temporal;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.FilterType;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.IncorrectResultSizeDataAccessException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Sort;
import org.springframework.data.history.Revision;
import org.springframework.data.repository.CrudRepository;
import org.springframework.data.repository.Repository;
import org.springframework.data.repository.history.RevisionRepository;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.transaction.support.TransactionTemplate;

class RepositoriesTest {
  @Wrapper
  record Code(String value) {}

  record Customer(long id, String fullName, boolean active) {}

  record Line(long id, int quantity) {}

  @TableName("orders")
  record Order(
      long id, Code code, long customerId, @Version long version, @Linked List<Line> lines) {}

  record Summary(long id, Code code) {}

  interface Customers extends CrudRepository<Customer, Long> {
    List<Customer> findByActiveTrueOrFullNameInAllIgnoreCase(String... names);

    Optional<Customer> findFirstByOrderByFullNameDesc();

    @Nullable Customer findByFullNameContaining(String part);
  }

  interface Orders extends GranaryRepository<Order, Long> {
    Page<Order> findByCustomerFullNameIgnoreCase(String name, Pageable page);

    Slice<Summary> findTop3ByIdBetween(long low, long high, Pageable page);

    Stream<Order> streamByCodeNot(Code code, Sort sort);

    int countByCustomerActiveFalse();

    boolean existsByCode(Code code);

    long deleteByCustomerId(long customer);

    long deleteTop2ByCustomerIdOrderByIdDesc(long customer);
  }

  interface History extends Repository<Order, Long>, RevisionRepository<Order, Long, Long> {}

  interface Misspelt extends Repository<Order, Long> {
    List<Order> findByCustomerNickname(String name);
  }

  static class Schema {
    @Bean
    List<Migration> migrations() {
      return List.of(
          Migration.of(
              "tables",
              1,
              tx ->
                  tx.metadata()
                      .create(
                          tx.metadata().define("customer", Customer.class).generatedKey("id"),
                          tx.metadata()
                              .define("orders", Order.class)
                              .generatedKey("id")
                              .unique("code")
                              .references("customer_id", "customer"),
                          tx.metadata()
                              .define("line", Line.class)
                              .column("order_id", ColumnType.LONG)
                              .generatedKey("id")
                              .references("order_id", "orders"))));
    }
  }

  @EnableAutoConfiguration
  @EnableGranaryRepositories(
      considerNestedRepositories = true,
      excludeFilters =
          @ComponentScan.Filter(
              type = FilterType.ASSIGNABLE_TYPE,
              classes = {History.class, Misspelt.class}))
  static class Application extends Schema {}

  @EnableAutoConfiguration
  @EnableGranaryRepositories(
      considerNestedRepositories = true,
      excludeFilters =
          @ComponentScan.Filter(type = FilterType.ASSIGNABLE_TYPE, classes = Misspelt.class))
  static class WithHistory extends Schema {}

  @EnableAutoConfiguration
  @EnableGranaryRepositories(
      considerNestedRepositories = true,
      excludeFilters =
          @ComponentScan.Filter(type = FilterType.ASSIGNABLE_TYPE, classes = History.class))
  static class Broken extends Schema {}

  @EnableAutoConfiguration
  static class Misdirected {
    @Bean
    @Qualifier("nowhere")
    Migration lost() {
      return Migration.of("lost", 1, tx -> {});
    }
  }

  @RegisterExtension final Applications applications = new Applications();
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"sqlite-split", "pick-storage shared"})
  void methodsAreDerivedFromTheirNames(String setup) {
    ConfigurableApplicationContext context = applications.start(setup, folder, Application.class);
    Customers customers = context.getBean(Customers.class);
    Orders orders = context.getBean(Orders.class);
    Customer ann = customers.save(new Customer(0, "Änn", false));
    Customer bob = customers.save(new Customer(0, "Bon", true));
    List<Order> all =
        orders.saveAll(
            Stream.of("a", "b", "c", "d")
                .map(code -> order(code, code.equals("d") ? bob : ann))
                .toList());

    assertThat(customers.findByActiveTrueOrFullNameInAllIgnoreCase("änn"))
        .containsExactly(ann, bob);
    assertThat(customers.findFirstByOrderByFullNameDesc()).contains(ann);
    assertThat(customers.findByFullNameContaining("%")).isNull();
    assertThatThrownBy(() -> customers.findByFullNameContaining("n"))
        .isInstanceOf(IncorrectResultSizeDataAccessException.class);
    Page<Order> page =
        orders.findByCustomerFullNameIgnoreCase(
            "äNN", PageRequest.of(1, 2, Sort.by("code").descending()));
    assertThat(page).containsExactly(all.get(0));
    assertThat(page.getTotalElements()).isEqualTo(3);
    Slice<Summary> slice = orders.findTop3ByIdBetween(1, 9, PageRequest.of(1, 2));
    assertThat(slice).containsExactly(new Summary(3, new Code("c")));
    assertThat(slice.hasNext()).isFalse();
    assertThat(orders.streamByCodeNot(new Code("a"), Sort.by("customer.fullName")))
        .containsExactly(all.get(3), all.get(1), all.get(2));
    assertThat(orders.countByCustomerActiveFalse()).isEqualTo(3);
    assertThat(orders.findAllById(List.of(2L, 2L, 9L))).containsExactly(all.get(1));

    assertThatThrownBy(() -> orders.save(order("a", bob)))
        .isInstanceOf(DuplicateKeyException.class);
    Order first = all.get(0);
    orders.save(
        new Order(first.id(), first.code(), first.customerId(), first.version(), List.of()));
    assertThatThrownBy(() -> orders.save(first))
        .isInstanceOf(OptimisticLockingFailureException.class);
    assertThatThrownBy(() -> orders.delete(first))
        .isInstanceOf(OptimisticLockingFailureException.class);
    assertThatThrownBy(() -> customers.delete(ann))
        .isInstanceOf(DataIntegrityViolationException.class);
    assertThat(orders.deleteTop2ByCustomerIdOrderByIdDesc(ann.id())).isEqualTo(2);
    assertThat(orders.existsByCode(new Code("a"))).isTrue();
    assertThat(orders.deleteByCustomerId(ann.id())).isOne();
    assertThat(orders.existsByCode(new Code("a"))).isFalse();
    assertThat(context.getBean(Store.class).count("line")).isOne();
  }

  @ParameterizedTest
  @ValueSource(strings = {"temporal", "temporal shared"})
  void revisionsNameTheUserWhoWasSignedIn(String setup) {
    ConfigurableApplicationContext context = applications.start(setup, folder, WithHistory.class);
    Orders orders = context.getBean(Orders.class);
    Customer ann = context.getBean(Customers.class).save(new Customer(0, "Ann", true));
    SecurityContextHolder.getContext()
        .setAuthentication(new TestingAuthenticationToken("clerk", "", "USER"));
    try {
      Order first = orders.save(order("a", ann));
      Order second =
          context
              .getBean(TransactionTemplate.class)
              .execute(
                  status ->
                      orders.save(
                          new Order(
                              first.id(), first.code(), ann.id(), first.version(), List.of())));
      orders.deleteById(first.id());

      History history = context.getBean(History.class);
      List<Revision<Long, Order>> revisions = history.findRevisions(first.id()).getContent();
      assertThat(revisions).extracting(Revision::getEntity).containsExactly(first, second, second);
      assertThat(revisions)
          .extracting(revision -> revision.getMetadata().getRevisionType().name())
          .containsExactly("INSERT", "UPDATE", "DELETE");
      assertThat(history.findRevision(first.id(), revisions.get(0).getRequiredRevisionNumber()))
          .contains(revisions.get(0));
      assertThat(context.getBean(Temporal.class).history("orders", first.id()))
          .extracting(version -> version.who())
          .containsExactly("clerk", "clerk");
    } finally {
      SecurityContextHolder.clearContext();
    }
  }

  @Test
  void aMethodThatCannotBeDerivedFailsAtStartUpByName() {
    assertThatThrownBy(() -> applications.start("sqlite-split", folder, Broken.class))
        .rootCause()
        .hasMessageContaining("findByCustomerNickname");
    assertThatThrownBy(() -> applications.start("sqlite-split", folder, WithHistory.class))
        .hasStackTraceContaining("needs the backend temporal");
  }

  @Test
  void aMigrationForAnUnknownStoreIsRefused() {
    assertThatThrownBy(() -> applications.start("sqlite-split", folder, Misdirected.class))
        .rootCause()
        .hasMessageContaining("nowhere");
  }

  private static Order order(String code, Customer customer) {
    return new Order(0, new Code(code), customer.id(), 0, List.of(new Line(0, 2)));
  }
}
