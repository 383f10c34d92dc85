package dev.granary.versioned.internal.working;

import dev.granary.error.ConflictException;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.value.Json;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.Definitions;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.RepositoryMapper.Pending;
import dev.granary.versioned.internal.meta.RepositoryMapper.Spelling;
import dev.granary.versioned.internal.meta.RepositoryMapper.Tracked;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The tables, types and sequences of a schema, as one transaction sees them. */
public final class WorkingTree {
  private static final String ROOTS = SqlFiles.read(WorkingTree.class, "roots.sql");
  private static final String PARTS = SqlFiles.read(WorkingTree.class, "parts.sql");
  private static final String SHARED = SqlFiles.read(WorkingTree.class, "shared.sql");
  private static final String NOT_VERSIONED = SqlFiles.read(WorkingTree.class, "not-versioned.sql");

  private final MetaTables meta;
  private final String schema;
  private final Map<String, String> spellings;
  private final SortedMap<String, WorkingTable> tables = new TreeMap<>(Text::compare);
  private final SchemaObjects seenShared;
  private final Map<String, Long> sequenceValues;

  private WorkingTree(MetaTables meta, String schema) {
    this.meta = meta;
    this.schema = schema;
    this.spellings =
        meta.repositories().spellings(schema).stream()
            .collect(Collectors.toMap(Spelling::seen, Spelling::meant));
    List<String> shared = meta.catalogRows(2, SHARED, schema).get(0);
    this.seenShared = Objects.requireNonNull(Json.parse(shared.get(0)).as(SchemaObjects.class));
    this.sequenceValues = History.sequenceValues(shared.get(1));
  }

  public static WorkingTree read(MetaTables meta, String schema) {
    return read(meta, schema, name -> true);
  }

  /**
   * Reads some tables, and holds them against changes of their definitions. It also enters the
   * schema.
   */
  public static WorkingTree read(MetaTables meta, String schema, Predicate<String> wanted) {
    meta.enter(schema);
    Map<Long, String> roots = roots(meta, schema);
    roots.values().removeIf(wanted.negate());
    RepositoryDatabase.lock(meta.connection(), LockMode.SHARED.statement(schema, roots.values()));
    WorkingTree tree = new WorkingTree(meta, schema);
    tree.addAll(
        meta.catalogRows(1, PARTS, MetaTables.array(roots.keySet())).stream()
            .map(row -> row.get(0))
            .map(
                document ->
                    Objects.requireNonNull(Json.parse(document).as(CheckedOutRelation.class)))
            .toList());
    return tree;
  }

  public String schema() {
    return schema;
  }

  public SortedMap<String, WorkingTable> tables() {
    return tables;
  }

  public String seenSharedId() {
    return Definitions.idOf(seenShared);
  }

  public String sharedId() {
    return spellings.getOrDefault(seenSharedId(), seenSharedId());
  }

  public SchemaObjects shared() {
    return spellings.containsKey(seenSharedId()) ? meta.shared(sharedId()) : seenShared;
  }

  public Map<String, Long> sequenceValues() {
    return sequenceValues;
  }

  /** Names what no image holds. All tables must have been read. */
  public List<String> notVersioned() {
    List<Long> oids = tables.values().stream().flatMap(table -> table.oids().stream()).toList();
    Set<String> found = new TreeSet<>(meta.texts(NOT_VERSIONED, schema, MetaTables.array(oids)));
    tables
        .values()
        .forEach(table -> table.members().forEach(member -> found.addAll(member.outside())));
    return List.copyOf(found);
  }

  /** The tables that are new, gone, or differ from a tree in definition or rows. */
  public List<String> changedSince(Tree tree) {
    Set<String> names = new TreeSet<>(Text::compare);
    names.addAll(tables.keySet());
    names.addAll(tree.tables().keySet());
    return names.stream().filter(name -> hasChanged(name, tree)).toList();
  }

  public boolean hasChanged(String name, Tree tree) {
    WorkingTable table = tables.get(name);
    Tree.Entry entry = tree.tables().get(name);
    if (table == null || entry == null) {
      return table != null || entry != null;
    }
    return !table.definitionId().equals(entry.definition())
        || Delta.exists(meta, Chain.of(meta, entry.object()), table);
  }

  /** The names of the tables that can be versioned, by oid. */
  public static Map<Long, String> roots(MetaTables meta, String schema) {
    Map<Long, String> roots = new LinkedHashMap<>();
    meta.rows(2, ROOTS, schema).forEach(row -> roots.put(Long.valueOf(row.get(0)), row.get(1)));
    return roots;
  }

  private void addAll(List<CheckedOutRelation> members) {
    if (members.stream().anyMatch(CheckedOutRelation::stale)) {
      throw ConflictException.lostRace(
          "A table of " + Names.quote(schema) + " was rewritten meanwhile. Try again.");
    }
    Map<Long, Tracked> tracked =
        meta.repositories().tracked(schema).stream()
            .collect(Collectors.toMap(Tracked::relation, row -> row));
    Map<Long, Pending> pending =
        meta
            .repositories()
            .pending(MetaTables.array(members.stream().map(CheckedOutRelation::oid).toList()))
            .stream()
            .collect(Collectors.toMap(Pending::relation, row -> row));
    members.stream()
        .collect(Collectors.groupingBy(CheckedOutRelation::root))
        .forEach(
            (root, family) -> {
              List<Pending> noted =
                  family.stream()
                      .flatMap(member -> Optional.ofNullable(pending.get(member.oid())).stream())
                      .toList();
              WorkingTable table =
                  assemble(
                      family,
                      Optional.ofNullable(tracked.get(root))
                          .filter(row -> noted.stream().noneMatch(Pending::anyRow)),
                      noted.stream().mapToLong(Pending::cells).sum());
              tables.put(table.name(), table);
            });
  }

  private WorkingTable assemble(
      List<CheckedOutRelation> family, Optional<Tracked> tracked, long pendingCells) {
    List<String> uses =
        family.stream().flatMap(member -> member.uses().stream()).distinct().sorted().toList();
    TableDefinition seen =
        new TableDefinition(family.stream().map(CheckedOutRelation::part).toList(), uses);
    String seenId = Definitions.idOf(seen);
    String id = spellings.getOrDefault(seenId, seenId);
    TableDefinition definition = id.equals(seenId) ? seen : meta.table(id);
    Layout layout = Layout.of(definition);
    // Renaming a label of an enum changes every row that has it.
    String fingerprint =
        Hashes.of(
            family.stream().map(member -> member.state() + " " + member.keyIndex()).toList(),
            Definitions.idOf(seenShared.neededFor(uses).types()));
    Optional<Chain> chain =
        tracked
            .filter(row -> row.fingerprint().equals(fingerprint))
            .map(row -> Chain.of(meta, row.object()))
            .filter(found -> found.layout().equals(layout));
    long parts = Math.max(1, layout.key().size());
    WorkingTable table =
        new WorkingTable(
            family,
            seenId,
            id,
            definition,
            layout,
            fingerprint,
            chain,
            (pendingCells + parts - 1) / parts);
    return Tracking.isInstalled(table)
        ? table
        : new WorkingTable(
            family,
            seenId,
            id,
            definition,
            layout,
            fingerprint,
            Optional.empty(),
            table.pendingKeys());
  }
}
