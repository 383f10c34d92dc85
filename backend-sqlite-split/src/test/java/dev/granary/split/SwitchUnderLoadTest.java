package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.ConflictException;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.BufferedReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class SwitchUnderLoadTest extends DeployedStore {
  private static final int SWITCHES = 12;

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicBoolean running = new AtomicBoolean(true);

  @AfterEach
  void stopThreads() {
    running.set(false);
    threads.shutdown();
  }

  @Test
  void readersInThisProcessNeverFailOrMixTwoGenerations() throws Exception {
    Path second = second();
    Set<String> seen = ConcurrentHashMap.newKeySet();
    List<Future<?>> readers = new ArrayList<>();
    for (int index = 0; index < 2; index++) {
      readers.add(
          threads.submit(
              () -> {
                while (running.get()) {
                  seen.add(EditionReader.read(store));
                }
              }));
    }
    for (int round = 0; round < SWITCHES; round++) {
      seen.clear();
      deployments.deploy(round % 2 == 0 ? second : first.folder());
      String deployed = round % 2 == 0 ? "B" : "A";
      assertThat(EditionReader.read(store)).isEqualTo(deployed);
      while (!seen.contains(deployed) && readers.stream().noneMatch(Future::isDone)) {
        Thread.sleep(1);
      }
    }
    running.set(false);
    for (Future<?> reader : readers) {
      reader.get();
    }
  }

  @Test
  void aReaderInAnotherProcessFollowsEachDeploy() throws Exception {
    Path second = second();
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                EditionReader.class.getName(),
                data.toUri().toASCIIString())
            .redirectError(folder.resolve("errors.txt").toFile())
            .start();
    try (BufferedReader editions = child.inputReader()) {
      assertThat(editions.readLine()).isEqualTo("A");
      for (int round = 0; round < SWITCHES; round++) {
        deployments.deploy(round % 2 == 0 ? second : first.folder());
        assertThat(editions.readLine())
            .as(Files.readString(folder.resolve("errors.txt")))
            .isEqualTo(round % 2 == 0 ? "B" : "A");
      }
      child.getOutputStream().close();
      assertThat(child.waitFor()).isZero();
    } finally {
      child.destroyForcibly();
    }
  }

  @Test
  void noAcknowledgedWriteIsLostToADeployThatKeepsRows() throws Exception {
    Path second = second();
    AtomicLong written = new AtomicLong();
    try (Storage other = Music.open(data)) {
      Future<?> writer =
          threads.submit(
              () -> {
                while (running.get()) {
                  other.store().insert("playlist", Row.of("name", "n" + written.get()));
                  written.incrementAndGet();
                }
              });
      for (int round = 0; round < SWITCHES / 2; round++) {
        long before = written.get();
        while (written.get() == before && !writer.isDone()) {
          Thread.sleep(1);
        }
        assertThat(
                deployments
                    .deployKeepingMutable(round % 2 == 0 ? second : first.folder())
                    .misfits())
            .isEmpty();
      }
      running.set(false);
      writer.get();
    }
    assertThat(store.count("playlist")).isEqualTo(written.get() + 1);
  }

  @Test
  void aDeployGivesUpOnATransactionThatOutlastsItsTimeOut() {
    Path second = second();
    Config impatient =
        ConfigFactory.parseString("granary.sqlite-split.lock-timeout = 50ms")
            .withFallback(Music.config(data));
    try (Storage other = Granary.open(impatient)) {
      store.transaction(
          transaction -> {
            transaction.insert("entry", Music.entry(1, 2));
            assertThatThrownBy(() -> other.extension(Deployments.class).deploy(second))
                .isInstanceOf(ConflictException.class);
          });
    }
    assertThat(EditionReader.read(store)).isEqualTo("A");
    assertThat(store.count("entry")).isEqualTo(2);
  }

  @Test
  void manyThreadsCanCreateOneStoreAtOnce() throws Exception {
    Path fresh = folder.resolve("fresh");
    CyclicBarrier start = new CyclicBarrier(4);
    List<Callable<Object>> openers = new ArrayList<>();
    for (String name : List.of("a", "b", "c", "d")) {
      openers.add(
          () -> {
            start.await();
            try (Storage opened = Music.open(fresh)) {
              opened.metadata().create(Table.of(name, Music.TRACK.columns()).key("id"));
            }
            return name;
          });
    }
    for (Future<Object> opener : threads.invokeAll(openers)) {
      opener.get();
    }
    try (Storage opened = Music.open(fresh)) {
      assertThat(opened.metadata().tables()).hasSize(4);
    }
  }
}
