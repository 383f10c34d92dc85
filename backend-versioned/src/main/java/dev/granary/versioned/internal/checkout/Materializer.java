package dev.granary.versioned.internal.checkout;

import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.internal.Names;
import dev.granary.sql.internal.postgres.dependents.Attempts;
import dev.granary.value.Json;
import dev.granary.versioned.internal.definition.Ddl;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.ObjectTables;
import dev.granary.versioned.internal.working.Lineages;
import dev.granary.versioned.internal.working.Tracking;
import dev.granary.versioned.internal.working.WorkingTable;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Makes some checked-out tables what their targets say, inside a transaction that holds them
 * exclusively.
 */
public final class Materializer {
  /** A sequence only ever moves on, so that no key is handed out twice. */
  private static final String ADVANCE =
      """
      SELECT setval(s.seqrelid, value::bigint)
      FROM json_each_text(?::json) JOIN pg_catalog.pg_sequence s ON s.seqrelid = to_regclass(format('%I.%I', ?::text, key))
      WHERE value::bigint BETWEEN s.seqmin AND s.seqmax
        AND coalesce(sign(s.seqincrement) * (value::numeric - pg_sequence_last_value(s.seqrelid)) > 0, true)\
      """;

  private final History history;
  private final MetaTables meta;
  private final Ddl ddl;
  private final WorkingTree working;
  private final Map<String, Target> targets;
  private final SchemaObjects shared;
  private final Plan plan;
  private boolean unproven;

  /**
   * The tables of {@code working} that have no target are dropped. Tables that it has not read are
   * left alone.
   */
  public Materializer(
      History history, WorkingTree working, Map<String, Target> targets, SchemaObjects shared) {
    this.history = history;
    this.meta = history.meta();
    this.ddl = new Ddl(meta.connection(), history.repository());
    this.working = working;
    this.targets = targets;
    this.shared = shared;
    this.plan = Plan.of(working, targets, shared);
    targets.forEach(
        (name, target) -> {
          if (!name.equals(target.definition().name())
              || !Layout.of(target.definition()).equals(target.rows().layout())) {
            throw new CorruptException(
                "The definition of table "
                    + Names.quote(name)
                    + " does not fit its name or its objects.");
          }
        });
  }

  /** Returns what is set aside; see {@link Dependents#restore}. */
  public List<String> apply(Map<String, Long> sequenceValues, boolean maySetAside) {
    history.createSchema();
    // ALTER TABLE refuses a table whose checks are still to come.
    meta.connection().executeOnce("SET CONSTRAINTS ALL IMMEDIATE");
    Dependents dependents = new Dependents(history, plan);
    ForeignKeys foreignKeys = new ForeignKeys(meta, ddl, working);
    List<WorkingTable> altered =
        plan.kept().stream()
            .filter(table -> !table.definition().equals(target(table.name()).definition()))
            .toList();
    List<WorkingTable> differing =
        plan.kept().stream()
            .filter(table -> Delta.exists(meta, table, target(table.name()).rows()))
            .toList();
    foreignKeys.drop(Stream.concat(plan.dropped().stream(), altered.stream()).toList());
    altered.forEach(
        table -> ddl.loosen(table.definition().root(), target(table.name()).definition().root()));
    List<SchemaObjects.Sequence> redefined = dropOld(dependents);
    List<Target> created = createNew(dependents);

    RowChanges rows = new RowChanges(meta, ddl, this::target);
    rows.quietly(differing, () -> changeRows(rows, differing, altered, foreignKeys));
    // Whole objects are read anyway, so checking them does not change how a checkout scales.
    created.stream()
        .flatMap(target -> target.rows().objects().stream())
        .forEach(new ObjectTables(meta)::verify);
    created.forEach(rows::fill);

    altered.forEach(
        table -> ddl.tighten(table.definition().root(), target(table.name()).definition().root()));
    created.forEach(target -> naming(target, ddl::complete));
    created.forEach(target -> ddl.inherit(target.definition().root()));
    foreignKeys.restore(targets.values(), !created.isEmpty());
    redefined.forEach(ddl::own);
    for (Map<String, Long> values : List.of(sequenceValues, working.sequenceValues())) {
      meta.texts(ADVANCE, Json.of(values).text(), history.repository());
    }
    return dependents.restore(
        created.stream()
            .flatMap(target -> target.definition().parts().stream())
            .map(Part::name)
            .collect(Collectors.toSet()),
        maySetAside);
  }

  /**
   * As {@link #apply}, for targets that may break their rules. A foreign key's action never mends
   * that.
   */
  public void applyUnproven(Map<String, Long> sequenceValues) {
    unproven = true;
    apply(sequenceValues, false);
  }

