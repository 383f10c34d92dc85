package dev.granary.conformance;

import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;

import dev.granary.Storage;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Three authors and five books, for tests that need some data and no data in particular. */
final class Library {
  static final Table AUTHOR =
      Table.of("author").column("id", LONG).column("name", TEXT).key("id").required("name");

  static final Table BOOK =
      Table.of("book")
          .column("id", LONG)
          .column("title", TEXT)
          .column("isbn", TEXT)
          .column("author", LONG)
          .key("id")
          .required("title")
          .unique("isbn")
          .references(Reference.of(List.of("author"), "author", List.of("id")));

  static final List<Row> AUTHORS =
      List.of(author(1, "Herbert"), author(2, "Austen"), author(3, "Unpublished"));

  static final List<Row> BOOKS =
      List.of(
          book(1, "Dune", "i-1", 1),
          book(2, "Emma", "i-2", 2),
          book(3, "Beowulf", null, null),
          book(4, "Persuasion", "i-4", 2),
          book(5, "Dune Messiah", null, 1));

  private Library() {}

  static void load(Storage storage) {
    storage
        .store()
        .transaction(
            transaction -> {
              transaction.metadata().create(AUTHOR, BOOK);
              transaction.insertAll("author", AUTHORS);
              transaction.insertAll("book", BOOKS);
            });
  }

  static Row author(long id, @Nullable String name) {
    return Row.of("id", id, "name", name);
  }

  static Row book(
      long id, @Nullable String title, @Nullable String isbn, @Nullable Integer author) {
    return Row.of("id", id, "title", title, "isbn", isbn, "author", author);
  }

  /** Authors with the ids from {@code first} to {@code last}. */
  static Stream<Row> authors(long first, long last) {
    return LongStream.rangeClosed(first, last).mapToObj(id -> author(id, "Author " + id));
  }
}
