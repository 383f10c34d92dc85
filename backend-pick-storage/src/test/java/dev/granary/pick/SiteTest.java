package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.granary.fixtures.ScratchServer;
import dev.granary.value.Row;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/** Each test starts with an open store that has no tables. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
abstract class SiteTest {
  Site site;

  ScratchServer server() {
    return Site.SERVER.get();
  }

  @BeforeEach
  final void openSite() {
    site = new Site(server(), "");
    site.reopen();
  }

  @AfterEach
  final void closeSite() {
    site.close();
  }

  static void fails(Class<? extends Throwable> type, ThrowingCallable call, String... words) {
    Throwable thrown = catchThrowable(call);
    assertThat(thrown).isInstanceOf(type);
    Stream.of(words).forEach(word -> assertThat(thrown).hasMessageContaining(word));
  }

  static <T> List<T> all(Stream<T> stream) {
    try (stream) {
      return stream.toList();
    }
  }

  /** A value of a view, by its path through parents. */
  static Object at(View view, String... path) {
    Object value = view.row();
    for (String name : path) {
      value = ((Row) value).get(name);
    }
    return value;
  }
}
