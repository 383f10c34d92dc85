package dev.granary.versioned.internal.working;

import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.Iterables;
import dev.granary.error.ConflictException;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.RepositoryMapper.Tracked;
import dev.granary.versioned.internal.object.Layout;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Statement triggers that note the keys of the rows that any client writes. They only make commits
 * quick: a table without them, or with other ones than its key needs, is compared whole.
 */
public final class Tracking {
  private static final Map<String, String> EVENTS =
      Map.of(
          "INSERT",
          "NEW TABLE AS new_rows",
          "UPDATE",
          "OLD TABLE AS old_rows NEW TABLE AS new_rows",
          "DELETE",
          "OLD TABLE AS old_rows");
  private static final String FUNCTION = SqlFiles.read(Tracking.class, "track.sql");

  /**
   * A subscription fires no statement trigger, so its transactions note that any row may have
   * changed.
   */
  private static final String REPLICA = "_granary_track_replica";

  private static final String REPLICA_FUNCTION =
      """
      CREATE FUNCTION _granary.track_replica() RETURNS trigger LANGUAGE plpgsql
      SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
      BEGIN
        IF current_setting('granary.noted_' || TG_RELID, true) IS DISTINCT FROM 'on' THEN
          PERFORM set_config('granary.noted_' || TG_RELID, 'on', true);
          INSERT INTO _granary.pending VALUES (TG_RELID, NULL);
        END IF;
        RETURN NULL;
      END $$;
      REVOKE ALL ON FUNCTION _granary.track_replica() FROM PUBLIC\
      """;

  private static final Set<String> ONE_TEXT_FORM =
      Set.of("int2", "int4", "int8", "numeric", "text", "varchar", "bpchar", "uuid", "bool");
  private static final String EXACT_TEXT =
      "SET DateStyle = 'ISO, MDY' SET IntervalStyle = 'postgres' SET extra_float_digits = 3 SET"
          + " lc_monetary = 'C'";
  private static final String PATIENCE = "500ms";
  private static final String NO_PATIENCE = "1ms";
  private static final int TABLES_AT_ONCE = 50;

  private Tracking() {}

  /**
   * Gives the tables of a repository their triggers: many at once while no one writes to them, and
   * else each in a transaction of its own. That waits for the table's writers, but not for long. A
   * table that stays busy is compared whole, and the next commit tries again.
   */
  public static void installWherePossible(
      RepositoryDatabase host, String repository, Collection<String> tables) {
    for (List<String> some : Iterables.partition(tables, TABLES_AT_ONCE)) {
      if (!tryInstall(host, repository, Set.copyOf(some), NO_PATIENCE)) {
        some.forEach(name -> tryInstall(host, repository, Set.of(name), PATIENCE));
      }
    }
  }

  private static boolean tryInstall(
      RepositoryDatabase host, String repository, Set<String> tables, String patience) {
    try {
      return host.run(
          meta -> {
            meta.connection().executeOnce("SET LOCAL lock_timeout = '" + patience + "'");
            WorkingTree.read(meta, repository, tables::contains)
                .tables()
                .values()
                .forEach(table -> install(meta, table));
            return true;
          });
    } catch (ConflictException busy) {
      return false;
    }
  }

  /**
   * Reads tables that no one else has been able to write since the transaction's moment, and gives
   * them their triggers.
   */
  public static WorkingTree installHeld(
      MetaTables meta, String repository, Predicate<String> wanted) {
    WorkingTree working = WorkingTree.read(meta, repository, wanted);
    List<WorkingTable> missing =
        working.tables().values().stream().filter(Tracking::isMissing).toList();
    missing.forEach(table -> install(meta, table));
    return missing.isEmpty() ? working : WorkingTree.read(meta, repository, wanted);
  }

  public static boolean isMissing(WorkingTable table) {
    return isPossible(table) && !isInstalled(table);
  }

