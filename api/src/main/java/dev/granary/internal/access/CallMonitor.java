package dev.granary.internal.access;

import com.google.common.collect.AbstractIterator;
import dev.granary.Call;
import dev.granary.Listener;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.internal.Resources;
import dev.granary.value.Row;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells a store's listeners of its calls. */
public final class CallMonitor {

  private final String store;
  private final String backend;
  private final List<Listener> listeners;

  @SuppressWarnings("ThreadLocalUsage") // It is about this store, and is cleared after each call.
  private final ThreadLocal<@Nullable Watch> innermost = new ThreadLocal<>();

  public CallMonitor(String store, String backend, List<Listener> listeners) {
    this.store = store;
    this.backend = backend;
    this.listeners = List.copyOf(listeners);
  }

  /** The same router, whose answers become part of outcomes. */
  Router noting(Router router) {
    return listeners.isEmpty()
        ? router
        : operation -> {
          Route route = router.route(operation);
          Watch watch = innermost.get();
          if (watch != null) {
            watch.route = route.target();
          }
          return route;
        };
  }

  /** Notes that the thread's call is made again. */
  void retrying() {
    Watch watch = innermost.get();
    if (watch != null) {
      watch.retries++;
    }
  }

  <T> T watch(Call.Kind kind, String table, ToLongFunction<T> rows, Supplier<T> call) {
    if (listeners.isEmpty()) {
      return call.get();
    }
    Watch watch = start(kind, table);
    T result = watch.during(call);
    watch.rows = rows.applyAsLong(result);
    watch.end(null);
    return result;
  }

  /** For a call that is about no one table. */
  <T> T watch(Call.Kind kind, Supplier<T> call) {
    return watch(kind, "", result -> 0, call);
  }

  Stream<Row> watchStream(Call.Kind kind, String table, Supplier<Stream<Row>> open) {
    if (listeners.isEmpty()) {
      return open.get();
    }
    Watch watch = start(kind, table);
    Stream<Row> stream = watch.during(open);
    Iterator<Row> rows = stream.iterator();
    return Resources.stream(
        new AbstractIterator<Row>() {
          @Override
          protected @Nullable Row computeNext() {
            if (!watch.during(rows::hasNext)) {
              return endOfData();
            }
            Row row = watch.during(rows::next);
            watch.rows++;
            return row;
          }
        },
        () -> {
          try (stream) {
            watch.end(null);
          }
        });
  }

  Watch start(Call.Kind kind, String table) {
    return new Watch(new Call(store, backend, kind, table));
  }

  private static void harmlessly(Runnable telling) {
    try {
      telling.run();
    } catch (RuntimeException failure) {
      System.getLogger(Listener.class.getName())
          .log(System.Logger.Level.ERROR, "A listener failed.", failure);
    }
  }

  /** A call that is under way. */
  final class Watch {
    private final List<Consumer<Call.Outcome>> waiting = new ArrayList<>();
    private final long began = System.nanoTime();
    private String route = "";
    private long rows;
    private int retries;

    private Watch(Call call) {
      listeners.forEach(listener -> harmlessly(() -> waiting.add(listener.started(call))));
    }

    /** Runs a part of the call, which ends if that fails. */
    <T> T during(Supplier<T> part) {
      Watch outer = innermost.get();
      innermost.set(this);
      try {
        return part.get();
      } catch (Throwable failure) {
        end(failure);
        throw failure;
      } finally {
        innermost.set(outer);
      }
    }

    /** Only the first end counts. */
    void end(@Nullable Throwable failure) {
      Call.Outcome outcome =
          new Call.Outcome(
              route,
              Duration.ofNanos(System.nanoTime() - began),
              rows,
              retries,
              Optional.ofNullable(failure).map(Throwable::getClass));
      waiting.forEach(listener -> harmlessly(() -> listener.accept(outcome)));
      waiting.clear();
    }
  }
}
