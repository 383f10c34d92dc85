package dev.granary.conformance;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Gives each test of a topic an open store without tables: the last test's, if that has passed and
 * left it open, or a new one.
 */
final class StoreRelay implements BeforeEachCallback, AfterEachCallback {
  /** Is closed after the topic's last test. */
  private static final class Spare implements AutoCloseable {
    final Deque<OpenStore> stores = new ConcurrentLinkedDeque<>();

    @Override
    public void close() throws IOException {
      for (OpenStore store : stores) {
        store.close();
      }
    }
  }

  private static final ExtensionContext.Namespace OWN =
      ExtensionContext.Namespace.create(StoreRelay.class);

  @Override
  public void beforeEach(ExtensionContext test) throws IOException {
    Topic topic = (Topic) test.getRequiredTestInstance();
    OpenStore spare = spare(test).stores.poll();
    topic.given = spare == null ? new OpenStore(topic.fixture) : spare;
  }

  @Override
  public void afterEach(ExtensionContext test) throws IOException {
    Topic topic = (Topic) test.getRequiredTestInstance();
    OpenStore used = topic.given;
    if (used != null
        && test.getExecutionException().isEmpty()
        && topic.handsStoreOn()
        && used.empty()) {
      spare(test).stores.add(used);
    } else if (used != null) {
      used.close();
    }
  }

  private static Spare spare(ExtensionContext test) {
    ExtensionContext topic = test;
    while (topic.getTestMethod().isPresent()) {
      topic = topic.getParent().orElseThrow();
    }
    return requireNonNull(
        topic.getStore(OWN).getOrComputeIfAbsent(Spare.class, type -> new Spare(), Spare.class));
  }
}
