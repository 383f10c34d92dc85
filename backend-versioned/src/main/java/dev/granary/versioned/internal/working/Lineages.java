package dev.granary.versioned.internal.working;

import com.google.common.base.Joiner;
import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import dev.granary.sql.internal.postgres.ClusterIdentity;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.Lineage;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryMapper.Traced;
import dev.granary.versioned.internal.meta.Tree;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Follows checked-out tables and columns from one commit to the next by PostgreSQL's numbers for
 * them. One that was made anew is the one that had its name.
 */
public final class Lineages {
  private static final int ID_LENGTH = 10;

  private final History history;
  private final MetaTables meta;
  private final String epoch;
  private final Map<Long, Traced> known;

  public Lineages(History history) {
    this.history = history;
    this.meta = history.meta();
    this.epoch = ClusterIdentity.prefix(meta.connection(), ':') + meta.repositories().localEpoch();
    this.known =
        Maps.uniqueIndex(meta.repositories().traced(history.repository(), epoch), Traced::relation);
  }

  /** The lineage of each table of a working tree, which is also remembered. */
  public Map<String, Lineage> trace(WorkingTree working, Tree head) {
    String start = history.head();
    Set<String> claimed =
        working.tables().values().stream()
            .flatMap(table -> last(table).stream())
            .map(Lineage::table)
            .collect(Collectors.toSet());
    Map<String, Tree.Entry> committed = new HashMap<>();
    head.tables().values().forEach(entry -> committed.put(entry.lineage().table(), entry));
    Map<String, Lineage> traced = new HashMap<>();
    working
        .tables()
        .forEach(
            (name, table) -> {
              String id =
                  last(table)
                      .map(Lineage::table)
                      .or(
                          () ->
                              Optional.ofNullable(head.tables().get(name))
                                  .map(entry -> entry.lineage().table())
                                  .filter(claimed::add))
                      .orElseGet(() -> fresh(start, name));
              Lineage lineage =
                  new Lineage(id, columns(table, Optional.ofNullable(committed.get(id)), start));
              traced.put(name, lineage);
              remember(table, lineage);
            });
    return traced;
  }

  /** Records that a table and its columns are those of a lineage. */
  public void remember(WorkingTable table, Lineage lineage) {
    Traced row =
        new Traced(
            table.oid(),
            Joiner.on(' ').join(table.members().get(0).columnNumbers()),
            lineage.text());
    if (!row.equals(known.get(table.oid()))) {
      meta.repositories().trace(history.repository(), epoch, row);
    }
  }

  private List<String> columns(WorkingTable table, Optional<Tree.Entry> committed, String start) {
    List<String> numbers =
        Optional.ofNullable(known.get(table.oid()))
            .map(row -> Splitter.on(' ').splitToList(row.numbers()))
            .orElse(List.of());
    List<Optional<String>> lasting =
        table.members().get(0).columnNumbers().stream()
            .map(number -> numbers.indexOf(number.toString()))
            .map(
                at ->
                    last(table).filter(unused -> at >= 0).map(lineage -> lineage.columns().get(at)))
            .toList();
    Map<String, String> unclaimed = new HashMap<>();
    committed.ifPresent(
        entry ->
            Streams.forEachPair(
                meta.table(entry.definition()).columns().stream().map(Field::name),
                entry.lineage().columns().stream(),
                unclaimed::put));
    unclaimed.values().removeIf(id -> lasting.contains(Optional.of(id)));
    return IntStream.range(0, lasting.size())
        .mapToObj(
            at -> {
              String name = table.definition().columns().get(at).name();
              return lasting
                  .get(at)
                  .or(() -> Optional.ofNullable(unclaimed.get(name)))
                  .orElseGet(
                      () ->
                          fresh(
                              start,
                              table.name(),
                              name,
                              lasting.stream().flatMap(Optional::stream).toList()));
            })
        .toList();
  }

  private Optional<Lineage> last(WorkingTable table) {
    return Optional.ofNullable(known.get(table.oid())).map(row -> Lineage.parse(row.lineage()));
  }

  /**
   * The same wherever the same change is made, so that a SGFile builds the same images everywhere.
   */
  private static String fresh(Object... parts) {
    return Hashes.of(parts).substring(0, ID_LENGTH);
  }
}
