package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Change;
import dev.granary.error.GranaryException;
import dev.granary.fixtures.ScratchServer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/** Starts each test with an empty repository {@code main}. */
@Timeout(180)
abstract class SiteTest {
  Site site;
  Repository main;
  private final List<Site> opened = new ArrayList<>();

  Supplier<ScratchServer> server() {
    return Site.NEWEST;
  }

  @BeforeEach
  void open() {
    site = another(server());
    main = site.main;
  }

  @AfterEach
  void close() {
    opened.forEach(Site::close);
  }

  Site another(Supplier<ScratchServer> server) {
    opened.add(new Site(server));
    return opened.get(opened.size() - 1);
  }

  List<String> sql(String statements) {
    return site.sql(statements);
  }

  /** Each change as its kind, table and key. */
  List<String> diff(String from, String to) {
    try (Stream<Change> changes = main.diff(from, Optional.ofNullable(to), Set.of())) {
      return changes
          .map(change -> change.kind() + " " + change.table() + " " + change.key().asMap().values())
          .toList();
    }
  }

  /**
   * Commits the statements' work, and asserts that checkouts back and forth give both states
   * exactly.
   */
  String assertCommits(String statements) {
    String before = main.commit("Before").image().id();
    List<String> was = site.dump();
    String after = site.commit(statements);
    List<String> is = site.dump();
    assertChecksOut(before, was);
    assertChecksOut(after, is);
    assertChecksOut(Image.EMPTY_ID, List.of());
    assertChecksOut(after, is);
    return after;
  }

  void assertChecksOut(String ref, List<String> dump) {
    main.checkout(ref, false);
    assertThat(site.dump()).containsExactlyElementsOf(dump);
    assertThat(main.status().isClean()).isTrue();
  }

  /** Asserts that a call fails with these words, and changes neither the tables nor the history. */
  void assertRefused(
      Class<? extends GranaryException> type, ThrowingCallable call, String... words) {
    List<Object> before = List.of(site.dump(), main.images(), main.image("HEAD"));
    assertThatThrownBy(call)
        .isInstanceOf(type)
        .hasMessageContainingAll(words)
        .hasMessageNotContaining(site.address.password());
    assertThat(List.of(site.dump(), main.images(), main.image("HEAD"))).isEqualTo(before);
  }

  /**
   * How many rows have been read from the table t and from objects. A session's figures are in once
   * it has ended.
   */
  long rowsRead() {
    site.storage.close();
    while (!sql("SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND backend_type"
            + " = 'client backend' AND pid <> pg_backend_pid()")
        .isEmpty()) {
      Thread.onSpinWait();
    }
    long rows =
        Long.parseLong(
            sql("SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_user_tables WHERE relname ~"
                    + " '^(t$|snap_|diff_)'")
                .get(0));
    site.reopen(Map.of());
    main = site.main;
    return rows;
  }
}
