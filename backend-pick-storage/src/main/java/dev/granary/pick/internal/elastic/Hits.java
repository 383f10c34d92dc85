package dev.granary.pick.internal.elastic;

import static java.util.Objects.requireNonNull;

import co.elastic.clients.elasticsearch._types.FieldValue;
import co.elastic.clients.elasticsearch.core.OpenPointInTimeRequest;
import co.elastic.clients.elasticsearch.core.SearchRequest;
import co.elastic.clients.elasticsearch.core.SearchResponse;
import co.elastic.clients.elasticsearch.core.search.Hit;
import co.elastic.clients.json.JsonData;
import co.elastic.clients.transport.endpoints.SimpleEndpoint;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterables;
import dev.granary.error.GranaryException;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** All hits of a sorted search, page by page, from one moment of the index. Close it. */
public final class Hits extends AbstractIterator<Hit<ObjectNode>> implements AutoCloseable {
  private static final int PAGE = 500;
  private static final String KEEP_ALIVE = "5m";

  private final Cluster cluster;
  private final UnaryOperator<SearchRequest.Builder> search;
  private long wanted;
  private @Nullable String moment;
  private Iterator<Hit<ObjectNode>> page;
  private List<FieldValue> after = List.of();
  private boolean more;

  /** Fixes the moment, and reads the first page. */
  public Hits(
      Cluster cluster, String index, UnaryOperator<SearchRequest.Builder> search, long limit) {
    this.cluster = cluster;
    this.search = search;
    this.wanted = limit;
    // Most results fit one page, and need no point in time.
    List<Hit<ObjectNode>> first =
        once(
                cluster,
                index,
                request ->
                    search
                        .apply(request)
                        .size(size())
                        .trackTotalHits(total -> total.enabled(false)))
            .hits()
            .hits();
    this.more = first.size() == PAGE && limit > PAGE;
    this.page = more ? Collections.emptyIterator() : first.iterator();
    if (more) {
      moment = openPointInTime(cluster, index);
    }
  }

  /** One search, which fails rather than leave out a shard. */
  public static SearchResponse<ObjectNode> once(
      Cluster cluster, String index, UnaryOperator<SearchRequest.Builder> search) {
    return cluster.read(
        client ->
            client.search(
                request ->
                    search
                        .apply(request)
                        .index(IndexManager.alias(index))
                        .allowPartialSearchResults(false),
                ObjectNode.class));
  }

  @Override
  protected @Nullable Hit<ObjectNode> computeNext() {
    if (!page.hasNext() && more) {
      fetch();
    }
    return page.hasNext() ? page.next() : endOfData();
  }

  @Override
  public void close() {
    String id = moment;
    moment = null;
    try {
      if (id != null && cluster.outage().isEmpty()) {
        cluster.read(client -> client.closePointInTime(request -> request.id(id)));
      }
    } catch (GranaryException unreachable) {
      // It ends by itself.
    }
  }

  private void fetch() {
    SearchRequest.Builder request =
        search
            .apply(new SearchRequest.Builder())
            .size(size())
            .allowPartialSearchResults(false)
            .trackTotalHits(total -> total.enabled(false))
            .pit(point -> point.id(moment).keepAlive(time -> time.time(KEEP_ALIVE)));
    SearchRequest built = (after.isEmpty() ? request : request.searchAfter(after)).build();
    SearchResponse<ObjectNode> answer =
        cluster.read(client -> client.search(built, ObjectNode.class));
    List<Hit<ObjectNode>> hits = answer.hits().hits();
    moment = answer.pitId();
    wanted -= hits.size();
    more = hits.size() == PAGE && wanted > 0;
    after = hits.isEmpty() ? after : requireNonNull(Iterables.getLast(hits)).sort();
    page = hits.iterator();
  }

  private int size() {
    return (int) Math.min(PAGE, wanted);
  }

  /**
   * The client's own type for the answer requires {@code _shards}, which is missing before version
   * 8.16.
   */
  private static String openPointInTime(Cluster cluster, String index) {
    OpenPointInTimeRequest request =
        OpenPointInTimeRequest.of(
            open -> open.index(IndexManager.alias(index)).keepAlive(time -> time.time(KEEP_ALIVE)));
    SimpleEndpoint<OpenPointInTimeRequest, ?> usual =
        (SimpleEndpoint<OpenPointInTimeRequest, ?>) OpenPointInTimeRequest._ENDPOINT;
    return cluster
        .read(
            client ->
                client
                    ._transport()
                    .performRequestAsync(
                        request,
                        usual.withResponseDeserializer(JsonData._DESERIALIZER),
                        client._transportOptions()))
        .toJson()
        .asJsonObject()
        .getString("id");
  }
}
