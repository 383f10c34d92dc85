package dev.granary.pick;

import com.google.common.html.HtmlEscapers;
import dev.granary.Route;
import dev.granary.query.Cursor;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * One page of a search.
 *
 * @param total how many items match, exactly
 * @param facets by field, the commonest value first
 * @param next present if there are more hits; see {@link Search#after}
 */
public record SearchResult(
    List<Hit> hits,
    long total,
    Map<String, List<Facet>> facets,
    Optional<Cursor> next,
    Route route) {
  /**
   * An item that matches.
   *
   * @param highlights by field, if they were asked for
   */
  public record Hit(View view, double score, Map<String, List<Passage>> highlights) {}

  /** A value of a field, and how many hits have it. */
  public record Facet(Object value, long count) {}

  /**
   * A piece of a field's text.
   *
   * @param parts plain text; those at odd positions are the matches
   */
  public record Passage(List<String> parts) {
    public Passage {
      parts = List.copyOf(parts);
    }

    /** The text, escaped for HTML, with each match in an {@code em} element. */
    public String html() {
      return join("<em>", "</em>", HtmlEscapers.htmlEscaper()::escape);
    }

    /** The text as it is, with marks around each match. */
    public String marked(String before, String after) {
      return join(before, after, part -> part);
    }

    private String join(String before, String after, UnaryOperator<String> escape) {
      StringBuilder text = new StringBuilder();
      for (int index = 0; index < parts.size(); index++) {
        String part = escape.apply(parts.get(index));
        text.append(index % 2 == 0 ? part : before + part + after);
      }
      return text.toString();
    }
  }
}
