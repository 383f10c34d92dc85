package dev.granary.pick.internal.elastic;

import co.elastic.clients.elasticsearch._types.ElasticsearchException;
import co.elastic.clients.elasticsearch._types.ErrorCause;
import co.elastic.clients.transport.TransportException;
import com.google.common.base.Throwables;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import org.apache.http.ContentTooLongException;
import org.elasticsearch.client.ResponseException;

/**
 * The client's failures as Granary's. A missing index is not found. The cluster's own words are
 * left out where they may quote a row.
 */
final class ClusterErrors {
  static final int NOT_FOUND = 404;
  static final int CONFLICT = 409;
  static final int TOO_LARGE = 413;
  static final int BUSY = 429;

  private ClusterErrors() {}

  /** The HTTP status behind a failure, or 0 if no answer came. */
  static int status(Throwable failure) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof ElasticsearchException refusal) {
        return refusal.status();
      }
      if (cause instanceof ResponseException answer) {
        return answer.getResponse().getStatusLine().getStatusCode();
      }
      if (cause instanceof TransportException answer) {
        return answer.statusCode();
      }
    }
    return 0;
  }

  static GranaryException translate(Throwable failure, ClusterSettings settings) {
    Throwable root = Throwables.getRootCause(failure);
    if (root instanceof ContentTooLongException) {
      return new LimitExceededException(
          "An answer of Elasticsearch has more than %s MiB. Ask for less at once, or give the JVM more memory."
              .formatted(Clients.ANSWER_BYTES >> 20));
    }
    int status = status(failure);
    if (status == 0) {
      String why =
          root instanceof TimeoutException
              ? "no answer in time"
              : Objects.requireNonNullElse(root.getMessage(), root.getClass().getSimpleName());
      return new UnavailableException(
          "Elasticsearch at %s cannot be reached: %s.".formatted(settings, why), failure);
    }
    String words = "status " + status;
    if (root instanceof ElasticsearchException refusal) {
      ErrorCause cause =
          refusal.error().rootCause().isEmpty()
              ? refusal.error()
              : refusal.error().rootCause().get(0);
      if (refusal.error().toString().matches("(?s).*too_many_(nested_)?clauses.*")) {
        return new LimitExceededException(
            "The search has more words than Elasticsearch takes. Give fewer, or name fewer fields"
                + " to look in.");
      }
      if ("search_context_missing_exception".equals(cause.type())) {
        return new LimitExceededException(
            "Elasticsearch has ended the search behind this stream, after five idle minutes or a"
                + " node's restart. Read it again.");
      }
      if ("index_closed_exception".equals(cause.type())) {
        return new UnavailableException(
            "Elasticsearch at %s has closed an index of the prefix %s. Open it again."
                .formatted(settings, settings.prefix()));
      }
      words =
          cause.type()
              + (refusal.endpointId().matches("es/(search|bulk)") && status != 403
                  ? ""
                  : ", " + cause.reason());
    }
    return of(status, words, settings);
  }

  static GranaryException of(int status, String words, ClusterSettings settings) {
    return switch (status) {
      case 400 -> new BadInputException("Elasticsearch refused the request: " + words + ".");
      case 401 ->
          new PermissionDeniedException(
              "Elasticsearch at "
                  + settings
                  + " refused the login. Check elasticsearch.api-key, or elasticsearch.user and its"
                  + " password.");
      case 403 -> new PermissionDeniedException("Elasticsearch refused access: " + words + ".");
      case NOT_FOUND ->
          new NotFoundException("Elasticsearch no longer has the index: " + words + ".");
      case TOO_LARGE -> new LimitExceededException("The request is too large for Elasticsearch.");
      default ->
          new UnavailableException(
              "Elasticsearch at %s is not available: %s.".formatted(settings, words));
    };
  }
}
