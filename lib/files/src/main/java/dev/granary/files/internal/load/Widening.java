package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.infer.Notation;
import dev.granary.files.internal.read.Records;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A new type for a column of a table that exists.
 *
 * @param reason the place of the first cell that needs it, or of the option that asks for it
 */
record Widening(ColumnType type, String reason) {
  private static final Set<ColumnType> NUMBERS =
      Set.of(ColumnType.LONG, ColumnType.DOUBLE, ColumnType.DECIMAL);

  /** The type for a column whose own doesn't hold values of the {@code needed} one. */
  static ColumnType wider(ColumnType own, ColumnType needed) {
    if (NUMBERS.contains(own) && NUMBERS.contains(needed)) {
      return own == ColumnType.LONG ? needed : ColumnType.DECIMAL;
    }
    boolean holdsOwn =
        needed == ColumnType.JSON
            || needed == ColumnType.BYTES
            || (own == ColumnType.DATE && needed == ColumnType.TIMESTAMP);
    return holdsOwn ? needed : ColumnType.TEXT;
  }

  /** By column. A cell that is only ambiguous widens nothing, since an option makes it fit. */
  static Map<String, Widening> needed(SourceProfile survey, Table table) {
    Map<String, Widening> found = new LinkedHashMap<>();
    List<Field> doubtful = new ArrayList<>();
    for (Field field : survey.fields()) {
      ColumnType own = table.hasColumn(field.name()) ? table.column(field.name()).type() : null;
      if (own == null || own == field.named()) {
        continue;
      }
      if (field.named() != null) {
        found.put(field.name(), new Widening(field.type(), survey.source().origin()));
      } else if (!field.surelyFits(own)
          && own != ColumnType.TEXT
          && wider(own, field.type()) != own) {
        doubtful.add(field);
      }
    }
    if (doubtful.isEmpty()) {
      return found;
    }
    try (Records records = survey.source().open()) {
      while (!doubtful.isEmpty() && records.next()) {
        for (int index = doubtful.size() - 1; index >= 0 && records.flaw() == null; index--) {
          Field field = doubtful.get(index);
          ColumnType own = table.column(field.name()).type();
          if (isMisfit(field, records, own)) {
            String place =
                survey.source().place(new RecordError(quote(field.name()), ""), records.position());
            found.put(field.name(), new Widening(wider(own, field.type()), place));
            doubtful.remove(index);
          }
        }
      }
    }
    return found;
  }

  private static boolean isMisfit(Field field, Records records, ColumnType type) {
    try {
      field.value(records, type);
      return false;
    } catch (GranaryException refusal) {
      return !Notation.isAmbiguity(refusal);
    }
  }
}
