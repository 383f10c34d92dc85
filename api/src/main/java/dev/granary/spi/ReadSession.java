package dev.granary.spi;

import dev.granary.Route;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads from one moment, which is fixed no later than the first call. Used by one thread at a time,
 * with any number of streams open; they are closed before the session is. Tables passed in came
 * from this session, and values have their column's Java class.
 */
public interface ReadSession extends AutoCloseable {
  /** How much a session will read. */
  enum Scope {
    /**
     * One definition and one get. The definition may be a remembered one, if the get then fails
     * where the table's columns or key have changed. After a failure the get is made once more,
     * with {@link #ONE_READ}.
     */
    ONE_ROW,
    /**
     * One definition and one read of that table, which needs no transaction around it. A second
     * read may replace the first.
     */
    ONE_READ,
    MANY_READS
  }

  /** In any order. */
  List<Table> tables();

  Optional<Table> table(String name);

  /**
   * The views that SQL has made, in any order. They have no key, and can be selected and grouped.
   */
  default List<Table> views() {
    return List.of();
  }

  default Optional<Table> view(String name) {
    return views().stream().filter(view -> view.name().equals(name)).findFirst();
  }

  /** Returns the whole row. */
  Optional<Row> get(Route route, Table table, Key key);

  /** The rows, in order and with just the selection's columns. See {@link Scans#select}. */
  Stream<Row> select(Route route, Selection selection);

  /**
   * A row of {@link Grouping#shape} for each group. Without group columns there is exactly one,
   * also if no row matches. See {@link Scans#group}.
   */
  Stream<Row> group(Route route, Grouping grouping);

  /**
   * As {@link #select}, for a copy. It gives only the rows that the table itself stores, and not
   * those of tables that inherit from it. A value beyond its type's range, such as NaN, comes as
   * text.
   */
  default Stream<Row> export(Route route, Selection selection) {
    return select(route, selection);
  }

  /**
   * Names each thing that SQL has made and that no definition holds, such as {@code the check
   * "positive" of table "sale"}, so that a copy can say what it leaves behind.
   */
  default List<String> sqlObjects() {
    return List.of();
  }

  /** Two streams of one table's rows, which the caller closes. */
  record Sides(Stream<Row> earlier, Stream<Row> later) {}

  /**
   * A selection from an earlier session and from this one, without rows that the two have alike, if
   * the backend can find the rest quicker than by reading all. The table has the same key on both
   * sides.
   */
  default Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    return Optional.empty();
  }

  /**
   * The counter of a generated long key: at least the highest key that the table has held, or 0.
   * Only sessions of the present are asked.
   */
  default long highestKey(Table table) {
    return 0;
  }

  /** Where the last select or group was answered, which differs if its route failed it. */
  default Route answered(Route asked) {
    return asked;
  }

  /** See {@link Scope#ONE_ROW}. */
  default boolean usedRememberedDefinition() {
    return false;
  }

  /**
   * Identifies a table's rows, if the backend can without reading them. A diff skips a table that
   * has the same id on both sides.
   */
  default Optional<String> contentId(Table table) {
    return Optional.empty();
  }

  @Override
  void close();
}
