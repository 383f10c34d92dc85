package dev.granary.cli.internal.pick;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.Conditions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.output.Display;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.output.Results;
import dev.granary.pick.Items;
import dev.granary.pick.Search;
import dev.granary.pick.SearchResult;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The arguments of {@code granary pick search}, and its output. */
final class SearchCall {
  private static final int LONGEST_PAGE = 1_000;

  @Parameters(index = "0", paramLabel = "TABLE", description = "The table.")
  private String table;

  @Parameters(index = "1", paramLabel = "TEXT", description = "The words. Empty text matches all.")
  private String text;

  @Option(
      names = "--in",
      paramLabel = "F,F",
      description = "Fields to look in, such as Album.Title. Default: all text.")
  private List<String> searched = new ArrayList<>();

  @Option(
      names = "--match",
      paramLabel = "WAY",
      description = "all-words (default), any-word, phrase, prefix or fuzzy.")
  private Search.Match match = Search.Match.ALL_WORDS;

  @Option(
      names = "--where",
      paramLabel = "CONDITION",
      description = "As for query, on any field, but without $= and *=.")
  private List<String> conditions = new ArrayList<>();

  @Option(
      names = "--order-by",
      paramLabel = "F,F",
      description = "Sort by these before the rank; F:desc descends.")
  private List<String> order = new ArrayList<>();

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "At most this many hits, or values of a facet. Default: 10.")
  private long limit = 10;

  @Option(
      names = "--facet",
      paramLabel = "F,F",
      description = "In place of the hits, count them by these fields' values.")
  private List<String> facets = new ArrayList<>();

  @Option(names = "--stale", description = "Search what the index has now, without waiting for it.")
  private boolean stale;

  void run(Storage storage, Invocation invocation) {
    if (limit < 1) {
      throw new WrongCall("--limit takes a number from 1 up.");
    }
    conditions.forEach(Conditions::checkForm);
    Items items =
        stale ? storage.extension(Items.class).allowStale() : storage.extension(Items.class);
    Search search = search(new Conditions(Table.of(table, items.fields(table))));
    SearchResult first = items.search(table, search);
    Messages messages = invocation.messages();
    if (!first.route().current()) {
      messages.later("This may be out of date. " + first.route().reason());
    }
    if (!facets.isEmpty()) {
      printFacets(first.facets(), invocation);
      return;
    }
    if (first.total() > limit) {
      messages.later(
          "These are the first %s of %s. For more, raise --limit."
              .formatted(limit, Messages.count(first.total(), "hit")));
    }
    try (Stream<SearchResult.Hit> hits =
        limit <= LONGEST_PAGE ? first.hits().stream() : items.stream(table, search).limit(limit)) {
      print(storage.metadata().describe(table), hits, invocation.results());
    }
  }

  private Search search(Conditions parser) {
    int size = (int) Math.min(limit, LONGEST_PAGE);
    Search search =
        Search.text(text)
            .match(match)
            .where(Filter.and(conditions.stream().map(parser::filter).toList()))
            .orderBy(parser.order(order).toArray(Sort[]::new))
            .highlight()
            .limit(size);
    for (String field : parser.columns(searched)) {
      search = search.in(field);
    }
    for (String field : parser.columns(facets)) {
      // One more shows whether any are left out.
      search = search.facet(field, Math.min(size + 1, LONGEST_PAGE));
    }
    return search;
  }

  private void printFacets(Map<String, List<SearchResult.Facet>> counted, Invocation invocation) {
    Row.Shape shape = Row.Shape.of("field", "value", "hits");
    List<Row> rows = new ArrayList<>();
    counted.forEach(
        (field, values) -> {
          values.stream()
              .limit(limit)
              .forEach(value -> rows.add(shape.row(field, value.value(), value.count())));
          if (values.size() > limit) {
            invocation
                .messages()
                .later(
                    "The field %s has more values. For more, raise --limit."
                        .formatted(quote(field)));
          } else if (values.size() == LONGEST_PAGE) {
            invocation
                .messages()
                .later(
                    "A facet ends at %s. The field %s may have more."
                        .formatted(Messages.count(LONGEST_PAGE, "value"), quote(field)));
          }
        });
    invocation.results().all(shape, rows);
  }

  /** People get the key and the passages that matched; programs get the view too. */
  private static void print(Table definition, Stream<SearchResult.Hit> hits, Results results) {
    boolean brief = results.format() == Format.TABLE;
    Row.Shape shape =
        brief ? Row.Shape.of("key", "score", "matches") : Row.Shape.of("score", "matches", "view");
    results.whole(
        shape.columns(),
        hits.map(
            hit -> {
              Map<String, List<String>> matches = new LinkedHashMap<>();
              hit.highlights()
                  .forEach(
                      (field, passages) ->
                          matches.put(
                              field,
                              passages.stream().map(passage -> passage.marked("[", "]")).toList()));
              return brief
                  ? shape.row(
                      Display.key(definition.keyOf(hit.view().item().properties())),
                      Math.round(hit.score() * 100) / 100.0,
                      matches.entrySet().stream()
                          .map(field -> field.getKey() + ": " + field.getValue().get(0))
                          .collect(joining("; ")))
                  : shape.row(hit.score(), Row.from(matches), hit.view().row());
            }));
  }
}