  /** Installs a table's triggers, if it can have them and has not. */
  private static void install(MetaTables meta, WorkingTable table) {
    if (!isMissing(table)) {
      return;
    }
    String function = "_granary." + functionName(table);
    if (meta.texts("SELECT 1 WHERE to_regproc(?) IS NOT NULL", function).isEmpty()) {
      meta.connection()
          .executeOnce(
              define(function, table.keyFields())
                  + "; REVOKE ALL ON FUNCTION "
                  + function
                  + " FROM PUBLIC");
    }
    if (meta.texts("SELECT 1 WHERE to_regproc('_granary.track_replica') IS NOT NULL").isEmpty()) {
      meta.connection().executeOnce(REPLICA_FUNCTION);
    }
    String names =
        table.keyFields().stream()
            .map(field -> Sql.literal(field.name()))
            .collect(Collectors.joining(", "));
    for (CheckedOutRelation member : table.members()) {
      EVENTS.forEach(
          (event, rows) ->
              meta.connection()
                  .executeOnce(
                      "CREATE OR REPLACE TRIGGER %1$s AFTER %2$s ON %3$s REFERENCING %4$s FOR EACH STATEMENT EXECUTE FUNCTION %5$s('%6$s', %7$s); ALTER TABLE ONLY %3$s ENABLE ALWAYS TRIGGER %1$s"
                          .formatted(
                              triggerName(event),
                              event,
                              member.qualified(),
                              rows,
                              function,
                              member.keyIndex(),
                              names)));
      if (member.part().partitionKey() == null) {
        meta.connection()
            .executeOnce(
                "CREATE OR REPLACE TRIGGER %1$s AFTER INSERT OR UPDATE OR DELETE ON %2$s FOR EACH ROW EXECUTE FUNCTION _granary.track_replica(); ALTER TABLE %2$s ENABLE REPLICA TRIGGER %1$s"
                    .formatted(REPLICA, member.qualified()));
      }
    }
  }

  public static void remove(MetaTables meta, WorkingTable table) {
    for (CheckedOutRelation member : table.members()) {
      if (!member.triggers().isEmpty()) {
        Stream.concat(EVENTS.keySet().stream().map(Tracking::triggerName), Stream.of(REPLICA))
            .forEach(
                name ->
                    meta.connection()
                        .executeOnce(
                            "DROP TRIGGER IF EXISTS " + name + " ON " + member.qualified()));
      }
    }
    meta.repositories().clearPending(MetaTables.array(table.oids()));
  }

  /**
   * Records that a table equals an object at the transaction's moment. Only the notes of that
   * moment are cleared, so those of writers who commit later stay.
   */
  public static void settle(MetaTables meta, String repository, WorkingTable table, String object) {
    if (table.isKnownUnchanged() && table.tracked().orElseThrow().last().id().equals(object)) {
      return;
    }
    meta.repositories().clearPending(MetaTables.array(table.oids()));
    if (isInstalled(table)) {
      meta.repositories().track(repository, new Tracked(table.oid(), table.fingerprint(), object));
    } else {
      meta.repositories().untrack(table.oid());
    }
  }

  static boolean isInstalled(WorkingTable table) {
    return isPossible(table)
        && table.members().stream()
            .allMatch(
                member ->
                    ImmutableMultiset.copyOf(member.triggers())
                        .equals(
                            ImmutableMultiset.<String>builder()
                                .addCopies(
                                    "A " + functionName(table) + " " + member.keyIndex(),
                                    EVENTS.size())
                                .addCopies(
                                    "R track_replica ",
                                    member.part().partitionKey() == null ? 1 : 0)
                                .build()));
  }

  /** A crash empties an unlogged table, and only its owner can make a trigger fire always. */
  private static boolean isPossible(WorkingTable table) {
    return table.isIndexed()
        && table.definition().columns().stream().noneMatch(Layout::namesOtherThings)
        && table.members().stream()
            .allMatch(member -> member.owned() && !member.inFamily() && !member.part().unlogged());
  }

  private static String triggerName(String event) {
    return "_granary_track_" + event.toLowerCase(Locale.ROOT);
  }

  /** Tables with keys of the same names and types share a function. */
  private static String functionName(WorkingTable table) {
    return "track_"
        + Hashes.brief(
            Hashes.of(
                table.keyFields().stream()
                    .map(field -> field.name() + " " + field.base())
                    .toList()));
  }

  private static String define(String function, List<Field> key) {
    String sameKey =
        IntStream.rangeClosed(1, key.size())
            .mapToObj(
                part ->
                    "pg_get_indexdef(TG_ARGV[0]::oid, %1$s, false) = quote_ident(TG_ARGV[%1$s])"
                        .formatted(part))
            .collect(Collectors.joining(" AND "));
    String cells =
        IntStream.range(0, key.size())
            .mapToObj(part -> "written." + Sql.quote(key.get(part).name()) + "::text AS k" + part)
            .collect(Collectors.joining(", "));
    String keys =
        IntStream.range(0, key.size())
            .mapToObj(part -> "array_agg(k" + part + ")")
            .collect(Collectors.joining(" || "));
    boolean simple =
        key.stream().allMatch(field -> ONE_TEXT_FORM.contains(String.valueOf(field.base())));
    return "CREATE FUNCTION %s() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp %s AS %s"
        .formatted(
            function,
            simple ? "" : EXACT_TEXT,
            Sql.literal(FUNCTION.formatted(sameKey, cells, keys, key.size())));
  }
}
