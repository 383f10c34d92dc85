package dev.granary.examples;

import static dev.granary.query.Filter.any;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.json;
import static dev.granary.query.Filter.none;
import static dev.granary.query.Filter.startsWithIgnoringCase;
import static dev.granary.query.Query.where;

import dev.granary.Metadata;
import dev.granary.Store;
import dev.granary.query.Aggregation;
import dev.granary.query.Expression;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Page;
import dev.granary.query.Property;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.record.RecordStore;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;

/** A bookshop's everyday questions. */
final class Querying {
  record Author(long id, String name) {}

  record Book(long id, String title, long authorId, Json details) {}

  record Sale(long id, long bookId, Instant at, int quantity, BigDecimal price) {}

  record Takings(String author, LocalDate month, BigDecimal amount) {}

  private Querying() {}

  static void create(Metadata metadata) {
    metadata.ensure(
        Table.of("author", Author.class).key("id"),
        Table.of("book", Book.class)
            .key("id")
            .references("authorId", "author")
            .index(Index.on("title").ignoringCase()),
        Table.of("sale", Sale.class).key("id").references("bookId", "book"));
  }

  static Page<Book> listPage(Store store) {
    RecordStore<Book> books = store.table("book", Book.class);
    Query search =
        where(startsWithIgnoringCase(Book::title, "dune"))
            .orderBy(Sort.asc(Book::title).ignoringCase())
            .limit(20);
    Page<Book> page = books.query(search.offset(0).withTotal());
    page.next().ifPresent(cursor -> books.query(search.after(cursor)));
    return page;
  }

  static List<List<Row>> acrossReferences(Store store) {
    Query byHerbert = where(eq(Property.path(Book::authorId, Author::name), "Frank Herbert"));
    Query receipts = Query.all().select("at", "bookId.title").orderBy("bookId.authorId.name");
    Query unsold = where(none("sale", Filter.all()));
    Query soldInBulk = where(any("book", any("sale", gt("quantity", 10))));
    return List.of(
        store.query("book", byHerbert).rows(),
        store.query("sale", receipts).rows(),
        store.query("book", unsold).rows(),
        store.query("author", soldInBulk).rows());
  }

  static List<Row> withLatestSales(Store store) {
    Link latest = Link.children("sales", "sale", Query.all().orderBy(Sort.desc("at")).limit(3));
    Query shelf = Query.all().include(latest, Link.parent("author", "authorId"));
    return store.query("book", shelf).rows();
  }

  static long longClassics(Store store) {
    Filter thick = json("details", "print", "pages").gt(400);
    Filter classic = json("details", "tags").contains("classic");
    return store.count("book", Filter.and(thick, classic));
  }

  static List<Takings> takings(Store store) {
    Aggregation monthly =
        Aggregation.total()
            .by("author", Expression.of("bookId.authorId.name"))
            .by("month", Expression.month("at", ZoneId.of("Europe/Paris")))
            .sum("amount", Expression.of("quantity").times(Expression.of("price")))
            .having(gt("amount", 100));
    return store.aggregate("sale", monthly, Takings.class);
  }
}
