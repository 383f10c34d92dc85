package dev.granary.pick;

import dev.granary.error.BadInputException;
import dev.granary.query.Cursor;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A ranked full-text search. Immutable: methods that change something return a copy.
 *
 * <p>A field is a column, a calculated property, or a path to an embedded column, such as {@code
 * album.artist.name}. A condition on a field of children holds if it does for any of them.
 */
public final class Search {
  /** How the words of the text must occur. */
  public enum Match {
    /** Each in some field. */
    ALL_WORDS,
    ANY_WORD,
    /** In this order, in one field. */
    PHRASE,
    /**
     * As {@link #PHRASE}, with a last word that may be incomplete. After other words, it stands for
     * at most 10,000 of a field's words.
     */
    PREFIX,
    /** All in one field, each with up to two typing errors, as one of its 50 nearest words. */
    FUZZY
  }

  private static final int MAX_LIMIT = 1_000;

  private final String text;
  private Match match = Match.ALL_WORDS;
  private Map<String, Double> fields = Map.of();
  private Filter filter = Filter.all();
  private List<Sort> order = List.of();
  private Map<String, Integer> facets = Map.of();
  private boolean highlighted;
  private int limit = 10;
  private Optional<Cursor> cursor = Optional.empty();

  private Search(String text) {
    this.text = text;
  }

  /**
   * Looks for words. No character of the text has a special meaning, and blank text matches all.
   */
  public static Search text(String text) {
    return new Search(text);
  }

  public Search match(Match way) {
    return with(copy -> copy.match = way);
  }

  /** Adds a text field to look in. With none, all are searched. */
  public Search in(String field) {
    return in(field, 1);
  }

  /** As {@link #in(String)}, with a weight above 0 for matches there. */
  public Search in(String field, double boost) {
    if (!(boost > 0 && boost <= Float.MAX_VALUE)) {
      throw new BadInputException("A boost must be a finite number above 0.");
    }
    return with(copy -> copy.fields = plus(fields, field, boost));
  }

  /** Narrows the hits. {@code contains} and {@code endsWith} are unsupported. */
  public Search where(Filter more) {
    return with(copy -> copy.filter = Filter.and(filter, more));
  }

  /** Adds fields to sort by, before the rank. Ties break by key. */
  public Search orderBy(Sort... sorts) {
    return with(copy -> copy.order = Stream.concat(order.stream(), Stream.of(sorts)).toList());
  }

  /** Counts the hits for each of a field's ten commonest values. */
  public Search facet(String field) {
    return facet(field, 10);
  }

  public Search facet(String field, int values) {
    return with(copy -> copy.facets = plus(facets, field, bounded(values)));
  }

  /** Asks for the passages that matched. */
  public Search highlight() {
    return with(copy -> copy.highlighted = true);
  }

  /** The size of a page, from 1 to 1,000. The default is 10. */
  public Search limit(int hits) {
    return with(copy -> copy.limit = bounded(hits));
  }

  /** Starts where an earlier page of the same search ended. Writes in between can change ranks. */
  public Search after(Cursor position) {
    return with(copy -> copy.cursor = Optional.of(position));
  }

  public String text() {
    return text;
  }

  public Match match() {
    return match;
  }

  public Map<String, Double> fields() {
    return fields;
  }

  public Filter filter() {
    return filter;
  }

  public List<Sort> order() {
    return order;
  }

  public Map<String, Integer> facets() {
    return facets;
  }

  public boolean isHighlighted() {
    return highlighted;
  }

  public int limit() {
    return limit;
  }

  public Optional<Cursor> cursor() {
    return cursor;
  }

  private static int bounded(int size) {
    if (size < 1 || size > MAX_LIMIT) {
      throw new BadInputException(
          "A page or facet has a size from 1 to %s, not %s.".formatted(MAX_LIMIT, size));
    }
    return size;
  }

  private static <V> Map<String, V> plus(Map<String, V> map, String name, V value) {
    Map<String, V> next = new LinkedHashMap<>(map);
    next.put(name, value);
    return Collections.unmodifiableMap(next);
  }

  private Search with(Consumer<Search> change) {
    Search copy = new Search(text);
    copy.match = match;
    copy.fields = fields;
    copy.filter = filter;
    copy.order = order;
    copy.facets = facets;
    copy.highlighted = highlighted;
    copy.limit = limit;
    copy.cursor = cursor;
    change.accept(copy);
    return copy;
  }
}
