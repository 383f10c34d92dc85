package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.collect.Sets;
import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.error.UnavailableException;
import dev.granary.query.Query;
import dev.granary.rpc.MetadataRpc;
import dev.granary.sql.PlainSql;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

@Tag("thorough")
class ClosingTest {
  private static final Path DESCRIPTORS = Path.of("/proc/self/fd");

  @TempDir Path folder;

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#BACKENDS")
  void closingFreesThreadsConnectionsAndFilesEvenIfTheCallerHasNot(String backend)
      throws Exception {
    assumeTrue(Files.isDirectory(DESCRIPTORS), "Only Linux lists a process's files");
    Site site = Site.hosted(backend, folder).indexed();
    // The JDK and the drivers keep some threads and files from their first use on.
    use(site);
    Set<String> before = held();

    Set<String> during = use(site);

    assertThat(Sets.difference(during, before)).isNotEmpty();
    for (int wait = 0; wait < 100 && !before.containsAll(held()); wait++) {
      TimeUnit.MILLISECONDS.sleep(50);
    }
    assertThat(Sets.difference(held(), before)).isEmpty();
    assertThat(held()).noneMatch(thing -> thing.contains(folder.toString()));
  }

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#BACKENDS")
  void closingEndsATransactionThatIsStillOpenAndFreesItsLocks(String backend) {
    Site site =
        Site.hosted(backend, folder)
            .with("postgres.lock-timeout", "5s")
            .with("sqlite-split.lock-timeout", "5s");
    try (Storage other = site.open()) {
      Stamps.write(other.store(), 1, Stamps.ITEM);
      Storage closing = site.open();
      assertThatThrownBy(
              () ->
                  closing
                      .store()
                      .transaction(
                          transaction -> {
                            transaction.delete(Stamps.ITEM, 1);
                            closing.close();
                            assertThat(other.store().delete(Stamps.ITEM, 1)).isTrue();
                            transaction.delete(Stamps.ITEM, 2);
                          }))
          .isInstanceOfAny(BadInputException.class, UnavailableException.class);
      assertThat(other.store().get(Stamps.ITEM, 2)).isPresent();
    }
  }

  private static Set<String> use(Site site) throws Exception {
    try (Storage storage = site.open()) {
      Stamps.write(storage.store(), 1, Stamps.ITEM);
      String name = "s" + storage.snapshots().list().size();
      storage.snapshots().create(name).stream(Stamps.ITEM, Query.all()).iterator().next();
      Activity.WRITE.observe(storage, site.folder());
      storage.store().stream(Stamps.ITEM, Query.all()).iterator().next();
      if (storage.capabilities().contains(PlainSql.CAPABILITY)) {
        storage.extension(DataSource.class).getConnection().createStatement().execute("SELECT 1");
      }
      if (storage.capabilities().contains(MetadataRpc.CAPABILITY)) {
        storage.extension(MetadataRpc.class).serve(0);
      }
      return held();
    }
  }

  /** Threads, and open files and sockets. The JDK's shared pools come and go as they like. */
  private static Set<String> held() throws IOException {
    Set<String> held = new TreeSet<>();
    Thread.getAllStackTraces().keySet().stream()
        .filter(
            thread ->
                !thread
                    .getName()
                    .matches("(ForkJoinPool|process reaper|HttpClient-|CompletableFuture).*"))
        .forEach(thread -> held.add("thread " + thread.getName() + " " + thread.getId()));
    for (File descriptor : DESCRIPTORS.toFile().listFiles()) {
      try {
        held.add(Files.readSymbolicLink(descriptor.toPath()).toString());
      } catch (NoSuchFileException closed) {
        // The listing's own.
      }
    }
    return held;
  }
}
