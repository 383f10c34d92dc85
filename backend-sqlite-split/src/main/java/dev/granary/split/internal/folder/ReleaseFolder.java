package dev.granary.split.internal.folder;

import static dev.granary.internal.Names.quote;
import static dev.granary.split.internal.folder.CheckedJson.member;
import static java.util.stream.Collectors.toSet;

import com.google.common.base.Splitter;
import com.google.common.collect.Sets;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.internal.Text;
import dev.granary.spi.StoreFormat;
import dev.granary.split.Placement;
import dev.granary.split.Release;
import dev.granary.split.Release.ShippedTable;
import dev.granary.split.internal.catalog.SplitFormat;
import java.io.File;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * A release on disk, as its manifest describes it.
 *
 * @param checksums the SHA-256 of each file, by its path within the folder
 */
public record ReleaseFolder(
    Path folder,
    String id,
    List<ShippedTable> tables,
    SortedMap<String, String> checksums,
    long crc) {
  /** The rows of immutable tables, and the shipped rows of mixed ones. */
  public static final String DATABASE = "release.db";

  /** What the mutable file starts as. */
  public static final String SEED = "seed.db";

  public static final String FILES = "files";

  public static final String MANIFEST = "manifest.json";
  private static final Pattern ID = Pattern.compile("[0-9a-f]{64}");

  /** Reads the manifest, and nothing else. A folder without one is bad input. */
  public static ReleaseFolder read(Path folder) {
    if (!Files.isRegularFile(folder.resolve(MANIFEST))) {
      throw new BadInputException(
          folder
              + (Files.exists(folder)
                  ? " is no release, as it has no " + MANIFEST
                  : " does not exist")
              + ". Give a folder that a release build made.");
    }
    Map<?, ?> manifest = CheckedJson.read(folder.resolve(MANIFEST));
    StoreFormat format =
        new StoreFormat(
            member(manifest, "backend", String.class),
            member(manifest, "format", BigDecimal.class).intValue());
    SplitFormat.MIGRATIONS.format().checkCanOpen(format, "The release in " + folder);
    List<ShippedTable> tables = new ArrayList<>();
    for (Object table : member(manifest, "tables", List.class)) {
      tables.add(shipped(table instanceof Map<?, ?> members ? members : Map.of()));
    }
    SortedMap<String, String> checksums = new TreeMap<>();
    Map<?, ?> files = member(manifest, "sha256", Map.class);
    files.forEach(
        (path, checksum) -> checksums.put(String.valueOf(path), String.valueOf(checksum)));
    String id = member(manifest, "id", String.class);
    if (!ID.matcher(id).matches() || !isSafe(checksums.keySet())) {
      throw new CorruptException("The manifest in " + folder + " is not one that a build wrote.");
    }
    return new ReleaseFolder(
        folder, id, tables, checksums, member(manifest, "crc32c", BigDecimal.class).longValue());
  }

  /** Whether text is a relative path, with slashes, that stays inside its folder on any system. */
  public static boolean isInside(String path) {
    return Text.isStorable(path)
        && !path.contains("\\")
        && Splitter.on('/')
            .splitToStream(path)
            .noneMatch(part -> part.isEmpty() || part.equals(".") || part.equals(".."));
  }

  /** The checksums of all files below a folder. */
  public static SortedMap<String, String> checksumsOf(Path folder) {
    SortedMap<String, String> checksums = new TreeMap<>();
    for (Path file : Folders.files(folder)) {
      checksums.put(pathOf(folder, file), Folders.sha256(file));
    }
    return checksums;
  }

  /** A file's path below a folder, with slashes. */
  public static String pathOf(Path folder, Path file) {
    return folder.relativize(file).toString().replace(File.separatorChar, '/');
  }

  /** Writes the manifest, makes every file read-only, and flushes the folder. */
  public void seal() {
    CheckedJson.write(
        folder.resolve(MANIFEST),
        Map.of(
            "backend",
            SplitFormat.BACKEND,
            "format",
            SplitFormat.MIGRATIONS.format().version(),
            "id",
            id,
            "tables",
            tables.stream().map(ReleaseFolder::members).toList(),
            "sha256",
            checksums,
            "crc32c",
            crc));
    protect();
  }

  /** Copies the release, with its timestamps, and checks the copy. */
  public ReleaseFolder copyTo(Path target) {
    Folders.create(target.resolve(FILES));
    for (String path : Sets.union(checksums.keySet(), Set.of(MANIFEST))) {
      Path from = folder.resolve(path);
      Path to = target.resolve(path);
      if (Files.isRegularFile(from)) {
        Folders.create(to.resolveSibling(""));
        Folders.copyBytes(from, to);
        Folders.attempt(
            "copy " + from, () -> Files.setLastModifiedTime(to, Files.getLastModifiedTime(from)));
      }
    }
    ReleaseFolder copy = new ReleaseFolder(target, id, tables, checksums, crc);
    refuse(copy.faults());
    copy.protect();
    return copy;
  }

  /** Refuses a release with a file that is missing or changed. */
  public void checkWhole() {
    refuse(faults());
  }

  /** A sentence for each file that is missing or changed. */
  public List<String> faults() {
    List<String> faults = new ArrayList<>();
    checksums.forEach(
        (path, checksum) -> {
          Path file = folder.resolve(path);
          if (!Files.isRegularFile(file)) {
            faults.add("The release's file " + quote(path) + " is missing.");
          } else if (!Folders.sha256(file).equals(checksum)) {
            faults.add("The release's file " + quote(path) + " differs from what was sealed.");
          }
        });
    return faults;
  }

  /** Refuses to let a mutable file start from a seed that has changed. */
  public void checkSeed() {
    if (!Files.isRegularFile(seed()) || !Folders.sha256(seed()).equals(checksums.get(SEED))) {
      throw new CorruptException(seed() + " is damaged. Deploy the release again to mend it.");
    }
  }

  /**
   * Checks the database by its CRC, which is quick enough to do before a process first reads it.
   */
  public void checkDatabase() {
    if (!Files.isRegularFile(database()) || Folders.crc32c(database()) != crc) {
      throw new CorruptException(database() + " is damaged. Deploy the release again to mend it.");
    }
  }

  public Path database() {
    return folder.resolve(DATABASE);
  }

  public Path seed() {
    return folder.resolve(SEED);
  }

  public Set<String> mixedTables() {
    return tables.stream()
        .filter(table -> table.placement() == Placement.MIXED)
        .map(ShippedTable::name)
        .collect(toSet());
  }

  public Release describe() {
    long files = checksums.keySet().stream().filter(path -> path.startsWith(FILES + "/")).count();
    return new Release(id, folder, tables, files);
  }

  private void refuse(List<String> faults) {
    if (!faults.isEmpty()) {
      throw new CorruptException(
          "The release in %s is damaged. %s Build or copy it again."
              .formatted(folder, faults.get(0)));
    }
  }

  private void protect() {
    Folders.flush(folder);
    Folders.files(folder).forEach(file -> file.toFile().setReadOnly());
  }

  private static boolean isSafe(Set<String> paths) {
    Set<String> databases = Set.of(DATABASE, SEED);
    return paths.containsAll(databases)
        && Sets.difference(paths, databases).stream()
            .allMatch(path -> path.startsWith(FILES + "/") && isInside(path));
  }

  private static Map<String, Object> members(ShippedTable table) {
    return Map.of(
        "name", table.name(), "placement", table.placement().label(), "rows", table.rows());
  }

  private static ShippedTable shipped(Map<?, ?> members) {
    return new ShippedTable(
        member(members, "name", String.class),
        Placement.of(member(members, "placement", String.class)),
        member(members, "rows", BigDecimal.class).longValue());
  }
}
