package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Storage;
import dev.granary.error.BadConfigurationException;
import dev.granary.fixtures.ScratchServer;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A copy of a whole server, which nothing in the catalogue tells from its original. */
@Tag("thorough")
class PhysicalCopyTest {
  private static final ScratchServer SERVER = new ScratchServer();

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itLeavesTheIndexesOfItsOriginalAlone(boolean samePrefix, @TempDir Path folder)
      throws IOException {
    try (Site site = new Site(SERVER, "")) {
      site.reopen();
      site.music();
      site.indexing.drain();
      String index = site.index();
      try (Server copy = SERVER.copyTo(folder.resolve("copy"))) {
        site.store.update("artists", 2, Row.of("name", "Bakers"));
        site.indexing.drain();

        String prefix = samePrefix ? site.prefix : Site.NODE.newPrefix();
        try (Storage staged = open(site, copy, prefix)) {
          staged.store().update("artists", 2, Row.of("name", "Brewers"));
          Indexing indexing = staged.extension(Indexing.class);
          indexing.drain();
          indexing.reindex();
          assertThat(indexing.status().index().orElseThrow())
              .startsWith(prefix)
              .isNotEqualTo(index);
          assertThat(indexing.verify().found()).isZero();
        }
      }
      assertThat(site.search("tracks", "bakers")).containsExactly(4L, 5L);
      assertThat(site.index()).isEqualTo(index);
      site.assertVerified();
    }
  }

  @Test
  void itWritesNoPropertiesOverThoseOfItsOriginal(@TempDir Path folder) throws IOException {
    try (Site site = new Site(SERVER, "")) {
      site.reopen();
      site.storage
          .metadata()
          .create(
              Site.ARTISTS.annotate(Datastore.ANNOTATION, Datastore.ELASTICSEARCH.annotation()));
      site.store.put("artists", Row.of("id", 1, "name", "Millers"));
      site.indexing.drain();
      try (Server copy = SERVER.copyTo(folder.resolve("copy"));
          Storage staged = open(site, copy, site.prefix)) {
        site.store.put("artists", Row.of("id", 1, "name", "Bakers"));
        site.indexing.drain();

        staged.store().put("artists", Row.of("id", 2, "name", "Brewers"));
        assertThatThrownBy(staged.extension(Indexing.class)::drain)
            .isInstanceOf(BadConfigurationException.class)
            .hasMessageContaining("another copy");
      }
      site.store.put("artists", Row.of("id", 2, "name", "Reapers"));
      site.assertVerified();
    }
  }

  private static Storage open(Site original, Server copy, String prefix) {
    return original.open(
        "postgres.url",
        copy.address().withDatabase(original.address.database()).withPassword(),
        "elasticsearch.index-prefix",
        prefix);
  }
}
