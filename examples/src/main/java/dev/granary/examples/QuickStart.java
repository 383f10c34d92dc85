package dev.granary.examples;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Query.where;

import dev.granary.Granary;
import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.record.RecordStore;
import dev.granary.schema.Table;

/** The README's program. It needs an empty store: by default, no folder {@code granary-data}. */
public final class QuickStart {
  record Author(long id, String name) {}

  record Book(long id, String title, String isbn, long authorId) {}

  private QuickStart() {}

  public static void main(String[] arguments) {
    try (Storage storage = Granary.open()) {
      Table author = Table.of("author", Author.class).key("id");
      Table book = Table.of("book", Book.class).key("id").unique("isbn");
      storage.metadata().create(author, book.references("authorId", "author"));

      storage.store().table("author", Author.class).put(new Author(7, "Frank Herbert"));
      RecordStore<Book> books = storage.store().table("book", Book.class);
      books.put(new Book(1, "Dune", "0441013597", 7));

      Snapshot before = storage.snapshots().create("before-sale");
      books.delete(1);
      System.out.println(books.count() + " now, " + before.count("book") + " before");

      storage.snapshots().restore("before-sale");
      books
          .query(where(eq(Book::authorId, 7)).orderBy(Book::title).limit(20))
          .forEach(System.out::println);
    }
  }
}
