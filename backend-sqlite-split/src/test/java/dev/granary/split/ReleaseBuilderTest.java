package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Metadata;
import dev.granary.Storage;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.Release.ShippedTable;
import dev.granary.split.internal.folder.Folders;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReleaseBuilderTest {
  @Mixed
  record Tag(long id, String label) {}

  @TransientMutable
  record Cached(long id) {}

  private static final Table PLAIN = Table.of("plain").column("id", ColumnType.LONG).key("id");

  @TempDir Path folder;

  @Test
  void marksComeFromTheCallThenTheConfigurationThenTheDefinition() {
    Config config =
        ConfigFactory.parseString("granary.sqlite-split.tables { tag2 = mutable, tag3 = mutable }");
    try (ReleaseBuilder builder =
        ReleaseBuilder.create(folder.resolve("out"), config, Map.of("tag3", Placement.IMMUTABLE))) {
      builder.metadata().create(PLAIN, Table.of("cached", Cached.class).key("id"));
      Stream.of("tag1", "tag2", "tag3")
          .forEach(name -> builder.metadata().create(Table.of(name, Tag.class).key("id")));
      builder.store().table("tag1", Tag.class).put(new Tag(1, "x"));

      assertThat(builder.seal().tables())
          .containsExactly(
              new ShippedTable("cached", Placement.MUTABLE, 0),
              new ShippedTable("plain", Placement.IMMUTABLE, 0),
              new ShippedTable("tag1", Placement.MIXED, 1),
              new ShippedTable("tag2", Placement.MUTABLE, 0),
              new ShippedTable("tag3", Placement.IMMUTABLE, 0));
    }
    assertThat(Folders.list(folder)).containsExactly(folder.resolve("out"));
  }

  @Test
  void anUnknownMarkOrMarkedTableIsAnError() throws IOException {
    Path file =
        Files.writeString(folder.resolve("a.conf"), "\ngranary.sqlite-split.tables.plain = mixd");
    assertThatThrownBy(
            () ->
                ReleaseBuilder.create(
                    folder.resolve("out"), ConfigFactory.parseFile(file.toFile()), Map.of()))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContainingAll("a.conf, line 2", "\"mixed\"");
    try (ReleaseBuilder builder =
        ReleaseBuilder.create(
            folder.resolve("out"), ConfigFactory.empty(), Map.of("plane", Placement.MIXED))) {
      assertThatThrownBy(
              () ->
                  builder
                      .metadata()
                      .create(PLAIN.annotate(Placement.ANNOTATION, Json.of("frozen"))))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("frozen");
      builder.metadata().create(PLAIN);
      assertThatThrownBy(builder::seal)
          .isInstanceOf(BadInputException.class)
          .hasMessageContainingAll("plane", "plain");
    }
    assertThat(Folders.list(folder)).containsExactly(file);
  }

  @Test
  void aReferenceFromImmutableToMutableIsRefusedWhenDeclared() {
    try (ReleaseBuilder builder = ReleaseBuilder.create(folder.resolve("out"))) {
      Metadata metadata = builder.metadata();
      metadata.create(Table.of("cached", Cached.class).key("id"), Music.TRACK);
      assertThatThrownBy(() -> metadata.create(PLAIN.references("id", "cached")))
          .isInstanceOf(BadInputException.class)
          .hasMessageContainingAll("\"plain\" is immutable", "\"cached\"");

      metadata.create(PLAIN.references("id", "track"));
      assertThatThrownBy(
              () ->
                  metadata.alter(
                      "plain", Alteration.addReference(Reference.of(List.of("id"), "cached"))))
          .isInstanceOf(BadInputException.class);
      assertThatThrownBy(
              () ->
                  metadata.alter(
                      "track", Alteration.annotateTable(Placement.ANNOTATION, Json.of("mutable"))))
          .isInstanceOf(BadInputException.class);
    }
  }

  @Test
  void aMixedTableMayReferToAMutableOneFromUsersRowsOnly() {
    Path out = folder.resolve("out");
    try (ReleaseBuilder builder = ReleaseBuilder.create(out)) {
      builder
          .metadata()
          .create(
              Music.SETTING, Table.of("tag", Tag.class).key("id").references("label", "setting"));
      builder.store().insert("setting", Music.setting("volume", "5"));
      builder.store().insert("tag", Row.of("id", 1, "label", "volume"));
      assertThatThrownBy(builder::seal)
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("Shipped rows");
      builder.store().update("tag", 1, Row.of("label", null));
      builder.seal();
    }
    try (Storage storage = Music.open(folder.resolve("data"))) {
      storage.extension(Deployments.class).deploy(out);
      storage.store().insert("tag", Row.of("id", 2, "label", "volume"));
      assertThatThrownBy(() -> storage.store().delete("setting", "volume"))
          .isInstanceOf(ConstraintViolationException.class);
      storage.extension(Deployments.class).verify();
    }
  }

  @Test
  void theIdDependsOnContentAndNotOnHowItWasAdded() throws IOException {
    Path file = Files.writeString(folder.resolve("notes.txt"), "notes");
    List<Consumer<ReleaseBuilder>> changes =
        List.of(
            builder -> {},
            builder -> builder.store().update("track", 1, Row.of("title", "")),
            builder -> builder.store().update("track", 1, Row.of("title", null)),
            builder -> builder.store().delete("setting", "theme"),
            builder -> builder.metadata().alter("track", Alteration.addIndex(Index.on("title"))),
            builder -> builder.metadata().alter("track", Alteration.describeTable("Songs")),
            builder -> builder.addFiles(file, "a.txt"),
            builder -> builder.addFiles(file, "b.txt"));
    List<String> ids = changes.stream().map(this::idAfter).toList();
    assertThat(ids).doesNotHaveDuplicates();

    assertThat(
            idAfter(
                builder -> {
                  builder.store().delete("track", 2);
                  builder.store().insert("track", Row.of("id", 2, "title", "A2"));
                }))
        .isEqualTo(ids.get(0));
  }

  @Test
  void accompanyingFilesTravelWithTheRelease() throws IOException {
    Path source = Files.createDirectories(folder.resolve("art/large"));
    Files.writeString(source.resolve("cover.png"), "art");
    Release release =
        Music.build(
            folder.resolve("out"),
            "A",
            builder -> {
              builder.addFiles(source.getParent(), "covers");
              for (String path : List.of("../outside", "/root", "covers/large")) {
                assertThatThrownBy(() -> builder.addFiles(source, path))
                    .isInstanceOf(BadInputException.class);
              }
            });
    assertThat(release.files()).isEqualTo(1);
    try (Storage storage = Music.open(folder.resolve("data"))) {
      Deployments deployments = storage.extension(Deployments.class);
      assertThat(deployments.releaseFiles()).isEmpty();
      deployments.deploy(release.folder());
      assertThat(deployments.releaseFiles().orElseThrow().resolve("covers/large/cover.png"))
          .hasContent("art");
    }
  }

  @Test
  void aFolderThatHoldsAnythingIsLeftAlone() throws IOException {
    Path kept = Files.writeString(folder.resolve("kept.txt"), "kept");
    assertThatThrownBy(() -> ReleaseBuilder.create(folder)).isInstanceOf(BadInputException.class);
    assertThatThrownBy(() -> ReleaseBuilder.create(kept)).isInstanceOf(BadInputException.class);
    assertThat(Music.build(Files.createDirectory(folder.resolve("empty")), "A").tables())
        .hasSize(4);
  }

  private String idAfter(Consumer<ReleaseBuilder> change) {
    return Music.build(folder.resolve(UUID.randomUUID().toString()), "A", change).id();
  }
}
