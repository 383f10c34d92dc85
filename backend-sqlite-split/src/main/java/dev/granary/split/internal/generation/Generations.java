package dev.granary.split.internal.generation;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.schema.Table;
import dev.granary.spi.StoreFormat;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.folder.DataFolder;
import dev.granary.split.internal.folder.Folders;
import dev.granary.split.internal.folder.MutableFolder;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.split.internal.session.DatabasePins;
import dev.granary.split.internal.session.Databases;
import dev.granary.split.internal.session.OpenDatabases;
import dev.granary.split.internal.settings.SplitSettings;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection.Mode;
import jakarta.inject.Inject;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Follows the store's current generation, whichever process switches it. Thread-safe. */
public final class Generations implements DatabasePins, AutoCloseable {
  private static final int FIRST = 1;

  private record Open(int number, OpenDatabases databases) {}

  private final SplitSettings settings;
  private final DataFolder data;
  private final StoreLock lock;
  private final Pointer pointer;
  private final List<OpenDatabases> opened = new ArrayList<>();

  /** The parts of releases that have been checked since the store was opened. */
  private final Set<Path> whole = ConcurrentHashMap.newKeySet();

  private volatile @Nullable Open open;
  private boolean closed;

  /**
   * Creates the store if the folder has none. No database is opened, so a damaged one can be left.
   */
  @Inject
  public Generations(SplitSettings settings) {
    this.settings = settings;
    this.data = new DataFolder(settings.dataDir());
    this.lock = new StoreLock(data.lock(), settings.lockTimeout());
    if (Files.notExists(data.root().resolve(StoreFormat.FILE))) {
      checkNothingInTheWay();
    }
    SplitFormat.MIGRATIONS.format().claim(data.root());
    if (Files.notExists(data.pointer())) {
      lock.holding(this::initialize);
    }
    this.pointer = new Pointer(data.pointer());
  }

  public DataFolder data() {
    return data;
  }

  public StoreLock lock() {
    return lock;
  }

  /** A generation's databases, or those of a folder that is to become one. */
  public Databases databases(MutableFolder side) {
    Optional<ReleaseFolder> release = data.releaseOf(side);
    release.ifPresent(shipped -> checkOnce(shipped.database(), shipped::checkDatabase));
    return new Databases(side.database(), Mode.WRITE, release, settings.lockTimeout());
  }

  /** The folder of a release's accompanying files. */
  public Path checkedFiles(ReleaseFolder release) {
    checkOnce(release.folder().resolve(ReleaseFolder.FILES), release::checkWhole);
    return release.folder().resolve(ReleaseFolder.FILES);
  }

  /** Pools for any databases, which are closed with this at the latest. */
  public synchronized OpenDatabases open(Databases databases) {
    checkOpen();
    opened.removeIf(OpenDatabases::isClosed);
    OpenDatabases pools = new OpenDatabases(databases, settings.connections());
    opened.add(pools);
    return pools;
  }

  /** A table of the generation that was last used, as it was last seen. */
  public Optional<Table> lastSeen(String table) {
    Open seen = open;
    return seen == null ? Optional.empty() : seen.databases().lastSeen(table);
  }

  public int currentNumber() {
    return pointer.current();
  }

  @Override
  public OpenDatabases pin() {
    while (true) {
      Open seen = open;
      if (seen != null && seen.number() == pointer.current() && seen.databases().pin()) {
        return seen.databases();
      }
      follow();
    }
  }

  @Override
  public boolean isCurrent(OpenDatabases databases) {
    return databases.databases().mutable().equals(data.generation(pointer.current()).database());
  }

  public synchronized void checkOpen() {
    if (closed) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    opened.forEach(OpenDatabases::close);
  }

  Pointer pointer() {
    return pointer;
  }

  Duration lockTimeout() {
    return settings.lockTimeout();
  }

  /** Lets go of the generation that is open, so that the next use opens the current one anew. */
  public synchronized void forget() {
    Open left = open;
    open = null;
    if (left != null) {
      left.databases().retire();
    }
  }

  /** Gives a folder a mutable file: a copy of another, or an empty one. */
  public void startDatabase(MutableFolder side, Optional<Path> original) {
    original.ifPresent(file -> Folders.copyBytes(file, side.database()));
    try (SqlConnection connection =
        original.isPresent()
            ? new Databases(side.database(), Mode.WRITE, Optional.empty(), lockTimeout())
                .openMutable()
                .sql()
            : Databases.create(side.database(), lockTimeout()).sql()) {
      connection.executeOnce("PRAGMA journal_mode = WAL");
    }
  }

  private void checkOnce(Path part, Runnable check) {
    if (settings.checksRelease() && !whole.contains(part)) {
      check.run();
      whole.add(part);
    }
  }

  private synchronized void follow() {
    checkOpen();
    int number = pointer.current();
    Open before = open;
    if (before != null && before.number() == number) {
      return;
    }
    try {
      // No write may be acknowledged in a generation that a crash could still take back.
      pointer.flush();
      OpenDatabases next = open(databases(data.generation(number)));
      forget();
      open = new Open(number, next);
    } catch (GranaryException failure) {
      if (pointer.current() == number) {
        throw failure;
      }
    }
  }

  /** Clean-ups delete from the store's folders, so these must not have been someone else's. */
  private void checkNothingInTheWay() {
    for (Path own :
        List.of(
            data.pointer(),
            data.lock(),
            data.releases(),
            data.generations(),
            data.snapshots(),
            data.work())) {
      // Another process that is creating the store writes the format file first.
      if (Files.exists(own) && Files.notExists(data.root().resolve(StoreFormat.FILE))) {
        throw new BadConfigurationException(
            "%s holds %s but no %s, so it is no store. Set granary.data-dir to another folder."
                .formatted(
                    data.root(), quote(String.valueOf(own.getFileName())), StoreFormat.FILE));
      }
    }
  }

  private Path initialize() {
    if (Files.notExists(data.pointer())) {
      MutableFolder first = data.generation(FIRST);
      List<Path> found = Folders.list(data.generations());
      if (found.isEmpty()) {
        MutableFolder draft = new MutableFolder(data.scratch());
        draft.start(Optional.empty());
        startDatabase(draft, Optional.empty());
        Folders.flush(draft.folder());
        Folders.move(draft.folder(), first.folder());
      } else if (!found.equals(List.of(first.folder()))) {
        throw new CorruptException(
            data.pointer() + " is missing. Restore the folder from a backup.");
      }
      Pointer.create(data.pointer(), FIRST);
    }
    return data.pointer();
  }
}
