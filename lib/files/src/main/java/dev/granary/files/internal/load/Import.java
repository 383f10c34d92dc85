package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Streams;
import dev.granary.Reader;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.read.ImportInput;
import dev.granary.files.internal.read.Source;
import dev.granary.files.internal.read.Sources;
import dev.granary.internal.Names;
import dev.granary.internal.Text;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One import. {@link #prepare} reads all the files without touching a store. One of the other
 * methods then finds the bad rows, and writes every definition and row in one transaction.
 */
public final class Import implements AutoCloseable {
  /** The columns of what {@link #into} returns. */
  public static final Row.Shape REPORT = Row.Shape.of("table", "rows", "action", "key", "key_from");

  /** The columns of what {@link #preview} returns. */
  public static final Row.Shape PREVIEW = Preview.SHAPE;

  /** A store stops at the first row that it refuses, so skipping each takes another attempt. */
  private static final int MOST_ATTEMPTS = 100;

  private static final Comparator<Row> BY_TABLE =
      Comparator.comparing(row -> String.valueOf(row.get(0)), Text::compare);

  private final Sources sources;
  private final ImportOptions options;
  private final Notices notices;
  private final Map<String, SourceProfile> surveys = new LinkedHashMap<>();
  private @Nullable Rejects rejects;
  private @Nullable List<Load> loadsForEmptyStore;

  private Import(Sources sources, ImportOptions options, Notices notices) {
    this.sources = sources;
    this.options = options;
    this.notices = notices;
  }

  public static Import prepare(ImportInput supply, ImportOptions options, Notices notices) {
    options.rejects().ifPresent(file -> Rejects.checkTarget(file, supply));
    Sources sources = Sources.of(supply, options.reading(), notices::later);
    Import prepared = new Import(sources, options, notices);
    try {
      prepared.survey(TableChoice.among(sources.tables(), supply.origin(), options));
      prepared.checkNamedColumns(supply.origin());
      return prepared;
    } catch (RuntimeException failure) {
      prepared.close();
      throw failure;
    }
  }

  /** Plans for a store that is yet to be made, so that a fault in the files leaves none behind. */
  public void planForNewStore() {
    loadsForEmptyStore = screen(plan(Target.EMPTY, notices), null);
  }

  /**
   * Returns a row for each table, sorted by name.
   *
   * @param keepsHistory whether a table would lose its past by being dropped and made anew
   */
  public List<Row> into(Store store, boolean keepsHistory) {
    // Planning reads the files again, and other writers need not wait for that.
    Target target = new Target(store.tables(), keepsHistory);
    List<Load> loads =
        target.tables().isEmpty() && loadsForEmptyStore != null
            ? loadsForEmptyStore
            : screen(plan(target, notices), options.rejects().isPresent() ? store : null);
    return write(store, loads, this::writeRows).stream().sorted(BY_TABLE).toList();
  }

  public List<Row> into(Store store) {
    return into(store, false);
  }

  /** What {@link #into} would do with a store, or with a new one. Nothing is written. */
  public List<Row> preview(@Nullable Reader store, boolean keepsHistory) {
    Target target = store == null ? Target.EMPTY : new Target(store.tables(), keepsHistory);
    Notices unchanged =
        new Notices() {
          @Override
          public void later(String message) {
            notices.later(message);
          }

          @Override
          public void changed(String message) {}
        };
    List<Load> loads = screen(plan(target, unchanged), store);
    if (rejects != null) {
      rejects.faults().messages().forEach(notices::later);
      notices.later("Would skip " + badRows(rejects) + ".");
    }
    return loads.stream()
        .flatMap(load -> Preview.of(load, target, options.mode()).stream())
        .sorted(BY_TABLE)
        .toList();
  }

  /**
   * Hands the rows of each table to {@code load}, in one transaction, and returns what that gives.
   * New tables get an annotation, and need a key that the file has.
   */
  public <T> List<T> loadInto(Store store, String annotation, Json value, Loader<T> load) {
    List<Plan> plans = new ArrayList<>();
    for (Plan plan : plan(new Target(store.tables(), true), notices)) {
      if (plan.filledKey().isEmpty()) {
        throw new BadInputException(
            plan.survey().source().origin()
                + " has no first column that could be its key. Name the key with --key.");
      }
      plans.add(plan.creates() ? plan.withTable(plan.table().annotate(annotation, value)) : plan);
    }
    return write(
        store,
        screen(plans, null),
        (transaction, plan, rows) -> load.load(transaction, plan.table().name(), rows));
  }

  /** Writes one table's rows in a way of its own. */
  @FunctionalInterface
  public interface Loader<T> {
    T load(Transaction transaction, String table, Stream<Row> rows);
  }

  /**
   * Gives the one table of the source as a new one, with its rows, to code that writes it itself.
   */
  public <T> T asNewTable(TableWriter<T> write) {
    if (surveys.size() != 1) {
      throw new BadInputException(
          "The file has %s tables. Name the import like one of them.".formatted(surveys.size()));
    }
    Load load = screen(plan(Target.EMPTY, notices), null).get(0);
    try (RowPass pass = load.open()) {
      return write.write(load.plan().table(), Streams.stream(pass), load.plan().highestKey());
    }
  }

  /** Makes a table and fills it. */
  @FunctionalInterface
  public interface TableWriter<T> {
    /** Keys up to {@code highestKey} were handed out by the source; it is 0 without a counter. */
    T write(Table table, Stream<Row> rows, long highestKey);
  }

  /** For text that {@link #asNewTable} gave, and that is to be copied into typed columns. */
  public List<TypeSuggestion> respellings() {
    return surveys.values().stream().flatMap(survey -> TypeSuggestion.of(survey).stream()).toList();
  }

  /** A file that cannot be read to its end doesn't keep the faults of the others from showing. */
  private void survey(Map<String, Source> chosen) {
    Faults faults = new Faults();
    boolean fatal = false;
    for (Map.Entry<String, Source> entry : chosen.entrySet()) {
      Faults flaws = new Faults();
      try {
        surveys.put(
            entry.getKey(), SourceProfile.of(entry.getValue(), options.typing(), flaws, notices));
        faults.addAll(flaws);
      } catch (BadInputException unreadable) {
        faults.addAll(flaws);
        faults.addFatal(unreadable);
        fatal = true;
      }
    }
    if (fatal) {
      throw faults.toException();
    }
  }

  private void checkNamedColumns(String origin) {
    for (String name : options.typing().columns()) {
      if (surveys.values().stream().allMatch(survey -> survey.find(name).isEmpty())) {
        List<String> known =
            surveys.values().stream()
                .flatMap(survey -> survey.columns().stream())
                .distinct()
                .toList();
        throw new BadInputException(
            "%s has no column %s. %s".formatted(origin, quote(name), Names.suggest(name, known)));
      }
    }
  }

  private List<Plan> plan(Target target, Notices heard) {
    List<Plan> plans = new ArrayList<>();
    surveys.forEach(
        (name, survey) -> {
          Table table = target.find(name).orElse(null);
          try {
            plans.add(
                table == null
                    ? new NewTable(survey, heard).plan(name, options.key())
                    : new ExistingTable(survey, table, options, heard).plan(target));
          } catch (BadInputException unfit) {
            // Rows that are split wrongly may be why the columns don't fit.
            Faults faults = new Faults();
            faults.addAll(survey.flaws());
            faults.addFatal(unfit);
            throw faults.toException();
          }
        });
    return new References(plans, target.tables(), heard).settle(options.references());
  }

  /** Bad rows are rejected if the options allow it, and otherwise fail the import. */
  private List<Load> screen(List<Plan> plans, @Nullable Reader store) {
    closeRejects();
    rejects = options.rejects().map(Rejects::new).orElse(null);
    Faults faults = new Faults();
    List<Load> loads = new ArrayList<>();
    for (Plan plan : plans) {
      Load load = new Load(plan, new BitSet());
      Source source = plan.survey().source();
      BadRowSearch screening = new BadRowSearch(plan, options.mode());
      (store == null ? screening : screening.against(store))
          .run(rejects == null ? faults.listener(source) : rejects.listener(load));
      loads.add(load);
    }
    faults.throwIfAny();
    loads.forEach(this::checkNotEmptied);
    return loads;
  }

  private void checkNotEmptied(Load load) {
    boolean emptied =
        options.mode() == ImportOptions.Mode.SYNC && !load.plan().creates() && load.rows() == 0;
    if (rejects != null && emptied && !load.rejected().isEmpty()) {
      Faults faults = rejects.faults();
      faults.addFatal(
          new BadInputException(
              load.plan().survey().source().origin()
                  + " has no good row, and a sync would empty its table."));
      throw faults.toException();
    }
  }

  private <T> List<T> write(Store store, List<Load> loads, Writing.Writer<T> writer) {
    Writing<T> writing = new Writing<>(loads, options.mode(), notices, writer);
    Rejects skipped = rejects;
    for (int attempt = 1; ; attempt++) {
      try {
        List<T> results = writing.run(store, skipped == null ? () -> {} : skipped::save);
        if (skipped != null && skipped.faults().count() > 0) {
          notices.later(
              "Skipped %s, listed in %s."
                      .formatted(badRows(skipped), options.rejects().orElseThrow())
                  + (options.mode() == ImportOptions.Mode.SYNC
                      ? " After this sync the table has no earlier version of them either."
                      : ""));
        }
        return results;
      } catch (GranaryException failure) {
        if (skipped == null && ViolationLocator.isKey(failure)) {
          // The store names the first key that it has already, and a lookup finds them all.
          screen(loads.stream().map(Load::plan).toList(), store);
        }
        Optional<ViolationLocator> found = writing.blame(failure);
        ViolationLocator blame = found.orElseThrow(() -> failure);
        if (skipped == null
            || attempt == MOST_ATTEMPTS
            || !blame.tell(skipped.listener(blame.load()))) {
          throw blame.located(failure);
        }
        checkNotEmptied(blame.load());
      }
    }
  }

  private Row writeRows(Transaction transaction, Plan plan, Stream<Row> rows) {
    String name = plan.table().name();
    // A sync also says that there are no other rows, which a store with a history takes note of.
    long written =
        switch (options.mode()) {
          case INSERT -> transaction.insertAll(name, rows);
          case UPSERT ->
              plan.creates()
                  ? transaction.insertAll(name, rows)
                  : transaction.upsertAll(name, rows);
          case SYNC -> transaction.replaceAll(name, rows);
        };
    return REPORT.row(
        name,
        written,
        plan.action(options.mode()),
        plan.table().keyColumns(),
        plan.keyOrigin().toString());
  }

  private static String badRows(Rejects skipped) {
    long count = skipped.faults().count();
    return String.format(Locale.ROOT, "%,d bad row%s", count, count == 1 ? "" : "s");
  }

  private void closeRejects() {
    if (rejects != null) {
      rejects.close();
    }
  }

  @Override
  public void close() {
    try {
      closeRejects();
    } finally {
      sources.close();
    }
  }
}
