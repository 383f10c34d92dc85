package dev.granary.pick.internal.elastic;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.CorruptException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Resources;
import dev.granary.pick.internal.type.Layout;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** The API's reads of one type, on its documents. */
public final class TableQueries {
  private final Cluster cluster;
  private final String index;
  private final Table table;
  private final Documents documents;
  private final Conditions conditions;

  public TableQueries(Cluster cluster, String index, Layout layout) {
    this.cluster = cluster;
    this.index = index;
    this.table = layout.type().table();
    this.documents = new Documents(layout);
    this.conditions = new Conditions(layout);
  }

  public Documents documents() {
    return documents;
  }

  /** An item's document, or its tombstone. */
  public Optional<ObjectNode> source(UUID uuid) {
    return Optional.ofNullable(
        cluster.sources(IndexManager.alias(index), List.of(uuid.toString())).get(uuid.toString()));
  }

  /** The document of an item that matches. */
  public Optional<ObjectNode> source(Filter filter) {
    return Hits.once(cluster, index, request -> request.query(conditions.items(filter)).size(1))
        .hits()
        .hits()
        .stream()
        .findFirst()
        .map(hit -> hit.source());
  }

  public long count(Filter filter) {
    return requireNonNull(
            Hits.once(
                    cluster,
                    index,
                    request ->
                        request
                            .query(conditions.items(filter))
                            .size(0)
                            .trackTotalHits(total -> total.enabled(true)))
                .hits()
                .total())
        .value();
  }

  /**
   * Whole rows. The stream fails as unsupported at the first row that is sorted by a cut term;
   * those before it are in their right places.
   */
  public Stream<Row> select(Selection selection) {
    // To leave parts of a source out, Elasticsearch reads its numbers as doubles.
    boolean whole = table.columns().stream().anyMatch(column -> column.type() == ColumnType.JSON);
    Hits hits =
        new Hits(
            cluster,
            index,
            request -> {
              request
                  .query(conditions.items(selection.filter()))
                  .sort(conditions.order(selection.order()));
              return whole
                  ? request
                  : request.source(
                      source -> source.filter(filter -> filter.includes(Documents.PROPERTIES)));
            },
            selection.limit().orElse(Long.MAX_VALUE));
    return Resources.stream(hits, hits::close)
        .map(
            hit ->
                placed(
                    selection,
                    documents
                        .row(requireNonNull(hit.source()))
                        .orElseThrow(() -> new CorruptException("A document has no properties."))));
  }

  private Row placed(Selection selection, Row row) {
    for (Sort sort : selection.order()) {
      Object value = row.get(sort.column());
      if (value != null && !Terms.isExact(table.column(sort.column()).type(), value)) {
        throw new UnsupportedException(
            "Elasticsearch cannot sort exactly by column %s, which has long values."
                .formatted(quote(sort.column())));
      }
    }
    return row;
  }
}
