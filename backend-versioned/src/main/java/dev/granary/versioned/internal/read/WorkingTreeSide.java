package dev.granary.versioned.internal.read;

import dev.granary.Route;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.postgres.table.TableSession;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.working.WorkingTable;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The checked-out tables of a session, with what their tracking knows of them. */
public final class WorkingTreeSide implements Side, TableSession.Comparer {
  private final RepositoryDatabase host;
  private final String repository;
  private final TableSession session;
  private final boolean lenient;
  private @Nullable WorkingTree working;

  private WorkingTreeSide(
      RepositoryDatabase host, String repository, TableSession session, boolean lenient) {
    this.host = host;
    this.repository = repository;
    this.session = session;
    this.lenient = lenient;
  }

  /** Lets a session tell a diff which rows have changed. */
  public static WorkingTreeSide of(
      RepositoryDatabase host, String repository, TableSession session, boolean lenient) {
    WorkingTreeSide side = new WorkingTreeSide(host, repository, session, lenient);
    session.compareWith(side);
    if (lenient) {
      session.readAnyValue();
    }
    return side;
  }

  @Override
  public ReadSession session() {
    return session;
  }

  @Override
  public Optional<String> name() {
    return Optional.empty();
  }

  @Override
  public MetaTables meta() {
    return host.meta(session.connection());
  }

  @Override
  public Set<String> tableNames() {
    return working().tables().keySet();
  }

  @Override
  public Optional<Version> version(String table) {
    return Optional.ofNullable(working().tables().get(table))
        .map(found -> new Version(found.definitionId(), found.definition(), found));
  }

  @Override
  public long count(String table) {
    return session
        .connection()
        .numberOnce(
            "SELECT count(*) FROM "
                + Objects.requireNonNull(working().tables().get(table)).source());
  }

  @Override
  public Optional<String> contentId(String table) {
    return Optional.ofNullable(working().tables().get(table))
        .filter(WorkingTable::isKnownUnchanged)
        .map(found -> found.definitionId() + found.tracked().orElseThrow().last().id());
  }

  @Override
  public Optional<ReadSession.Sides> differences(
      ReadSession earlier, Route earlierRoute, Selection selection) {
    String table = selection.table().name();
    if (!(earlier instanceof ImageSession image)) {
      return Optional.empty();
    }
    Version before = asSeenHere(image.fetched(earlierRoute, table));
    return version(table)
        .flatMap(now -> now.differences(session.connection(), before, selection, lenient));
  }

  /**
   * A stored version as this session's moment has it, where objects that were fetched since are
   * still absent.
   */
  Version asSeenHere(Version stored) {
    return new Version(
        stored.definitionId(),
        stored.definition(),
        Chain.of(meta(), ((Chain) stored.rows()).last().id()));
  }

  WorkingTree working() {
    if (working == null) {
      meta().useExactText();
      working = WorkingTree.read(meta(), repository);
    }
    return working;
  }
}
