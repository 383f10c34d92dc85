package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Iterators;
import com.google.common.collect.Streams;
import dev.granary.Metadata;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.files.internal.read.Source;
import dev.granary.files.internal.read.Sources;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One import. {@link #prepare} reads all the files without touching a store; {@link #into} then
 * writes every definition and row in one transaction.
 */
public final class Import implements AutoCloseable {
  /** The columns of what {@link #into} returns. */
  public static final Row.Shape REPORT = Row.Shape.of("table", "rows", "action", "key", "key_from");

  private final Sources sources;
  private final ImportOptions options;
  private final Notices notices;
  private final Map<String, Survey> surveys = new LinkedHashMap<>();

  private @Nullable List<Plan> plansForEmptyStore;

  private Import(Sources sources, ImportOptions options, Notices notices) {
    this.sources = sources;
    this.options = options;
    this.notices = notices;
  }

  public static Import prepare(Path path, ImportOptions options, Notices notices) {
    Import prepared = new Import(Sources.at(path, notices::later), options, notices);
    try {
      prepared
          .chosen(path)
          .forEach(
              (name, source) ->
                  prepared.surveys.put(name, Survey.of(source, options.text(), notices)));
      return prepared;
    } catch (RuntimeException failure) {
      prepared.close();
      throw failure;
    }
  }

  /** Plans for a store that is yet to be made, so that a fault in the plan leaves none behind. */
  public void planForNewStore() {
    plansForEmptyStore = plan(List.of());
  }

  /** Returns a row for each table, sorted by name. */
  public List<Row> into(Store store) {
    // Planning reads the files again, and other writers need not wait for that.
    List<Table> existing = store.tables();
    List<Plan> plans =
        existing.isEmpty() && plansForEmptyStore != null ? plansForEmptyStore : plan(existing);
    try {
      return store.inTransaction(
          transaction -> {
            define(transaction.metadata(), plans);
            return plans.stream()
                .map(plan -> write(transaction, plan))
                .sorted(Comparator.comparing(row -> String.valueOf(row.get(0)), Text::compare))
                .toList();
          });
    } catch (ConstraintViolationException violation) {
      throw Blame.onValues(plans, violation);
    }
  }

  /**
   * Hands the rows of each table to {@code load}, in one transaction, and returns what that gives.
   * New tables get an annotation, and need a key that the file has.
   */
  public <T> List<T> loadInto(Store store, String annotation, Json value, Loader<T> load) {
    List<Plan> plans =
        plan(store.tables()).stream()
            .map(
                plan ->
                    plan.creates()
                        ? plan.withTable(plan.table().annotate(annotation, value))
                        : plan)
            .toList();
    for (Plan plan : plans) {
      if (plan.table().keyColumns().stream().anyMatch(key -> plan.survey().position(key) < 0)) {
        throw new BadInputException(
            plan.survey().source().origin()
                + " has no first column that could be its key. Name the key with --key.");
      }
    }
    return store.inTransaction(
        transaction -> {
          define(transaction.metadata(), plans);
          return plans.stream()
              .map(
                  plan -> {
                    try (RowPass pass = new RowPass(plan.survey(), plan.filledColumns())) {
                      return load.load(transaction, plan.table().name(), Streams.stream(pass));
                    } catch (GranaryException failure) {
                      throw Blame.onRow(plan, failure);
                    }
                  })
              .toList();
        });
  }

  /** Writes one table's rows in a way of its own. */
  @FunctionalInterface
  public interface Loader<T> {
    T load(Transaction transaction, String table, Stream<Row> rows);
  }

  /** The sources to import, by the name of their table. */
  /**
   * Gives the one table of the source as a new one, with its rows, to code that writes it itself.
   */
  public <T> T asNewTable(BiFunction<Table, Stream<Row>, T> write) {
    if (surveys.size() != 1) {
      throw new BadInputException(
          "The file has %s tables. Name the import like one of them.".formatted(surveys.size()));
    }
    Plan plan = plan(List.of()).get(0);
    try (RowPass pass = new RowPass(plan.survey(), plan.filledColumns())) {
      return write.apply(plan.table(), Streams.stream(pass));
    }
  }

  private Map<String, Source> chosen(Path path) {
    List<Source> all = sources.tables();
    String wanted = options.table().orElse(null);
    List<Source> chosen =
        wanted == null || all.size() == 1
            ? all
            : all.stream()
                .filter(source -> Names.fold(source.name()).equals(Names.fold(wanted)))
                .toList();
    if (wanted != null && chosen.isEmpty()) {
      throw new NotFoundException(
          "%s has no table %s. %s"
              .formatted(
                  path,
                  quote(wanted),
                  Names.suggest(wanted, all.stream().map(Source::name).toList())));
    }
    if (chosen.size() > 1 && !options.key().isEmpty()) {
      throw new BadInputException(
          "--key is for one table, and %s has %s. Choose one with --table."
              .formatted(path, chosen.size()));
    }
    Map<String, Source> byName = new LinkedHashMap<>();
    Map<String, Source> byFoldedName = new HashMap<>();
    for (Source source : chosen) {
      String name = wanted != null && all.size() == 1 ? wanted : source.name();
      try {
        Names.check("table", name);
      } catch (BadInputException wrong) {
        throw new BadInputException(source.origin() + ": " + wrong.getMessage(), wrong);
      }
      Source other = byFoldedName.put(Names.fold(name), source);
      if (other != null) {
        throw new BadInputException(
            "%s and %s would both be table %s. Rename one, or import them one by one."
                .formatted(other.origin(), source.origin(), quote(name)));
      }
      byName.put(name, source);
    }
    return byName;
  }

  private List<Plan> plan(List<Table> existing) {
    Map<String, Table> byFoldedName = new HashMap<>();
    existing.forEach(table -> byFoldedName.put(Names.fold(table.name()), table));
    List<Plan> plans = new ArrayList<>();
    surveys.forEach(
        (name, survey) -> {
          Table table = byFoldedName.get(Names.fold(name));
          plans.add(
              table == null
                  ? new NewTable(survey, notices).plan(name, options.key())
                  : new ExistingTable(survey, table, options, notices).plan());
        });
    return new References(plans, existing, notices).settle(options.references());
  }

  /** All definitions come first, since references are checked before each schema change. */
  private static void define(Metadata metadata, List<Plan> plans) {
    for (Plan plan : plans) {
      if (!plan.alterations().isEmpty()) {
        metadata.alter(plan.table().name(), plan.alterations());
      }
    }
    List<Table> created = plans.stream().filter(Plan::creates).map(Plan::table).toList();
    if (!created.isEmpty()) {
      metadata.create(created);
    }
  }

  private Row write(Transaction transaction, Plan plan) {
    String name = plan.table().name();
    // A sync also says that there are no other rows, which a store with a history takes note of.
    ImportOptions.Mode mode =
        plan.creates() && options.mode() == ImportOptions.Mode.UPSERT
            ? ImportOptions.Mode.INSERT
            : options.mode();
    long written;
    try (RowPass pass = new RowPass(plan.survey(), plan.filledColumns());
        Progress progress = notices.progress("Writing " + name, plan.survey().rows())) {
      Iterable<Row> rows =
          () ->
              Iterators.transform(
                  pass,
                  row -> {
                    progress.step();
                    return mode == ImportOptions.Mode.UPSERT ? pass.withoutAbsent(row) : row;
                  });
      written =
          switch (mode) {
            case INSERT -> transaction.insertAll(name, rows);
            case UPSERT -> transaction.upsertAll(name, rows);
            case SYNC -> transaction.replaceAll(name, rows);
          };
    } catch (GranaryException failure) {
      throw Blame.onRow(plan, failure);
    }
    if (written != plan.survey().rows()) {
      throw new BadInputException(
          plan.survey().source().origin() + " changed while it was read. Import it again.");
    }
    return REPORT.row(
        name,
        written,
        plan.creates() ? "create" : mode.toString(),
        plan.table().keyColumns(),
        plan.keyOrigin().toString());
  }

  @Override
  public void close() {
    sources.close();
  }
}
