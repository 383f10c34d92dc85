package dev.granary.pick.internal.search;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import co.elastic.clients.elasticsearch._types.FieldValue;
import co.elastic.clients.elasticsearch._types.SortOptions;
import co.elastic.clients.elasticsearch._types.SortOrder;
import co.elastic.clients.elasticsearch._types.aggregations.Aggregate;
import co.elastic.clients.elasticsearch._types.query_dsl.MultiMatchQuery;
import co.elastic.clients.elasticsearch._types.query_dsl.Operator;
import co.elastic.clients.elasticsearch._types.query_dsl.Query;
import co.elastic.clients.elasticsearch._types.query_dsl.TextQueryType;
import co.elastic.clients.elasticsearch.core.SearchRequest;
import co.elastic.clients.elasticsearch.core.SearchResponse;
import co.elastic.clients.elasticsearch.core.search.Hit;
import co.elastic.clients.elasticsearch.indices.analyze.AnalyzeToken;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Splitter;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Names;
import dev.granary.internal.Resources;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.check.Filters;
import dev.granary.pick.Search;
import dev.granary.pick.SearchResult;
import dev.granary.pick.View;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.Conditions;
import dev.granary.pick.internal.elastic.Documents;
import dev.granary.pick.internal.elastic.Exactness;
import dev.granary.pick.internal.elastic.Hits;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.pick.internal.elastic.Terms;
import dev.granary.pick.internal.type.Field;
import dev.granary.pick.internal.type.Layout;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** A search that has been checked against a type's view, ready to run. */
public final class SearchPlan {
  /**
   * Stands around each match in a highlight. No stored text holds a NUL, and the bars keep it from
   * being trimmed.
   */
  private static final String MARK = "|\0|";

  private static final int TEXT_LENGTH = 10_000;

  /** Elasticsearch refuses to highlight further into a text. */
  private static final int HIGHLIGHTED_LENGTH = 999_999;

  /** How many words a phrase's unfinished last one may stand for. Each takes the cluster's heap. */
  private static final int COMPLETIONS = 10_000;

  private final Layout layout;
  private final Search search;
  private final Conditions conditions;
  private final Documents documents;
  private final Table fields;
  private final Filter filter;
  private final Map<Field, Double> searched = new LinkedHashMap<>();
  private final SearchCursors cursors;
  private final List<FieldValue> after;

  public SearchPlan(Layout layout, Search search) {
    this.layout = layout;
    this.search = search;
    this.conditions = new Conditions(layout);
    this.documents = new Documents(layout);
    this.fields = conditions.asTable();
    if (search.text().length() > TEXT_LENGTH) {
      throw new LimitExceededException(
          "The text of a search has at most " + TEXT_LENGTH + " characters.");
    }
    Filters.columns(search.filter()).forEach(this::field);
    this.filter = FilterCheck.check(fields, search.filter());
    Exactness.obstacle(fields, filter)
        .ifPresent(
            why -> {
              throw new UnsupportedException(
                  "A search cannot have this filter: " + why + ". Use a query for it.");
            });
    search.order().forEach(sort -> field(sort.column()));
    search.facets().keySet().forEach(this::field);
    search.fields().forEach((name, boost) -> searched.put(textField(name), boost));
    if (searched.isEmpty()) {
      layout.fields().stream()
          .filter(field -> field.type() == ColumnType.TEXT)
          .forEach(field -> searched.put(field, 1.0));
    }
    this.cursors =
        new SearchCursors(
            List.of(layout.type().id(), search.text(), search.match(), search.order()).toString(),
            order().size());
    this.after = search.cursor().map(cursors::read).orElse(List.of());
  }

  public SearchResult page(Cluster cluster, String index, Route route) {
    Query words = words(cluster, index);
    SearchResponse<ObjectNode> answer =
        Hits.once(
            cluster,
            index,
            request -> {
              search
                  .facets()
                  .forEach(
                      (name, size) ->
                          request.aggregations(
                              field(name).id(),
                              facet ->
                                  facet.terms(
                                      terms ->
                                          terms
                                              .field(Documents.term(field(name)))
                                              .size(size)
                                              .shardSize(size * 10 + 1_000))));
              return request(request, words)
                  .size(search.limit() + 1)
                  .trackTotalHits(total -> total.enabled(true));
            });
    List<Hit<ObjectNode>> hits = answer.hits().hits();
    Map<String, List<SearchResult.Facet>> facets = new LinkedHashMap<>();
    search
        .facets()
        .keySet()
        .forEach(
            name ->
                facets.put(
                    name,
                    facet(
                        field(name), requireNonNull(answer.aggregations().get(field(name).id())))));
    return new SearchResult(
        hits.stream().limit(search.limit()).map(hit -> hit(hit, route)).toList(),
        requireNonNull(answer.hits().total()).value(),
        Collections.unmodifiableMap(facets),
        hits.size() > search.limit()
            ? Optional.of(cursors.write(hits.get(search.limit() - 1).sort()))
            : Optional.empty(),
        route);
  }

  public Stream<SearchResult.Hit> stream(Cluster cluster, String index, Route route) {
    if (!after.isEmpty()) {
      throw new BadInputException("A stream starts at the first hit. Leave out the cursor.");
    }
    Query words = words(cluster, index);
    Hits hits = new Hits(cluster, index, request -> request(request, words), Long.MAX_VALUE);
    return Resources.stream(hits, hits::close).map(hit -> hit(hit, route));
  }

