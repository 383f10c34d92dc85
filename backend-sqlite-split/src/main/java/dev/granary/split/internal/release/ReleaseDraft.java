package dev.granary.split.internal.release;

import static dev.granary.internal.Names.quote;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Metadata;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.internal.ClassPath;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.split.Deployments;
import dev.granary.split.Placement;
import dev.granary.split.Release;
import dev.granary.split.Release.ShippedTable;
import dev.granary.split.ReleaseBuilder;
import dev.granary.split.internal.folder.Folders;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.split.internal.session.SchemaRule;
import dev.granary.split.internal.settings.SplitSettings;
import dev.granary.value.Row;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A release being built: an ordinary store, in a hidden folder beside where the release will be.
 */
public final class ReleaseDraft implements ReleaseBuilder {
  private final Path folder;
  private final BuildFolder buildFolder;
  private final Path work;
  private final Path content;
  private final Placements marks;
  private final SplitSettings settings;
  private final Storage storage;
  private boolean ended;

  private ReleaseDraft(
      Path folder, BuildFolder buildFolder, Placements marks, SplitSettings settings) {
    this.folder = folder;
    this.buildFolder = buildFolder;
    this.work = buildFolder.folder();
    this.content = work.resolve("release");
    this.marks = marks;
    this.settings = settings;
    Folders.create(content.resolve(ReleaseFolder.FILES));
    Config scratch =
        ConfigFactory.parseMap(Map.of("granary.data-dir", work.resolve("store").toString()));
    this.storage = Granary.open(scratch, binder -> binder.bind(SchemaRule.class).toInstance(marks));
  }

  /** See {@link ReleaseBuilder#create(Path, Config, Map)}. */
  public static ReleaseBuilder start(Path target, Config config, Map<String, Placement> given) {
    GranaryConfig.check(config);

    SplitSettings settings =
        SplitSettings.read(
            config.withFallback(ClassPath.reference()).resolve().getConfig("granary"));
    Map<String, Placement> marks = new HashMap<>(settings.marks());
    marks.putAll(given);
    Path folder = target.toAbsolutePath().normalize();
    checkFree(folder);
    BuildFolder work = BuildFolder.beside(folder);
    try {
      return new ReleaseDraft(folder, work, new Placements(marks), settings);
    } catch (RuntimeException failure) {
      work.close();
      throw failure;
    }
  }

  @Override
  public Store store() {
    return storage.store();
  }

  @Override
  public Metadata metadata() {
    return storage.metadata();
  }

  @Override
  public void addFiles(Path source, String path) {
    checkNotEnded();
    if (!Files.exists(source)) {
      throw new BadInputException(
          source + " does not exist, so it cannot be added to the release.");
    }
    String prefix = path.isEmpty() || path.equals(".") ? "" : path + "/";
    Map<Path, Path> copies = new LinkedHashMap<>();
    for (Path file : Folders.walk(source, FileVisitOption.FOLLOW_LINKS)) {
      if (!Files.isDirectory(file) && !file.toAbsolutePath().normalize().startsWith(work)) {
        copies.put(
            file,
            place(file, file.equals(source) ? path : prefix + ReleaseFolder.pathOf(source, file)));
      }
    }
    try {
      copies.forEach(
          (from, to) -> {
            Folders.create(to.resolveSibling(""));
            Folders.copyBytes(from, to);
          });
    } catch (RuntimeException failure) {
      copies.values().forEach(Folders::discard);
      throw failure;
    }
  }

  @Override
  public Release seal() {
    checkNotEnded();
    marks.checkComplete(store());
    checkFree(folder);
    try {
      ContentId id = new ContentId();
      List<Table> tables = metadata().tables();
      List<ShippedTable> shipped = tables.stream().map(table -> digest(table, id)).toList();
      ReleaseFolder.checksumsOf(content).forEach(id::addFile);
      Path scratch = storage.extension(Deployments.class).status().current().mutableDatabase();
      storage.close();
      new DatabaseSplit(tables, marks, settings.lockTimeout()).write(scratch, content);
      new ReleaseFolder(
              content,
              id.finish(),
              shipped,
              ReleaseFolder.checksumsOf(content),
              Folders.crc32c(content.resolve(ReleaseFolder.DATABASE)))
          .seal();
      Folders.attempt("replace " + folder, () -> Files.deleteIfExists(folder));
      Folders.move(content, folder);
      return ReleaseFolder.read(folder).describe();
    } finally {
      close();
    }
  }

  @Override
  public void close() {
    ended = true;
    storage.close();
    buildFolder.close();
  }

  private ShippedTable digest(Table table, ContentId id) {
    Placement placement = marks.of(table);
    try (Stream<Row> rows = store().stream(table.name(), Query.all())) {
      return new ShippedTable(
          table.name(), placement, id.addTable(table, placement, rows.iterator()));
    }
  }

  private Path place(Path file, String path) {
    if (!Files.isRegularFile(file)) {
      throw new BadInputException(file + " is no ordinary file, so a release cannot hold it.");
    }
    if (!ReleaseFolder.isInside(path)) {
      throw new BadInputException(
          quote(path)
              + " is no place for a file. Give a relative path with slashes, such as"
              + " maps/north.png.");
    }
    Path target = content.resolve(ReleaseFolder.FILES).resolve(path);
    if (Files.exists(target)) {
      throw new BadInputException(
          "The release already has " + quote(path) + ". Choose another path.");
    }
    return target;
  }

  private void checkNotEnded() {
    if (ended) {
      throw new BadInputException("The release builder has ended. Create another.");
    }
  }

  private static void checkFree(Path folder) {
    if (Files.exists(folder, LinkOption.NOFOLLOW_LINKS)
        && !(Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)
            && Folders.list(folder).isEmpty())) {
      throw new BadInputException(
          folder + " is taken. Build each release in a new or empty folder.");
    }
  }
}
