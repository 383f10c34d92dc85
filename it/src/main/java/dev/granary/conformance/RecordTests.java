package dev.granary.conformance;

import static dev.granary.query.Filter.between;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Query.where;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.NotFoundException;
import dev.granary.query.Link;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.record.ColumnName;
import dev.granary.record.Linked;
import dev.granary.record.RecordReader;
import dev.granary.record.RecordStore;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Typed views over Java records. */
abstract class RecordTests extends Topic {
  record Author(long id, String name) {}

  record Book(long id, String title, @ColumnName("author") Optional<Long> authorId) {}

  record Signed(String title, @Linked @Nullable Author writer) {}

  record Oeuvre(String name, @Linked List<Book> books) {}

  record Address(String city, List<Integer> codes) {}

  enum Status {
    OPEN,
    PAID
  }

  record Order(
      @Nullable Long id,
      int items,
      float weight,
      boolean gift,
      BigDecimal price,
      Status status,
      LocalDate due,
      Instant placed,
      UUID token,
      Address address,
      Optional<String> note) {}

  RecordTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void aRecordDefinesItsTableAndComesBackEqual() {
    metadata.create(Table.of("order", Order.class).generatedKey("id"));
    RecordStore<Order> orders = store.table("order", Order.class);
    Key key = orders.insert(order(null));
    assertThat(orders.get(key)).contains(order((Long) key.get(0)));
    assertThat(orders.count(eq("status", Status.PAID))).isEqualTo(1);
  }

  @Test
  void aViewServesEveryKindOfRead() {
    RecordReader<Book> books = store.table("book", Book.class);
    Book emma = new Book(2, "Emma", Optional.of(2L));
    Book beowulf = new Book(3, "Beowulf", Optional.empty());
    Query query = where(between("id", 2, 3)).orderBy("title").limit(1);

    assertThat(books.get(99)).isEmpty();
    assertThat(books.getAll(List.of(3, 2)))
        .containsExactly(entry(Key.of(3), beowulf), entry(Key.of(2), emma));
    Page<Book> page = books.query(query);
    assertThat(page.rows()).containsExactly(beowulf);
    assertThat(drain(books.stream(query.after(page.next().orElseThrow())))).containsExactly(emma);
    assertThat(books.count()).isEqualTo(5);
  }

  @Test
  void writesLeaveAloneTheColumnsThatTheRecordLacks() {
    RecordStore<Book> books = store.table("book", Book.class);
    books.put(new Book(1, "Put", Optional.empty()));
    books.putAll(List.of(new Book(2, "Put all", Optional.of(1L))));
    assertThat(books.update(new Book(4, "Updated", Optional.of(3L)))).isTrue();
    assertThat(store.getAll("book", List.of(1, 2, 4)).values())
        .containsExactly(
            Library.book(1, "Put", "i-1", null),
            Library.book(2, "Put all", "i-2", 1),
            Library.book(4, "Updated", "i-4", 3));
  }

  @Test
  void aViewInsertsUpdatesOnAConditionAndDeletes() {
    RecordStore<Author> authors = store.table("author", Author.class);
    assertThat(authors.insertAll(List.of(new Author(4, "Dick"), new Author(5, "Lem"))))
        .isEqualTo(2);
    violates(Kind.KEY, "author", List.of("id"), () -> authors.insert(new Author(4, "Twice")));
    assertThat(authors.update(new Author(4, "Won"), eq("name", "Dick"))).isTrue();
    assertThat(authors.update(new Author(4, "Lost"), eq("name", "Dick"))).isFalse();
    assertThat(authors.update(new Author(9, "Absent"))).isFalse();
    assertThat(authors.delete(5)).isTrue();
    assertThat(authors.query(where(ge("id", 4))).rows()).containsExactly(new Author(4, "Won"));
  }

  @Test
  void viewsBelongToTheirTransactionOrSnapshot() {
    RecordReader<Author> then = snapshots.create("before").table("author", Author.class);
    // A backend that builds an index for its first read may be held up by an open transaction.
    assertThat(store.table("author", Author.class).get(1)).contains(new Author(1, "Herbert"));
    store.transaction(
        transaction -> {
          transaction.table("author", Author.class).put(new Author(1, "Changed"));
          assertThat(store.table("author", Author.class).get(1)).contains(new Author(1, "Herbert"));
        });
    assertThat(store.table("author", Author.class).get(1)).contains(new Author(1, "Changed"));
    assertThat(then.get(1)).contains(new Author(1, "Herbert"));
  }

  @Test
  void linkedComponentsTakeTheRowsOfTheirLinks() {
    Query signed = where(between("id", 2, 3)).include(Link.parent("writer", "author"));
    assertThat(store.table("book", Signed.class).query(signed).rows())
        .containsExactly(new Signed("Emma", new Author(2, "Austen")), new Signed("Beowulf", null));

    RecordReader<Oeuvre> oeuvres = store.table("author", Oeuvre.class);
    Query withBooks = Query.all().limit(1).include(Link.children("books", "book", "author"));
    assertThat(oeuvres.query(withBooks).rows().get(0).books())
        .map(Book::title)
        .containsExactly("Dune", "Dune Messiah");
    assertThat(oeuvres.get(1)).contains(new Oeuvre("Herbert", List.of()));
  }

  @Test
  void aRecordThatDoesNotFitItsTableIsRefusedOnUse() {
    RecordStore<Author> misplaced = store.table("book", Author.class);
    badInput(() -> misplaced.get(1), "name");
    badInput(() -> misplaced.put(new Author(1, "Herbert")), "name");
    RecordStore<Author> early = store.table("missing", Author.class);
    refused(NotFoundException.class, () -> early.get(1), "missing");
  }

  private static Order order(@Nullable Long id) {
    return new Order(
        id,
        3,
        0.1f,
        true,
        decimal("12.50"),
        Status.PAID,
        LocalDate.of(2024, 2, 29),
        Instant.parse("2024-02-01T10:00:00.123456Z"),
        new UUID(1, 2),
        new Address("Köln", List.of(50, 667)),
        Optional.empty());
  }
}