  private SearchRequest.Builder request(SearchRequest.Builder request, Query words) {
    request
        .query(query -> query.bool(both -> both.must(words).filter(conditions.items(filter))))
        .sort(order())
        .trackScores(true);
    if (search.isHighlighted() && !searched.isEmpty()) {
      request.highlight(
          highlight -> {
            searched
                .keySet()
                .forEach(field -> highlight.fields(Documents.words(field), settings -> settings));
            return highlight.preTags(MARK).postTags(MARK).maxAnalyzedOffset(HIGHLIGHTED_LENGTH);
          });
    }
    return after.isEmpty() ? request : request.searchAfter(after);
  }

  private Query words(Cluster cluster, String index) {
    if (search.text().isBlank()) {
      return Query.of(query -> query.matchAll(all -> all));
    }
    if (searched.isEmpty()) {
      return Query.of(query -> query.matchNone(none -> none));
    }
    return switch (search.match()) {
      case ALL_WORDS -> query(match(TextQueryType.CrossFields).operator(Operator.And));
      case ANY_WORD -> query(match(TextQueryType.CrossFields).operator(Operator.Or));
      case PHRASE -> query(match(TextQueryType.Phrase));
      case PREFIX -> prefix(cluster, index);
      case FUZZY -> query(match(TextQueryType.BestFields).operator(Operator.And).fuzziness("AUTO"));
    };
  }

  private Query prefix(Cluster cluster, String index) {
    // Only the index's analyzer knows where words end.
    List<AnalyzeToken> words =
        cluster
            .read(
                client ->
                    client
                        .indices()
                        .analyze(
                            request ->
                                request.index(IndexManager.alias(index)).text(search.text())))
            .tokens();
    if (words.size() != 1) {
      return query(match(TextQueryType.PhrasePrefix).maxExpansions(COMPLETIONS));
    }
    // This kind has no limit on completions, but takes a word that anything follows as finished.
    String start = search.text().substring(0, (int) words.get(0).endOffset());
    Query completed = query(match(TextQueryType.BoolPrefix).query(start));
    // It also scores all completions alike, so the word itself is put first.
    Query whole = query(match(TextQueryType.BestFields));
    return Query.of(query -> query.bool(both -> both.must(completed).should(whole)));
  }

  private MultiMatchQuery.Builder match(TextQueryType type) {
    return new MultiMatchQuery.Builder()
        .type(type)
        .query(search.text())
        .fields(
            searched.entrySet().stream()
                .map(field -> Documents.words(field.getKey()) + "^" + field.getValue())
                .toList());
  }

  private static Query query(MultiMatchQuery.Builder match) {
    return Query.of(query -> query.multiMatch(match.build()));
  }

  private List<SortOptions> order() {
    List<SortOptions> order = new ArrayList<>(conditions.order(search.order()));
    order.add(SortOptions.of(by -> by.score(score -> score.order(SortOrder.Desc))));
    order.addAll(
        conditions.order(layout.type().table().keyColumns().stream().map(Sort::asc).toList()));
    // Long keys are cut, and may tie.
    order.add(SortOptions.of(by -> by.field(field -> field.field(Documents.UUID_FIELD))));
    return order;
  }

  private SearchResult.Hit hit(Hit<ObjectNode> hit, Route route) {
    Map<String, List<SearchResult.Passage>> highlights = new LinkedHashMap<>();
    for (Field field : searched.keySet()) {
      List<String> passages = hit.highlight().get(Documents.words(field));
      if (passages != null) {
        highlights.put(
            field.name(),
            passages.stream()
                .map(passage -> new SearchResult.Passage(Splitter.on(MARK).splitToList(passage)))
                .toList());
      }
    }
    View view =
        documents
            .view(requireNonNull(hit.source()), route)
            .orElseThrow(
                () ->
                    new CorruptException(
                        "A document has no properties. Run `granary pick verify --repair`."));
    return new SearchResult.Hit(
        view,
        Objects.requireNonNullElse(hit.score(), 0.0),
        Collections.unmodifiableMap(highlights));
  }

  private static List<SearchResult.Facet> facet(Field field, Aggregate counts) {
    BiFunction<Object, Long, SearchResult.Facet> facet =
        (term, count) -> new SearchResult.Facet(Terms.value(field.type(), term), count);
    if (counts.isLterms()) {
      return counts.lterms().buckets().array().stream()
          .map(bucket -> facet.apply(bucket.key(), bucket.docCount()))
          .toList();
    }
    if (counts.isDterms()) {
      return counts.dterms().buckets().array().stream()
          .map(bucket -> facet.apply(bucket.key(), bucket.docCount()))
          .toList();
    }
    return counts.isSterms()
        ? counts.sterms().buckets().array().stream()
            .map(bucket -> facet.apply(bucket.key().stringValue(), bucket.docCount()))
            .toList()
        : List.of();
  }

  private Field field(String name) {
    if (!fields.hasColumn(name)) {
      throw new BadInputException(
          "The view of table %s has no indexed field %s. %s"
              .formatted(
                  quote(fields.name()),
                  quote(name),
                  Names.suggest(name, fields.shape().columns())));
    }
    return conditions.field(name);
  }

  private Field textField(String name) {
    Field field = field(name);
    if (field.type() != ColumnType.TEXT) {
      throw new BadInputException(
          "The field %s holds no text, and so no words. Filter by it instead."
              .formatted(quote(name)));
    }
    return field;
  }
}
