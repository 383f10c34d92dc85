package dev.granary.pick.internal.elastic;

import co.elastic.clients.elasticsearch.ElasticsearchAsyncClient;
import co.elastic.clients.elasticsearch.core.mget.MultiGetResponseItem;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import jakarta.inject.Inject;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * The configured cluster, and whether it is worth asking. Thread-safe. It connects when first used.
 */
public final class Cluster implements AutoCloseable {
  private static final Duration WORK_TIMEOUT = Duration.ofSeconds(90);
  private static final long PROBE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  /** One request. */
  @FunctionalInterface
  public interface Call<T> {
    CompletableFuture<T> on(ElasticsearchAsyncClient client);
  }

  private final ClusterSettings settings;
  private final Optional<SSLContext> tls;
  private final AtomicBoolean probing = new AtomicBoolean();
  private volatile @Nullable GranaryException outage;
  private volatile long lastProbe = System.nanoTime();
  private @Nullable ElasticsearchAsyncClient client;
  private boolean closed;

  @Inject
  public Cluster(ClusterSettings settings) {
    this.settings = settings;
    this.tls = settings.caFile().map(Clients::trusting);
  }

  public ClusterSettings settings() {
    return settings;
  }

  public boolean isConfigured() {
    return !settings.hosts().isEmpty();
  }

  public void checkConfigured() {
    if (!isConfigured()) {
      throw new UnsupportedException(
          "This needs Elasticsearch. Set granary.elasticsearch.hosts; `granary elasticsearch` runs"
              + " a node to try it with.");
    }
  }

  /**
   * Why the last request failed, if none has succeeded since. Never waits: recovery is probed in
   * the background.
   */
  public Optional<GranaryException> outage() {
    GranaryException failure = outage;
    if (failure != null
        && System.nanoTime() - lastProbe > PROBE_NANOS
        && probing.compareAndSet(false, true)) {
      CompletableFuture<?> probe =
          start(any -> any.indices().exists(request -> request.index(settings.prefix())));
      probe
          .copy()
          .orTimeout(settings.timeout().toMillis(), TimeUnit.MILLISECONDS)
          .handle(
              (answer, problem) -> {
                probe.cancel(true);
                outage = problem == null ? null : outage;
                lastProbe = System.nanoTime();
                return probing.getAndSet(false);
              })
          .isDone();
    }
    return Optional.ofNullable(failure);
  }

  /** A request that a reader waits for. */
  public <T> T read(Call<T> call) {
    return await(start(call), settings.timeout());
  }

  /** A request that may take long. */
  public <T> T work(Call<T> call) {
    return finish(start(call));
  }

  /** The sources of those documents that exist, as they are now, refreshed or not. */
  public Map<String, ObjectNode> sources(String index, List<String> ids) {
    Map<String, ObjectNode> sources = new HashMap<>();
    try {
      for (MultiGetResponseItem<ObjectNode> item :
          read(any -> any.mget(request -> request.index(index).ids(ids), ObjectNode.class))
              .docs()) {
        if (item.isFailure()) {
          String type = String.valueOf(item.failure().error().type());
          throw ClusterErrors.of(
              type.equals("index_not_found_exception") ? ClusterErrors.NOT_FOUND : 503,
              type,
              settings);
        }
        if (item.result().found()) {
          sources.put(item.result().id(), item.result().source());
        }
      }
    } catch (LimitExceededException tooLong) {
      if (ids.size() == 1) {
        throw tooLong;
      }
      Lists.partition(ids, (ids.size() + 1) / 2)
          .forEach(half -> sources.putAll(sources(index, half)));
    }
    return sources;
  }

  @Override
  public synchronized void close() {
    closed = true;
    try {
      if (client != null) {
        client.close();
      }
    } catch (IOException alreadyBroken) {
      // Nothing is left to free.
    }
  }

  <T> CompletableFuture<T> start(Call<T> call) {
    try {
      return call.on(client());
    } catch (IllegalStateException stopped) {
      return CompletableFuture.failedFuture(stopped);
    }
  }

  <T> T finish(CompletableFuture<T> answer) {
    return await(answer, longestWait());
  }

  private <T> T await(CompletableFuture<T> answer, Duration limit) {
    try {
      T result = answer.get(limit.toNanos(), TimeUnit.NANOSECONDS);
      outage = null;
      return result;
    } catch (InterruptedException interrupted) {
      answer.cancel(true);
      Thread.currentThread().interrupt();
      throw new UnavailableException("Interrupted while waiting for Elasticsearch.", interrupted);
    } catch (ExecutionException | TimeoutException | CancellationException failure) {
      answer.cancel(true);
      GranaryException translated = ClusterErrors.translate(failure, settings);
      if (translated instanceof UnavailableException
          || translated instanceof PermissionDeniedException) {
        lastProbe = System.nanoTime();
        outage = translated;
      }
      throw translated;
    }
  }

  private Duration longestWait() {
    return settings.timeout().compareTo(WORK_TIMEOUT) > 0 ? settings.timeout() : WORK_TIMEOUT;
  }

  private synchronized ElasticsearchAsyncClient client() {
    checkConfigured();
    if (closed) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
    if (client == null) {
      client = Clients.open(settings, tls, longestWait());
    }
    return client;
  }
}