  /**
   * Reads the targets' tables again, gives them triggers, and records that each equals its object.
   */
  public WorkingTree settle() {
    WorkingTree after = Tracking.installHeld(meta, history.repository(), targets::containsKey);
    after
        .tables()
        .forEach(
            (name, table) ->
                Tracking.settle(
                    meta, history.repository(), table, target(name).rows().last().id()));
    plan.dropped()
        .forEach(
            table -> {
              meta.repositories().untrack(table.oid());
              meta.repositories().clearPending(MetaTables.array(table.oids()));
            });
    return after;
  }

  /** Records that the targets' tables, which have been read again, have their lineages. */
  public void trace(WorkingTree after) {
    Lineages lineages = new Lineages(history);
    after.tables().forEach((name, table) -> lineages.remember(table, target(name).lineage()));
  }

  /** Returns the sequences that are now without their owner. */
  private List<SchemaObjects.Sequence> dropOld(Dependents dependents) {
    Set<String> tables =
        plan.dropped().stream().map(WorkingTable::name).collect(Collectors.toSet());
    Map<String, SchemaObjects.Sequence> unwanted = new HashMap<>();
    working.shared().sequences().forEach(sequence -> unwanted.put(sequence.name(), sequence));
    List<SchemaObjects.Sequence> redefined = new ArrayList<>();
    List<SchemaObjects.Sequence> missing = new ArrayList<>();
    for (SchemaObjects.Sequence sequence : shared.sequences()) {
      SchemaObjects.Sequence now = unwanted.remove(sequence.name());
      if (now == null) {
        missing.add(sequence);
      } else if (!now.equals(sequence) || tables.contains(now.table())) {
        ddl.define(sequence, true);
        redefined.add(sequence);
      }
    }
    List<String> drops = new ArrayList<>(dependents.drops());
    tables.forEach(name -> drops.add("DROP TABLE " + ddl.qualified(name)));
    plan.droppedTypes().forEach(type -> drops.add("DROP TYPE " + ddl.qualified(type.name())));
    unwanted.keySet().forEach(name -> drops.add("DROP SEQUENCE IF EXISTS " + ddl.qualified(name)));
    // Nothing cascades, so what is not known to be kept stands in the way and is named.
    Attempts.all(meta.connection(), drops);
    missing.forEach(sequence -> ddl.define(sequence, false));
    redefined.addAll(missing);
    return redefined;
  }

  private List<Target> createNew(Dependents dependents) {
    List<Target> created = new ArrayList<>();
    for (String name : plan.created()) {
      Target target = targets.get(name);
      if (target == null) {
        shared.types().stream().filter(type -> type.name().equals(name)).forEach(ddl::create);
        continue;
      }
      if (created.isEmpty() && !plan.droppedTypes().isEmpty()) {
        dependents.restoreEarly();
      }
      naming(target, ddl::create);
      created.add(target);
    }
    return created;
  }

  private void changeRows(
      RowChanges rows,
      List<WorkingTable> differing,
      List<WorkingTable> altered,
      ForeignKeys foreignKeys) {
    List<WorkingTable> inPlace =
        differing.stream()
            .filter(table -> RowChanges.canUpdate(table) && !altered.contains(table))
            .toList();
    List<WorkingTable> replaced =
        new ArrayList<>(differing.stream().filter(table -> !inPlace.contains(table)).toList());
    foreignKeys.drop(replaced);
    boolean mayOrphan =
        unproven
            && inPlace.stream()
                .anyMatch(table -> foreignKeys.hasActionsOn(table) && rows.losesRows(table));
    if (!inPlace.isEmpty()
        && (mayOrphan || foreignKeys.mayCascade(inPlace) || !rows.tryInPlace(inPlace))) {
      foreignKeys.drop(inPlace);
      replaced.addAll(inPlace);
    }
    for (WorkingTable table : replaced) {
      // A definition that stays has checks that were never validated taken off, and put back.
      List<Part> loose = altered.contains(table) ? List.of() : table.definition().parts();
      loose.forEach(part -> ddl.loosen(part, part));
      rows.replace(table);
      loose.forEach(part -> ddl.tighten(part, part));
    }
  }

  private static void naming(Target target, Consumer<TableDefinition> making) {
    try {
      making.accept(target.definition());
    } catch (BadInputException refused) {
      throw new BadInputException(
          "Cannot make table %s. %s If it needs something that is not versioned, such as a function or collation, make that first."
              .formatted(Names.quote(target.definition().name()), refused.getMessage()),
          refused);
    }
  }

  private Target target(String name) {
    return Objects.requireNonNull(targets.get(name));
  }
}
