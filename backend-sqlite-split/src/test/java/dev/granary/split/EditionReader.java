package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.value.Row;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Scanner;
import java.util.concurrent.CompletableFuture;

/** Reads {@link Music} in several ways, and fails if one read shows two editions. */
final class EditionReader {
  private static final Duration LIFETIME = Duration.ofMinutes(2);

  private EditionReader() {}

  /** Prints each edition that it comes to see, until its input is closed. */
  public static void main(String[] arguments) {
    CompletableFuture<Boolean> inputClosed =
        CompletableFuture.supplyAsync(() -> new Scanner(System.in).hasNext());
    Instant end = Instant.now().plus(LIFETIME);
    try (Storage storage = Music.open(Path.of(URI.create(arguments[0])))) {
      String last = "";
      while (!inputClosed.isDone() && Instant.now().isBefore(end)) {
        String edition = read(storage.store());
        if (!edition.equals(last)) {
          System.out.println(edition);
          last = edition;
        }
      }
    }
    System.exit(0);
  }

  static String read(Store store) {
    assertThat(store.get("track", 2)).isPresent();
    assertThat(Music.rows(store, "track").stream().map(EditionReader::edition).distinct())
        .hasSize(1);
    assertThat(store.query("entry", Query.all().include(Link.parent("song", "track"))).rows())
        .isNotEmpty();
    return store.read(
        reader -> {
          String shipped = edition(reader.get("track", 1).orElseThrow());
          assertThat(reader.get("setting", "theme")).contains(Music.setting("theme", shipped));
          return shipped;
        });
  }

  private static String edition(Row track) {
    return track.require("title", String.class).substring(0, 1);
  }
}
