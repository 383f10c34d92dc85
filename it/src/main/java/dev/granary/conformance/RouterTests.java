package dev.granary.conformance;

import static dev.granary.conformance.Library.author;
import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Query.where;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.google.inject.Module;
import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Snapshot;
import dev.granary.error.PermissionDeniedException;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Operations really pass through the router, which says why and can be wrapped. */
abstract class RouterTests extends Topic {
  RouterTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void explainGivesTheRouteThatTheQueryTakesAndAReason() {
    Query query = where(eq("author", 1));
    Route route = store.explain("book", query);
    assertThat(route.target()).isNotBlank();
    assertThat(route.reason()).isNotBlank();
    assertThat(route.current()).isTrue();
    assertThat(store.query("book", query).route().target()).isEqualTo(route.target());
    Operation operation =
        new Operation(
            Operation.Kind.QUERY,
            metadata.describe("book"),
            Optional.of(query),
            false,
            Optional.empty());
    assertThat(storage.router().route(operation).target()).isEqualTo(route.target());
    badInput(() -> store.explain("book", Query.all().orderBy("missing")), "missing");
  }

  @Test
  void aQueryCanNameItsTargetButNotAnUnknownOne() {
    String target = store.explain("book", Query.all()).target();
    Page<Row> page = store.query("book", Query.all().routeTo(target));
    assertThat(page.route().target()).isEqualTo(target);
    assertThat(page.rows()).isEqualTo(Library.BOOKS);
    badInput(() -> store.query("book", Query.all().routeTo("nowhere")), "nowhere");
  }

  @Test
  void aReadThatAllowsStaleRowsIsCompleteIfItsRouteIsCurrent() {
    Page<Row> page = store.query("book", Query.all().allowStale());
    assertThat(page.rows()).isSubsetOf(Library.BOOKS);
    assertThat(page.route().current() && page.rows().size() < 5)
        .as("current, but rows are missing")
        .isFalse();
  }

  @Test
  void aWrapperSeesEachCallOnce() {
    RouterLog log = new RouterLog();
    reopen(log.module());
    callsByKind()
        .forEach(
            (kind, calls) -> {
              for (Runnable call : calls) {
                call.run();
                assertThat(log.take()).map(Operation::kind).containsExactly(kind);
              }
            });
  }

  @Test
  void aWrapperThatThrowsRefusesEachCall() {
    Map<Table, List<Row>> before = contents(store);
    PermissionDeniedException denied = new PermissionDeniedException("Not today.");
    reopen(
        RouterLog.wrapping(
            (name, router) ->
                operation -> {
                  throw denied;
                }));
    for (List<Runnable> calls : callsByKind().values()) {
      calls.forEach(call -> assertThatThrownBy(call::run).isSameAs(denied));
    }
    reopen();
    assertThat(contents(store)).isEqualTo(before);
  }

  @Test
  void anOperationSaysWhereItWasMade() {
    RouterLog log = new RouterLog();
    reopen(log.module());
    Snapshot snapshot = snapshots.create("before");
    Query query = where(eq("id", 1)).allowStale();
    store.query("book", query);
    store.transaction(transaction -> transaction.delete("book", 1));
    snapshot.get("author", 1);
    assertThat(log.take())
        .map(Operation::table, Operation::query, Operation::inTransaction, Operation::snapshot)
        .containsExactly(
            tuple(Library.BOOK, Optional.of(query), false, Optional.empty()),
            tuple(Library.BOOK, Optional.empty(), true, Optional.empty()),
            tuple(Library.AUTHOR, Optional.empty(), false, Optional.of("before")));
  }

  @Test
  void theWrapperBoundLastIsCalledFirstAndHasTheLastWord() {
    String reason = store.explain("book", Query.all()).reason();
    reopen(signing("inner"), signing("outer"));
    assertThat(store.query("book", Query.all()).route().reason())
        .isEqualTo(reason + " inner@default outer@default");
  }

  private static Module signing(String signature) {
    return RouterLog.wrapping(
        (name, router) ->
            operation -> {
              Route route = router.route(operation);
              return new Route(
                  route.target(), route.reason() + " " + signature + "@" + name, route.current());
            });
  }

  private Map<Operation.Kind, List<Runnable>> callsByKind() {
    Row row = author(4, "Dick");
    Map<Operation.Kind, List<Runnable>> calls = new TreeMap<>();
    calls.put(
        Operation.Kind.GET,
        List.of(() -> store.get("book", 1), () -> store.getAll("book", List.of(1, 2))));
    calls.put(
        Operation.Kind.QUERY,
        List.of(() -> rows("book"), () -> drain(store.stream("book", Query.all()))));
    calls.put(
        Operation.Kind.AGGREGATE,
        List.of(() -> store.count("book"), () -> store.aggregate("book", groupBy("author"))));
    calls.put(
        Operation.Kind.INSERT,
        List.of(
            () -> store.insert("author", row),
            () -> store.insertAll("author", Library.authors(5, 1_500))));
    calls.put(
        Operation.Kind.PUT,
        List.of(
            () -> store.put("author", row),
            () -> store.upsert("author", row),
            () -> store.replaceAll("author", Library.AUTHORS)));
    calls.put(
        Operation.Kind.UPDATE,
        List.of(
            () -> store.update("book", 1, Row.of("title", "A")),
            () -> store.updateWhere("book", Filter.all(), Row.of("title", "B"))));
    calls.put(
        Operation.Kind.DELETE,
        List.of(
            () -> store.delete("book", 1),
            () -> store.deleteAll("book", List.of(2)),
            () -> store.deleteWhere("book", Filter.all())));
    calls.put(
        Operation.Kind.CREATE,
        List.of(() -> metadata.create(Table.of("new").column("id", LONG).key("id"))));
    calls.put(Operation.Kind.ALTER, List.of(() -> metadata.alter("book", dropColumn("isbn"))));
    calls.put(Operation.Kind.DROP, List.of(() -> metadata.drop("book")));
    return calls;
  }
}
