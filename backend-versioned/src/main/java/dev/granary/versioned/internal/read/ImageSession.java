package dev.granary.versioned.internal.read;

import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.internal.query.DerivedRead;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession;
import dev.granary.spi.ReadSession.Sides;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.session.SqlReadSession;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Row;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.remote.Fetcher;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads one image from its objects. Nothing in it changes, so it needs no moment of its own, and
 * sees what it fetches.
 */
public final class ImageSession implements SqlReadSession, Side {
  private final Fetcher fetcher;
  private final Lease lease;
  private final MetaTables meta;
  private final String repository;
  private final String name;
  private final Tree tree;
  private final boolean lenient;
  private final Map<String, Version> versions = new HashMap<>();

  private ImageSession(
      Fetcher fetcher, Lease lease, History history, String name, Tree tree, boolean lenient) {
    this.fetcher = fetcher;
    this.lease = lease;
    this.meta = history.meta();
    this.repository = history.repository();
    this.name = name;
    this.tree = tree;
    this.lenient = lenient;
  }

  /** {@code lenient} reads a value that its column's type cannot hold as text. */
  public static ImageSession open(
      RepositoryDatabase host,
      Fetcher fetcher,
      String repository,
      String name,
      Function<History, String> image,
      boolean lenient) {
    return host.connections()
        .open(
            TransactionMode.READ_COMMITTED,
            lease -> {
              History history = new History(host.meta(lease.sql()), repository);
              return new ImageSession(
                  fetcher, lease, history, name, history.tree(image.apply(history)), lenient);
            });
  }

  @Override
  public List<Table> tables() {
    return tree.tables().values().stream()
        .map(entry -> describe(meta.table(entry.definition())))
        .toList();
  }

  @Override
  public Optional<Table> table(String table) {
    return version(table)
        .map(
            version ->
                describe(version.definition()).withLabels(Set.of(place((Chain) version.rows()))));
  }

  @Override
  public TableSource source(Route route, Table table) {
    Version version = fetched(route, table.name());
    return version.source(table, ((Chain) version.rows()).searchable());
  }

  /** It fetches nothing. */
  @Override
  public Route explain(Route route, DerivedRead.Rows read) {
    return read.table().tables().stream()
            .allMatch(table -> ((Chain) version(table.name()).orElseThrow().rows()).isPresent())
        ? SqlReadSession.super.explain(route, read)
        : route;
  }

  @Override
  public SqlConnection sourceConnection() {
    return lease.sql();
  }

  @Override
  public boolean isLenient() {
    return lenient;
  }

  @Override
  public Optional<String> contentId(Table table) {
    return contentId(table.name());
  }

  @Override
  public Optional<String> contentId(String table) {
    return Optional.ofNullable(tree.tables().get(table))
        .map(entry -> entry.definition() + entry.object());
  }

  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    String table = selection.table().name();
    return earlier instanceof ImageSession image
        ? fetched(route, table)
            .differences(lease.sql(), image.fetched(earlierRoute, table), selection, lenient)
        : Optional.empty();
  }

  @Override
  public ReadSession session() {
    return this;
  }

  @Override
  public Optional<String> name() {
    return Optional.of(name);
  }

  @Override
  public MetaTables meta() {
    return meta;
  }

  @Override
  public Set<String> tableNames() {
    return tree.tables().keySet();
  }

  @Override
  public Optional<Version> version(String table) {
    Tree.Entry entry = tree.tables().get(table);
    return entry == null
        ? Optional.empty()
        : Optional.of(
            versions.computeIfAbsent(
                table,
                unused ->
                    new Version(
                        entry.definition(),
                        meta.table(entry.definition()),
                        Chain.of(meta, entry.object()))));
  }

  @Override
  public long count(String table) {
    return ((Chain) version(table).orElseThrow().rows()).last().tableRows();
  }

  @Override
  public void close() {
    lease.close();
  }

  Tree tree() {
    return tree;
  }

  /** A table with all its objects here, after fetching from where the route says. */
  Version fetched(Route route, String table) {
    Targets.check(route, false);
    Chain chain = (Chain) version(table).orElseThrow().rows();
    if (!chain.isPresent()) {
      if (route.target().equals(Targets.OBJECTS)) {
        throw new BadInputException(
            "The objects of table "
                + Names.quote(table)
                + " are not all in this database. Let the router choose, or download them.");
      }
      fetcher.fetch(
          repository,
          chain.objects().stream().filter(object -> !object.present()).toList(),
          route.target().equals(Targets.UPSTREAM) ? Fetcher.Way.UPSTREAM : Fetcher.Way.ANY);
      versions.remove(table);
    }
    return version(table).orElseThrow();
  }

  Version fetched(String table) {
    return fetched(Route.to(Targets.EXTERNAL, "A comparison needs the rows."), table);
  }

  private Table describe(TableDefinition definition) {
    return definition.describe(new ImageTypes(meta, repository, tree.shared())::order);
  }

  private String place(Chain chain) {
    if (chain.isPresent()) {
      return Targets.OBJECTS;
    }
    return chain.objects().stream()
            .anyMatch(
                object -> !object.present() && !meta.objects().locations(object.id()).isEmpty())
        ? Targets.EXTERNAL
        : Targets.UPSTREAM;
  }

  @Override
  public Stream<Row> export(Route route, Selection selection) {
    return source(route, selection.table()).select(sourceConnection(), selection, true);
  }
}
