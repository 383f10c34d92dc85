package dev.granary.split.internal.snapshot;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.cache.RemovalNotification;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.split.internal.definition.Sequences;
import dev.granary.split.internal.folder.DataFolder;
import dev.granary.split.internal.folder.Folders;
import dev.granary.split.internal.folder.MutableFolder;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.generation.Switcher;
import dev.granary.split.internal.session.DatabasePins;
import dev.granary.split.internal.session.Databases;
import dev.granary.split.internal.session.OpenDatabases;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection.Mode;
import jakarta.inject.Inject;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Snapshots as sealed copies of the mutable side. Each keeps its release in the store. */
public final class SplitSnapshots implements SnapshotKeeper {
  private static final int KEPT_OPEN = 8;

  private final Generations generations;
  private final Switcher switcher;
  private final DataFolder data;
  private final Cache<String, OpenDatabases> open =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .maximumSize(KEPT_OPEN)
          .removalListener(
              (RemovalNotification<String, OpenDatabases> removed) ->
                  requireNonNull(removed.getValue()).retire())
          .build();

  @Inject
  public SplitSnapshots(Generations generations) {
    this.generations = generations;
    this.switcher = new Switcher(generations);
    this.data = generations.data();
  }

  @Override
  public Entry create(String name, Consumer<List<String>> nameCheck) {
    return switcher.locked(
        () -> {
          List<Entry> existing = list();
          nameCheck.accept(existing.stream().map(Entry::name).toList());
          MutableFolder current = switcher.current();
          MutableFolder copy = new MutableFolder(data.scratch());
          copy.start(current.releaseId());
          Entry entry =
              new Entry(
                  name,
                  Instant.now().truncatedTo(ChronoUnit.MICROS),
                  SnapshotFolder.nextId(existing));
          try (SqlConnection connection = generations.databases(current).openMutable().sql()) {
            Databases.copy(connection, copy.database());
          }
          Folders.copy(current.files(), copy.files());
          new SnapshotFolder(copy).seal(entry);
          Folders.move(copy.folder(), folder(entry.id()).side().folder());
          return entry;
        });
  }

  @Override
  public List<Entry> list() {
    List<Entry> entries = new ArrayList<>();
    for (Path path : Folders.list(data.snapshots())) {
      String id = String.valueOf(path.getFileName());
      try {
        if (SnapshotFolder.isId(id)) {
          entries.add(folder(id).entry());
        }
      } catch (GranaryException failure) {
        // It may have been dropped since the folder was listed.
        if (folder(id).exists()) {
          throw failure;
        }
      }
    }
    return entries;
  }

  @Override
  public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
    return new SplitReadSession(
        new DatabasePins() {
          @Override
          public OpenDatabases pin() {
            return pinned(snapshot);
          }

          @Override
          public boolean isCurrent(OpenDatabases databases) {
            return folder(snapshot.id()).exists();
          }
        });
  }

  @Override
  public void restore(Entry snapshot) {
    switcher.locked(
        () -> {
          SnapshotFolder folder = existing(snapshot);
          folder.verify();
          MutableFolder saved = folder.side();
          MutableFolder draft = switcher.draft(saved.releaseId(), Optional.of(saved.database()));
          Folders.copy(saved.files(), draft.files());
          return switcher.fenced(
              current -> {
                try (SqlConnection restored = generations.databases(draft).openBoth().sql()) {
                  current.ifPresent(connection -> carrySequences(connection, restored));
                }
                switcher.publish(draft);
                return draft;
              });
        });
  }

  @Override
  public void drop(Entry snapshot) {
    open.invalidate(snapshot.id());
    switcher.locked(
        () -> {
          switcher.remove(existing(snapshot).side().folder());
          return snapshot;
        });
  }

  /** A sentence for each snapshot that is damaged. */
  public List<String> faults() {
    List<String> faults = new ArrayList<>();
    for (Entry entry : list()) {
      try {
        folder(entry.id()).verify();
      } catch (CorruptException damaged) {
        faults.add(String.valueOf(damaged.getMessage()));
      }
    }
    return faults;
  }

  private static void carrySequences(SqlConnection from, SqlConnection to) {
    try {
      Sequences.carry(from, to);
    } catch (CorruptException damaged) {
      // A restore is the way out of a damaged file, and must not depend on it.
    }
  }

  private OpenDatabases pinned(Entry snapshot) {
    while (true) {
      SnapshotFolder folder = existing(snapshot);
      try {
        OpenDatabases databases = open.asMap().computeIfAbsent(snapshot.id(), id -> open(folder));
        if (databases.pin()) {
          return databases;
        }
        generations.checkOpen();
      } catch (GranaryException failure) {
        existing(snapshot);
        throw failure;
      }
    }
  }

  private OpenDatabases open(SnapshotFolder folder) {
    folder.verify();
    Databases live = generations.databases(folder.side());
    return generations.open(
        new Databases(live.mutable(), Mode.SEALED, live.release(), live.lockTimeout()));
  }

  private SnapshotFolder existing(Entry snapshot) {
    SnapshotFolder folder = folder(snapshot.id());
    if (!folder.exists()) {
      open.invalidate(snapshot.id());
      throw new NotFoundException("Snapshot " + quote(snapshot.name()) + " has been dropped.");
    }
    return folder;
  }

  private SnapshotFolder folder(String id) {
    return new SnapshotFolder(new MutableFolder(data.snapshots().resolve(id)));
  }
}
