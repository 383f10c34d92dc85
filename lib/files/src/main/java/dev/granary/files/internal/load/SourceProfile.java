package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.infer.NumberConvention;
import dev.granary.files.internal.infer.TypeChoice;
import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.internal.Names;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What a first pass over all of a source found. Flawed records have no say in its types. */
final class SourceProfile {
  private final Source source;
  private final Map<String, Field> fields = new LinkedHashMap<>();
  private final long rows;
  private final Faults flaws;

  /** Decides the types. Only fields that {@code mayBeNumbers} show the file's decimal mark. */
  private SourceProfile(
      Source source, List<Field> found, Predicate<Field> mayBeNumbers, long rows, Faults flaws) {
    this.source = source;
    this.rows = rows;
    this.flaws = flaws;
    NumberConvention numberConvention =
        NumberConvention.ofFile(
            found.stream()
                .filter(mayBeNumbers)
                .map(field -> field.choice().numberConvention())
                .toList(),
            source.suggestsDecimalComma());
    for (Field field : found) {
      fields.put(
          Names.fold(field.name()),
          new Field(
              field.name(),
              field.position(),
              field.choice(),
              field.choice().verdict(numberConvention),
              field.named()));
    }
  }

  /** Counts flawed records in {@code flaws}, which has them too if the pass fails. */
  static SourceProfile of(Source source, TypeOptions options, Faults flaws, Notices notices) {
    List<TypeChoice> choices = new ArrayList<>();
    source
        .declared()
        .ifPresent(
            table ->
                table
                    .columns()
                    .forEach(column -> choices.add(TypeChoice.declared(column, options))));
    long rows = 0;
    String wrapper = null;
    try (Records records = source.open();
        Progress progress = notices.progress("Reading " + source.name(), Progress.UNKNOWN)) {
      for (; records.next(); rows++) {
        cover(choices, records, options);
        RecordError flaw = records.flaw();
        if (flaw == null) {
          see(choices, records);
          wrapper = rows == 0 ? wrapper(records) : null;
        } else {
          flaws.addRow(() -> source.message(flaw, records.position()));
        }
        progress.step();
      }
      cover(choices, records, options);
      records.notes().forEach(note -> notices.later(source.origin() + ": " + note));
      if (wrapper != null) {
        notices.later(
            "%s: Read the file as one row. If the rows are those in %s, save that array alone."
                .formatted(source.origin(), quote(wrapper)));
      }
      List<Field> found = new ArrayList<>();
      for (int position = 0; position < choices.size(); position++) {
        String name = records.columns().get(position);
        TypeChoice choice = choices.get(position);
        if (!records.isSpare(position)) {
          ColumnType named = options.type(name).orElse(null);
          found.add(
              new Field(name, position, choice, choice.verdict(NumberConvention.UNKNOWN), named));
        }
      }
      return new SourceProfile(
          source, found, field -> field.named() != ColumnType.TEXT, rows, flaws);
    }
  }

  private static void cover(List<TypeChoice> choices, Records records, TypeOptions options) {
    while (choices.size() < records.columns().size()) {
      choices.add(TypeChoice.inferred(records.columns().get(choices.size()), options));
    }
  }

  /** A member that holds an array of objects, as the replies of many web services have. */
  private static @Nullable String wrapper(Records records) {
    for (int column = 0; column < records.columns().size(); column++) {
      Cell cell = records.cell(column);
      if (cell != null && cell.kind() == Cell.Kind.JSON_NESTED && cell.text().startsWith("[{")) {
        return records.columns().get(column);
      }
    }
    return null;
  }

  private static void see(List<TypeChoice> choices, Records records) {
    long position = records.position();
    for (int column = 0; column < choices.size(); column++) {
      Cell cell = records.cell(column);
      if (cell != null) {
        choices.get(column).see(cell, position);
      }
    }
  }

  /**
   * The same for a table with these columns. A field takes the name of the column that differs from
   * it only by case, by spaces around it or by how its accents are encoded.
   */
  SourceProfile alignedTo(List<Column> columns) {
    Map<String, Column> exact = new HashMap<>();
    Map<String, Column> similar = new HashMap<>();
    for (Column column : columns) {
      exact.put(Names.fold(column.name()), column);
      if (find(column.name()).isEmpty()) {
        similar.put(loosely(column.name()), column);
      }
    }
    List<Field> renamed = new ArrayList<>();
    // A file without a header has the table's columns in their order, if it has as many.
    boolean byPosition =
        IntStream.rangeClosed(1, columns.size())
                .mapToObj(number -> "column_" + number)
                .toList()
                .equals(columns())
            && similar.size() == columns.size();
    for (Field field : fields.values()) {
      Column column =
          byPosition ? columns.get(renamed.size()) : exact.get(Names.fold(field.name()));
      column = column == null ? similar.remove(loosely(field.name())) : column;
      String name = column == null ? field.name() : column.name();
      renamed.add(
          new Field(name, field.position(), field.choice(), field.verdict(), field.named()));
    }
    Predicate<Field> mayBeNumbers =
        field -> {
          Column column = exact.get(Names.fold(field.name()));
          return (column == null ? field.named() : column.type()) != ColumnType.TEXT;
        };
    return new SourceProfile(source, renamed, mayBeNumbers, rows, flaws);
  }

  private static String loosely(String name) {
    return Names.fold(Normalizer.normalize(Cell.trim(name), Normalizer.Form.NFC));
  }

  Source source() {
    return source;
  }

  /** Flawed ones too. */
  long rows() {
    return rows;
  }

  Faults flaws() {
    return flaws;
  }

  List<Field> fields() {
    return List.copyOf(fields.values());
  }

  List<String> columns() {
    return fields.values().stream().map(Field::name).toList();
  }

  /** Whatever the case of its name. */
  Optional<Field> find(String column) {
    return Optional.ofNullable(fields.get(Names.fold(column)));
  }

  /** As {@link #find}, but one that is missing is bad input. */
  Field field(String column) {
    return find(column)
        .orElseThrow(
            () ->
                new BadInputException(
                    "%s has no column %s. %s"
                        .formatted(
                            source.origin(), quote(column), Names.suggest(column, columns()))));
  }
}
