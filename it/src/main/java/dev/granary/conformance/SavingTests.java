package dev.granary.conformance;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.GranaryModule;
import dev.granary.Router;
import dev.granary.TransactionOptions;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.record.Linked;
import dev.granary.record.RecordStore;
import dev.granary.record.Version;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Records that are saved whole, with their children and versions. */
abstract class SavingTests extends Topic {
  record Order(long id, String number, @Version int version, @Linked List<Line> lines) {
    Order with(List<Line> others) {
      return new Order(id, number, version, others);
    }
  }

  record Line(@Nullable Long id, String item, long quantity, @Linked List<Note> notes) {
    Line times(long other) {
      return new Line(id, item, other, notes);
    }
  }

  record Note(@Nullable UUID id, String text) {}

  record Copying(long id, @Linked List<Line> lines) {
    Copying {
      lines = List.copyOf(lines);
    }
  }

  record Folder(long id, String name, @Linked List<Folder> folders) {}

  private final List<String> writes = new CopyOnWriteArrayList<>();
  private RecordStore<Order> orders;

  SavingTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void createTables() {
    metadata.create(
        Table.of("order", Order.class).generatedKey("id").unique("number"),
        Table.of("line", Line.class)
            .column("order", LONG)
            .generatedKey("id")
            .references("order", "order")
            .unique("order", "item"),
        Table.of("note", Note.class)
            .column("line", LONG)
            .generatedKey("id")
            .references("line", "line"));
    orders = store.table("order", Order.class);
  }

  @Test
  void anAggregateIsWrittenWholeAndThenOnlyWhereItDiffers() {
    Router.Wrapper counting =
        (name, router) ->
            operation -> {
              if (!operation.kind().isRead()) {
                writes.add(operation.kind() + " " + operation.table().name());
              }
              return router.route(operation);
            };
    orders =
        open(binder -> GranaryModule.wrapRouter(binder).toInstance(counting))
            .store()
            .table("order", Order.class);

    Order saved = orders.save(order("A", 30));
    assertThat(writes).containsExactly("INSERT order", "INSERT line", "INSERT note");
    assertThat(saved.version()).isEqualTo(1);
    assertThat(saved.lines())
        .allSatisfy(
            line ->
                assertThat(store.get("line", Key.of(line.id())).orElseThrow().get("item"))
                    .isEqualTo(line.item()));
    assertThat(orders.load(saved.id())).contains(saved);

    writes.clear();
    assertThat(orders.save(saved)).isEqualTo(saved);
    assertThat(writes).isEmpty();

    snapshots.create("before");
    List<Line> lines = new ArrayList<>(saved.lines());
    lines.set(1, lines.get(1).times(7));
    Line removed = lines.remove(2);
    lines.add(new Line(null, removed.item(), 1, List.of()));
    Order changed = orders.save(saved.with(lines));
    assertThat(drain(snapshots.diff("before")))
        .map(change -> change.kind() + " " + change.table())
        .containsExactlyInAnyOrder(
            "UPDATE order", "UPDATE line", "DELETE line", "INSERT line", "DELETE note");
    assertThat(changed.version()).isEqualTo(2);
    assertThat(orders.load(saved.id())).contains(changed);
    assertThat(snapshots.open("before").table("order", Order.class).load(saved.id()))
        .contains(saved);
  }

  @Test
  void childrenThatALinkLeftOutStay() {
    orders.save(order("A", 3));
    Query one = Query.all().include(Link.children("lines", "line", Query.all().limit(1)));
    Order part = orders.first(one).orElseThrow();
    orders.save(new Order(part.id(), "B", part.version(), part.lines()));
    Order again = orders.first(one).orElseThrow();
    badInput(() -> orders.save(again.with(List.copyOf(again.lines()))), "Order.lines", "load");
    assertThat(store.count("line")).isEqualTo(3);
    assertThat(orders.saveBy(order("B", 1), "number").lines()).hasSize(1);
  }

