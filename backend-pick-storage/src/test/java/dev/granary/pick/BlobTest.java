package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.hash.Hashing;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlobTest extends SiteTest {
  @TempDir Path folder;
  private UUID item;

  @BeforeEach
  void fill() {
    site.music();
    item = site.uuid("tracks", 1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"database", "folder"})
  void contentComesBackWholeAndGoesWithItsBlob(String storage) throws IOException {
    Blobs blobs = blobs(storage);
    byte[] content = new byte[3_000_001];
    new Random(1).nextBytes(content);
    Blobs.Blob large =
        blobs.add(item, "../cover.png", "image/png", new ByteArrayInputStream(content));
    Blobs.Blob empty = blobs.add(item, "", "text/plain", InputStream.nullInputStream());

    assertThat(large.size()).isEqualTo(content.length);
    assertThat(large.sha256()).isEqualTo(Hashing.sha256().hashBytes(content).toString());
    assertThat(blobs.list(item)).containsExactly(large, empty);
    assertThat(read(blobs(storage.equals("folder") ? "database" : "folder"), large))
        .isEqualTo(content);
    assertThat(read(blobs, empty)).isEmpty();

    assertThat(blobs.delete(large.id())).isTrue();
    assertThat(blobs.delete(large.id())).isFalse();
    fails(NotFoundException.class, () -> blobs.open(large.id()));
    site.open("pick-storage.blobs.folder", folder.resolve("wrong").toString())
        .extension(Items.class)
        .purge(item);
    assertThat(blobs.delete(empty.id()))
        .as("a blob of a purged item, whose content the right process clears away")
        .isFalse();
    assertNoContent();
  }

  @ParameterizedTest
  @ValueSource(strings = {"database", "folder"})
  void aSourceThatFailsLeavesNothing(String storage) throws IOException {
    Blobs blobs = blobs(storage);
    InputStream broken =
        new SequenceInputStream(
            new ByteArrayInputStream(new byte[2_500_000]),
            new InputStream() {
              @Override
              public int read() throws IOException {
                throw new IOException("unplugged");
              }
            });

    fails(GranaryException.class, () -> blobs.add(item, "a", "b", broken), "unplugged");
    fails(
        NotFoundException.class,
        () -> blobs.add(UUID.randomUUID(), "a", "b", InputStream.nullInputStream()));
    assertThat(blobs.list(item)).isEmpty();
    assertNoContent();
  }

  @Test
  void damagedContentIsNoticed() {
    Blobs blobs = blobs("database");
    Blobs.Blob blob = blobs.add(item, "a", "b", new ByteArrayInputStream(new byte[] {1, 2}));
    site.sql("UPDATE _granary.blob_parts SET content = '\\x0103'");

    fails(CorruptException.class, () -> read(blobs, blob));
  }

  @Test
  void aStorageCanBePluggedIn() throws IOException {
    InMemory plugged = new InMemory();
    Blobs blobs =
        site.open(site.config(), binder -> binder.bind(BlobStorage.class).toInstance(plugged))
            .extension(Blobs.class);
    Blobs.Blob blob = blobs.add(item, "a", "b", new ByteArrayInputStream(new byte[] {7}));

    assertThat(plugged.contents).containsOnlyKeys(blob.id());
    assertThat(read(blobs, blob)).containsExactly(7);
    fails(BadConfigurationException.class, () -> blobs("database").open(blob.id()), "memory");
    blobs.delete(blob.id());
    assertThat(plugged.contents).isEmpty();
  }

  private Blobs blobs(String storage) {

    return site.open(
            "pick-storage.blobs.storage", storage, "pick-storage.blobs.folder", folder.toString())
        .extension(Blobs.class);
  }

  private void assertNoContent() throws IOException {
    assertThat(
            site.sql(
                "SELECT id FROM _granary.blobs UNION ALL SELECT blob FROM _granary.blob_parts"))
        .isEmpty();
    assertThat(all(Files.walk(folder).filter(Files::isRegularFile))).isEmpty();
  }

  private static byte[] read(Blobs blobs, Blobs.Blob blob) throws IOException {
    try (InputStream content = blobs.open(blob.id())) {
      return content.readAllBytes();
    }
  }

  private static final class InMemory implements BlobStorage {
    final Map<UUID, byte[]> contents = new HashMap<>();

    @Override
    public String name() {
      return "memory";
    }

    @Override
    public void write(UUID id, InputStream content) throws IOException {
      contents.put(id, content.readAllBytes());
    }

    @Override
    public InputStream open(UUID id) {
      return new ByteArrayInputStream(contents.get(id));
    }

    @Override
    public void delete(UUID id) {
      contents.remove(id);
    }
  }
}
