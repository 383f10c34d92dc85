package dev.granary.conformance;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.in;
import static dev.granary.query.Query.where;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Rows fetched along references. */
abstract class LinkTests extends Topic {
  private static final Link WRITER = Link.parent("writer", "author");
  private static final Link BOOKS = Link.children("books", "book", "author");

  LinkTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void aParentIsARowOrNullEvenIfItsColumnIsNotSelected() {
    Query query = where(in("id", List.of(2, 3))).select("title").include(WRITER);
    assertThat(store.query("book", query).rows())
        .containsExactly(
            Row.of("title", "Emma", "writer", Library.author(2, "Austen")),
            Row.of("title", "Beowulf", "writer", null));
  }

  @Test
  void childrenAreAListInKeyOrder() {
    assertThat(store.query("author", Query.all().include(BOOKS)).rows())
        .map(author -> ids(author.linked("books")))
        .containsExactly(List.of(1L, 5L), List.of(2L, 4L), List.of());
  }

  @Test
  void linksNest() {
    Query query = where(eq("id", 4)).include(WRITER.include(BOOKS));
    Row writer = store.query("book", query).rows().get(0).require("writer", Row.class);
    assertThat(writer.linked("books")).containsExactly(Library.BOOKS.get(1), Library.BOOKS.get(3));
  }

  @Test
  void linksFollowCompositeKeysAndUniqueIndexes() {
    metadata.create(
        Table.of("shelf").column("room", TEXT).column("id", LONG).key("room", "id"),
        Table.of("copy")
            .column("id", LONG)
            .column("isbn", TEXT)
            .column("room", TEXT)
            .column("shelf", LONG)
            .key("id")
            .references(Reference.of(List.of("isbn"), "book", List.of("isbn")))
            .references(Reference.of(List.of("room", "shelf"), "shelf")));
    Row attic = Row.of("room", "attic", "id", 1);
    store.insertAll("shelf", List.of(attic, attic.with("room", "hall"), attic.with("id", 2)));
    store.insert("copy", Row.of("id", 1, "isbn", "i-2", "room", "attic", "shelf", 1));

    Query query =
        Query.all()
            .select("id")
            .include(Link.parent("of", "isbn"), Link.parent("on", "room", "shelf"));
    assertThat(store.query("copy", query).rows())
        .containsExactly(Row.of("id", 1, "of", Library.BOOKS.get(1), "on", attic));
  }

  @Test
  void manyRowsCostAFewReadsNotOneEach() {
    store.insertAll("author", Library.authors(10, 1_209));
    store.insertAll(
        "book", IntStream.range(10, 1_210).mapToObj(id -> Library.book(id, "Book", null, id)));
    RouterLog log = new RouterLog();
    reopen(log.module());
    Query query = where(ge("id", 10)).include(WRITER);

    for (List<Row> books :
        List.of(store.query("book", query).rows(), drain(store.stream("book", query)))) {
      assertThat(ids(books.stream().map(book -> book.require("writer", Row.class)).toList()))
          .hasSize(1_200)
          .isEqualTo(ids(books));
    }
    assertThat(log.take()).hasSizeBetween(4, 20);
  }

  @Test
  void linkedRowsComeFromTheMomentOfTheirStream() {
    store.insertAll(
        "book", IntStream.range(10, 1_500).mapToObj(id -> Library.book(id, "Book", null, 1)));
    List<Row> writers = new ArrayList<>();
    try (Stream<Row> books = store.stream("book", where(eq("author", 1)).include(WRITER))) {
      Iterator<Row> iterator = books.iterator();
      writers.addAll(iterator.next().linked("writer"));
      store.update("author", 1, Row.of("name", "Changed"));
      iterator.forEachRemaining(book -> writers.addAll(book.linked("writer")));
    }
    assertThat(writers).hasSize(1_492).containsOnly(Library.author(1, "Herbert"));
  }

  @Test
  void aStreamInATransactionKeepsItsLinkedRowsToo() {
    store.insertAll(
        "book", IntStream.range(10, 1_500).mapToObj(id -> Library.book(id, "Book", null, 1)));
    List<Row> writers =
        store.inTransaction(
            transaction -> {
              Stream<Row> books =
                  transaction.stream("book", where(eq("author", 1)).include(WRITER));
              transaction.update("author", 1, Row.of("name", "Changed"));
              return drain(books.map(book -> book.require("writer", Row.class)));
            });
    assertThat(writers).hasSize(1_492).containsOnly(Library.author(1, "Herbert"));
  }

  @Test
  void aStreamInATransactionKeepsNestedLinksThroughASchemaChange() {
    Query query = Query.all().include(BOOKS.include(WRITER));
    List<Row> before = store.query("author", query).rows();
    store.transaction(
        transaction -> {
          Stream<Row> authors = transaction.stream("author", query);
          transaction.metadata().drop("book");
          assertThat(drain(authors)).isEqualTo(before);
        });
  }

  @Test
  void aParentThatATransactionHasYetToWriteIsNull() {
    store.transaction(
        transaction -> {
          transaction.insert("book", Library.book(6, "Early", null, 9));
          Query query = where(eq("id", 6)).select("id").include(WRITER);
          assertThat(transaction.query("book", query).rows())
              .containsExactly(Row.of("id", 6, "writer", null));
          transaction.insert("author", Library.author(9, "Late"));
        });
  }

  @Test
  void aLinkNeedsADeclaredReferenceAndAFreeName() {
    badInput(() -> store.query("book", Query.all().include(Link.parent("x", "isbn"))), "isbn");
    badInput(
        () -> store.query("book", Query.all().include(Link.parent("title", "author"))), "title");
    badInput(() -> store.query("book", Query.all().include(WRITER, WRITER)), "writer");
    badInput(() -> store.query("book", Query.all().include(BOOKS)), "author");
  }
}