  @Test
  void childrenThatWereNotLoadedAreLeftAloneAndAFailureWritesNothing() {
    Order saved = orders.save(order("A", 2));
    Order bare = orders.get(saved.id()).orElseThrow();

    Order renamed = orders.save(new Order(bare.id(), "B", bare.version(), bare.lines()));
    orders.save(renamed);
    RecordStore<Copying> copies = store.table("order", Copying.class);
    badInput(() -> copies.save(copies.get(saved.id()).orElseThrow()), "Copying.lines");
    Order again = orders.get(saved.id()).orElseThrow();
    badInput(
        () ->
            orders.save(
                again.with(
                    Stream.concat(again.lines().stream(), order("new", 1).lines().stream())
                        .toList())),
        "Order.lines",
        "load");
    assertThat(store.count("line")).isEqualTo(2);

    violates(
        ConstraintViolationException.Kind.KEY,
        "line",
        List.of("id"),
        () -> orders.save(order("C", 0).with(saved.lines())));
    orders.save(orders.load(saved.id()).orElseThrow().with(List.of()));
    assertThat(store.count("line") + store.count("note")).isZero();
  }

  @Test
  void aChildMovesWithinATreeOfAnyDepth() {
    metadata.create(
        Table.of("folder", Folder.class)
            .column("parent", LONG)
            .generatedKey("id")
            .references("parent", "folder"));
    RecordStore<Folder> folders = store.table("folder", Folder.class);
    Folder root = folders.save(folder("root", folder("a", folder("b", folder("c"))), folder("d")));
    Folder b = root.folders().get(0).folders().get(0);
    Folder d = root.folders().get(1);

    Folder moved =
        folders.save(new Folder(root.id(), "root", List.of(new Folder(d.id(), "d", List.of(b)))));

    assertThat(folders.load(root.id())).contains(moved);
    assertThat(rows("folder"))
        .map(row -> row.get("name"))
        .containsExactlyInAnyOrder("root", "b", "c", "d");
  }

  @Test
  void aStaleVersionIsAConflictForEveryKindOfWrite() {
    Order first = orders.save(order("A", 1));
    List<Boolean> won =
        Workers.together(
            4,
            number -> {
              try {
                return store
                        .inTransaction(
                            readCommitted(),
                            tx ->
                                tx.table("order", Order.class)
                                    .save(
                                        first.with(
                                            List.of(first.lines().get(0).times(number + 5)))))
                        .version()
                    == 2;
              } catch (ConflictException stale) {
                return false;
              }
            });
    assertThat(won).containsOnlyOnce(true);

    for (Runnable write :
        List.<Runnable>of(
            () -> orders.save(first),
            () -> orders.put(first),
            () -> orders.putAll(List.of(first)),
            () -> orders.update(first),
            () -> orders.save(new Order(99, "Gone", 3, List.of())))) {
      assertThat(refused(ConflictException.class, write::run, "Read it again").isLostRace())
          .isFalse();
    }
    assertThat(orders.update(orders.get(first.id()).orElseThrow())).isTrue();
    assertThat(orders.update(first.id(), Row.of("number", "B"), Filter.all())).isTrue();
    assertThat(orders.get(first.id()).orElseThrow().version()).isEqualTo(4);
  }

  @Test
  void aZeroKeyIsANewRecordAndAUniqueIndexFindsAnOldOne() {
    assertThat(
            List.of(
                orders.put(order("A", 0)), orders.put(order("B", 0)), orders.insert(order("C", 0))))
        .doesNotHaveDuplicates();

    List<Long> keys =
        Workers.together(
            4,
            number ->
                store.inTransaction(
                    number == 0
                        ? readCommitted()
                        : (number == 1 ? defaults() : TransactionOptions.snapshot()).retrying(),
                    tx ->
                        tx.table("order", Order.class)
                            .saveBy(order("D", number + 1), "number")
                            .id()));

    assertThat(Set.copyOf(keys)).hasSize(1);
    assertThat(store.count("order")).isEqualTo(4);
    assertThat(orders.saveBy(order("D", 2), "number").lines())
        .hasSize((int) store.count("line"))
        .hasSize(2);
    badInput(() -> orders.saveBy(order("D", 0), "version"), "unique index");
  }

  private static Order order(String number, int lines) {
    return new Order(
        0,
        number,
        0,
        IntStream.range(0, lines)
            .mapToObj(
                line ->
                    new Line(
                        null, "item " + (99 - line), 1, List.of(new Note(null, "about " + line))))
            .toList());
  }

  private static Folder folder(String name, Folder... folders) {
    return new Folder(0, name, List.of(folders));
  }
}
