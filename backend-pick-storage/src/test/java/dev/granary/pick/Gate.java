package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.schema.ColumnType;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/** Holds a thread at one point, once, until the test lets it go on. */
final class Gate implements AutoCloseable {
  private final AtomicBoolean armed = new AtomicBoolean();
  private final CountDownLatch reached = new CountDownLatch(1);
  private final CountDownLatch opened = new CountDownLatch(1);

  void arm() {
    armed.set(true);
  }

  /** Called by the thread to be held. */
  void pass() {
    if (armed.getAndSet(false)) {
      reached.countDown();
      Uninterruptibles.awaitUninterruptibly(opened, Duration.ofMinutes(2));
    }
  }

  /** A calculation that passes this gate, and so holds an indexer between reading and writing. */
  Calculation calculation() {
    return Calculation.of(
        "held",
        ColumnType.LONG,
        view -> {
          pass();
          return null;
        });
  }

  void awaitArrival() {
    assertThat(Uninterruptibles.awaitUninterruptibly(reached, Duration.ofMinutes(2))).isTrue();
  }

  @Override
  public void close() {
    opened.countDown();
  }

  static <T> CompletableFuture<T> inThread(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
  }
}
