package dev.granary.pick.internal.elastic;

import static java.util.Objects.requireNonNull;

import co.elastic.clients.elasticsearch._types.ErrorCause;
import co.elastic.clients.elasticsearch._types.VersionType;
import co.elastic.clients.elasticsearch.core.BulkResponse;
import co.elastic.clients.elasticsearch.core.bulk.BulkOperation;
import co.elastic.clients.elasticsearch.core.bulk.BulkResponseItem;
import co.elastic.clients.util.BinaryData;
import co.elastic.clients.util.ContentType;
import dev.granary.error.GranaryException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Sends versioned documents to some indexes, and goes on while a request is under way. A document
 * is written unless a newer one is there. A fault of the cluster is thrown; that of a document is
 * reported.
 */
public final class BulkWriter {
  private static final int REQUEST_DOCUMENTS = 1_000;
  private static final int REQUEST_BYTES = 2 << 20;
  private static final int REQUESTS_UNDER_WAY = 2;

  /**
   * Above its default limit, Elasticsearch may drop the connection, which would look like an
   * outage.
   */
  private static final int DOCUMENT_BYTES = 95 << 20;

  /**
   * A document that was not written.
   *
   * @param passing whether the same document may succeed later
   */
  public record Rejection(String id, String reason, boolean passing) {}

  private record Request(String index, List<String> ids, CompletableFuture<BulkResponse> answer) {}

  private final Cluster cluster;
  private final List<String> indexes;
  private final Consumer<Rejection> rejections;
  private final Deque<Request> underWay = new ArrayDeque<>();
  private List<BulkOperation> operations = new ArrayList<>();
  private long bytes;

  public BulkWriter(Cluster cluster, List<String> indexes, Consumer<Rejection> rejections) {
    this.cluster = cluster;
    this.indexes = indexes;
    this.rejections = rejections;
  }

  /** With {@code alone}, or if it is large, a document travels by itself and cannot fail others. */
  public void add(String id, long version, byte[] document, boolean alone) {
    if (document.length > DOCUMENT_BYTES) {
      rejections.accept(
          new Rejection(
              id, "The document has more than " + (DOCUMENT_BYTES >> 20) + " MiB.", false));
      return;
    }
    boolean apart = alone || document.length > REQUEST_BYTES / 4;
    if (apart) {
      send();
    }
    operations.add(
        BulkOperation.of(
            operation ->
                operation.index(
                    index ->
                        index
                            .id(id)
                            .version(version)
                            .versionType(VersionType.ExternalGte)
                            .document(BinaryData.of(document, ContentType.APPLICATION_JSON)))));
    bytes += document.length;
    if (apart || operations.size() == REQUEST_DOCUMENTS || bytes > REQUEST_BYTES) {
      send();
    }
  }

  /** Returns once every document is durable or reported. */
  public void finish() {
    send();
    while (!underWay.isEmpty()) {
      receive(underWay.remove());
    }
  }

  private void send() {
    if (operations.isEmpty()) {
      return;
    }
    List<BulkOperation> sent = operations;
    List<String> ids = sent.stream().map(operation -> operation.index().id()).toList();
    operations = new ArrayList<>();
    bytes = 0;
    for (String index : indexes) {
      if (underWay.size() == REQUESTS_UNDER_WAY) {
        receive(underWay.remove());
      }
      underWay.add(
          new Request(
              index,
              ids,
              cluster.start(
                  client ->
                      client.bulk(
                          request ->
                              request
                                  .index(IndexManager.alias(index))
                                  .requireAlias(true)
                                  .operations(sent)))));
    }
  }

  private void receive(Request request) {
    BulkResponse answer;
    try {
      answer = cluster.finish(request.answer());
    } catch (GranaryException failure) {
      int status =
          request
              .answer()
              .handle((done, problem) -> problem == null ? 0 : ClusterErrors.status(problem))
              .getNow(0);
      if (status != ClusterErrors.BUSY && status != ClusterErrors.TOO_LARGE) {
        throw failure;
      }
      boolean passing = status == ClusterErrors.BUSY || request.ids().size() > 1;
      request
          .ids()
          .forEach(
              id ->
                  rejections.accept(
                      new Rejection(
                          id, "Elasticsearch rejected it with status " + status + ".", passing)));
      return;
    }
    if (answer.errors()) {
      answer.items().forEach(this::examine);
    }
  }

  private void examine(BulkResponseItem item) {
    ErrorCause error = item.error();
    if (error == null || item.status() == ClusterErrors.CONFLICT) {
      return;
    }
    String type = String.valueOf(error.type());
    if (Set.of(401, 403, ClusterErrors.NOT_FOUND, 503).contains(item.status())
        || type.matches("cluster_block_exception|index_closed_exception")) {
      throw ClusterErrors.of(
          item.status(),
          type + (item.status() == 503 ? "" : ", " + error.reason()),
          cluster.settings());
    }
    rejections.accept(
        new Rejection(
            requireNonNull(item.id()),
            "Elasticsearch rejected it: " + type + ".",
            item.status() != 400));
  }
}
