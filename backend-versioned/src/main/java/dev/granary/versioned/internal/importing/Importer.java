package dev.granary.versioned.internal.importing;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.versioned.Commit;
import dev.granary.versioned.Take;
import dev.granary.versioned.internal.checkout.Materializer;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.commit.CommitDetails;
import dev.granary.versioned.internal.commit.Committer;
import dev.granary.versioned.internal.definition.Fragments;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.Lineage;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.working.LockMode;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Adds the tables of a source to a repository, as one image. Thread-safe. */
public final class Importer {
  private static final String NAMES_IN_USE =
      """
      SELECT relname FROM pg_catalog.pg_class WHERE relnamespace = to_regnamespace(quote_ident(?))\
      """;

  private final RepositoryDatabase host;

  public Importer(RepositoryDatabase host) {
    this.host = host;
  }

  /** The command that does this import. */
  public static String provenance(Origin origin, List<Take> takes) {
    return "FROM " + origin.shown() + " IMPORT " + CanonicalSql.takes(takes);
  }

  /** {@code before} runs first in the transaction, and throws to refuse it. */
  public Commit run(
      String repository,
      Origin origin,
      List<Take> takes,
      CommitDetails note,
      Consumer<History> before) {
    takes.forEach(Importer::check);
    Names.checkDistinct("table", takes.stream().map(Take::alias).toList());
    // Writers need only wait if one of their tables is replaced.
    for (LockMode hold : List.of(LockMode.SHARED, LockMode.EXCLUSIVE)) {
      Optional<Commit> commit =
          hold.runInOwnSession(
              host,
              repository,
              history -> {
                before.accept(history);
                Set<String> existing =
                    Set.copyOf(WorkingTree.roots(history.meta(), repository).values());
                boolean mayReplace =
                    takes.isEmpty()
                        ? !existing.isEmpty()
                        : takes.stream().map(Take::alias).anyMatch(existing::contains);
                return hold == LockMode.SHARED && mayReplace
                    ? Optional.empty()
                    : Optional.of(
                        run(
                            history,
                            ((Origins.Stocked) origin).sourceTables(history.meta(), takes),
                            takes,
                            note));
              });
      if (commit.isPresent()) {
        return commit.get();
      }
    }
    throw new IllegalStateException("An exclusive hold always imports");
  }

  private static void check(Take take) {
    Names.check("table", take.alias());
    if (take.isQuery() && (!Text.isStorable(take.what()) || !Fragments.isContained(take.what()))) {
      throw new BadInputException(
          "The query for table "
              + quote(take.alias())
              + " must be one SELECT, with no semicolon and nothing left open.");
    }
  }

  private static Commit run(
      History history, SourceTables sourceTables, List<Take> asked, CommitDetails note) {
    MetaTables meta = history.meta();
    List<Take> takes =
        asked.isEmpty() ? sourceTables.tables().stream().map(Take::table).toList() : asked;
    if (takes.isEmpty()) {
      throw new NotFoundException("The source has no tables.");
    }
    Map<String, SourceTables.Item> items = new LinkedHashMap<>();
    Set<String> tables = Set.copyOf(sourceTables.tables());
    takes.forEach(take -> items.put(take.alias(), item(meta, sourceTables, tables, take)));
    WorkingTree working = WorkingTree.read(meta, history.repository(), items::containsKey);
    Tree head = history.tree(history.head());
    for (String alias : items.keySet()) {
      if (working.hasChanged(alias, head) && working.tables().containsKey(alias)) {
        throw new BadInputException(
            "Table "
                + quote(alias)
                + " has uncommitted changes, which the import would replace. Commit them, or import"
                + " under an alias.");
      }
    }
    Names.checkDistinct(
        "table",
        Stream.concat(
                items.keySet().stream(),
                WorkingTree.roots(meta, history.repository()).values().stream()
                    .filter(name -> !items.containsKey(name)))
            .toList());
    return link(history, working, items, note);
  }

  private static Commit link(
      History history,
      WorkingTree working,
      Map<String, SourceTables.Item> items,
      CommitDetails note) {
    MetaTables meta = history.meta();
    Set<String> taken = new HashSet<>(meta.texts(NAMES_IN_USE, history.repository()));
    working
        .tables()
        .values()
        .forEach(
            table -> Renaming.namesOf(table.definition(), working.shared()).forEach(taken::remove));
    taken.addAll(items.keySet());
    Map<String, String> aliases = new HashMap<>();
    items.forEach((alias, item) -> aliases.putIfAbsent(item.definition().name(), alias));

    Map<String, Target> targets = new TreeMap<>();
    Map<String, Long> values = new HashMap<>();
    List<String> leftOut = new ArrayList<>();
    SchemaObjects shared = working.shared().withoutSequencesOf(items.keySet());
    for (Map.Entry<String, SourceTables.Item> entry : items.entrySet()) {
      SourceTables.Item item = entry.getValue();
      Renaming renaming = new Renaming(item.definition(), item.shared(), entry.getKey(), taken);
      targets.put(
          entry.getKey(),
          new Target(
              renaming.definition(aliases, leftOut), Chain.of(meta, item.object()), Lineage.NONE));
      values.putAll(renaming.sequenceValues(item.sequenceValues()));
      shared = merge(shared, renaming.needs(item.shared()));
    }
    Materializer materializer = new Materializer(history, working, targets, shared);
    materializer.apply(values, false);
    materializer.settle();
    Map<String, String> objects = new HashMap<>();
    items.forEach((alias, item) -> objects.put(alias, item.object()));
    WorkingTree after = WorkingTree.read(meta, history.repository(), items::containsKey);
    after
        .tables()
        .values()
        .forEach(table -> table.members().forEach(member -> leftOut.addAll(member.outside())));
    return new Committer(history).only(after, objects, note, leftOut);
  }

  /** What the repository has already stays, and a type must then be the same. */
  private static SchemaObjects merge(SchemaObjects present, SchemaObjects needed) {
    for (SchemaObjects.Type type : needed.types()) {
      if (present.types().stream()
          .anyMatch(
              other -> other.name().equals(type.name()) && !other.text().equals(type.text()))) {
        throw new BadInputException(
            "The repository has another type named "
                + quote(type.name())
                + ". Rename one of the two.");
      }
    }
    return needed.plus(present);
  }

  private static SourceTables.Item item(
      MetaTables meta, SourceTables sourceTables, Set<String> tables, Take take) {
    if (!take.isQuery() && tables.contains(take.what())) {
      return sourceTables.item(take.what());
    }
    String query =
        take.isQuery()
            ? sourceTables.select(take.what())
            : sourceTables
                .view(take.what())
                .orElseThrow(
                    () ->
                        new NotFoundException(
                            "The source has no table %s. %s"
                                .formatted(
                                    quote(take.what()), Names.suggest(take.what(), tables))));
    String result = "_granary_result_" + Hashes.brief(Hashes.of(take.alias()));
    meta.connection()
        .executeOnce(
            "CREATE TEMP TABLE "
                + result
                + " ON COMMIT DROP AS SELECT * FROM ("
                + query
                + "\n) AS result");
    meta.resetSettings();
    return SchemaSourceTables.temporary(meta).item(result);
  }
}
